"""The four classifiers. scikit-learn fits them; what they learn is kept as plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from analysis.core.arrays import Array, subsample
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.classifiers.trees import Trees
from analysis.seizure.steps.features import quantiles

# Name → the most training windows of each class, which keeps time in proportion to length.
CLASSIFIERS = {"kNN": 5000, "SVM": 3000, "C4.5": 5000, "extra trees": 20000}
ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Learner:
    """A classifier with the settings that it reads, and no others."""

    name: str
    size: float  # neighbours, cost, confidence or trees
    balance: bool
    seed: int

    @classmethod
    def of(cls, settings: SeizureSettings) -> "Learner":
        name = settings.classifier
        sizes = settings.n_neighbours, settings.svm_c, settings.confidence, settings.n_trees
        size = dict(zip(CLASSIFIERS, sizes, strict=True))[name]
        return cls(name, size, settings.balance and name in ("SVM", "extra trees"), settings.seed)

    def fit(self, rows: Array, seizure: Array) -> "Classifier":
        """Everything, the scaling too, is learnt from these (windows, features) alone."""
        classes = [np.flatnonzero(seizure == value) for value in (False, True)]
        most = CLASSIFIERS[self.name]
        kept = np.sort(np.concatenate([c[subsample(len(c), most, self.seed)] for c in classes]))
        rows, seizure = rows[kept].astype(np.float64), seizure[kept]
        centre = np.nan_to_num(quantiles(rows.T, [0.5])[:, 0])
        spread = np.where(np.isnan(rows), centre, rows).std(axis=0)
        spread[spread <= 1e-9 * np.abs(centre)] = 1
        arrays = {"centre": centre, "spread": spread}
        ready = Classifier(self.name, arrays).prepared(rows)
        return Classifier(self.name, arrays | self._learn(ready, seizure))

    def _learn(self, rows: Array, seizure: Array) -> dict[str, Array]:
        weights = "balanced" if self.balance else None
        if self.name == "kNN":
            return {"points": rows, "seizure": seizure, "k": np.array(min(self.size, len(rows)))}
        if self.name == "SVM":
            from sklearn.svm import SVC

            gamma = 1 / rows.shape[1]
            svm = SVC(C=self.size, gamma=gamma, class_weight=weights).fit(rows, seizure)
            learnt = {"points": svm.support_vectors_, "weights": svm.dual_coef_[0]}
            return learnt | {"intercept": svm.intercept_, "gamma": np.array(gamma)}
        if self.name == "C4.5":
            from analysis.seizure.steps.classifiers.c45 import C45Classifier

            return dict(vars(C45Classifier(self.size).fit(rows, seizure).tree_))
        from sklearn.ensemble import ExtraTreesClassifier

        forest = ExtraTreesClassifier(
            int(self.size), min_samples_leaf=2, class_weight=weights, random_state=self.seed
        )
        return vars(Trees.of_forest(forest.fit(rows, seizure)))


@dataclass(frozen=True, eq=False)
class Classifier:
    name: str
    arrays: Mapping[str, Array]

    @property
    def trees(self) -> Trees:
        return Trees(**{name: self.arrays[name] for name in Trees.__annotations__})

    def prepared(self, rows: Array) -> Array:
        """A flat channel takes the training median. C4.5 keeps units, so that its rules read."""
        centre, spread = self.arrays["centre"], self.arrays["spread"]
        rows = np.where(np.isfinite(rows), rows, centre)
        return (rows if self.name == "C4.5" else (rows - centre) / spread).astype(np.float32)

    def probability(self, rows: Array) -> Array:
        """(windows,) from 0 to 1. It ranks windows, and is not calibrated."""
        rows = self.prepared(rows)
        if self.name in ("C4.5", "extra trees"):
            return self.trees.shares(rows)[:, 1]
        parts = np.array_split(rows, len(rows) // ROWS_AT_ONCE + 1)
        return np.concatenate([self._by_distance(part) for part in parts])

    def _by_distance(self, rows: Array) -> Array:
        learnt = self.arrays
        squares = cdist(rows, learnt["points"], "sqeuclidean")
        if self.name == "kNN":
            k = int(learnt["k"])
            return learnt["seizure"][np.argpartition(squares, k - 1, axis=1)[:, :k]].mean(axis=1)
        margin = np.exp(-learnt["gamma"] * squares) @ learnt["weights"] + learnt["intercept"]
        return expit(2 * margin)
