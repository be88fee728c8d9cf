"""A second opinion on the clusters: k-medoids and hierarchical clustering."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.cluster import hierarchy
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import squareform

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.core.threads import thread_map
from analysis.measures.scores import confusion
from analysis.microstates.steps.kmeans import assign
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.topography import mean_map, normalised

KMEANS, KMEDOIDS = "modified k-means", "k-medoids"
LINKAGES = {"average linkage": "average", "complete linkage": "complete", "Ward linkage": "ward"}
MEDOID_RESTARTS = 8


@dataclass(frozen=True, eq=False)
class Sample:
    """The peaks of which every pair is compared."""

    maps: Array  # unit length
    total: int
    ignore_polarity: bool
    seed: int

    def distances(self) -> Array:
        """1 − |r|, or the cosine distance 1 − r."""
        maps = self.maps.astype(np.float32)
        r = maps @ maps.T
        distances = np.subtract(1, np.abs(r, out=r) if self.ignore_polarity else r, out=r)
        np.fill_diagonal(distances, 0)
        return distances.clip(min=0, out=distances)

    @property
    def note(self) -> str:
        if len(self.maps) == self.total:
            return ""
        return f"A seeded subsample: {len(self.maps):,} of {self.total:,} peaks."


@dataclass(frozen=True, eq=False)
class Tree:
    linkage: Array
    cophenetic: float  # correlation of the tree's heights with the distances


@dataclass(frozen=True, eq=False)
class Partition:
    """Clusters numbered after the k-means maps that they overlap most."""

    labels: Array
    prototypes: Array  # (k, channels) mean maps; zero for an empty cluster


@step
def draw_sample(peaks: Peaks, most: int, ignore_polarity: bool, seed: int) -> Sample:
    maps = normalised(peaks.maps[subsample(len(peaks), most, seed)])
    return Sample(maps, len(peaks), ignore_polarity, seed)


@step
def grow_trees(sample: Sample) -> dict[str, Tree]:
    distances = squareform(sample.distances(), checks=False).astype(np.float64)
    trees = {}
    for name in track(LINKAGES, "Growing the dendrograms"):
        linkage = hierarchy.linkage(distances, LINKAGES[name])
        with np.errstate(invalid="ignore"):  # NaN where all distances are the same
            trees[name] = Tree(linkage, float(hierarchy.cophenet(linkage, distances)[0]))
    return trees


def kmedoids(distances: Array, k: int, seed: int) -> Array:
    """The `k` rows that leave the least total distance, by the best of several swap searches."""
    rng = np.random.default_rng(seed)
    starts = [rng.choice(len(distances), k, replace=False) for _ in range(MEDOID_RESTARTS)]
    costs = thread_map(lambda medoids: _swap(distances, medoids), starts, "Running k-medoids")
    return starts[int(np.argmin(costs))]


@step
def partition(sample: Sample, maps: Array, method: str) -> Partition:
    k, reference = len(maps), assign(sample.maps, maps).labels
    if method == KMEANS:
        return Partition(reference, maps)
    if method == KMEDOIDS:
        distances = sample.distances()
        labels = distances[kmedoids(distances, min(k, len(distances)), sample.seed)].argmin(axis=0)
    else:
        labels = hierarchy.fcluster(grow_trees(sample)[method].linkage, k, "maxclust") - 1
    labels = linear_sum_assignment(confusion(labels, reference, k), maximize=True)[1][labels]
    prototypes = np.zeros_like(maps)
    for state in np.unique(labels):
        mean = mean_map(sample.maps[labels == state], sample.ignore_polarity)
        prototypes[state] = -mean if sample.ignore_polarity and mean @ maps[state] < 0 else mean
    return Partition(labels, prototypes)


def rand_index(first: Partition, second: Partition) -> float:
    """Adjusted for chance: 0 for unrelated clusterings and 1 for the same."""
    from sklearn.metrics import adjusted_rand_score

    return float(adjusted_rand_score(first.labels, second.labels))


@njit(nogil=True, cache=True)
def _swap(distances: Array, medoids: Array) -> float:
    """Swap `medoids` in place while that helps; return the cost (Schubert and Rousseeuw 2021).

    One pass over the points prices a candidate against all medoids at once.
    """
    n, k = len(distances), len(medoids)
    owner, nearest, second = np.zeros(n, np.int64), np.empty(n), np.empty(n)
    change = np.empty(k)
    candidate = fruitless = 0
    while fruitless < n:
        if not fruitless:
            nearest[:] = second[:] = np.inf
            for m in range(k):
                for point in range(n):
                    d = distances[medoids[m], point]
                    if d < nearest[point]:
                        owner[point], nearest[point], second[point] = m, d, nearest[point]
                    elif d < second[point]:
                        second[point] = d
        change[:], shared = 0.0, 0.0
        for point in range(n):
            d = distances[candidate, point]
            shared += min(d - nearest[point], 0.0)
            change[owner[point]] += max(min(d, second[point]) - nearest[point], 0.0)
        fruitless += 1
        if shared + change.min() < -1e-9:
            medoids[change.argmin()], fruitless = candidate, 0
        candidate = (candidate + 1) % n
    return nearest.sum()
