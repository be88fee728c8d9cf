"""The compiled statistics of each IMF."""

import math

from numba import njit

from analysis.core.arrays import Array


@njit(nogil=True, cache=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})
def describe_imfs(imfs: Array, levels: Array, sfreq: float, out: Array) -> None:
    """(rows, IMFs, time) → (rows, IMFs, statistics), in the order of `features.STATISTICS`.

    `levels` is the SD of each row's signal.
    """
    n = imfs.shape[2]
    for row in range(len(imfs)):
        for mode in range(imfs.shape[1]):
            x = imfs[row, mode]
            low, high, total = x[0], x[0], 0.0
            for i in range(n):
                low, high = min(low, x[i]), max(high, x[i])
            for i in range(n):
                total += x[i]
            mean, second, fourth, slope, crossings = total / n, 0.0, 0.0, 0.0, 0
            for i in range(n):
                square = (x[i] - mean) ** 2
                second += square
                fourth += square * square
            for i in range(n - 1):
                slope += (x[i + 1] - x[i]) ** 2
                crossings += (x[i + 1] > 0) != (x[i] > 0)
            sd, there = math.sqrt(second / n), second > 0
            stats = out[row, mode]
            stats[0], stats[1], stats[2], stats[3] = low, high, mean, sd
            stats[4] = (second + n * mean * mean) / sfreq
            stats[5] = sd / levels[row] if there else 0
            stats[6] = crossings * sfreq / (2 * (n - 1))
            stats[7] = n * fourth / second**2 if there else 1
            stats[8] = math.sqrt(slope / second) * sfreq / (2 * math.pi) if there else 0
