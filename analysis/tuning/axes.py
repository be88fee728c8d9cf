"""What can vary between runs: a setting, the filter's band, or the cleaning before the method."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from analysis.core.errors import UserError
from analysis.core.settings import HIDDEN, Settings, Spec
from analysis.workflow.methods import CHAIN, get_method
from analysis.workflow.study import Analysis, Study

WIDE = 50  # a range that spans this factor is spaced geometrically
COARSE = 200  # a setting with no more steps than this is swept from end to end


class Axis(ABC):
    values: tuple[Any, ...]
    numeric = False

    @property
    @abstractmethod
    def name(self) -> str:
        """Of its column, and on the command line."""

    @property
    def label(self) -> str:
        return self.name.capitalize()

    @property
    def title(self) -> str:
        return self.label

    @abstractmethod
    def text(self, value: Any) -> str:
        """For people to read."""

    @abstractmethod
    def parse(self, value: object) -> Any:
        """A value as typed, in its one spelling. Raises UserError."""

    @abstractmethod
    def current(self, study: Study, analysis: Analysis) -> Any: ...

    def settings(self, value: Any) -> dict[str, object]:
        """The method's settings at this value."""
        return {}

    def study(self, study: Study, value: Any) -> Study:
        return study

    def over(self, values: Iterable[object]) -> Self:
        return replace(self, values=tuple(dict.fromkeys(map(self.parse, values))))  # type: ignore[type-var]


@dataclass(frozen=True)
class Setting(Axis):
    spec: Spec
    values: tuple[Any, ...] = ()
    simulated: bool = False  # a setting of the simulator, and not of the method

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def label(self) -> str:
        return self.spec.label

    @property
    def title(self) -> str:
        return f"Simulator: {self.spec.title}" if self.simulated else self.spec.title

    @property
    def numeric(self) -> bool:  # type: ignore[override]
        return self.spec.kind in (int, float)

    def text(self, value: Any) -> str:
        return self.spec.to_text(value)

    def parse(self, value: object) -> Any:
        spec = self.spec
        if isinstance(value, str) and spec.unit:
            value = value.strip().removesuffix(spec.unit)
        return spec.checked(value)

    def current(self, study: Study, analysis: Analysis) -> Any:
        return getattr(study.simulation if self.simulated else analysis.settings, self.name)

    def settings(self, value: Any) -> dict[str, object]:
        return {} if self.simulated else {self.name: value}

    def study(self, study: Study, value: Any) -> Study:
        if not self.simulated or getattr(study.simulation, self.name) == value:
            return study
        simulation = study.simulation.replace(**{self.name: value})
        return replace(study, simulation=simulation, example_edits={})  # they name what may be gone


@dataclass(frozen=True)
class Band(Axis):
    """Both edges of the method's filter, as "2-20", or "off"."""

    values: tuple[str, ...] = ("2-20", "1-40")
    name = "band"

    def text(self, value: str) -> str:
        return "unfiltered" if value == "off" else f"{value.replace('-', '–')} Hz"

    def parse(self, value: object) -> str:
        if str(value).strip().lower() in ("off", "unfiltered"):
            return "off"
        number = r"\s*(\d+(?:\.\d+)?)\s*"
        if not (edges := re.fullmatch(f"{number}[-–]{number}(?:hz)?\\s*", str(value).lower())):
            raise UserError(f"A band is two edges in Hz, such as 2-20, or off; got {value!r}.")
        return f"{float(edges[1]):g}-{float(edges[2]):g}"

    def current(self, study: Study, analysis: Analysis) -> str:
        s = dict(analysis.settings)
        return f"{s['high_pass_hz']:g}-{s['low_pass_hz']:g}" if s["filter"] else "off"

    def settings(self, value: str) -> dict[str, object]:
        if value == "off":
            return {"filter": False}
        low, high = map(float, value.split("-"))
        return {"filter": True, "high_pass_hz": low, "low_pass_hz": high}


@dataclass(frozen=True)
class Cleaning(Axis):
    """The steps before the method, as "ocular+muscle", or "none"."""

    values: tuple[str, ...] = ()
    in_use: tuple[Analysis, ...] = field(default=())  # these keep their settings
    name = "cleaning"

    @staticmethod
    def methods() -> list[str]:
        return list(CHAIN)

    def text(self, value: str) -> str:
        return value.replace("ocular", "eyes").replace("+", " + ")

    def parse(self, value: object) -> str:
        names = [name.strip() for name in str(value).lower().replace("eyes", "ocular").split("+")]
        if names != ["none"] and not set(names) <= set(self.methods()):
            raise UserError(
                f"A cleaning is none, or some of {', '.join(self.methods())} joined by +; "
                f"got {value!r}."
            )
        return "+".join(dict.fromkeys(names))

    def current(self, study: Study, analysis: Analysis) -> str:
        return "+".join(done.method for done in study.cleaning) or "none"

    def study(self, study: Study, value: str) -> Study:
        own = {done.method: done for done in self.in_use}
        names = [] if value == "none" else value.split("+")
        steps = (own.get(name) or Analysis(name, get_method(name).settings()) for name in names)
        return replace(study, cleaning=tuple(steps))


def applied(
    study: Study, analysis: Analysis, axes: Sequence[Axis], values: Sequence[object]
) -> tuple[Study, Analysis]:
    """The study and the analysis with each axis at its value."""
    changes: dict[str, object] = {}
    for axis, value in zip(axes, values, strict=True):
        study, changes = axis.study(study, value), changes | axis.settings(value)
    return study, replace(analysis, settings=analysis.settings.replace(**changes))


def sweepable(study: Study, analysis: Analysis) -> list[Setting]:
    """The method's numbers, switches and choices; on the example, the simulator's too."""
    owners: list[Settings] = [analysis.settings, *([] if study.files else [study.simulation])]
    return [
        Setting(spec, simulated=owner is study.simulation)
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
    if spec.zero and low <= 0:  # "auto" and "off" are not on the scale
        low = spec.smallest or step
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
