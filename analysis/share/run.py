from dataclasses import dataclass
from pathlib import Path

from analysis.core.result import Result
from analysis.tuning.robustness import RobustnessResult
from analysis.workflow.study import Analysis, Study

ROBUSTNESS, SIGNALS = "robustness", "signals"  # parts of a report, beside the cleaning steps


@dataclass(frozen=True)
class Run:
    """A result, with all that is needed to repeat it."""

    study: Study
    analysis: Analysis
    result: Result
    notes: str = ""  # the user's, for the report
    data_folder: Path | None = None  # where a script finds the files; else beside itself
    robustness: RobustnessResult | None = None  # of this very analysis
    left_out: frozenset[str] = frozenset()  # parts of the report
