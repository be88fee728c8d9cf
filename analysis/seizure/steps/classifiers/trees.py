"""Decision trees as plain arrays, which any later version can read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.core.arrays import Array

ROWS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Trees:
    """The nodes of one tree or several. A case goes left where feature ≤ threshold."""

    roots: Array  # (trees,)
    children: Array  # (nodes, 2) later nodes, or -1 at a leaf
    feature: Array  # (nodes,)
    threshold: Array  # (nodes,)
    counts: Array  # (nodes, classes) training cases, or their weights

    @classmethod
    def of_forest(cls, forest: Any) -> "Trees":
        trees = [estimator.tree_ for estimator in forest.estimators_]
        roots = np.cumsum([0, *(tree.node_count for tree in trees[:-1])])
        pairs = [np.column_stack([tree.children_left, tree.children_right]) for tree in trees]
        children = [np.where(p < 0, -1, p + root) for p, root in zip(pairs, roots, strict=True)]
        return cls(
            roots,
            np.concatenate(children).astype(np.int32),
            np.concatenate([tree.feature for tree in trees]).astype(np.int32),
            np.concatenate([tree.threshold for tree in trees]),
            np.concatenate([tree.value[:, 0] for tree in trees]),
        )

    def shares(self, rows: Array) -> Array:
        """(rows, classes): each class's share of the leaf, averaged over the trees."""
        shares = self.counts / self.counts.sum(axis=1, keepdims=True)
        parts = np.array_split(rows, len(rows) // ROWS_AT_ONCE + 1)
        return np.concatenate([shares[self._leaves(part)].mean(axis=1) for part in parts])

    def _leaves(self, rows: Array) -> Array:
        node = np.tile(self.roots, len(rows))
        moving = np.arange(len(node))
        while len(moving := moving[self.children[node[moving], 0] >= 0]):
            at = node[moving]
            right = rows[moving // len(self.roots), self.feature[at]] > self.threshold[at]
            node[moving] = self.children[at, right.astype(np.intp)]
        return node.reshape(len(rows), len(self.roots))

    def rules(self, names: Sequence[str]) -> list[tuple[str, Array]]:
        """The condition and the counts of each leaf of the first tree, the largest first."""
        found = []
        paths: list[tuple[int, dict[tuple[int, str], float]]] = [(self.roots[0], {})]
        for node, bounds in paths:  # a later bound on the same side is the tighter one
            if self.children[node, 0] < 0:
                tests = [f"{names[f]} {sign} {value:.4g}" for (f, sign), value in bounds.items()]
                found.append((" and ".join(tests) or "anything", self.counts[node]))
                continue
            for child, sign in zip(self.children[node], "≤>", strict=True):
                paths.append((child, bounds | {(self.feature[node], sign): self.threshold[node]}))
        return sorted(found, key=lambda rule: -rule[1].sum())

    def is_sound(self, n_features: int) -> bool:
        """Whether every path ends, and reads a feature that exists."""
        n, inner = len(self.children), self.children[:, 0] >= 0
        later = self.children[inner] - np.flatnonzero(inner)[:, None]
        return bool(
            len(self.roots)
            and len(self.feature) == len(self.threshold) == len(self.counts) == n
            and np.isin(self.roots, range(n)).all()
            and (later > 0).all()
            and (self.children < n).all()
            and np.isin(self.feature[inner], range(n_features)).all()
            and (self.counts >= 0).all()
            and (self.counts.sum(axis=1) > 0).all()
        )
