"""Whether a measure is the same in the first half of a recording as in the second."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.arrays import Array
from analysis.microstates.steps.conditions import Part

FEWEST = 3  # recordings


def halves(parts: Sequence[Part]) -> tuple[tuple[Part, ...], tuple[Part, ...]]:
    """Each with half of the part's good samples."""
    middles = [int(np.searchsorted(p.inside.cumsum(), p.inside.sum() / 2)) + 1 for p in parts]
    pairs = list(zip(parts, middles, strict=True))
    return (
        tuple(part.only(0, middle) for part, middle in pairs),
        tuple(part.only(middle, len(part.inside)) for part, middle in pairs),
    )


def icc(first: Array, second: Array) -> tuple[float, float, float, int]:
    """ICC(3,1) (Shrout and Fleiss 1979) with its 95% interval, and the number of pairs."""
    known = np.isfinite(first + second)
    first, second, n = first[known], second[known], int(known.sum())
    if n < FEWEST or not np.ptp(np.r_[first, second]):
        return np.nan, np.nan, np.nan, n
    ratio = np.var(first + second) / max(np.var(first - second), 1e-300)
    margin = special.fdtri(n - 1, n - 1, 0.975)
    value, low, high = (1 - 2 / (f + 1) for f in (ratio, ratio / margin, ratio * margin))
    return value, low, high, n


def split_half(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """From the halves' (parts) × (measure, map)."""
    rows = [(*key, *icc(first[key].to_numpy(), second[key].to_numpy())) for key in first]
    return pd.DataFrame(rows, columns=["measure", "map", "icc", "ci_low", "ci_high", "n"])
