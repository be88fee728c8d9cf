"""From recordings to microstates and their dynamics."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.cache import step
from analysis.cautions import gather, inherited, note
from analysis.errors import UserError
from analysis.io import as_recordings
from analysis.microstates.backfit import Smoothing, back_fit
from analysis.microstates.cautions import cautions
from analysis.microstates.comparison import compare
from analysis.microstates.conditions import split
from analysis.microstates.dynamics import measure
from analysis.microstates.grouping import Search, group_maps
from analysis.microstates.naming import States, name_maps
from analysis.microstates.outliers import inliers, measure_spread
from analysis.microstates.peaks import Peaks, find_peaks
from analysis.microstates.prepare import Montage, common_channels, prepare
from analysis.microstates.result import MicrostateResult
from analysis.microstates.selection import select_k
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.templates import Template, built_in
from analysis.microstates.topography import normalised
from analysis.microstates.truth import score_recovery
from analysis.progress import track
from analysis.recording import Recording
from analysis.text import listing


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
    montage, given = common_channels(recordings), None
    if template and settings.template_use == "fit":
        montage, given = _lay_template(template, montage, settings.k)
    names = tuple(channel.name for channel in montage.channels)
    signals = tuple(prepare(r, names, settings.band) for r in track(recordings, "Filtering"))
    parts, part_warnings = split(signals, settings.condition_annotations)

    peaks = find_peaks(signals)
    spread = measure_spread(peaks)
    used = inliers(peaks, spread, settings.outlier_p) if settings.drop_outliers else peaks
    search = Search(settings.group_maps == "two-level", settings.n_restarts, settings.seed)
    states = given or _find_states(used, montage, settings, search, template)

    smoothing = Smoothing(
        settings.smoothing_ms,
        settings.smoothing_strength,
        settings.min_segment_ms,
        settings.min_correlation,
    )
    fits = tuple(back_fit(r, states.maps, smoothing) for r in track(signals, "Back-fitting"))
    dynamics = measure(signals, fits, parts, states, used)
    comparison = compare(dynamics, settings.n_permutations, settings.seed)
    doubts = cautions(signals, used, states, pooled=not (given or search.two_level))
    texts = (*montage.warnings, *doubts, *part_warnings, *comparison.warnings)
    return MicrostateResult(
        settings=settings,
        cautions=gather(inherited(recordings), map(note, texts)),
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
        recovery=score_recovery(recordings, montage.channels, states.maps, fits),
    )


def _find_states(
    peaks: Peaks,
    montage: Montage,
    settings: MicrostateSettings,
    search: Search,
    template: Template | None,
) -> States:
    k = settings.k or select_k(peaks, settings.k_min, settings.k_max, search).suggested
    channels = montage.channels
    reference = template.at(channels, template.nearest(k)) if template else built_in(channels)
    return name_maps(group_maps(peaks, k, search).maps, reference)


@step
def _lay_template(template: Template, montage: Montage, k: int) -> tuple[Montage, States]:
    """The template's own maps, on the channels that it reaches."""
    names, maps = template.at(montage.channels, template.exactly(k))
    reached = np.isfinite(maps[0])
    kept = tuple(c for c, has in zip(montage.channels, reached, strict=True) if has)
    warnings = list(montage.warnings)
    if lost := [c.name for c in montage.channels if c not in kept]:
        warnings.append(f"Left out, as {template.filename} does not reach them: {listing(lost)}.")
    if guessed := template.lacks(kept):
        warnings.append(f"{template.filename} was interpolated to {listing(guessed)}.")
    maps = normalised(maps[:, reached])
    return Montage(kept, tuple(warnings)), States(names, maps, names, np.abs(maps @ maps.T))
