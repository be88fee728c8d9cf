"""Array types, and runs and spans along a time axis."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

BLOCK_VALUES = 2**19  # worked on at a time, so that temporary copies do not grow with length


def blocks(n: int, width: int, most: int = BLOCK_VALUES) -> list[slice]:
    """Cut `n` rows or samples, of `width` values each, into blocks of at most `most` values."""
    size = max(most // max(width, 1), 1)
    return [slice(first, min(first + size, n)) for first in range(0, n, size)]


def runs(mask: Array) -> Array:
    """The (n, 2) start and stop indices of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def merge_spans(spans: Iterable[tuple[float, float]], gap: float = 0) -> list[tuple[float, float]]:
    """Sort (start, stop) pairs and join those that overlap or lie within `gap`."""
    merged: list[tuple[float, float]] = []
    for start, stop in sorted(spans):
        if merged and start <= merged[-1][1] + gap:
            merged[-1] = (merged[-1][0], max(merged[-1][1], stop))
        else:
            merged.append((start, stop))
    return merged


def window_means(values: Array, starts: Array, length: int) -> Array:
    """The mean of (..., time) values in each window: (..., windows)."""
    total = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, out=total[..., 1:])
    return (total[..., starts + length] - total[..., starts]) / length


def subsample(n: int, most: int, seed: int) -> Array:
    """Sorted indices of all `n` items, or of a seeded draw of `most` of them."""
    if n <= most:
        return np.arange(n)
    return np.sort(np.random.default_rng(seed).choice(n, most, replace=False))
