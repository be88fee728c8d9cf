"""Seizure detection from the empirical mode decomposition of short windows."""

from typing import TYPE_CHECKING, Any

from analysis.core.method import Attachment, Method
from analysis.seizure.lessons import LESSON
from analysis.seizure.pipeline import run, scan
from analysis.seizure.prose import DISCLAIMER, REFERENCES
from analysis.seizure.result import Detection, Scan, SeizureResult, Training
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.emd.decomposition import emd
from analysis.seizure.steps.model import Model, read_model
from analysis.simulate.seizure import example

if TYPE_CHECKING:
    from analysis.seizure.steps.classifiers.c45 import C45Classifier

METHOD = Method(
    name="seizure",
    title="Seizures",
    sentence="Finds seizures by a scan that needs no labels, or by a classifier of each window's "
    f"oscillations (empirical mode decomposition). {DISCLAIMER}",
    settings=SeizureSettings,
    run=run,
    example=example,
    lesson=LESSON,
    paper="Özdemir et al.",
    references=tuple(REFERENCES.values()),
    attachment=Attachment(
        "model",
        "Trained model",
        "A model.eeglens file from an earlier training, to detect seizures with, or to rank a "
        "scan's candidates.",
        read_model,
    ),
)

__all__ = [
    "METHOD",
    "C45Classifier",
    "Detection",
    "Model",
    "Scan",
    "SeizureResult",
    "SeizureSettings",
    "Training",
    "emd",
    "read_model",
    "run",
    "scan",
]


def __getattr__(name: str) -> Any:
    if name != "C45Classifier":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from analysis.seizure.steps.classifiers.c45 import (
        C45Classifier,  # scikit-learn is slow to import
    )

    return C45Classifier
