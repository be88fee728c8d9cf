"""How many maps: the silhouette, the cross-validation criterion and GEV against k."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.microstates.steps.grouping import Search, group_maps
from analysis.microstates.steps.kmeans import assign
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.silhouettes import silhouette

MAX_SILHOUETTE_PEAKS = 30_000  # the time goes with the square of this


@dataclass(frozen=True, eq=False)
class Profile:
    """Silhouettes of the peaks, or of a seeded subsample of a large set."""

    values: Array  # NaN where all peaks fall in one cluster
    labels: Array
    total: int

    @property
    def mean(self) -> float:
        return float(self.values.mean())

    def negative_share(self, state: int) -> float:
        own = self.values[self.labels == state]
        return float(np.mean(own < 0)) if np.isfinite(own).any() else np.nan


@dataclass(frozen=True, eq=False)
class Selection:
    ks: Array
    silhouette: Array
    cv: Array  # µV²; NaN where k is not below channels − 1
    gev: Array
    smallest: int  # that may be suggested

    @property
    def by_silhouette(self) -> int:
        return int(self.ks[np.nan_to_num(self.silhouette, nan=-1).argmax()])

    @property
    def by_cv(self) -> int | None:
        return int(self.ks[np.nanargmin(self.cv)]) if np.isfinite(self.cv).any() else None

    @property
    def suggested(self) -> int:
        allowed = self.ks >= min(self.smallest, self.ks[-1])
        return int(self.ks[allowed][np.nan_to_num(self.silhouette[allowed], nan=-1).argmax()])

    @property
    def reason(self) -> str:
        if len(self.ks) == 1:
            return "It is the only k that was tried."
        best = "It has the highest mean silhouette"
        if self.suggested != self.by_silhouette:
            best += f" from k = {self.smallest} up (k = {self.by_silhouette} is higher still)"
        if self.by_cv in (self.suggested, None):
            return best + (", and the lowest CV criterion." if self.by_cv else ".")
        return (
            f"{best}. The CV criterion prefers k = {self.by_cv}, but depends strongly on the "
            "number of channels, so the silhouette decides."
        )


@step
def silhouette_profile(peaks: Peaks, maps: Array, seed: int) -> Profile:
    chosen = peaks.maps[subsample(len(peaks), MAX_SILHOUETTE_PEAKS, seed)]
    labels = assign(chosen, maps).labels
    values = silhouette(chosen, labels) if np.ptp(labels) else np.full(len(labels), np.nan)
    return Profile(values, labels, len(peaks))


def cv_criterion(maps: Array, k: int, gev: float) -> float:
    """σ² ((C − 1) / (C − 1 − k))², where σ² is the residual sum of squares over n (C − 1)."""
    n, free = len(maps), maps.shape[1] - 1
    variance = (1 - gev) * np.einsum("sc,sc->", maps, maps) / (n * free)
    return float(variance * (free / (free - k)) ** 2) if k < free else np.nan


@step
def select_k(peaks: Peaks, k_min: int, k_max: int, search: Search) -> Selection:
    """Try each k up to `k_max`, or as far as the channels and the peaks allow."""
    fewest = min(map(len, peaks.by_subject().values())) if search.two_level else len(peaks)
    ks = range(2, max(min(k_max, peaks.maps.shape[1] - 1, fewest // 2), 2) + 1)
    rows = []
    for k in track(ks, "Clustering the peaks for each k"):
        found = group_maps(peaks, k, search)
        mean = silhouette_profile(peaks, found.maps, search.seed).mean
        rows.append((mean, cv_criterion(peaks.maps, k, found.gev), found.gev))
    means, cv, gev = np.array(rows).T
    return Selection(np.array(ks), means, cv, gev, k_min)
