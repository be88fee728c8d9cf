"""Two-sided permutation tests of several variables at once, corrected by the largest |t|."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.arrays import Array

CHUNK = 2000  # relabellings at a time
LARGEST_T = 1e6  # beyond this the variance is rounding, and all such t are ties


class Outcome(NamedTuple):
    """One value a variable, for second minus first. NaN where too few subjects have a value."""

    difference: Array
    ci_low: Array  # 95%, from the t distribution, uncorrected
    ci_high: Array
    effect_size: Array  # Cohen's d: of the differences if paired, pooled if not
    p: Array
    p_corrected: Array


def smallest_p(n_first: int, n_second: int, paired: bool) -> float:
    """The least two-sided p that so many subjects can give."""
    if paired:
        return 2.0 ** (1 - n_first)
    return (2 if n_first == n_second else 1) / math.comb(n_first + n_second, n_first)


def permutation_test(
    first: Array, second: Array, paired: bool, n_permutations: int, seed: int
) -> Outcome:
    """Compare (subjects, variables), which may hold NaN. Exact where relabellings are few enough.

    The correction is Westfall and Young's step-down, which holds the family-wise error.
    """
    values = second - first if paired else np.vstack([first, second])
    statistic = _paired if paired else _unpaired
    actual = np.arange(len(values)) >= (0 if paired else len(first))
    difference, error, spread, freedom = (x[0] for x in statistic(values, actual[None]))
    designs = relabellings(actual, paired, n_permutations, seed)
    chunks = (designs[start : start + CHUNK] for start in range(0, len(designs), CHUNK))
    null = np.vstack([_size(*statistic(values, some)[:2]) for some in chunks])
    p, corrected = p_values(np.where(np.isnan(error), np.nan, _size(difference, error)), null)
    margin = special.stdtrit(freedom, 0.975) * error
    effect = difference / np.where(spread > 0, spread, np.nan)
    return Outcome(difference, difference - margin, difference + margin, effect, p, corrected)


def p_values(observed: Array, null: Array) -> tuple[Array, Array]:
    """Plain, and corrected by the step-down maximum, against (relabellings, variables)."""
    known = np.nan_to_num(observed)
    order = np.argsort(known)
    null, reached = null[:, order], known[order] * (1 - 1e-9) - 1e-12
    beaten = np.array([(x >= reached).mean(axis=0) for x in (null, np.maximum.accumulate(null, 1))])
    beaten[1] = np.maximum.accumulate(beaten[1, ::-1])[::-1]
    p, corrected = np.where(np.isnan(observed), np.nan, beaten[:, np.argsort(order)])
    return p, corrected


def relabellings(actual: Array, paired: bool, most: int, seed: int) -> Array:
    """(relabellings, subjects), among them the actual one. True keeps a sign, or is `second`."""
    n, n_second, rng = len(actual), int(actual.sum()), np.random.default_rng(seed)
    if paired:
        if 2**n <= most:
            return (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(bool)
        return np.vstack([actual, rng.integers(2, size=(most - 1, n), dtype=bool)])
    if math.comb(n, n_second) <= most:
        members = np.array(list(combinations(range(n), n_second)))
        return (members[:, :, None] == np.arange(n)).any(axis=1)
    return np.vstack([actual, rng.permuted(np.tile(actual, (most - 1, 1)), axis=1)])


def _size(difference: Array, error: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(np.abs(difference / error)).clip(max=LARGEST_T)


def _moments(values: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Count, mean and summed squared deviation, for each row of weights 1, −1 or 0."""
    known, filled = np.isfinite(values), np.nan_to_num(values)
    n = np.abs(weights) @ known
    n[n < 2] = np.nan
    mean = weights @ filled / n
    total = np.abs(weights) @ filled**2
    squares = total - n * mean**2
    return n, mean, np.where(squares < 1e-13 * total, 0, squares)


def _paired(differences: Array, kept: Array) -> tuple[Array, Array, Array, Array]:
    """The mean difference, its standard error, the standard deviation and degrees of freedom."""
    n, mean, squares = _moments(differences, np.where(kept, 1.0, -1.0))
    spread = np.sqrt(squares / (n - 1))
    return mean, spread / np.sqrt(n), spread, n - 1


def _unpaired(values: Array, in_second: Array) -> tuple[Array, Array, Array, Array]:
    """The same for two groups, with Welch's error, which allows unequal variances."""
    n1, mean1, squares1 = _moments(values, 1.0 - in_second)
    n2, mean2, squares2 = _moments(values, 1.0 * in_second)
    v1, v2 = squares1 / (n1 - 1) / n1, squares2 / (n2 - 1) / n2
    freedom = (v1 + v2) ** 2 / (v1**2 / (n1 - 1) + v2**2 / (n2 - 1)).clip(min=1e-300)
    return mean2 - mean1, np.sqrt(v1 + v2), np.sqrt((squares1 + squares2) / (n1 + n2 - 2)), freedom
