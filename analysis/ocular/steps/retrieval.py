"""Retrieve a component's nearest cases, and reuse their classes."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.threads import thread_map
from analysis.ocular.steps.features import FEATURES, WEIGHTS
from analysis.ocular.steps.library import CLASSES, Library

MAX_NEIGHBOURS = 25
USER_WEIGHT = 5.0  # a case that the user named counts as this many others
UNKNOWN_GAP = 1.0  # to a case that lacks a feature, so that cases measured alike come first
QUERIES_A_TASK = 512


@dataclass(frozen=True, eq=False)
class Nearest:
    """Each query's nearest cases in order, (..., neighbours)."""

    cases: Array  # rows of the library
    distances: Array  # infinite where there is no such case


@dataclass(frozen=True, eq=False)
class Vote:
    cases: Array  # (..., neighbours)
    distances: Array
    weights: Array  # each case's share of the vote
    shares: Array  # (..., classes)
    classes: Array  # (...)
    by_user: Array  # (...) True where the user named this very component


@step
def retrieve(features: Array, library: Library, groups: Array | None = None) -> Nearest:
    """The nearest cases to (..., features), by the weighted mean of |difference| / range.

    Features that the query lacks are left out. With `groups`, the queries are the library's own
    cases, and none may retrieve a case of its own group.
    """
    if not len(library):
        raise UserError("The library holds no case. Name some components, or load another.")
    low, span = _scales(library)
    queries = ((features.reshape(-1, len(low)) - low) / span).astype(np.float32)
    cases = np.ascontiguousarray(((library.features - low) / span).T, dtype=np.float32)
    weights = feature_weights(library).astype(np.float32)
    theirs = np.zeros(len(library), np.int64) if groups is None else groups.astype(np.int64)
    ours = np.full(len(queries), -1) if groups is None else theirs

    def search(first: int) -> tuple[Array, Array]:
        part = slice(first, first + QUERIES_A_TASK)
        return _nearest(queries[part], cases, weights, ours[part], theirs, MAX_NEIGHBOURS)

    parts = thread_map(search, range(0, len(queries), QUERIES_A_TASK), "Retrieving cases")
    shape = (*features.shape[:-1], MAX_NEIGHBOURS)
    return Nearest(*(np.concatenate(part).reshape(shape) for part in zip(*parts, strict=True)))


@step
def vote(nearest: Nearest, library: Library, neighbours: int) -> Vote:
    """Cases vote with weight 1 / distance², so an identical case decides alone.

    A component with no case to go by, such as a flat one, stays EEG.
    """
    cases, distances = nearest.cases[..., :neighbours], nearest.distances[..., :neighbours]
    trust = np.where(library.from_user[cases], USER_WEIGHT, 1)
    weights = trust / (distances.astype(np.float64) ** 2 + 1e-12)
    weights /= weights.sum(axis=-1, keepdims=True).clip(min=1e-300)
    named = library.classes[cases]
    shares = np.stack([(weights * (named == c)).sum(axis=-1) for c in range(len(CLASSES))], -1)
    # First ocular or not, so that a split between two eye classes cannot hand the vote to EEG.
    ocular = shares[..., 1:].sum(axis=-1) > shares[..., 0]
    classes = (ocular * (1 + shares[..., 1:].argmax(axis=-1))).astype(np.int8)
    by_user = library.from_user[cases[..., 0]] & (distances[..., 0] < 1e-5)
    return Vote(cases, distances, weights, shares, classes, by_user)


def contributions(features: Array, library: Library, cases: Array) -> Array:
    """(cases, features): each feature's part in the distance from one component to each case."""
    gaps = np.abs(library.features[cases] - features) / _scales(library)[1]
    weights = feature_weights(library) * np.isfinite(features)
    return np.nan_to_num(gaps, nan=UNKNOWN_GAP) * weights / weights.sum()


def normalised(features: Array, library: Library) -> Array:
    """(..., features) with the library's range as 0 to 1."""
    low, span = _scales(library)
    return (features - low) / span


def feature_weights(library: Library) -> Array:
    return np.array([WEIGHTS.get(name, 1.0) for name in FEATURES[library.feature_set]])


def _scales(library: Library) -> tuple[Array, Array]:
    """Each feature's least value and range."""
    low, high = np.fmin.reduce(library.features), np.fmax.reduce(library.features)
    return np.nan_to_num(low), np.where(high > low, high - low, 1)


@njit(nogil=True, cache=True, error_model="numpy")
def _nearest(
    queries: Array, cases: Array, weights: Array, ours: Array, theirs: Array, k: int
) -> tuple[Array, Array]:
    """`cases` is (features, cases), so that the inner loop vectorises."""
    n = cases.shape[1]
    found = np.zeros((len(queries), k), np.int32)
    distances = np.full((len(queries), k), np.inf, np.float32)
    total, unknown = np.empty(n, np.float32), np.float32(UNKNOWN_GAP)
    for q in range(len(queries)):
        total[:] = 0
        weight = np.float32(0)
        for feature, value in enumerate(queries[q]):
            if not np.isnan(value):
                values, counts = cases[feature], weights[feature]
                weight += counts
                for case in range(n):
                    gap = abs(values[case] - value)
                    total[case] += counts * (unknown if np.isnan(gap) else gap)
        for case in range(n):
            total[case] /= weight
        best, rows = distances[q], found[q]
        for case in range(n):
            if total[case] < best[k - 1] and theirs[case] != ours[q]:
                place = k - 1
                while place and best[place - 1] > total[case]:
                    best[place], rows[place] = best[place - 1], rows[place - 1]
                    place -= 1
                best[place], rows[place] = total[case], case
    return found, distances
