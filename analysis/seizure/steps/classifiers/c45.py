"""Quinlan's C4.5 for continuous features, as a scikit-learn classifier."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from scipy.special import betaincinv, xlogy
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.seizure.steps.classifiers.trees import Trees

MAX_DEPTH = 200  # far beyond any useful tree, and within Python's recursion limit
SLACK = 0.1  # errors by which C4.5 favours the simpler tree


@dataclass
class _Node:
    counts: Array  # of the training cases, by class
    feature: int = -1
    threshold: float = 0.0
    children: tuple["_Node", ...] = ()


class C45Classifier(ClassifierMixin, BaseEstimator):
    """A decision tree grown by gain ratio and pruned by estimated error (Quinlan, 1993).

    `confidence` is C4.5's CF: lower prunes harder, and None does not prune. Each side of a split
    holds at least `min_samples_leaf` cases. As in release 8, the gain of a threshold is charged
    for the number of thresholds tried. `rules` reads the fitted tree out.
    """

    classes_: Array
    tree_: Trees

    def __init__(self, confidence: float | None = 0.25, min_samples_leaf: int = 2) -> None:
        self.confidence = confidence
        self.min_samples_leaf = min_samples_leaf

    def fit(self, X: Any, y: Any) -> Self:
        confidence, least = self.confidence, self.min_samples_leaf
        if confidence is not None and not (isinstance(confidence, Real) and 0 < confidence < 1):
            raise UserError(f"confidence must lie between 0 and 1, or be None; got {confidence!r}.")
        if not isinstance(least, Integral) or least < 1:
            raise UserError(f"min_samples_leaf must be a whole number from 1; got {least!r}.")
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        members = np.eye(len(self.classes_), dtype=np.int32)[codes]
        root = _grow(X, members, np.argsort(X, axis=0, kind="stable").T, least, MAX_DEPTH)
        if confidence is not None:
            root, _ = _prune(root, X, members, confidence)
        self.tree_ = _flatten(root)
        return self

    def predict_proba(self, X: Any) -> Array:
        check_is_fitted(self)
        return self.tree_.shares(validate_data(self, X, dtype=np.float64, reset=False))

    def predict(self, X: Any) -> Array:
        shares = self.predict_proba(X)
        return self.classes_[shares.argmax(axis=1)]

    def rules(self, feature_names: Any = None) -> list[str]:
        """One sentence for each leaf, the largest first."""
        check_is_fitted(self)
        if feature_names is None:
            numbered = [f"x{i}" for i in range(self.n_features_in_)]
            feature_names = getattr(self, "feature_names_in_", numbered)
        return [
            f"If {condition}, then {self.classes_[counts.argmax()]} "
            f"({counts.max():g} of {counts.sum():g} cases)"
            for condition, counts in self.tree_.rules(list(feature_names))
        ]


def _bits(counts: Array) -> Array:
    """The entropy of counts along the last axis, times their number."""
    total = counts.sum(axis=-1)
    return (xlogy(total, total) - xlogy(counts, counts).sum(axis=-1)) / np.log(2)


def _best_split(X: Array, members: Array, order: Array, least: int) -> tuple[int, float] | None:
    """`order` is (features, cases): the node's cases sorted by each feature."""
    n, n_classes = order.shape[1], members.shape[1]
    least = max(least, min(int(np.ceil(0.1 * n / n_classes)), 25))
    if n < 2 * least:
        return None
    values = np.take_along_axis(X.T, order, axis=1)
    counts = members[order].cumsum(axis=1)
    left, total = counts[:, least - 1 : n - least], counts[0, -1]
    allowed = values[:, least - 1 : n - least] < values[:, least : n - least + 1]
    gains = np.where(allowed, _bits(total) - _bits(left) - _bits(total - left), -np.inf)
    size = gains.argmax(axis=1) + least  # of the left side, at each feature's best threshold
    gain = gains.max(axis=1) - np.log2(allowed.sum(axis=1).clip(min=1))
    useful = gain > 1e-9
    if not useful.any():
        return None
    # The ratio alone would favour lopsided splits, so only gains from the average up compete.
    ratio = gain / _bits(np.column_stack([size, n - size]))
    feature = int(np.where(gain >= gain[useful].mean() - 1e-9, ratio, -np.inf).argmax())
    # A threshold is a value from the training set: the largest up to the middle of the gap.
    low, high = values[feature, size[feature] - 1 : size[feature] + 1]
    column = X[:, feature]
    return feature, float(column[(column <= low / 2 + high / 2) & (column < high)].max(initial=low))


def _grow(X: Array, members: Array, order: Array, least: int, depth: int) -> _Node:
    node = _Node(members[order[0]].sum(axis=0))
    mixed = np.count_nonzero(node.counts) > 1
    if not (mixed and depth and (split := _best_split(X, members, order, least))):
        return node
    left = X[order, split[0]] <= split[1]
    children = tuple(
        _grow(X, members, order[side].reshape(len(order), -1), least, depth - 1)
        for side in (left, ~left)
    )
    grown = _Node(node.counts, *split, children)
    return grown if _errors(grown) < _errors(node) else node


def _errors(node: _Node) -> int:
    if node.children:
        return sum(map(_errors, node.children))
    return int(node.counts.sum() - node.counts.max())


def estimated_errors(counts: Array, confidence: float) -> float:
    """A leaf's cases times the upper binomial confidence limit of its error rate."""
    n, right = counts.sum(), counts.max()
    return float(n * betaincinv(n - right + 1, right, 1 - confidence)) if n else 0.0


def _prune(
    node: _Node, X: Array, members: Array, confidence: float, change: bool = True
) -> tuple[_Node, float]:
    """The subtree refilled with these cases and, with `change`, pruned; and its estimated errors.

    A subtree gives way to a leaf, or to its larger branch, where that is expected to err no more.
    """
    leaf = _Node(members.sum(axis=0))
    as_leaf = estimated_errors(leaf.counts, confidence)
    if not node.children or not len(X):
        return leaf, as_leaf
    left = X[:, node.feature] <= node.threshold
    children, errors = zip(
        *(
            _prune(child, X[side], members[side], confidence, change)
            for child, side in zip(node.children, (left, ~left), strict=True)
        ),
        strict=True,
    )
    if change:
        larger = max(children, key=lambda child: child.counts.sum())
        as_branch = _prune(larger, X, members, confidence, change=False)[1]
        if as_leaf <= min(sum(errors), as_branch) + SLACK:
            return leaf, as_leaf
        if as_branch <= sum(errors) + SLACK:
            return _prune(larger, X, members, confidence)
    return _Node(leaf.counts, node.feature, node.threshold, children), sum(errors)


def _flatten(root: _Node) -> Trees:
    nodes, children = [root], []
    for node in nodes:  # grows as it goes: breadth first
        children.append((len(nodes), len(nodes) + 1) if node.children else (-1, -1))
        nodes.extend(node.children)
    return Trees(
        roots=np.zeros(1, dtype=np.int64),
        children=np.array(children),
        feature=np.array([node.feature for node in nodes]),
        threshold=np.array([node.threshold for node in nodes]),
        counts=np.array([node.counts for node in nodes], dtype=np.float64),
    )
