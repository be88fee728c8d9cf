"""Breiman's random forest for two classes, with out-of-bag permutation importance.

Backward elimination within folds fits hundreds of forests to a few dozen windows each. At that
size scikit-learn's overhead for each tree is nearly all the cost, so the trees are grown here.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from analysis.core.arrays import Array

LEAF = -1
FEATURE, LEFT, CLASS, FIRST, LAST = range(5)  # a node's fields; its right child is LEFT + 1


class Forest(NamedTuple):
    votes: Array  # (unseen,) the share of trees that say True
    out_of_bag: Array  # (windows,) the same, among the trees that did not train on each
    importance: Array  # (features,) the mean rise in a tree's out-of-bag error when it is shuffled


def random_forest(
    features: Array, labels: Array, unseen: Array, n_trees: int, rng: np.random.Generator
) -> Forest:
    """Fit (windows, features) to boolean labels, and vote on the rows of `unseen`."""
    values = np.ascontiguousarray(features.T, dtype=np.float64)
    others = np.ascontiguousarray(unseen.T, dtype=np.float64)
    order = values.argsort(axis=1)
    return Forest(*_forest(values, order, labels.astype(np.int64), others, n_trees, rng))


@njit(nogil=True, cache=True)
def _forest(
    values: Array,
    order: Array,
    labels: Array,
    unseen: Array,
    n_trees: int,
    rng: np.random.Generator,
) -> tuple[Array, Array, Array]:
    n_features, n = values.shape
    out_of_bag, times_out = np.zeros(n), np.zeros(n)
    votes, importance = np.zeros(unseen.shape[1]), np.zeros(n_features)
    nodes, cuts = np.zeros((2 * n, 5), dtype=np.int64), np.zeros(2 * n)
    for _ in range(n_trees):
        bag, drawn = np.zeros(n, dtype=np.int64), np.zeros(n, dtype=np.int64)
        for i in range(n):
            bag[i] = int(rng.random() * n)
            drawn[bag[i]] = 1
        used = _grow(values, order, labels, bag, nodes, cuts, rng)
        for i in range(len(votes)):
            votes[i] += _predict(nodes, cuts, unseen, i, LEAF, 0.0)

        out = np.flatnonzero(drawn == 0)
        right = 0
        for row in out:
            vote = _predict(nodes, cuts, values, int(row), LEAF, 0.0)
            right += vote == labels[row]
            out_of_bag[row] += vote
            times_out[row] += 1
        for feature in range(n_features):
            if not (used[feature] and len(out)):
                continue
            donors, still = out.copy(), 0
            for place, row in enumerate(out):
                value = values[feature, _draw(donors, place, rng)]
                still += _predict(nodes, cuts, values, int(row), feature, value) == labels[row]
            importance[feature] += (right - still) / len(out)
    return votes / n_trees, out_of_bag / np.maximum(times_out, 1), importance / n_trees


@njit(nogil=True, cache=True)
def _grow(
    values: Array,
    order: Array,
    labels: Array,
    bag: Array,
    nodes: Array,
    cuts: Array,
    rng: np.random.Generator,
) -> Array:
    """Split the rows in `bag` until each leaf is pure. Returns which features were used."""
    n_features, n = values.shape
    candidates, used = np.arange(n_features), np.zeros(n_features, dtype=np.int64)
    copies = np.zeros(n, dtype=np.int64)
    nodes[0, FIRST], nodes[0, LAST] = 0, n
    node, n_nodes = 0, 1
    while node < n_nodes:
        first, last = nodes[node, FIRST], nodes[node, LAST]
        size, positive = last - first, 0
        for i in bag[first:last]:
            copies[i] += 1
            positive += labels[i]
        chosen, best = LEAF, -1.0
        for tried in range(n_features if 0 < positive < size else 0):
            if tried >= int(np.sqrt(n_features)) and chosen != LEAF:
                break
            f = _draw(candidates, tried, rng)
            purity, cut = _best_cut(values[f], order[f], labels, copies, size, positive)
            if purity > best:
                chosen, best, cuts[node] = f, purity, cut
        middle = first
        for place in range(first, last):
            copies[bag[place]] = 0
            if chosen != LEAF and values[chosen, bag[place]] <= cuts[node]:
                bag[place], bag[middle] = bag[middle], bag[place]
                middle += 1
        nodes[node, FEATURE], nodes[node, CLASS] = chosen, 2 * positive > size
        if chosen != LEAF:
            used[chosen], nodes[node, LEFT] = 1, n_nodes
            nodes[n_nodes, FIRST], nodes[n_nodes, LAST] = first, middle
            nodes[n_nodes + 1, FIRST], nodes[n_nodes + 1, LAST] = middle, last
            n_nodes += 2
        node += 1
    return used


@njit(nogil=True, cache=True)
def _best_cut(
    values: Array, order: Array, labels: Array, copies: Array, size: int, positive: int
) -> tuple[float, float]:
    """The cut of least Gini impurity, and a score that rises as that falls; −1 if none."""
    best, cut, previous = -1.0, 0.0, 0.0
    below = positive_below = 0
    for i in order:
        if not copies[i]:
            continue
        halfway = (previous + values[i]) / 2
        if below and previous < halfway < values[i]:
            score = positive_below**2 / below + (positive - positive_below) ** 2 / (size - below)
            if score > best:
                best, cut = score, halfway
        below += copies[i]
        positive_below += copies[i] * labels[i]
        previous = values[i]
    return best, cut


@njit(nogil=True, cache=True, inline="always")
def _predict(nodes: Array, cuts: Array, values: Array, i: int, swapped: int, value: float) -> int:
    """The class of column `i`, with `value` in place of its feature `swapped`."""
    node = 0
    while nodes[node, FEATURE] != LEAF:
        x = value if nodes[node, FEATURE] == swapped else values[nodes[node, FEATURE], i]
        node = nodes[node, LEFT] + (x > cuts[node])
    return nodes[node, CLASS]


@njit(nogil=True, cache=True, inline="always")
def _draw(items: Array, taken: int, rng: np.random.Generator) -> int:
    """One step of a Fisher–Yates shuffle: an item not among the first `taken`."""
    pick = taken + int(rng.random() * (len(items) - taken))
    items[taken], items[pick] = items[pick], items[taken]
    return items[taken]
