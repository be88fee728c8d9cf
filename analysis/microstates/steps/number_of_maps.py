"""How many maps: seven criteria against k, and the k that they agree on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import squareform

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.microstates.steps.grouping import Search, group_maps
from analysis.microstates.steps.kmeans import assign
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.silhouettes import silhouette
from analysis.microstates.steps.topography import normalised

MAX_SILHOUETTE_PEAKS = 30_000  # the time goes with the square of this
VOTING_PEAKS = 10_000  # of a study with more than that, for the silhouette's vote
PAIRED_PEAKS = 1500  # of which the other criteria compare every pair
SILHOUETTE, CV = "silhouette", "cv"
# Columns of selection.csv → their names, and whether the highest value is the best.
CRITERIA = {
    SILHOUETTE: ("Mean silhouette", True),
    CV: ("CV criterion (µV²)", False),
    "krzanowski_lai": ("Krzanowski–Lai", True),
    "davies_bouldin": ("Davies–Bouldin", False),
    "point_biserial": ("Point-biserial", True),
    "gamma": ("Gamma", True),
    "dunn": ("Dunn", True),
}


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
    criteria: Mapping[str, Array]  # NaN at a k where one is undefined
    gev: Array
    smallest: int  # that may be suggested
    by_vote: bool  # or else by the silhouette alone

    @property
    def silhouette(self) -> Array:
        return self.criteria[SILHOUETTE]

    @property
    def cv(self) -> Array:
        return self.criteria[CV]

    def best(self, criterion: str, smallest: int = 0) -> int | None:
        values = self.criteria[criterion] * (1 if CRITERIA[criterion][1] else -1)
        values = np.where(self.ks >= min(smallest, self.ks[-1]), values, np.nan)
        return int(self.ks[np.nanargmax(values)]) if np.isfinite(values).any() else None

    @property
    def by_silhouette(self) -> int:
        return self.best(SILHOUETTE) or int(self.ks[0])

    @property
    def by_cv(self) -> int | None:
        return self.best(CV)

    @property
    def votes(self) -> dict[str, int]:
        return {name: k for name in CRITERIA if (k := self.best(name, self.smallest))}

    @property
    def suggested(self) -> int:
        votes = sorted(k for name, k in self.votes.items() if self.by_vote or name == SILHOUETTE)
        return votes[(len(votes) - 1) // 2] if votes else min(self.smallest, int(self.ks[-1]))

    @property
    def reason(self) -> str:
        if len(self.ks) == 1:
            return "It is the only k that was tried."
        if self.by_vote:
            votes = ", ".join(
                f"{CRITERIA[name][0].split(' (')[0].replace('Mean s', 's')} {k}"
                for name, k in self.votes.items()
            )
            least = min(self.smallest, self.ks[-1])
            return f"It is the median of the criteria's choices from k = {least} up ({votes})."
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


def cv_criterion(peaks: Peaks, k: int, gev: float) -> float:
    """σ² ((C − 1) / (C − 1 − k))², where σ² is the residual sum of squares over n (C − 1)."""
    free = peaks.maps.shape[1] - 1
    variance = (1 - gev) * peaks.power.mean() / free
    return float(variance * (free / (free - k)) ** 2) if k < free else np.nan


class Pairs:
    """The criteria that compare clusters on a sample of unit maps, by the distance 1 − |r|."""

    def __init__(self, samples: Array) -> None:
        self.samples = normalised(samples)
        self.matrix = 1 - np.abs(self.samples @ self.samples.T)
        self.distances = squareform(self.matrix, checks=False)
        self.ranks = np.empty(len(self.distances))
        self.ranks[np.argsort(self.distances)] = np.arange(len(self.distances))

    def criteria(self, maps: Array) -> dict[str, float]:
        fit = np.abs(self.samples @ maps.T)
        present, labels = np.unique(fit.argmax(axis=1), return_inverse=True)
        found = {"dispersion": float(np.mean(1 - fit.max(axis=1) ** 2))}
        apart = squareform(labels[:, None] != labels, checks=False)
        if apart.all() or not apart.any():
            return found
        n_apart, members = int(apart.sum()), np.eye(len(present))[labels]
        members /= members.sum(axis=0)
        # Angles, as Davies and Bouldin's ratio needs a true distance.
        radii = np.arccos(fit.max(axis=1).clip(max=1)) @ members
        gaps = np.arccos(np.abs(maps[present] @ maps[present].T).clip(max=1 - 1e-12))
        np.fill_diagonal(gaps, np.inf)
        farther = self.ranks[apart].sum() - n_apart * (n_apart - 1) / 2
        # Mean distances, as Dunn's own extremes follow single peaks (Bezdek and Pal 1998).
        means = members.T @ self.matrix @ members
        between = means[~np.eye(len(present), dtype=bool)].min()
        return found | {
            "davies_bouldin": ((radii[:, None] + radii) / gaps).max(axis=1).mean(),
            "point_biserial": np.corrcoef(self.distances, apart)[0, 1],
            "gamma": 2 * farther / (n_apart * (len(apart) - n_apart)) - 1,
            "dunn": between / max(means.diagonal().max(), 1e-12),
        }


def krzanowski_lai(ks: Array, dispersion: Array, dimensions: int) -> Array:
    """The gain in reaching each k, over the gain in going on. NaN at both ends."""
    gains = np.abs(np.diff(ks ** (2 / dimensions) * dispersion))
    return np.r_[np.nan, gains[:-1] / gains[1:].clip(min=1e-12), np.nan][: len(ks)]


@step
def select_k(peaks: Peaks, k_min: int, k_max: int, search: Search, by_vote: bool) -> Selection:
    """Try each k up to `k_max`, or as far as the channels and the peaks allow."""
    sizes = np.unique(peaks.subject, return_counts=True)[1] if search.two_level else [len(peaks)]
    ks = np.arange(2, max(min(k_max, peaks.maps.shape[1] - 1, min(sizes) // 2), 2) + 1)
    found = [group_maps(peaks, int(k), search) for k in track(ks, "Clustering for each k")]
    # All k are judged on the same peaks: those on which the fewest maps allowed rest.
    judged = peaks
    if left_out := found[min(int(np.searchsorted(ks, k_min)), len(ks) - 1)].left_out:
        judged = peaks.only(~np.isin(peaks.recording, left_out))
    pairs, rows = Pairs(judged.maps[subsample(len(judged), PAIRED_PEAKS, search.seed)]), []
    drawn = judged
    if by_vote and len(judged) > MAX_SILHOUETTE_PEAKS:
        drawn = judged.only(subsample(len(judged), VOTING_PEAKS, search.seed))
    for one in track(found, "Judging each k"):
        gev = assign(judged.maps, one.maps).gev if left_out else one.gev
        row = {SILHOUETTE: silhouette_profile(drawn, one.maps, search.seed).mean}
        rows.append(row | {CV: cv_criterion(judged, len(one.maps), gev)} | pairs.criteria(one.maps))
    criteria = {name: np.array([row.get(name, np.nan) for row in rows]) for name in CRITERIA}
    dispersion = np.array([row["dispersion"] for row in rows])
    criteria["krzanowski_lai"] = krzanowski_lai(ks, dispersion, peaks.maps.shape[1] - 1)
    return Selection(ks, criteria, np.array([one.gev for one in found]), k_min, by_vote)
