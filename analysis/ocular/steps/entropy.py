"""Sample entropy, without comparing all pairs."""

from numbers import Integral

import numpy as np
from numba import njit, uint64
from numpy.typing import ArrayLike

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.threads import thread_map

SAMPLES_A_TASK = 50_000


def sample_entropy(signals: ArrayLike, m: int = 2, r: float = 0.2) -> Array:
    """−log(A / B) along the last axis, in nats (Richman and Moorman, 2000).

    B pairs of `m`-sample templates differ everywhere by less than `r` standard deviations, and A
    of those pairs still do at the next sample. The result is NaN where B is 0 (as for a flat,
    too short or non-finite signal) and infinite where only A is.
    """
    if not isinstance(m, Integral) or m < 1:
        raise UserError(f"The template length m must be a whole number from 1; got {m!r}.")
    if not 0 < r < np.inf:
        raise UserError(f"The tolerance r must be above 0, in standard deviations; got {r!r}.")
    signals = np.asarray(signals, dtype=np.float64, order="C")
    if not signals.ndim:
        raise UserError("Sample entropy needs an array with time along its last axis.")
    n = signals.shape[-1]
    if n < m + 2 or not signals.size:
        return np.full(signals.shape[:-1], np.nan)[()]
    rows = signals.reshape(-1, n).view()
    rows.flags.writeable = False  # one compiled version, for frozen input too

    def entropies(block: Array) -> Array:
        return _entropies(block, block[:, : n - m].argsort(), int(m), float(r))

    if signals.size <= SAMPLES_A_TASK:
        return entropies(rows).reshape(signals.shape[:-1])[()]
    size = max(SAMPLES_A_TASK // n, 1)
    parts = thread_map(entropies, [rows[i : i + size] for i in range(0, len(rows), size)])
    return np.concatenate(parts).reshape(signals.shape[:-1])[()]


@njit(nogil=True, cache=True, error_model="numpy")
def _entropies(rows: Array, orders: Array, m: int, r: float) -> Array:
    """With templates sorted by their first sample, only a short run after each can match it."""
    n = orders.shape[1]
    entropies = np.empty(len(rows))
    templates = np.empty((m + 1, n))
    gaps = np.empty(n)
    for row in range(len(rows)):
        x = rows[row]
        tolerance = r * _deviation(x)
        for lag in range(m + 1):
            for i in range(n):
                templates[lag, i] = x[orders[row, i] + lag]
        first, last, following = templates[0], templates[m - 1], templates[m]
        a = b = stop = 0
        for i in range(n):
            while stop < n and first[stop] - first[i] < tolerance:
                stop += 1
            # Unsigned indices need no wrap-around check, which lets these loops vectorise.
            run = range(uint64(i + 1), uint64(stop))
            if m <= 2:
                for j in run:
                    match = abs(last[j] - last[i]) < tolerance
                    b += match
                    a += match & (abs(following[j] - following[i]) < tolerance)
                continue
            for j in run:
                gaps[j] = 0
            for lag in range(1, m):
                for j in run:
                    gaps[j] = max(gaps[j], abs(templates[lag, j] - templates[lag, i]))
            for j in run:
                match = gaps[j] < tolerance
                b += match
                a += match & (abs(following[j] - following[i]) < tolerance)
        entropies[row] = np.log(b / a)
    return entropies


@njit(nogil=True, cache=True)
def _deviation(x: Array) -> float:
    """The standard deviation, about the first sample so that a flat signal gives exactly 0."""
    mean = squares = 0.0
    for value in x:
        mean += value - x[0]
    mean /= len(x)
    for value in x:
        squares += (value - x[0] - mean) ** 2
    return np.sqrt(squares / len(x))
