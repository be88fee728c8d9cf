"""From recordings to microstates and their dynamics."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.cache import step
from analysis.cautions import gather, inherited, note
from analysis.errors import UserError
from analysis.io import as_recordings
from analysis.microstates import cautions
from analysis.microstates.result import MicrostateResult
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.backfit import Smoothing, back_fit
from analysis.microstates.steps.comparison import compare
from analysis.microstates.steps.conditions import split
from analysis.microstates.steps.dynamics import measure
from analysis.microstates.steps.grouping import Search, group_maps
from analysis.microstates.steps.naming import States, name_maps
from analysis.microstates.steps.number_of_maps import select_k
from analysis.microstates.steps.outliers import inliers, measure_spread
from analysis.microstates.steps.peaks import Peaks, find_peaks
from analysis.microstates.steps.prepare import common_channels, prepare
from analysis.microstates.steps.templates import Template, built_in
from analysis.microstates.steps.topography import normalised
from analysis.microstates.truth import score_recovery
from analysis.progress import track
from analysis.recording import Channel, Recording


def run(
    recordings: Any, settings: MicrostateSettings | None = None, *, template: Template | None = None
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
    shared = common_channels(recordings)
    channels, given = shared, None
    if template and settings.template_use == "fit":
        channels, given = _lay_template(template, shared, settings.k)
    signals = tuple(prepare(r, channels, settings.band) for r in track(recordings, "Filtering"))
    parts, about_parts = split(signals, settings.condition_annotations)

    peaks = find_peaks(signals)
    spread = measure_spread(peaks)
    used = inliers(peaks, spread, settings.outlier_p) if settings.drop_outliers else peaks
    search = Search(settings.group_maps == "two-level", settings.n_restarts, settings.seed)
    states = given or _find_states(used, channels, settings, search, template)

    smoothing = Smoothing(
        settings.smoothing_ms,
        settings.smoothing_strength,
        settings.min_segment_ms,
        settings.min_correlation,
    )
    fits = tuple(back_fit(r, states.maps, smoothing) for r in track(signals, "Back-fitting"))
    dynamics = measure(signals, fits, parts, states, used)
    comparison = compare(dynamics, settings.n_permutations, settings.seed)
    found = gather(
        inherited(recordings),
        cautions.about_channels(recordings, shared, signals),
        cautions.about_template(template, shared, channels),
        cautions.about_maps(signals, used, states, found=not given),
        cautions.about_peaks(signals, used, len(states.maps), settings, found=not given),
        about_parts,
        map(note, comparison.warnings),
    )
    return MicrostateResult(
        settings=settings,
        cautions=found,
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


def _find_states(
    peaks: Peaks,
    channels: Sequence[Channel],
    settings: MicrostateSettings,
    search: Search,
    template: Template | None,
) -> States:
    k = settings.k or select_k(peaks, settings.k_min, settings.k_max, search).suggested
    reference = template.at(channels, template.nearest(k)) if template else built_in(channels)
    return name_maps(group_maps(peaks, k, search).maps, reference)


@step
def _lay_template(
    template: Template, channels: Sequence[Channel], k: int
) -> tuple[tuple[Channel, ...], States]:
    """The template's own maps, on the channels that it reaches."""
    names, maps = template.at(channels, template.exactly(k))
    reached = np.isfinite(maps[0])
    maps = normalised(maps[:, reached])
    kept = tuple(c for c, has in zip(channels, reached, strict=True) if has)
    return kept, States(names, maps, names, np.abs(maps @ maps.T))
