"""Does a finding survive? The same analysis over defensible choices, as a specification curve."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import pandas as pd

from analysis.core import cache
from analysis.core.cautions import doubt, gather, note
from analysis.core.errors import UserError
from analysis.core.method import Saved
from analysis.core.progress import track
from analysis.core.recording import Recording
from analysis.core.result import Chart, Number, Result
from analysis.core.settings import Settings
from analysis.core.text import count, listing
from analysis.io import as_recordings
from analysis.tuning import curve
from analysis.tuning.findings import (
    ALPHA,
    OWN,
    SAME_MAP,
    Seen,
    estimates,
)
from analysis.tuning.grid import Job, Trial
from analysis.tuning.specifications import Specifications, Vary, specifications
from analysis.tuning.verdict import Survey
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, Edits, Study

__all__ = ["RobustnessResult", "run"]

CACHE_MEGABYTES = 1500  # for the steps that analyses share
NO_P_VALUE = (
    "The share of analyses in which a finding holds is no p-value: they all use the same data. "
    "Picking the best of them is not allowed. Report the one that you planned, with this curve."
)


def run(
    method: str,
    recordings: object,
    settings: Settings | None = None,
    *,
    vary: Vary | None = None,
    finding: str = "",
    attachment: Saved | None = None,
    cleaning: Iterable[tuple[str, Settings, Saved | None]] = (),
) -> "RobustnessResult":
    """Run a method over defensible choices, and say how far each of its findings holds.

    `vary` changes the default choices, as in `{"k": [4, 5], "band": ["2-20"], "cleaning": []}`.
    `finding` names the one to draw, by default the strongest. `cleaning` is the method, settings
    and attachment of each step that your own analysis takes first.
    """
    steps = tuple(Analysis(*step) for step in cleaning)
    study = _InMemory(cleaning=steps, given=as_recordings(recordings))
    analysis = Analysis(method, settings or get_method(method).settings(), attachment)
    with cache.at_least(CACHE_MEGABYTES):
        own = analysis.run(study.recordings())
        job = Job(specifications(study, analysis, own, vary or {}))
        for trial in track(job.left(), "Running the analyses"):
            job.outcomes[trial] = job.grid.run(trial)
        return RobustnessResult.of(job, finding)


@dataclass(frozen=True)
class _InMemory(Study):
    given: tuple[Recording, ...] = ()

    def originals(self) -> list[Recording]:
        return list(self.given)

    def edits(self) -> list[Edits]:
        return [Edits()] * len(self.given)


@dataclass(frozen=True, eq=False, kw_only=True)
class RobustnessResult(Result):
    """Scripts can rely on `specifications`, `findings` and `finding()`."""

    grid: Specifications
    outcomes: dict[Trial, Seen | str]
    asked: str = ""  # words of the finding in view

    references = (
        "Simonsohn U, Simmons JP, Nelson LD (2020). Specification curve analysis. Nature Human "
        "Behaviour 4, 1208–1214.",
    )

    @classmethod
    def of(cls, job: Job[Seen], finding: str = "") -> "RobustnessResult":
        """From the analyses that are done so far."""
        grid, faults, cautions = cast(Specifications, job.grid), job.faults(), [note(NO_P_VALUE)]
        if left := len(job.left()):
            text = f"Stopped with {left} of {len(grid.trials())} analyses not run."
            cautions.append(doubt(f"{text} The rest do not cover the choices evenly."))
        if faults:
            text = f"{len(faults)} of the analyses gave no result, and are not counted."
            cautions.append(doubt(f"{text} The first says: {faults[0]}"))
        return cls(
            settings=grid.analysis.settings,
            cautions=gather(cautions, grid.cautions),
            grid=grid,
            outcomes=dict(job.outcomes),
            asked=finding,
        )

    @cached_property
    def choices_made(self) -> pd.DataFrame:
        """By specification, of those that gave a result: a column for each choice, as its value."""
        done = {
            number: trial.values
            for number, trial in enumerate(self.grid.trials(), start=1)
            if isinstance(self.outcomes.get(trial), Seen)
        }
        columns = [axis.name for axis in self.grid.axes]
        index = pd.Index(list(done), name="specification", dtype=int)
        return pd.DataFrame(list(done.values()), index, columns)

    @cached_property
    def surveys(self) -> dict[str, Survey]:
        """Of each finding, the strongest first."""
        groups = self._estimates.groupby("finding", sort=False)
        scores = {number.label: number for number in self.grid.own.scores}
        found = (
            Survey(
                name,
                rows.set_index("specification"),
                self.choices_made,
                self.grid.axes,
                scores.get(name),
            )
            for name, rows in groups
        )
        return {one.name: one for one in sorted(found, key=lambda one: one.rank) if one.is_known}

    @property
    def survey(self) -> Survey:
        """Of the finding in view."""
        if not self.surveys:
            raise UserError(
                "No analysis gave a result to compare. See why, and change the choices."
            )
        if self.asked in self.surveys:
            return self.surveys[self.asked]
        for name, survey in self.surveys.items():
            if _words(self.asked) <= _words(name):
                return survey
        raise UserError(
            f"There is no finding {self.asked!r}. Choose among: {listing(self.surveys, 30)}."
        )

    @cached_property
    def specifications(self) -> pd.DataFrame:
        """A row for each analysis and each of its findings."""
        table = self.choices_made.reset_index().merge(self._estimates, on="specification")
        return table.drop(columns="verdict") if not table["verdict"].any() else table

    @cached_property
    def findings(self) -> pd.DataFrame:
        """A row for each finding, with how it fares."""
        return pd.DataFrame([survey.row() for survey in self.surveys.values()])

    @cached_property
    def _estimates(self) -> pd.DataFrame:
        trials = self.grid.trials()
        seen = {n: cast(Seen, self.outcomes[trials[n - 1]]) for n in self.choices_made.index}
        return estimates({OWN: self.grid.own} | seen)

    def trial(self, specification: int) -> Trial:
        return self.grid.trials()[specification - 1]

    def finding(self) -> str:
        return self.survey.sentence()

    def headlines(self) -> list[Number]:
        return [
            Number("Analyses", len(self.choices_made), "That gave a result.", "{:,}"),
            *self.survey.numbers(),
        ]

    def summary(self) -> dict[str, Any]:
        return {
            "method": self.grid.analysis.method,
            "n_specifications": len(self.choices_made),
            "n_planned": len(self.grid.trials()),
            "choices": self.choices(),
            "sentence": self.finding(),
            **self.survey.row(),
        }

    def choices(self) -> dict[str, tuple[Any, ...]]:
        return {axis.name: axis.values for axis in self.grid.axes}

    def as_vary(self) -> dict[str, list[Any]]:
        """The `vary` that repeats this run, whatever the default choices become."""
        return {name: [] for name in self.grid.left_alone} | {
            k: list(v) for k, v in self.choices().items()
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"findings": self.findings, "specifications": self.specifications}

    def main_tables(self) -> dict[str, str]:
        return {"findings": "How each finding fares"}

    def main_chart(self) -> Chart:
        return curve.specification_curve(self.survey)

    def charts(self) -> list[Chart]:
        judged = [survey for survey in self.surveys.values() if survey.verdicts]
        return [self.main_chart(), *([curve.every_finding(judged)] if judged else [])]

    def methods_text(self) -> str:
        choices = "; ".join(
            f"{axis.label.lower()} ({', '.join(map(axis.text, axis.values))})"
            for axis in self.grid.axes
        )
        text = (
            f"We repeated the analysis under {count(len(self.choices_made), 'specification')} "
            f"(Simonsohn et al., 2020), combining these choices: {choices}."
        )
        if self.grid.own.evidence.maps is not None:
            text += (
                " Each one's maps were paired one to one with those of the main analysis by "
                f"spatial correlation (|r| ≥ {SAME_MAP:g}), and an effect was counted where its "
                f"corrected p was below {ALPHA:g}."
            )
        if self.grid.own.evidence.events is not None:
            text += " Events that overlapped in time were taken as the same."
        return text


def _words(text: str) -> set[str]:
    return set(text.casefold().replace(",", " ").replace("_", " ").split())
