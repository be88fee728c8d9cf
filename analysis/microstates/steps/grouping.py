"""One set of maps for the whole study: from pooled peaks, or subject by subject."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.microstates.settings import MOST_MAPS, MicrostateSettings
from analysis.microstates.steps import kmeans
from analysis.microstates.steps.aahc import aahc
from analysis.microstates.steps.peaks import Peaks

CLOSE = 0.7  # |r| from which a peak counts towards owning a map
OWNING = 4  # times as large a share of such peaks as the others have, on average
FEW_PEAKS = 50  # a share of fewer says little
FEWEST_TO_OUTVOTE = 3


class Search(NamedTuple):
    """The settings that the clustering reads, apart from k."""

    two_level: bool
    n_restarts: int
    seed: int
    balanced: bool = False
    quick: bool = False
    aahc_peaks: int = 0  # the most that AAHC takes; 0 for k-means

    @classmethod
    def of(cls, s: MicrostateSettings) -> "Search":
        two_level, most = s.group_maps == "two-level", s.max_paired_peaks * (s.clustering == "AAHC")
        return cls(two_level, s.n_restarts, s.seed, s.balance, s.race_restarts, most)


@dataclass(frozen=True, eq=False)
class GroupMaps:
    maps: Array  # (k, channels)
    gev: float  # at all the peaks
    left_out: tuple[int, ...]  # recordings that would have had a map to themselves


@step
def group_maps(peaks: Peaks, k: int, search: Search) -> GroupMaps:
    if k >= len(peaks):
        raise UserError(
            f"k={k} needs more than the {len(peaks)} peaks that there are. Lower k or use a "
            "longer recording."
        )
    kept, left_out = peaks, list[int]()
    maps = _cluster_study(kept, k, search)
    while search.balanced and (owners := _owners(kept, maps)):
        left_out += owners
        kept = peaks.only(~np.isin(peaks.recording, left_out))
        maps = _cluster_study(kept, k, search)
    return GroupMaps(maps, kmeans.assign(peaks.maps, maps).gev, tuple(sorted(left_out)))


def cluster(samples: Array, k: int, search: Search) -> Array:
    """(k, channels) maps from average-referenced samples."""
    if search.aahc_peaks:
        chosen = subsample(len(samples), search.aahc_peaks, search.seed)
        return aahc(samples[chosen], MOST_MAPS)[k]
    return kmeans.search(samples, k, search.n_restarts, search.seed, search.quick).maps


def weighted(peaks: Peaks, search: Search) -> Array:
    """Balanced, every peak weighs the same, and no recording more than one of the usual length."""
    if not search.balanced:
        return peaks.maps
    counts = np.bincount(peaks.recording)
    weights = np.minimum(np.median(counts[counts > 0]) / counts[peaks.recording], 1)
    return peaks.maps * np.sqrt(weights / peaks.power)[:, None]


def _cluster_study(peaks: Peaks, k: int, search: Search) -> Array:
    samples = weighted(peaks, search)
    if not search.two_level:
        return cluster(samples, k, search)
    own = []
    for subject in dict.fromkeys(peaks.subject.tolist()):
        if len(maps := samples[peaks.subject == subject]) < k:
            raise UserError(
                f"Subject {subject} has {len(maps)} peaks, too few for {k} maps of their own. "
                'Lower k, leave that subject out or set "Group maps" to pooled.'
            )
        own.append(cluster(maps, k, search))
    return cluster(np.vstack(own), k, search)


def _owners(peaks: Peaks, maps: Array) -> list[int]:
    """The recording, or else a subject's, that has more of some map than all others together."""
    fit = (peaks.maps @ maps.T) ** 2
    labels, close = fit.argmax(axis=1), fit.max(axis=1) > CLOSE**2 * peaks.power
    recordings, first, by_recording = np.unique(
        peaks.recording, return_index=True, return_inverse=True
    )
    counts = np.zeros((len(recordings), len(maps)))
    np.add.at(counts, (by_recording, labels), close)
    for owner in (recordings, peaks.subject[first]):
        belongs = owner == np.unique(owner)[:, None]
        if len(belongs) >= FEWEST_TO_OUTVOTE:
            sizes = (belongs @ np.bincount(by_recording)).clip(min=FEW_PEAKS)
            shares = belongs @ counts / sizes[:, None]
            rest = (shares.sum(axis=0) - shares.max(axis=0)) * max(OWNING / (len(belongs) - 1), 1)
            margins = np.where(shares.max(axis=0) > rest, shares.max(axis=0) - rest, 0)
            if margins.any():
                return recordings[belongs[shares[:, margins.argmax()].argmax()]].tolist()
    return []
