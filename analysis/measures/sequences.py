"""How predictable a sequence of symbols is. Symbols are whole numbers from 0."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import entr

from analysis.core.arrays import Array


def entropy(counts: Array) -> float:
    """Shannon's, in bits. NaN where nothing was counted."""
    return float(entr(counts / counts.sum()).sum() / np.log(2)) if counts.sum() else np.nan


def entropy_rate(stretches: Sequence[Array], history: int) -> float:
    """The entropy of a symbol given the `history` before it in its stretch, in bits."""
    words = [sliding_window_view(x, history + 1) for x in stretches if len(x) > history]
    if not words:
        return np.nan
    stacked = np.vstack(words)
    base = int(stacked.max()) + 1
    codes = stacked @ base ** np.arange(history, -1, -1)
    whole, past = (np.unique(x, return_counts=True)[1] for x in (codes, codes // base))
    return entropy(whole) - entropy(past)


def lempel_ziv(symbols: Array) -> int:
    """The number of phrases that are each new when they end (Lempel and Ziv 1976)."""
    text, phrases, start = symbols.astype(np.uint8).tobytes(), 0, 0
    while start < len(text):
        stop, found = start + 1, 0
        while stop < len(text) and (found := text.find(text[start:stop], found, stop - 1)) >= 0:
            stop += 1
        phrases, start = phrases + 1, stop
    return phrases


def hurst_exponent(stretches: Sequence[Array], scales: Array) -> float:
    """By detrended fluctuation analysis of numbers, in windows of `scales` samples.

    A scale needs four windows, and the slope four scales; without those it is NaN.
    """
    points = []
    for scale in scales:
        cut = [x[: len(x) // scale * scale].reshape(-1, scale) for x in stretches]
        if sum(map(len, cut)) >= 4:
            walks, time = np.vstack(cut).cumsum(axis=1), np.arange(scale) - (scale - 1) / 2
            walks = walks - walks.mean(axis=1, keepdims=True)
            left = walks - np.outer(walks @ time / (time @ time), time)
            points.append((scale, np.sqrt(np.mean(left**2))))
    if len(points) < 4 or min(size for _, size in points) < 1e-9:
        return np.nan
    x, y = np.log(points).T
    return float(np.polyfit(x, y, 1)[0])
