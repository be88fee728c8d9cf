"""How often retrieval is right."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.result import Number
from analysis.measures.scores import Counts, confusion, ratio
from analysis.ocular.steps.library import CLASSES, Library
from analysis.ocular.steps.retrieval import retrieve, vote

TRUTH = "planted truth"
SCHEMES = ("leave one recording out", "leave one out")


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Known and retrieved classes, one of each for every case that was tested."""

    scheme: str
    true: Array
    predicted: Array
    recordings: Array

    @property
    def matrix(self) -> Array:
        """(4, 4) counts by known class and retrieved class."""
        return confusion(self.true, self.predicted, len(CLASSES))

    @property
    def counts(self) -> Counts:
        """Ocular against EEG."""
        return Counts.of(self.true > 0, self.predicted > 0)

    @property
    def by_class(self) -> dict[str, float | None]:
        """The share of each class that is named right."""
        matrix = self.matrix
        return {name: ratio(matrix[i, i], matrix[i].sum()) for i, name in enumerate(CLASSES)}

    def confusion_table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.matrix, columns=[f"called {name}" for name in CLASSES])
        table.insert(0, "known class", CLASSES)
        table.insert(0, "scheme", self.scheme)
        return table

    def by_recording(self) -> pd.DataFrame:
        """The share of each recording's ocular components that is found."""
        ocular, called = self.true > 0, self.predicted > 0
        columns = {"ocular": ocular, "found": ocular & called, "false_alarms": ~ocular & called}
        table = pd.DataFrame({"recording": self.recordings, **columns})
        table = table.groupby("recording", sort=False, as_index=False).sum()
        return table.assign(share_found=table.found / table.ocular.where(table.ocular > 0))

    def numbers(self) -> list[Number]:
        c = self.counts
        rows: Sequence[tuple[str, float | None, str]] = [
            ("Sensitivity", c.sensitivity, "The share of ocular components called ocular."),
            ("Specificity", c.specificity, "The share of EEG components called EEG."),
            ("Accuracy", c.accuracy, "The share of components on the right side of that line."),
            ("Always EEG", c.baseline, "The accuracy of calling every component EEG."),
            ("MCC", c.mcc, "Matthews' correlation: 0 for guessing or one answer, 1 for perfect."),
        ]
        return [
            Number(*row, "{:.3f}", None if row[0] == "Always EEG" else "higher") for row in rows
        ]

    def summary(self) -> dict[str, object]:
        c = self.counts
        return {
            "scheme": self.scheme,
            "sensitivity": c.sensitivity,
            "specificity": c.specificity,
            "accuracy": c.accuracy,
            "always_eeg_accuracy": c.baseline,
            "mcc": c.mcc,
            "right_by_class": self.by_class,
            "confusion": self.matrix.tolist(),
        }


@step
def evaluate(library: Library, scheme: str = SCHEMES[0], neighbours: int = 7) -> Evaluation:
    """Classify each case of a library by the others, or by those of the other recordings."""
    if scheme not in SCHEMES:
        raise UserError(f"The scheme must be one of {', '.join(SCHEMES)}; got {scheme!r}.")
    unit, groups = "case", np.arange(len(library))
    if scheme == SCHEMES[0]:
        unit, groups = "recording", np.unique(library.recordings, return_inverse=True)[1]
    if not groups.any():
        raise UserError(
            f"To leave one {unit} out, the library needs at least two. Merge another into it."
        )
    predicted = vote(retrieve(library.features, library, groups), library, neighbours).classes
    return Evaluation(scheme, library.classes, predicted, library.recordings)
