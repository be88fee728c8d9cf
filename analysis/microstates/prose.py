"""The analysis in words: what was found, and how, for a manuscript."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.text import count, listing
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.dynamics import ALL_MAPS
from analysis.microstates.steps.naming import WEAK, States
from analysis.microstates.steps.number_of_maps import Selection
from analysis.microstates.steps.outline import Outline
from analysis.microstates.steps.statistics.design import ALPHA, INTERACTION, Design, Term
from analysis.microstates.steps.statistics.study import TITLES
from analysis.microstates.steps.templates import Template

PAPER = (
    "Rossi FA, Rodrigues Pires M, Padula EI, López Malizia Á. Análisis del clustering para el "
    "estudio de registros encefalográficos en instancias de reposo precedentes y posteriores a "
    "una tarea de aprendizaje."
)
KMEANS = (
    "Pascual-Marqui RD, Michel CM, Lehmann D (1995). Segmentation of brain electrical activity "
    "into microstates: model estimation and validation. IEEE Transactions on Biomedical "
    "Engineering 42(7), 658–665."
)
AAHC = (
    "Murray MM, Brunet D, Michel CM (2008). Topographic ERP analyses: a step-by-step tutorial "
    "review. Brain Topography 20(4), 249–264."
)
PERMUTATIONS = (
    "Freedman D, Lane D (1983). A nonstochastic interpretation of reported significance levels. "
    "Journal of Business & Economic Statistics 1(4), 292–298."
)
NOTHING_TO_TEST = (
    "Nothing is tested: that takes two conditions or groups with two subjects each, or a covariate."
)


def origin_of_k(fitted: Template | None, chosen: Selection | None) -> str:
    if fitted:
        return f"The maps are those of {fitted.filename}."
    if chosen:
        return f"The suggested number of maps. {chosen.reason}"
    return "The number of maps that is set."


def strongest(effects: pd.DataFrame, design: Design, states: States) -> str:
    """The best supported of these effects in a sentence, or that none holds."""
    if not len(tested := effects.dropna(subset="p_corrected")):
        return "Too few subjects have values for a test." if design.terms else NOTHING_TO_TEST
    ranked = tested.assign(size=-tested["f"]).sort_values(["p_corrected", "size"], kind="stable")
    row, measures = ranked.iloc[0], tested["measure"].unique()
    if row["p_corrected"] >= ALPHA:
        what = _measure(measures[0]) if len(measures) == 1 else "any measure"
        terms = listing(_factor(design.term(name)) for name in tested["term"].unique())
        return (
            f"No significant effect of {terms} on {what} (lowest corrected p = "
            f"{row['p_corrected']:.2g}; {count(int(row['n']), 'subject')})."
        )
    term, what = design.term(row["term"]), _measure(row["measure"])
    if row["map"] != ALL_MAPS:
        flaw = states.flaws[states.names.index(row["map"])]
        what += f" of {row['map']}" + f" ({flaw}, no microstate)" * bool(flaw)
    size = "{} = {:.2f}, 95% interval {:.2f} to {:.2f}".format(
        term.scale, *row[["effect_size", "effect_low", "effect_high"]]
    ).replace("-", "−")
    p = f"corrected p {_p(row['p_corrected'])}"
    if len(measures) > 1:
        p += f", and {_p(row['p_all_measures']).removeprefix('= ')} across all measures"
    claim = f"{what} {_direction(term, row['effect_size'] > 0)}"
    return f"{claim[0].upper()}{claim[1:]} ({size}; {p}; {count(int(row['n']), 'subject')})."


def _measure(name: str) -> str:
    first, _, rest = TITLES[name].split(" (")[0].partition(" ")
    proper = first.isupper() or first in ("Hurst", "Lempel-Ziv")
    return f"{first if proper else first.lower()} {rest}".strip()


def _factor(term: Term) -> str:
    return "group by condition" if term.name == INTERACTION else term.name


def _direction(term: Term, rises: bool) -> str:
    if term.model.slope:
        return f"{'rises' if rises else 'falls'} with {term.factor}"
    if not term.contrast:
        return f"differs with {_factor(term)}"
    if term.factor == INTERACTION:
        (a, b), (first, second) = term.groups, term.conditions
        return f"gains {'more' if rises else 'less'} from {first} to {second} in {b} than in {a}"
    first, second = term.groups or term.conditions
    return f"is {'higher' if rises else 'lower'} in {second} than in {first}"


def _p(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"= {p:.3f}"


def _span(values: Iterable[float]) -> str:
    low, *_, high = sorted(list(values) * 2)
    return f"{low:g}" if low == high else f"{low:g}–{high:g}"


def on_peaks(
    s: MicrostateSettings, outlines: Sequence[Outline], n_channels: int, outliers: Array
) -> Iterator[str]:
    low, high = s.band
    edges = [f"high-pass filtered at {low:g} Hz"] if low else []
    if 0 < high < max(one.sfreq for one in outlines) / 2:
        edges.append(f"low-pass filtered at {high:g} Hz")
    filtered = f"{' and '.join(edges)} (zero-phase Butterworth), then " if edges else ""
    simulated = "Simulated " if all(one.simulated for one in outlines) else ""
    yield (
        f"{simulated}EEG of {count(len({one.subject for one in outlines}), 'subject')} "
        f"({count(len(outlines), 'recording')}; {n_channels} channels; "
        f"{_span(one.sfreq for one in outlines)} Hz; "
        f"{_span(round(one.seconds) for one in outlines)} s used of each) was {filtered}"
        "referenced to the average."
    )
    yield (
        f"Scalp maps were taken at the {len(outliers):,} peaks of global field power (GFP) outside "
        f"bad spans. Of these, {outliers.mean():.1%} were outliers by Mahalanobis distance "
        f"(chi-square p < {s.outlier_p:g}) and were {'left out' if s.drop_outliers else 'kept'}."
    )


def on_maps(
    s: MicrostateSettings,
    states: States,
    template: Template | None,
    chosen: Selection | None,
    left_out: Sequence[str],
) -> Iterator[str]:
    k = len(states.names)
    if template and s.template_use == "fit":
        yield f"The {k} maps of the template {template.filename} were used as they are."
        return
    two_level = s.group_maps == "two-level"
    what = "Each subject's peaks, and then the subjects' maps," if two_level else "The pooled peaks"
    how = (
        f"AAHC (Murray et al., 2008; on at most {s.max_paired_peaks:,} peaks)"
        if s.clustering == "AAHC"
        else "modified k-means (Pascual-Marqui et al., 1995; "
        f"best of {count(s.n_restarts, 'restart')})"
    )
    yield f"{what} were clustered into {k} maps by {how}, ignoring polarity."
    if s.balance:
        yield "Peaks were scaled to unit length, and no recording outweighed one of median length."
    if left_out:
        yield (
            f"Left out of the clustering, as each would have had a map to itself: "
            f"{listing(left_out, 20)}."
        )
    if chosen:
        yield f"Numbers of maps from 2 to {chosen.ks[-1]} were compared, and {k} was chosen."
        yield chosen.reason
    else:
        yield "The number of maps was set by the analyst."
    if states.template_names:
        source = template.filename if template else "templates of A–G built from electrode geometry"
        yield f"Maps were named one to one after {source}, where |r| was at least {WEAK}."


def on_dynamics(s: MicrostateSettings) -> Iterator[str]:
    yield {
        "samples": "Every sample was given the map with the highest absolute spatial correlation.",
        "peaks": "Each GFP peak was given the map with the highest absolute spatial correlation, "
        "and every other sample that of the nearest peak.",
        "main peaks": "Maps were fitted at the main GFP peaks, at least a third of a cycle of the "
        "recording's dominant rhythm apart, with a cost for each change of map in proportion to "
        "the noise. Every other sample took the map of the nearest such peak.",
    }[s.fit_to]
    if s.min_correlation:
        yield f"Where no correlation reached {s.min_correlation:g}, samples were left unlabelled."
    yield (
        f"Labels were smoothed over {s.smoothing_ms:g} ms either side "
        f"(strength {s.smoothing_strength:g})."
        if s.smoothing_ms
        else "No further smoothing was applied."
    )
    if s.min_segment_ms:
        yield f"Segments under {s.min_segment_ms:g} ms were split between their neighbours by fit."
    yield "Segments cut by an edge or a bad span were left out of mean durations."
    yield (
        "Expected transitions were those of MICROSTATELAB, from each map's share of the segments."
        if s.expected_transitions == "MICROSTATELAB"
        else "Expected transitions were those of quasi-independence."
    )
    if s.condition_annotations:
        yield f"Conditions were the spans annotated {listing(s.condition_annotations)}."


def on_tests(s: MicrostateSettings, design: Design) -> Iterator[str]:
    if not (whole := [term for term in design.terms if not term.n_pairs]):
        return
    named = []
    for term in whole:
        details = [listing(term.groups + term.conditions)] * (term.factor != INTERACTION)
        details += ["within subjects"] * term.model.flips
        details += [f"allowing for {listing(term.adjusted)}"] * bool(term.adjusted)
        details += [f"n = {len(term.model.tested)}"]
        named.append(f"{_factor(term)} ({'; '.join(filter(None, details))})")
    yield (
        f"With the subject as the unit, we tested {listing(named, 20)} in linear models, by "
        f"two-sided permutation tests (Freedman and Lane, 1983; {s.n_permutations:,} relabellings, "
        "or all where there were fewer)."
    )
    pairs = ", and across pairs of levels by Bonferroni" * (len(whole) < len(design.terms))
    yield f"For each measure, p was corrected across maps by the step-down maximum{pairs}."
    sizes = {
        "d": "Cohen's d (of the differences, where paired)",
        "r": "partial r",
        "partial eta squared": "partial η²",
    }
    used = np.unique([term.scale for term in design.terms])
    yield f"Effect sizes are {' and '.join(sizes[x] for x in used)}, with 95% intervals."
    yield "Each recording's own maps were compared by TANOVA, and transitions by the same models."
