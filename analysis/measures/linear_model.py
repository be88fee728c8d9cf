"""One term of a linear model, tested by permutation (Freedman and Lane 1983)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from analysis.core.arrays import Array
from analysis.measures.permutation import LARGEST_T, relabellings

CHUNK = 500  # relabellings at a time


@dataclass(frozen=True, eq=False)
class Model:
    tested: Array  # (subjects, columns) of the term
    nuisance: Array  # (subjects, columns) of all else; they may repeat one another
    flips: bool = False  # the responses are differences within subjects, whose signs are flipped
    slope: bool = False  # the term is a number, and no factor

    def only(self, rows: Array) -> "Model":
        return Model(self.tested[rows], self.nuisance[rows], self.flips, self.slope)

    def bases(self) -> tuple[Array, Array]:
        """Orthonormal columns: of what the term adds, and of the nuisance."""
        nuisance = _basis(self.nuisance)
        return _basis(self.tested - nuisance @ (nuisance.T @ self.tested), self.tested), nuisance

    @property
    def freedom(self) -> int:
        """Of the residuals. Zero where the term cannot be told from the nuisance."""
        own, nuisance = self.bases()
        distinct = own.shape[1] == self.tested.shape[1]
        return (len(own) - own.shape[1] - nuisance.shape[1]) * distinct


class Estimate(NamedTuple):
    """One value a variable. Intervals are 95%, uncorrected, and assume normal errors."""

    n: Array  # subjects
    f: Array  # the classical F
    difference: Array  # the term's coefficient; NaN where it has several
    ci_low: Array
    ci_high: Array
    effect_size: Array  # d for one contrast, partial r for a slope, and else partial η²
    effect_low: Array
    effect_high: Array


def _basis(columns: Array, scale: Array | None = None) -> Array:
    """What is left of columns that were of the size of `scale` counts only above rounding."""
    if not columns.size:
        return columns[:, :0]
    lengths = np.linalg.norm(columns if scale is None else scale, axis=0)
    vectors, sizes, _ = linalg.svd(columns / lengths.clip(min=1e-300), full_matrices=False)
    return vectors[:, sizes > 1e-8]


def _patterns(responses: Array, model: Model) -> list[tuple[Array, Array]]:
    """(subjects, variables) as masks, for each set of subjects that has all of its values."""
    known = np.isfinite(responses).all(axis=1)
    patterns, which = np.unique(known, axis=1, return_inverse=True)
    pairs = [(rows, which.ravel() == i) for i, rows in enumerate(patterns.T)]
    return [(rows, own) for rows, own in pairs if rows.any() and model.only(rows).freedom > 0]


def estimate(responses: Array, model: Model) -> Estimate:
    """`responses` are (subjects, contrasts, variables), with NaN where a value is missing."""
    found = np.full((len(Estimate._fields), responses.shape[2]), np.nan)
    for rows, variables in _patterns(responses, model):
        with np.errstate(divide="ignore", invalid="ignore"):
            found[:, variables] = _estimate(responses[rows][..., variables], model.only(rows))
    return Estimate(*found)


def _estimate(y: Array, model: Model) -> Array:
    own, nuisance = model.bases()
    rest = _without(y, nuisance)
    along = np.tensordot(own.T, rest, 1)
    explained, left = (along**2).sum(axis=(0, 1)), (_without(rest, own) ** 2).sum(axis=(0, 1))
    left[left <= 1e-20 * (y**2).sum(axis=(0, 1))] = np.nan
    n_terms, freedom = own.shape[1] * y.shape[1], model.freedom * y.shape[1]
    f, spread = explained / left * freedom / n_terms, np.sqrt(left / freedom)
    n, tails = np.full(len(f), len(y)), np.array([[0.975], [0.025]])
    if n_terms > 1:
        reached = special.ncfdtr(n_terms, freedom, 0, f) > tails
        shift = np.where(reached, special.ncfdtrinc(n_terms, freedom, tails, f), 0 * f)
        interval = shift / (shift + n_terms + freedom + 1)
        return np.vstack(
            [n, f, np.full((3, len(f)), np.nan), explained / (explained + left), interval]
        )
    length = (own.T @ model.tested).item()
    b = along[0, 0] / length
    margin = special.stdtrit(freedom, 0.975) * spread / abs(length)
    if model.slope:
        size = np.sign(b) * np.sqrt(explained / (explained + left))
        interval = np.tanh(np.arctanh(size) - special.ndtri(tails) / np.sqrt(freedom - 1))
    else:
        size = b / spread
        interval = special.nctdtrinc(freedom, tails, size * abs(length)) / abs(length)
    return np.vstack([n, f, b, b - margin, b + margin, size, interval])


def _without(values: Array, basis: Array) -> Array:
    return values - np.tensordot(basis, np.tensordot(basis.T, values, 1), 1)


def permuted(
    responses: Array, model: Model, n_permutations: int, seed: int, *, studentise: bool = True
) -> tuple[Array, Array]:
    """The statistic of each variable as observed, and (relabellings, variables) under the null.

    It is the root of F. For a factor its error allows unequal variances (HC2), so that two groups
    give Welch's t. Not studentised, it is the root of the term's sum of squares.
    """
    n = len(responses)
    sides = model.tested[:, 0] > model.tested[:, 0].min()
    alone = len(np.unique(np.hstack([model.tested, model.nuisance]), axis=0)) == 2
    if model.flips or alone:  # few enough, often, to try them all
        actual = sides | model.flips
        keys = relabellings(actual, model.flips, n_permutations, seed)
    else:
        actual = np.arange(n)
        keys = np.vstack([actual, np.random.default_rng(seed).random((n_permutations - 1, n))])
    keys = np.vstack([actual, keys])
    found = np.full((len(keys), responses.shape[2]), np.nan)
    for rows, variables in _patterns(responses, model):
        own, y = model.only(rows), responses[rows][..., variables]
        for start in range(0, len(keys), CHUNK):
            some = keys[start : start + CHUNK, rows]
            if model.flips:
                order, signs = np.indices(some.shape)[1], np.where(some, 1.0, -1.0)
            else:
                ranks = some.argsort(axis=1, kind="stable").argsort(axis=1)
                order, signs = actual[rows].argsort(kind="stable")[ranks], np.ones(some.shape)
            found[start : start + CHUNK, variables] = _statistic(y, own, order, signs, studentise)
    return found[0], np.nan_to_num(found[1:])


def _statistic(y: Array, model: Model, order: Array, signs: Array, studentise: bool) -> Array:
    """The design is relabelled in place of the residuals, so that all is matrix products."""
    own, nuisance = model.bases()
    rest, q = _without(y, nuisance).reshape(len(y), -1), own.shape[1]
    rest = rest * (np.abs(rest).max(axis=0) > 1e-10 * np.abs(y).reshape(len(y), -1).max(axis=0))

    def project(columns: Array) -> Array:
        turned = columns.T[:, order] * signs
        return (turned.reshape(-1, len(y)) @ rest).reshape(*turned.shape[:2], -1)

    def by_variable(squares: Array) -> Array:
        return squares.reshape(len(order), *y.shape[1:]).sum(axis=1)

    basis = np.hstack([own, nuisance]) if studentise else own
    along = project(basis)
    explained = by_variable((along[:q] ** 2).sum(axis=0))
    if not studentise:
        return np.sqrt(explained)
    free = 1 - (basis**2).sum(axis=1)
    weights = np.full(len(y), q / free.sum())
    if not model.slope and free.min() > 1e-6:
        weights = (own**2).sum(axis=1) / free
    weighted = weights[:, None] * basis
    fitted = np.tensordot(basis.T @ weighted, along, 1) - 2 * project(weighted)
    error = by_variable(weights[order] @ rest**2 + (along * fitted).sum(axis=0))
    return np.sqrt(explained / np.maximum(error, explained / LARGEST_T**2 + 1e-300))
