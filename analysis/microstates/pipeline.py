"""From recordings to microstates and their dynamics."""

from collections.abc import Sequence

from analysis.core.cache import step
from analysis.core.cautions import gather, inherited, note
from analysis.core.errors import UserError
from analysis.core.progress import track
from analysis.core.recording import Recording
from analysis.io import as_recordings
from analysis.io.studies.design import guessed_design
from analysis.microstates.cautions import about_channels, about_maps, about_peaks, about_template
from analysis.microstates.result import MicrostateResult
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.backfit import Smoothing, back_fit
from analysis.microstates.steps.conditions import split
from analysis.microstates.steps.dynamics import measure
from analysis.microstates.steps.grouping import Search, group_maps
from analysis.microstates.steps.naming import lay_template, name_maps
from analysis.microstates.steps.number_of_maps import select_k
from analysis.microstates.steps.outliers import inliers, measure_spread
from analysis.microstates.steps.peaks import find_peaks
from analysis.microstates.steps.prepare import common_channels, prepare
from analysis.microstates.steps.statistics.comparison import compare
from analysis.microstates.steps.templates import Template, built_in
from analysis.microstates.truth import score_recovery


def run(
    recordings: object,
    settings: MicrostateSettings | None = None,
    *,
    template: Template | None = None,
) -> MicrostateResult:
    """Find microstates in recordings or `mne.io.Raw` objects, and compare their conditions.

    With a `template` from `read_template`, the recordings are fitted to its maps instead.
    """
    if template is not None and not isinstance(template, Template):
        raise UserError(f"template must come from read_template(path); got {template!r}.")
    return _run(as_recordings(recordings), settings or MicrostateSettings(), template)


@step
def _run(
    recordings: Sequence[Recording], settings: MicrostateSettings, template: Template | None
) -> MicrostateResult:
    s = settings
    # The electrodes that all recordings share, filtered and average-referenced.
    shared = common_channels(recordings)
    channels, given = shared, None
    if template and s.template_use == "fit":
        channels, given = lay_template(template, shared, s.k)
    signals = tuple(prepare(r, channels, s.band) for r in track(recordings, "Filtering"))
    parts, about_parts = split(signals, s.condition_annotations)

    # The scalp maps at the peaks of global field power, and their outliers.
    peaks = find_peaks(signals)
    spread = measure_spread(peaks)
    used = inliers(peaks, spread, s.outlier_p) if s.drop_outliers else peaks

    # Unless a template gives the maps: choose k, cluster the peaks and name the clusters.
    search = Search(s.group_maps == "two-level", s.n_restarts, s.seed)
    if not (states := given):
        k = s.k or select_k(used, s.k_min, s.k_max, search).suggested
        reference = template.at(channels, template.nearest(k)) if template else built_in(channels)
        states = name_maps(group_maps(used, k, search).maps, reference)

    # A map for every sample, the dynamics of that sequence, and the conditions compared.
    smoothing = Smoothing(s.smoothing_ms, s.smoothing_strength, s.min_segment_ms, s.min_correlation)
    fits = tuple(back_fit(r, states.maps, smoothing) for r in track(signals, "Back-fitting"))
    dynamics = measure(signals, fits, parts, states, used)
    comparison = compare(dynamics, s.n_permutations, s.seed)

    cautions = gather(
        inherited(recordings),
        guessed_design(recordings) if any(one.condition for one in recordings) else (),
        about_channels(recordings, shared, signals),
        about_template(template, shared, channels),
        about_maps(signals, used, states, found=not given),
        about_peaks(signals, used, len(states.maps), s, found=not given),
        about_parts,
        map(note, comparison.warnings),
    )
    return MicrostateResult(
        settings=settings,
        cautions=cautions,
        recordings=signals,
        template=template,
        peaks=peaks,
        spread=spread,
        used=used,
        search=search,
        states=states,
        segmentations=fits,
        parts=parts,
        dynamics=dynamics,
        comparison=comparison,
        recovery=score_recovery(recordings, channels, states.maps, fits),
    )
