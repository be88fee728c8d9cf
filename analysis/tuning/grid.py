"""One method, run at every combination of some values. Sweeps and robustness are both grids."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Generic, NamedTuple, TypeVar

from analysis.core.errors import UserError
from analysis.tuning.axes import Axis, applied
from analysis.workflow.study import Analysis, Study

T = TypeVar("T")


class Trial(NamedTuple):
    values: tuple[Any, ...]  # one for each axis
    repeat: int = 0  # which seed, or which recording


@dataclass(frozen=True)
class Grid(ABC, Generic[T]):
    study: Study
    analysis: Analysis
    axes: tuple[Axis, ...]

    def trials(self) -> list[Trial]:
        """The first axis changes least often, so that its steps are still in the cache."""
        return [Trial(values) for values in product(*(axis.values for axis in self.axes))]

    @abstractmethod
    def observe(self, study: Study, analysis: Analysis, repeat: int) -> T:
        """Run one analysis, and return the little that is kept of it."""

    def run(self, trial: Trial) -> T | str:
        """The outcome, or why there is none."""
        try:
            point = applied(self.study, self.analysis, self.axes, trial.values)
            return self.observe(*point, trial.repeat)
        except UserError as error:
            return str(error)

    def same_ground(self, study: Study, analysis: Analysis) -> bool:
        """Whether a study and an analysis differ from the grid's along its axes alone."""
        try:
            values = [axis.current(study, analysis) for axis in self.axes]
            own_study, own_analysis = applied(self.study, self.analysis, self.axes, values)
        except UserError:
            return False
        return own_study.same_as(study) and own_analysis.same_as(analysis)


@dataclass
class Job(Generic[T]):
    """A grid, and what it has found so far."""

    grid: Grid[T]
    outcomes: dict[Trial, T | str] = field(default_factory=dict)
    running: bool = True

    def left(self) -> list[Trial]:
        return [trial for trial in self.grid.trials() if trial not in self.outcomes]

    def faults(self) -> list[str]:
        return [outcome for outcome in self.outcomes.values() if isinstance(outcome, str)]
