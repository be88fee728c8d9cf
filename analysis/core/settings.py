"""Settings declared once. Widgets, links, `--set`, TOML, sweeps and the docs read them here."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from analysis.core.errors import UserError

Value = bool | int | float | str | tuple[str, ...]  # of a setting

PRESETS = ("recommended", "paper")
MAIN = "Main"  # the group of the few settings that are always in view
HIDDEN = "Hidden"  # set by clicks on the page; still saved, linked and scripted


@dataclass(frozen=True)
class Spec:
    """All that is declared about one setting."""

    name: str
    kind: type  # bool, int, float, str, or tuple (of strings)
    default: Value
    label: str
    help: str
    unit: str
    group: str
    low: float | None
    high: float | None
    step: float | None
    zero: str  # the word that 0 stands for, such as "off" or "auto"
    smallest: float  # of the values other than 0
    usual: tuple[float, float] | None  # the range of a sweep, where the bounds are too wide
    choices: tuple[str, ...]
    channels: bool  # a tuple of channel names

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def increment(self) -> float:
        """Between neighbouring values of a number's control."""
        span = (self.high or 0) - (self.low or 0)
        return self.kind(self.step or (1 if self.kind is int else span / 100))

    @property
    def allowed(self) -> str:
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        if self.kind in (int, float):
            number = "a whole number" if self.kind is int else "a number"
            zero = f" (0 is {self.zero})" if self.zero else ""
            low = self.smallest or self.low
            return f"{number} from {low:g} to {self.high:g} {self.unit}".strip() + zero
        return {bool: "true or false", tuple: "a list with commas"}.get(self.kind, "text")

    def to_text(self, value: Any) -> str:
        """For people to read."""
        if self.kind is bool:
            return "true" if value else "false"
        if self.kind in (int, float):
            return self.zero if self.zero and not value else f"{value:.10g} {self.unit}".strip()
        return (", ".join(value) if self.kind is tuple else value) or "none"

    def from_text(self, value: object) -> object:
        """Accept what people type: `a,b` for a list, and the word for zero."""
        if not isinstance(value, str):
            return value
        if self.kind is tuple:
            return tuple(part.strip() for part in value.split(",") if part.strip())
        return 0 if self.zero and value.strip().lower() == self.zero else value.strip()

    def checked(self, typed: object) -> Any:
        """One value by itself, in the setting's type. Raises UserError."""
        with suppress(ValidationError):
            value: Any = TypeAdapter(self.kind).validate_python(self.from_text(typed))
            if self.low is not None and self.high is not None:
                if self.low <= value <= self.high and not 0 < value < self.smallest:
                    return value
            elif not self.choices or value in self.choices:
                return value
        raise UserError(f"The setting {self.name} must be {self.allowed}; got {typed!r}.")


def setting(
    default: Value,
    label: str,
    help: str,
    *,
    unit: str = "",
    bounds: tuple[float, float] | None = None,
    step: float | None = None,
    zero: str = "",
    smallest: float = 0,
    usual: tuple[float, float] | None = None,
    group: str = "More",
    channels: bool = False,
) -> Any:
    """Declare a field: bool, int or float (with bounds), Literal, str or tuple[str, ...]."""
    low, high = bounds or (None, None)
    extra: dict[str, Any] = {"unit": unit, "low": low, "high": high, "step": step, "zero": zero}
    extra |= {"smallest": smallest, "usual": usual, "group": group, "channels": channels}
    return Field(default, title=label, description=help, ge=low, le=high, json_schema_extra=extra)


class Settings(BaseModel):
    """Frozen and checked. The defaults are the `recommended` preset."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    paper: ClassVar[Mapping[str, Value]] = {}  # where the `paper` preset differs
    # Settings added since 0.1.0, each with the value that repeats that release's analysis.
    added: ClassVar[Mapping[str, Value]] = {}

    def __init__(self, /, **values: object) -> None:
        specs, values = self.specs(), self._completed(values)
        for name in values.keys() - specs.keys():
            close = get_close_matches(name, specs, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"There are: {', '.join(specs)}."
            raise UserError(f"There is no setting {name!r}. {hint}")
        try:
            super().__init__(**{name: specs[name].from_text(v) for name, v in values.items()})
        except ValidationError as error:
            name = str(error.errors()[0]["loc"][0])
            raise UserError(
                f"The setting {name} must be {specs[name].allowed}; got {values[name]!r}."
            ) from None
        for name, value in self:
            if specs[name].smallest and 0 < value < specs[name].smallest:
                raise UserError(f"The setting {name} must be {specs[name].allowed}; got {value}.")
        self.check()

    @classmethod
    def _completed(cls, values: Mapping[str, object]) -> dict[str, object]:
        """Files, links and scripts name every setting that their release had, and no other."""
        released = cls.specs().keys() - cls.added.keys()
        return {**cls.added, **values} if values.keys() == released else dict(values)

    def check(self) -> None:
        """Raise UserError where values that are each allowed contradict one another."""

    @classmethod
    def preset(cls, name: str = "recommended", /, **changes: object) -> Self:
        if name not in PRESETS:
            raise UserError(f"The preset must be one of {', '.join(PRESETS)}; got {name!r}.")
        return cls(**{**(cls.paper if name == "paper" else {}), **cls._completed(changes)})

    def replace(self, /, **changes: object) -> Self:
        return type(self)(**{**self.model_dump(), **self._completed(changes)})

    def with_preset(self, name: str) -> Self:
        """Switch preset. What neither preset decides, such as the seed, stays as it is."""
        values = self.preset(name)
        return self.replace(**{key: getattr(values, key) for key in self.paper})

    def differences(self, other: "Settings") -> dict[str, Any]:
        """This object's values, where the other's differ."""
        return {name: value for name, value in self if value != getattr(other, name)}

    def nearest_preset(self) -> str:
        return min(PRESETS, key=lambda name: len(self.differences(self.preset(name))))

    def preset_label(self) -> str:
        name = self.nearest_preset()
        return name if self == self.preset(name) else f"{name}, with changes"

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        if cls not in _specs:
            _specs[cls] = {name: _spec(name, info) for name, info in cls.model_fields.items()}
        return _specs[cls]


_specs: dict[type, dict[str, Spec]] = {}


def _spec(name: str, info: Any) -> Spec:
    origin = get_origin(info.annotation)
    choices = get_args(info.annotation) if origin is Literal else ()
    return Spec(
        name=name,
        kind=str if choices else origin or info.annotation,
        default=info.default,
        label=info.title,
        help=info.description,
        choices=choices,
        **info.json_schema_extra,
    )


def seed_setting() -> Any:
    help = "Fixes every random choice, so that the same input gives the same result."
    return setting(0, "Seed", help, bounds=(0, 2**31 - 1))


def filter_setting() -> Any:
    help = "Turn off for data that is filtered already."
    return setting(True, "Filter first", help, group="Filter")


def high_pass_setting(default: float) -> Any:
    help = "Slower activity, such as drift, is filtered out."
    return setting(
        default, "High-pass", help, unit="Hz", bounds=(0, 100), step=0.5, zero="off", group="Filter"
    )


def low_pass_setting(default: float) -> Any:
    help = "Faster activity is filtered out. Skipped at or above half the sampling rate."
    return setting(
        default, "Low-pass", help, unit="Hz", bounds=(0, 1000), step=1, zero="off", group="Filter"
    )
