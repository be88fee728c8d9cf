"""Two-dimensional pictures of many-dimensional points."""

import threading
import warnings
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.progress import report

EMBEDDINGS = ("PCA", "t-SNE", "UMAP")
MAX_POINTS = 1500
MIN_POINTS = 5

_umap_lock = threading.Lock()  # its Numba threading layer aborts when entered twice


@dataclass(frozen=True, eq=False)
class Embedding:
    kind: str
    points: Array  # (shown, 2)
    index: Array  # (shown,) their rows in the input
    total: int

    @property
    def note(self) -> str:
        """For the caption, where only some of the points are shown."""
        if len(self.index) == self.total:
            return ""
        return f"A seeded subsample: {len(self.index):,} of {self.total:,} points."


@step
def embed(
    features: Array,
    kind: str,
    *,
    metric: str = "euclidean",
    perplexity: float = 30,
    most: int = MAX_POINTS,
    seed: int = 0,
) -> Embedding:
    """Embed (points, features).

    `metric` is "euclidean", "manhattan", "cosine" (1 − cos) or "unsigned" (1 − |cos|).
    PCA is linear and takes no metric.
    """
    if kind not in EMBEDDINGS:
        raise UserError(f"The embedding must be one of {', '.join(EMBEDDINGS)}; got {kind!r}.")
    if len(features) < MIN_POINTS:
        raise UserError(
            f"An embedding needs at least {MIN_POINTS} points and there are {len(features)}. "
            "Use a longer recording."
        )
    index = subsample(len(features), most, seed)
    chosen = np.asarray(features[index], dtype=np.float64)
    if kind == "PCA":
        points = _principal(chosen)
    elif kind == "t-SNE":
        points = _tsne(_distances(chosen, metric), perplexity, seed)
    else:
        points = _umap(_distances(chosen, metric), seed)
    return Embedding(kind, points, index, len(features))


def _principal(features: Array) -> Array:
    u, s, _ = np.linalg.svd(features - features.mean(axis=0), full_matrices=False)
    scores = (u * s)[:, :2]
    scores *= np.where((scores**3).sum(axis=0) < 0, -1, 1)  # so that alike sets are not mirrored
    return np.pad(scores, ((0, 0), (0, 2 - scores.shape[1])))


def _distances(features: Array, metric: str) -> Array:
    from sklearn.metrics import pairwise_distances

    if metric != "unsigned":
        return pairwise_distances(features, metric=metric)
    return (1 - np.abs(1 - pairwise_distances(features, metric="cosine"))).clip(min=0)


def _tsne(distances: Array, perplexity: float, seed: int) -> Array:
    from sklearn.manifold import TSNE

    report("Running t-SNE")
    perplexity = min(perplexity, (len(distances) - 1) / 3)
    return TSNE(
        perplexity=perplexity, metric="precomputed", init="random", max_iter=500, random_state=seed
    ).fit_transform(distances)


def _umap(distances: Array, seed: int) -> Array:
    report("Running UMAP. Its first use compiles for up to a minute")
    with _umap_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that a seed means one thread, and no inverse
        from umap import UMAP

        neighbours = min(15, len(distances) - 1)
        return UMAP(neighbours, metric="precomputed", random_state=seed).fit_transform(distances)
