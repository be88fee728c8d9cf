"""The analysis in words, for a manuscript."""

from collections.abc import Iterator, Sequence

import pandas as pd

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.core.text import count, listing
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.number_of_maps import Selection
from analysis.microstates.steps.templates import Template

REFERENCES = (
    "Rossi FA, Rodrigues Pires M, Padula EI, López Malizia Á. Análisis del clustering para el "
    "estudio de registros encefalográficos en instancias de reposo precedentes y posteriores a "
    "una tarea de aprendizaje.",
    "Pascual-Marqui RD, Michel CM, Lehmann D (1995). Segmentation of brain electrical activity "
    "into microstates: model estimation and validation. IEEE Transactions on Biomedical "
    "Engineering 42(7), 658–665.",
)


def origin_of_k(fitted: Template | None, chosen: Selection | None) -> str:
    if fitted:
        return f"The maps are those of {fitted.filename}."
    if chosen:
        return f"The suggested number of maps. {chosen.reason}"
    return "The number of maps that is set."


def on_peaks(
    s: MicrostateSettings, recordings: Sequence[Recording], outliers: Array
) -> Iterator[str]:
    low, high = s.band
    edges = [f"high-pass filtered at {low:g} Hz"] if low else []
    if 0 < high < max(recording.sfreq for recording in recordings) / 2:
        edges.append(f"low-pass filtered at {high:g} Hz")
    filtered = f"{' and '.join(edges)} (zero-phase Butterworth), then " if edges else ""
    simulated = "Simulated " if all(r.simulated for r in recordings) else ""
    yield (
        f"{simulated}EEG ({count(len(recordings), 'recording')}, {len(recordings[0].names)} "
        f"channels) was {filtered}referenced to the average."
    )
    yield (
        f"Scalp maps were taken at the {len(outliers):,} peaks of global field power outside "
        f"bad spans. Of these, {outliers.mean():.1%} were outliers by Mahalanobis distance "
        f"(chi-square p < {s.outlier_p:g}) and were {'left out' if s.drop_outliers else 'kept'}."
    )


def on_maps(
    s: MicrostateSettings,
    states: States,
    template: Template | None,
    chosen: Selection | None,
    gev: float,
) -> Iterator[str]:
    k = len(states.names)
    if template and s.template_use == "fit":
        yield f"The {k} maps of the template {template.filename} were used as they are."
    else:
        what = (
            "Each subject's peaks, and then the subjects' maps,"
            if s.group_maps == "two-level"
            else "The pooled peaks"
        )
        yield (
            f"{what} were clustered into {k} maps by modified k-means, which ignores "
            f"polarity (Pascual-Marqui et al., 1995; best of {count(s.n_restarts, 'restart')})."
        )
        if chosen:
            yield f"Numbers from 2 to {chosen.ks[-1]} were compared."
            yield chosen.reason
        if states.template_names:
            source = (
                template.filename if template else "A–D templates built from electrode geometry"
            )
            yield f"Maps were named by one-to-one spatial correlation with {source}."
    yield f"The maps explained {gev:.1%} of the variance at the peaks."


def on_dynamics(s: MicrostateSettings) -> Iterator[str]:
    yield "Every sample was given the map with the highest absolute spatial correlation."
    if s.min_correlation:
        yield f"Samples with none of at least {s.min_correlation:g} were left unlabelled."
    if s.smoothing_ms:
        yield (
            f"Labels were smoothed over {s.smoothing_ms:g} ms either side "
            f"(strength {s.smoothing_strength:g})."
        )
    if s.min_segment_ms:
        yield f"Segments under {s.min_segment_ms:g} ms were split between their neighbours by fit."
    yield "Segments cut by an edge or a bad span were left out of mean durations."
    if s.condition_annotations:
        yield f"Conditions were the spans annotated {listing(s.condition_annotations)}."


def on_tests(s: MicrostateSettings, tests: pd.DataFrame) -> Iterator[str]:
    if not len(tests):
        return
    kinds = " or ".join("paired" if paired else "Welch" for paired in tests.paired.unique())
    several = len(tests.groupby(["first", "second"])) > 1
    yield (
        f"Conditions were compared over subjects by two-sided permutation tests of the {kinds} t "
        f"statistic (all relabellings, or {s.n_permutations:,} where there were "
        "more). For each measure, p was corrected across maps by the step-down maximum statistic"
        f"{', and across pairs of conditions by Bonferroni' if several else ''}. Effect sizes are "
        "Cohen's d, of the differences where paired."
    )
