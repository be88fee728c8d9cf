"""The peaks in two dimensions, with polarity kept or ignored."""

from dataclasses import replace

import numpy as np

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.measures.embedding import MAX_POINTS, Embedding, embed
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.topography import normalised

LEADING = 12  # dimensions whose products stand for a map


@step
def project(
    peaks: Peaks,
    kind: str,
    ignore_polarity: bool,
    perplexity: float,
    seed: int,
    most: int = MAX_POINTS,
) -> Embedding:
    index = subsample(len(peaks), most, seed)
    features = normalised(peaks.maps[index])
    if kind == "PCA" and ignore_polarity:
        features = _products(features)
    metric = "unsigned" if ignore_polarity else "cosine"
    found = embed(features, kind, metric=metric, perplexity=perplexity, most=most, seed=seed)
    return replace(found, index=index, total=len(peaks))


def _products(maps: Array) -> Array:
    """Each map's outer product with itself, which its negative shares. PCA takes no distance."""
    leading = maps @ np.linalg.eigh(maps.T @ maps)[1][:, -LEADING:]
    return (leading[:, :, None] * leading[:, None, :]).reshape(len(maps), -1)
