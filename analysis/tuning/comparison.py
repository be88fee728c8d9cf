"""Two runs side by side: what differs in their settings and in their numbers."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from analysis.core.digest import digest
from analysis.core.result import Chart, Number, Result
from analysis.core.settings import Settings
from analysis.core.text import listing
from analysis.workflow.methods import NAMES
from analysis.workflow.study import DESIGN, Analysis, Study

ABSENT = "–"


@dataclass(frozen=True, eq=False)
class Pin:
    """As much of a run as a comparison shows. It holds no signals."""

    study: Study
    analysis: Analysis
    numbers: dict[str, Number]
    chart: Chart

    @classmethod
    def of(cls, study: Study, analysis: Analysis, result: Result) -> "Pin":
        numbers = {number.label: number for number in (*result.headlines(), *result.scores())}
        return cls(study, analysis, numbers, result.main_chart())


def setting_differences(pins: dict[str, Pin]) -> pd.DataFrame:
    """A row for each thing in which two named runs differ."""
    first, second = (dict(_facts(pin)) for pin in pins.values())
    rows = [
        (key[-1], first.get(key, (None, ABSENT))[1], second.get(key, (None, ABSENT))[1])
        for key in first | second
        if digest(first.get(key)) != digest(second.get(key))
    ]
    return pd.DataFrame(rows, columns=["Setting", *pins])


def number_differences(pins: dict[str, Pin]) -> pd.DataFrame:
    """A row for each number of two named runs, with the run that does better by it."""
    first, second = (pin.numbers for pin in pins.values())
    rows = []
    for label in first | second:
        pair = first.get(label), second.get(label)
        texts = [str(number or ABSENT) for number in pair]
        rows.append((label, *texts, _better(pair, list(pins)) if texts[0] != texts[1] else ""))
    return pd.DataFrame(rows, columns=["Number", *pins, "Better"])


def _better(pair: tuple[Number | None, Number | None], names: list[str]) -> str:
    first, second = pair
    if not (first and second and first.better and first.defined and second.defined):
        return ""
    rises = (second.value or 0) > (first.value or 0)
    return names[rises == (first.better == "higher")]


def _facts(pin: Pin) -> Iterator[tuple[tuple[str, ...], tuple[object, str]]]:
    """(where, label) → (value, the value in words)."""
    study, attached = pin.study, pin.analysis.attachment
    parts: dict[str, Settings] = {"": pin.analysis.settings, "Preprocessing: ": study.preprocessing}
    parts |= {} if study.files else {"Simulator: ": study.simulation}
    parts |= {f"{NAMES[done.method]}: ": done.settings for done in study.cleaning}
    for prefix, settings in parts.items():
        for name, spec in settings.specs().items():
            value = getattr(settings, name)
            yield (name, prefix + spec.label), (value, spec.to_text(value))
    names = listing((file.name for file in study.files), 3)
    yield ("Data",), (study.files or study.example, names or "simulated example")
    edits = [edits.model_dump(exclude_defaults=True) for edits in study.edits()]
    n_edits = sum(len(one.keys() - DESIGN) for one in edits)
    yield ("Edits to channels and spans",), (None, str(n_edits))
    yield ("Loaded file",), (attached, "none" if attached is None else attached.filename)
