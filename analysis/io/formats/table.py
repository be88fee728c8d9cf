"""A table of samples, from text or from an array: its columns, and what each one looks like."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from analysis.core.arrays import Array
from analysis.io.options import MissingOption, control
from analysis.io.vocabulary import MICROVOLTS, voltage

Shape = Literal["empty", "words", "constant", "code", "counter", "clock", "signal"]


class Heading(NamedTuple):
    label: str = ""
    unit: str = ""
    role: str = ""  # one of `options.ROLES`, where the file's format settles it


class Event(NamedTuple):
    row: int
    seconds: float
    text: str


@dataclass(frozen=True, eq=False)
class Column:
    values: Array
    label: str = ""
    unit: str = ""
    role: str = ""
    texts: Array | None = None  # the cells, where some are not numbers
    fault: str = ""  # among numbers, the first cell that is none, and where
    clock: bool = False  # the values are seconds, from times of day

    @property
    def has_words(self) -> bool:
        return self.texts is not None and not (self.fault or self.clock)

    @cached_property
    def sparse(self) -> bool:
        return self.has_words or bool(np.isnan(self.values).mean() > 0.5)

    @cached_property
    def shape(self) -> Shape:
        """What the cells alone say. A constant may be a dead or a railed channel."""
        if self.clock or self.has_words:
            return "clock" if self.clock else "words"
        if not len(values := self.values[np.isfinite(self.values)]):
            return "empty"
        steps = np.diff(values)
        if self.sparse:
            return "signal" if (values % 1).any() and len(values) > 20 else "code"
        if not steps[int(values[0] == 0) :].any():  # some devices start with a row of zeros
            return "constant"
        if _is_code(values, steps):
            return "code"
        return "counter" if is_counter(values) else "clock" if runs_forward(values) else "signal"

    def headed(self, heading: Heading) -> "Column":
        return replace(self, label=heading.label, unit=heading.unit, role=heading.role)

    def rows(self, which: slice) -> "Column":
        texts = None if self.texts is None else self.texts[which]
        return replace(self, values=self.values[which], texts=texts)

    def cells(self) -> Array:
        """As text, and empty where a value is missing."""
        if self.texts is not None:
            return self.texts
        cells, known = np.full(len(self.values), "", dtype=object), ~np.isnan(self.values)
        distinct, which = np.unique(self.values[known], return_inverse=True)
        cells[known] = np.array([f"{value:.15g}" for value in distinct], dtype=object)[which]
        return cells


@dataclass(frozen=True)
class Table:
    """Columns, of which any may be a signal, the time, a counter or markers."""

    format: str
    columns: list[Column]
    sfreq: float = 0.0  # where the file says
    unit: str = ""  # of the EEG, where the file says so once for all channels
    notes: list[str] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)  # beside those in columns
    joins: Sequence[int] = ()  # the rows at which a later block starts
    in_rows: bool = False  # the file has each column as a row

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].values)


def is_counter(values: Array) -> bool:
    """Whole numbers that rise by one, or by two, and may start over."""
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if len(steps) < 3 or (values % 1).any() or values[0] > 1e8:
        return False
    return bool((steps == 1).mean() > 0.9 or ((steps == 2).mean() > 0.9 and (steps < 0).any()))


def runs_forward(values: Array) -> bool:
    """Whether values advance as a clock does, and as no EEG or trigger does."""
    steps = np.diff(values[np.isfinite(values)])
    if len(steps) < 3 or (steps < 0).mean() > 0.02 or (steps > 0).sum() <= 2 * (steps < 0).sum():
        return False
    most = np.quantile(steps[steps >= 0], 0.999)
    quarters = [part.clip(0, most).sum() for part in np.array_split(steps, 4)]
    return bool(min(quarters) > 0.3 * max(quarters))


def _is_code(values: Array, steps: Array) -> bool:
    """A few values that seldom change. An input that sits at a rail does that too."""
    idle = (values == 0).mean() > 0.8
    if np.count_nonzero(steps) >= (0.2 if idle else 0.05) * len(values):
        return False
    distinct = np.unique(values)
    railed = distinct[0] < -1e3 or np.median(values) == distinct[-1] > 1e4
    whole = not (distinct % 1).any()
    if idle:
        return not railed and len(distinct) <= (256 if whole else 16)
    return not railed and whole and len(distinct) <= 16


def end_to_end(blocks: Sequence[Table], wanted: str, file: str) -> Table:
    """A file's blocks, runs or trials as one table; or, if `wanted` is a number, that block."""
    if len(blocks) == 1:
        return blocks[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(blocks):
        return blocks[int(wanted) - 1]
    width = max(len(block.columns) for block in blocks)
    padded = [
        b.columns + [Column(np.full(b.n_rows, np.nan))] * (width - len(b.columns)) for b in blocks
    ]
    across = list(zip(*padded, strict=True))
    alike = all(len({c.label for c in parts if c.shape != "empty"}) < 2 for parts in across)
    alike &= len({sum(not c.sparse for c in columns) for columns in padded}) == 1
    if wanted.isdecimal() or not alike or len({block.sfreq for block in blocks} - {0}) > 1:
        raise MissingOption(
            f"{file} has {len(blocks)} blocks"
            f"{'' if wanted.isdecimal() else ', which differ in their channels or their rate'}. "
            f"Choose one by its number, as with {control('variable', '1')}.",
            "variable",
        )
    starts = np.cumsum([0, *(block.n_rows for block in blocks)]).tolist()
    return replace(
        blocks[0],
        columns=[_joined(parts) for parts in across],
        notes=list(dict.fromkeys(note for block in blocks for note in block.notes)),
        events=[
            event._replace(row=start + event.row)
            for start, block in zip(starts, blocks, strict=False)
            for event in block.events
        ],
        joins=starts[1:-1],
    )


def _joined(parts: Sequence[Column]) -> Column:
    """In the unit of the first part, as an amplifier's range may change between blocks."""
    first = next((part for part in parts if part.shape != "empty"), parts[0])
    sizes = [MICROVOLTS.get(voltage(part.unit) or "") for part in (first, *parts)]
    values = [
        part.values * (size / sizes[0] if size and sizes[0] else 1)
        for part, size in zip(parts, sizes[1:], strict=True)
    ]
    has_texts = any(part.texts is not None for part in parts)
    return replace(
        first,
        values=np.concatenate(values),
        texts=np.concatenate([part.cells() for part in parts]) if has_texts else None,
        fault=next((part.fault for part in parts if part.fault), ""),
    )
