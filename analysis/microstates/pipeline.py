"""From recordings to microstates and their dynamics."""

from analysis.core.cautions import gather, inherited
from analysis.core.errors import UserError
from analysis.io.sources import Readable, as_sources, step_in_memory
from analysis.io.studies.design import guessed_design
from analysis.microstates import cautions
from analysis.microstates.result import MicrostateResult
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.backfit import Smoothing, back_fit
from analysis.microstates.steps.conditions import split
from analysis.microstates.steps.dynamics import measure
from analysis.microstates.steps.grouping import Search, group_maps
from analysis.microstates.steps.naming import lay_template, name_maps
from analysis.microstates.steps.number_of_maps import select_k
from analysis.microstates.steps.outliers import inliers, measure_spread
from analysis.microstates.steps.outline import survey
from analysis.microstates.steps.prepare import Prepared, common_channels
from analysis.microstates.steps.statistics.design import lay_out
from analysis.microstates.steps.templates import Template
from analysis.microstates.truth import score_recovery


def run(
    recordings: object,
    settings: MicrostateSettings | None = None,
    *,
    template: Template | None = None,
) -> MicrostateResult:
    """Find microstates in recordings or `mne.io.Raw` objects, and test what they differ by.

    With a `template` from `read_template`, the recordings are fitted to its maps instead.
    Files from `open_recording` are read one at a time.
    """
    if template is not None and not isinstance(template, Template):
        raise UserError(f"template must come from read_template(path); got {template!r}.")
    return _run(as_sources(recordings), settings or MicrostateSettings(), template)


@step_in_memory
def _run(
    sources: tuple[Readable, ...], s: MicrostateSettings, template: Template | None
) -> MicrostateResult:
    # The electrodes that all recordings share, filtered and average-referenced.
    shared = common_channels(sources)
    channels, given = shared, None
    if template and s.template_use == "fit":
        channels, given = lay_template(template, shared, s.k)
    signals = Prepared(sources, channels, s.band)

    # The scalp maps at the peaks of global field power, and their outliers.
    outlines, peaks, about_subjects = survey(sources, channels, s.band)
    spread = measure_spread(peaks)
    used = inliers(peaks, spread, s.outlier_p) if s.drop_outliers else peaks

    # Unless a template gives the maps: choose k, cluster the peaks and name the clusters.
    search, found = Search.of(s), None
    if not (states := given):
        k = s.k or select_k(used, s.k_min, s.k_max, search, s.k_by == "vote").suggested
        found = group_maps(used, k, search)
        reference = template.at(channels, template.nearest(k)) if template else None
        states = name_maps(found.maps, channels, reference)

    # A map for every sample, the dynamics of that sequence, and what the study can test.
    smoothing = Smoothing(
        s.smoothing_ms, s.smoothing_strength, s.min_segment_ms, s.min_correlation, s.fit_to
    )
    fits = tuple(back_fit(one, states.maps, smoothing) for one in signals.each("Back-fitting"))
    parts, about_parts = split(outlines, s.condition_annotations)
    dynamics = measure(outlines, fits, parts, states, used, s.expected_transitions)
    design = lay_out(outlines, parts, s.adjust_for_covariates)

    return MicrostateResult(
        settings=s,
        cautions=gather(
            inherited(outlines),
            guessed_design(sources) if any(one.condition for one in sources) else (),
            about_subjects,
            cautions.about_channels(sources, shared),
            cautions.about_template(template, shared, channels),
            cautions.about_maps(outlines, used, states, found),
            cautions.about_recordings(outlines, dynamics),
            cautions.about_peaks(outlines, used, len(states.maps), s, found=not given),
            about_parts,
            cautions.about_design(outlines, parts, dynamics, design),
        ),
        signals=signals,
        outlines=outlines,
        template=template,
        peaks=peaks,
        spread=spread,
        used=used,
        search=search,
        states=states,
        left_out=found.left_out if found else (),
        segmentations=fits,
        parts=parts,
        dynamics=dynamics,
        design=design,
        recovery=score_recovery(sources, channels, states.maps, fits),
    )
