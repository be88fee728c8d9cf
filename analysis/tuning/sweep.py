"""Run a method over the values of one or two settings."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from analysis.core.errors import UserError
from analysis.core.result import Number
from analysis.core.settings import HIDDEN, Settings, Spec
from analysis.workflow.study import Analysis, Study

Spread = Literal["seeds", "recordings"]
Outcome = tuple[Number, ...] | str  # the scores, or why there are none
WIDE = 50  # a range that spans this factor is spaced geometrically
COARSE = 200  # a setting with no more steps than this is swept from end to end


@dataclass(frozen=True)
class Axis:
    spec: Spec
    values: tuple[Any, ...] = ()
    simulated: bool = False  # a setting of the simulator, and not of the method

    @property
    def title(self) -> str:
        return f"Simulator: {self.spec.title}" if self.simulated else self.spec.title

    @property
    def numeric(self) -> bool:
        return self.spec.kind in (int, float)

    def current(self, study: Study, analysis: Analysis) -> Any:
        return getattr(study.simulation if self.simulated else analysis.settings, self.spec.name)


class Trial(NamedTuple):
    values: tuple[Any, ...]  # one for each axis
    repeat: int  # which seed, or which recording


@dataclass(frozen=True)
class Sweep:
    study: Study
    analysis: Analysis
    axes: tuple[Axis, ...]
    spread: Spread = "seeds"
    repeats: int = 3

    def trials(self) -> list[Trial]:
        """Every value once before any repeat, so that a stopped sweep still spans its range."""
        grid = list(product(*(axis.values for axis in self.axes)))
        return [Trial(values, repeat) for repeat in range(self.repeats) for values in grid]

    def run(self, trial: Trial) -> Outcome:
        try:
            study, analysis = applied(self.study, self.analysis, self.axes, trial.values)
            if self.spread == "seeds":  # on the example, another seed is also another study
                analysis = replace(analysis, settings=_reseeded(analysis.settings, trial.repeat))
                study = replace(study, simulation=_reseeded(study.simulation, trial.repeat))
                return tuple(analysis.run(study.recordings()).scores())
            if not (one := study.recordings()[trial.repeat : trial.repeat + 1]):
                return f"The study has no recording number {trial.repeat + 1} at this value."
            return tuple(analysis.run(one).scores())
        except UserError as error:
            return str(error)

    def same_ground(self, study: Study, analysis: Analysis) -> bool:
        """Whether a study and an analysis differ from the sweep's in the swept settings alone."""
        try:
            values = [axis.current(study, analysis) for axis in self.axes]
            own_study, own_analysis = applied(self.study, self.analysis, self.axes, values)
        except UserError:
            return False
        return own_study.same_as(study) and own_analysis.same_as(analysis)

    def table(self, outcomes: dict[Trial, Outcome]) -> pd.DataFrame:
        """A row for each trial that has been run, and a column for each score."""
        rows = []
        for trial, outcome in outcomes.items():
            row = {axis.title: value for axis, value in zip(self.axes, trial.values, strict=True)}
            row[self.spread.removesuffix("s")] = trial.repeat + 1
            failed = isinstance(outcome, str)
            scores = {} if isinstance(outcome, str) else {n.label: n.value for n in outcome}
            rows.append(row | scores | ({"why not": outcome} if failed else {}))
        return pd.DataFrame(rows)

    def scores(self, outcomes: dict[Trial, Outcome], label: str) -> np.ndarray:
        """(repeats, values[, second values]) of one score; NaN where it is not known."""
        found = np.full((self.repeats, *(len(axis.values) for axis in self.axes)), np.nan)
        for (values, repeat), outcome in outcomes.items():
            at = [axis.values.index(v) for axis, v in zip(self.axes, values, strict=True)]
            for number in () if isinstance(outcome, str) else outcome:
                if number.label == label and number.value is not None:
                    found[(repeat, *at)] = number.value
        return found


def applied(
    study: Study, analysis: Analysis, axes: tuple[Axis, ...], values: Any
) -> tuple[Study, Analysis]:
    """The study and the analysis at one point of a sweep."""
    changes: dict[bool, dict[str, Any]] = {True: {}, False: {}}
    for axis, value in zip(axes, values, strict=True):
        changes[axis.simulated][axis.spec.name] = value
    simulation = study.simulation.replace(**changes[True])
    if simulation != study.simulation:  # edits name channels and times that may be gone
        study = replace(study, simulation=simulation, example_edits={})
    return study, replace(analysis, settings=analysis.settings.replace(**changes[False]))


def sweepable(study: Study, analysis: Analysis) -> list[Axis]:
    """The method's numbers, switches and choices; on the example, the simulator's too."""
    owners: list[Settings] = [analysis.settings, *([] if study.files else [study.simulation])]
    return [
        Axis(spec, simulated=owner is study.simulation)
        for owner in owners
        for spec in owner.specs().values()
        if spec.group != HIDDEN
        and spec.name != "seed"
        and (spec.choices or spec.kind in (bool, int, float))
    ]


def usual_range(spec: Spec, current: float) -> tuple[float, float]:
    """Where a sweep starts and ends unless told: the bounds, or around the present value."""
    low, high, step = spec.low or 0, spec.high or 0, spec.increment
    if spec.usual:
        return spec.kind(spec.usual[0]), spec.kind(spec.usual[1])
    low = (
        (spec.smallest or step) if spec.zero and low <= 0 else low
    )  # "auto" and "off" are not on the scale
    if (high - low) / step > COARSE and current:
        low, high = max(low, current / 4), min(high, current * 4)
    return spec.kind(_snapped(spec, low)), spec.kind(_snapped(spec, high))


def spaced(spec: Spec, low: float, high: float, n: int) -> tuple[Any, ...]:
    """Up to `n` values from low to high that the setting's own control can show."""
    low, high = sorted((low, high))
    points = np.geomspace(low, high, n) if 0 < WIDE * low <= high else np.linspace(low, high, n)
    inner = [min(max(_snapped(spec, point), low), high) for point in points[1:-1]]
    return tuple(sorted({spec.kind(value) for value in (low, *inner, high)}))


def _snapped(spec: Spec, value: float) -> float:
    value = round(round(value / spec.increment) * spec.increment, 10)
    return min(max(value, spec.low or 0), spec.high or 0)


def _reseeded(settings: Any, offset: int) -> Any:
    return settings.replace(seed=(settings.seed + offset) % 2**31)
