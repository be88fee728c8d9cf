"""A method's scores over the values of one or two settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.result import Number
from analysis.core.settings import Settings
from analysis.tuning.grid import Grid, Trial
from analysis.tuning.trade import scores_of
from analysis.workflow.study import Analysis, Study

S = TypeVar("S", bound=Settings)
Spread = Literal["seeds", "recordings"]
Scores = tuple[Number, ...]
Outcomes = Mapping[Trial, Scores | str]


@dataclass(frozen=True)
class Sweep(Grid[Scores]):
    spread: Spread = "seeds"
    repeats: int = 3
    plant: bool = False  # a known artifact in the recordings' quiet stretches

    def trials(self) -> list[Trial]:
        """Every value once before any repeat, so that a stopped sweep still spans its range."""
        grid = super().trials()
        return [Trial(one.values, repeat) for repeat in range(self.repeats) for one in grid]

    def observe(self, study: Study, analysis: Analysis, repeat: int) -> Scores:
        if self.spread == "seeds":  # on the example, another seed is also another study
            analysis = replace(analysis, settings=_reseeded(analysis.settings, repeat))
            study = replace(study, simulation=_reseeded(study.simulation, repeat))
            recordings = study.recordings()
        elif not (recordings := study.recordings()[repeat : repeat + 1]):
            raise UserError(f"The study has no recording number {repeat + 1} at this value.")
        return scores_of(analysis, recordings, repeat if self.plant else None)

    def table(self, outcomes: Outcomes) -> pd.DataFrame:
        """A row for each trial that has been run, and a column for each score."""
        rows = []
        for trial, outcome in outcomes.items():
            row = {axis.title: value for axis, value in zip(self.axes, trial.values, strict=True)}
            row[self.spread.removesuffix("s")] = trial.repeat + 1
            if isinstance(outcome, str):
                rows.append(row | {"why not": outcome})
            else:
                rows.append(row | {number.label: number.value for number in outcome})
        return pd.DataFrame(rows)

    def scores(self, outcomes: Outcomes, label: str) -> Array:
        """(repeats, values[, second values]) of one score; NaN where it is not known."""
        found = np.full((self.repeats, *(len(axis.values) for axis in self.axes)), np.nan)
        for (values, repeat), outcome in outcomes.items():
            at = [axis.values.index(v) for axis, v in zip(self.axes, values, strict=True)]
            for number in () if isinstance(outcome, str) else outcome:
                if number.label == label and number.value is not None:
                    found[(repeat, *at)] = number.value
        return found


def _reseeded(settings: S, offset: int) -> S:
    seed = dict(settings).get("seed")
    return settings if seed is None else settings.replace(seed=(seed + offset) % 2**31)
