"""Scores of a classification. An undefined score is None, never 0."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array


def ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


def confusion(true: Array, predicted: Array, n_true: int, n_predicted: int | None = None) -> Array:
    """Counts by true class (rows) and predicted class (columns), for labels 0, 1, …"""
    columns = n_predicted or n_true
    cells = np.asarray(true, dtype=np.int64) * columns + np.asarray(predicted, dtype=np.int64)
    return np.bincount(cells, minlength=n_true * columns).reshape(n_true, columns)


@dataclass(frozen=True)
class Counts:
    """The outcome of a two-class decision."""

    tn: int
    fp: int
    fn: int
    tp: int

    @classmethod
    def of(cls, true: Array, predicted: Array) -> "Counts":
        return cls(*confusion(true, predicted, 2).ravel().tolist())

    @property
    def matrix(self) -> Array:
        return np.array([[self.tn, self.fp], [self.fn, self.tp]])

    @property
    def sensitivity(self) -> float | None:
        return ratio(self.tp, self.tp + self.fn)

    @property
    def specificity(self) -> float | None:
        return ratio(self.tn, self.tn + self.fp)

    @property
    def accuracy(self) -> float | None:
        return ratio(self.tp + self.tn, self.matrix.sum())

    @property
    def baseline(self) -> float | None:
        """The accuracy of always answering no."""
        return ratio(self.tn + self.fp, self.matrix.sum())

    @property
    def mcc(self) -> float | None:
        """Matthews' correlation. Always giving one answer is chance, 0; one true class is None."""
        true, called = self.matrix.sum(axis=1).tolist(), self.matrix.sum(axis=0).tolist()
        if 0 in true:
            return None
        scale = math.sqrt(math.prod(true + called))
        return ratio(self.tp * self.tn - self.fp * self.fn, scale) or 0.0
