"""Each recording's own maps, in the order and polarity of the group's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.core.recording import Channel
from analysis.microstates.steps.artifacts import map_flaws
from analysis.microstates.steps.conditions import Part
from analysis.microstates.steps.grouping import Search, cluster, weighted
from analysis.microstates.steps.naming import pair_up
from analysis.microstates.steps.peaks import Peaks

PEAKS_A_MAP = 5  # with fewer, a recording has no maps of its own
MOST_RESTARTS = 20
FEWEST_TO_JUDGE = 4
FAR, LEAST_GAP = 3, 0.05  # robust SDs of Fisher's z below the median, and |r| at least


@dataclass(frozen=True, eq=False)
class OwnMaps:
    maps: Array  # (parts, k, channels); NaN where there are too few peaks
    likeness: Array  # (parts, k) r with the group's map
    outliers: tuple[str, ...]  # why each part is one, or ""


@step
def own_maps(
    peaks: Peaks, parts: Sequence[Part], group: Array, channels: Sequence[Channel], search: Search
) -> OwnMaps:
    """Always by k-means. The group's maps only sort them, and know nothing of the design."""
    search = search._replace(n_restarts=min(search.n_restarts, MOST_RESTARTS), aahc_peaks=0)
    maps, reasons = np.full((len(parts), *group.shape), np.nan), [""] * len(parts)
    for i, part in enumerate(track(parts, "Finding each recording's own maps")):
        if len(rows := part.peaks(peaks)) < PEAKS_A_MAP * len(group):
            continue
        own = cluster(weighted(peaks.only(rows), search), len(group), search)
        own = own[pair_up(group, own)[1]]
        maps[i] = own * np.where((own * group).sum(axis=1, keepdims=True) < 0, -1, 1)
        if flaws := dict.fromkeys(flaw.described for flaw in map_flaws(own, channels) if flaw):
            reasons[i] = f"has a map of {' and of '.join(flaws)}"
    likeness = (maps * group).sum(axis=2)
    means = likeness.mean(axis=1)
    if np.isfinite(means).sum() >= FEWEST_TO_JUDGE:
        below = np.nanmedian(z := np.arctanh(means.clip(max=1 - 1e-9))) - z
        far = below > FAR * 1.4826 * np.nanmedian(np.abs(below))
        for i in np.flatnonzero(far & (means < np.nanmedian(means) - LEAST_GAP)).tolist():
            reasons[i] = reasons[i] or "is unlike the others"
    return OwnMaps(maps, likeness, tuple(reasons))
