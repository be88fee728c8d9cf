"""Eye artifacts: ICA, hierarchical clustering and case-based reasoning (Barua et al.)."""

from analysis.core.method import Attachment, Method
from analysis.ocular.lessons import LESSON
from analysis.ocular.pipeline import run
from analysis.ocular.result import OcularResult
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.builtin import builtin_library
from analysis.ocular.steps.entropy import sample_entropy
from analysis.ocular.steps.evaluation import evaluate
from analysis.ocular.steps.library import CLASSES, Library, read_library
from analysis.simulate.ocular import add_eye_artifacts, example

__all__ = [
    "CLASSES",
    "METHOD",
    "Library",
    "OcularResult",
    "OcularSettings",
    "builtin_library",
    "evaluate",
    "read_library",
    "run",
    "sample_entropy",
]

METHOD = Method(
    name="ocular",
    title="Eye artifacts",
    sentence="Splits the EEG into independent components, names each by the known cases that it "
    "most resembles, and subtracts the blinks, saccades and eye movements.",
    settings=OcularSettings,
    run=run,
    example=example,
    lesson=LESSON,
    attachment=Attachment(
        "library",
        "Case library",
        "A saved case library, to use in place of the built-in, simulated one.",
        read_library,
    ),
    cleans=True,
    paper="Barua et al.",
    references=OcularResult.references,
    plant=add_eye_artifacts,
)
