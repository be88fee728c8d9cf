"""What every result tells the page, the report, the CLI and a sweep."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from analysis.core.cautions import Caution
    from analysis.core.settings import Settings, Value

NOT_APPLICABLE = "not applicable"


@dataclass(frozen=True)
class Number:
    """One figure of merit. None or NaN is undefined, and never reads as 0."""

    label: str
    value: float | None
    help: str
    format: str = "{:.2f}"
    better: Literal["higher", "lower"] | None = None

    def __str__(self) -> str:
        return self.show(self.value)

    @property
    def defined(self) -> bool:
        return self.value is not None and not math.isnan(self.value)

    def show(self, value: float | None) -> str:
        """Any value, such as a mean of these numbers, in this number's format."""
        return NOT_APPLICABLE if value is None or math.isnan(value) else self.format.format(value)


@dataclass(frozen=True)
class Row:
    """One recording of a study. Its first number with a `better` ranks it among the others."""

    recording: str
    numbers: Sequence[Number]
    remark: str = ""  # plain text

    @property
    def score(self) -> Number | None:
        return next((number for number in self.numbers if number.better), None)


def doubts_by_recording(cautions: Sequence[Caution]) -> Counter[str]:
    return Counter(name for one in cautions if one.is_doubt for name in one.recordings)


def worst_first(rows: Sequence[Row], cautions: Sequence[Caution]) -> list[Row]:
    """By their doubts, then by their score. A row without a score goes after those with one."""
    doubts = doubts_by_recording(cautions)

    def place(row: Row) -> tuple[int, bool, float]:
        if not (score := row.score) or score.value is None or not score.defined:
            return -doubts[row.recording], True, 0
        return -doubts[row.recording], False, score.value * (-1 if score.better == "lower" else 1)

    return sorted(rows, key=place)


@dataclass(frozen=True)
class Chart:
    """A figure with its heading, and one line on how to read it. Both are plain text."""

    title: str
    figure: Figure
    caption: str
    click: str = ""  # what a click does: said only where there is something to click


class Evidence(NamedTuple):
    """What a robustness analysis compares across runs. Where all are None, that is the scores."""

    effects: pd.DataFrame | None = None  # term, measure, map, effect_size, low, high, p_corrected
    maps: pd.DataFrame | None = None  # a row for each `map` of the effects; a column a channel
    events: pd.DataFrame | None = None  # recording, onset, duration


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(ABC):
    settings: Settings
    cautions: tuple[Caution, ...] = ()

    references: ClassVar[tuple[str, ...]] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The cautions as plain text."""
        return tuple(map(str, self.cautions))

    @abstractmethod
    def headlines(self) -> list[Number]:
        """Three to six numbers, with the score against the truth where that is known."""

    def scores(self) -> list[Number]:
        """What a sweep can plot. The first is its default: the true error, where known."""
        return [number for number in self.headlines() if number.better]

    def by_recording(self) -> list[Row]:
        """A row for each recording, with the same few numbers in each."""
        return []

    def finding(self) -> str:
        """What was found, in a sentence or two for the top of a report."""
        return "; ".join(f"{number.label}: {number}" for number in self.headlines()) + "."

    def choices(self) -> dict[str, tuple[Value, ...]]:
        """The values that an analyst could defend, for a few settings that this run read."""
        return {}

    def evidence(self) -> Evidence:
        return Evidence()

    def main_tables(self) -> dict[str, str]:
        """The titles, by stem, of the few `tables` that a report keeps in sight."""
        return {}

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The content of summary.json, apart from the cautions."""

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem. The index is not written."""

    @abstractmethod
    def main_chart(self) -> Chart:
        """The one figure by which to compare two runs."""

    @abstractmethod
    def charts(self) -> list[Chart]:
        """The report's figures, in the order of the method's steps."""

    @abstractmethod
    def methods_text(self) -> str:
        """A paragraph for a manuscript, written from the settings that were used."""

    def files(self, *, identify: bool = False) -> dict[str, Callable[[], bytes]]:
        """Other outputs by file name, built on demand. `identify` keeps the patient's details."""
        return {}
