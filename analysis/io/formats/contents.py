"""What a format's reader finds in a file, before any of it is interpreted.

Most formats give `Signals`. The other kinds leave open which rate the samples have.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.clock import Origins, own_time
from analysis.core.header import Header
from analysis.core.recording import Annotation
from analysis.core.text import count, listing
from analysis.io.formats.table import Table


class Glimpse(NamedTuple):
    """The top of a table's column, and what it was taken for."""

    label: str
    cells: list[str]
    role: str


@dataclass
class Signals:
    """Channels on one clock."""

    format: str
    labels: list[str]
    sfreq: float
    n_samples: int
    fetch: Callable[[int, int], Array]  # start to stop: a new (channels, time) array, in `units`
    units: Sequence[str] = ()  # "" where the file does not say
    types: Sequence[str] = ()  # "" where the file does not say, or is not to be trusted
    chosen: Mapping[int, str] = field(default_factory=dict)  # the user's types, by row
    all_eeg: bool = False  # where no label is recognised, take the unknown ones for EEG
    positions: Array | None = None
    bad: Sequence[int] = ()
    annotations: list[Annotation] = field(default_factory=list)
    breaks: list[Annotation] = field(default_factory=list)
    origins: Origins = ()
    notes: list[str] = field(default_factory=list)
    patient: dict[str, Any] = field(default_factory=dict)
    header: Header = field(default_factory=Header)
    glimpses: Sequence[Glimpse] = ()  # of every column, where the signals come from a table

    def mark_gaps(self, origins: Sequence[tuple[float, float]]) -> None:
        """The samples run on where the recording paused. The first origin is its start."""
        if len(origins) < 2:
            return
        self.origins = tuple((float(here), float(there)) for here, there in origins)
        joins = [here for here, _ in self.origins[1:]]
        self.breaks += [Annotation(here, 0.0, "BAD_gap") for here in joins]
        self.notes.append(
            f"The recording has {count(len(joins), 'gap')} in time, closed up and marked at "
            f"{listing(f'{here:g}' for here in joins)} s. No filter or window crosses one."
        )

    def mark_joins(self, samples: Sequence[int], parts: str) -> None:
        """Later epochs, blocks or segments start at these samples."""
        known = {round(span.onset * self.sfreq) for span in self.breaks}
        joins = [x / self.sfreq for x in sorted(set(samples) - known) if 0 < x < self.n_samples]
        self.breaks += [Annotation(join, 0.0, "BAD_join") for join in joins]
        if joins:
            self.notes.append(
                f"{len(joins) + 1} {parts} were put end to end, with the joins marked. No filter "
                "or window crosses one."
            )

    def mark_epochs(self, length: int) -> None:
        joins = range(length, self.n_samples, length)
        self.mark_joins(joins, f"epochs of {length / self.sfreq:g} s")

    def note_unplaced(self, n: int, what: str = "event") -> None:
        if n > 0:
            self.notes.append(
                f"Left out, as their times lie outside the recording: {count(n, what)}."
            )


@dataclass(frozen=True)
class Stamped:
    """Samples and markers that each have a time stamp. The signals' rate is nominal, or 0."""

    signals: Signals
    times: Array
    markers: list[tuple[float, str]]


@dataclass(frozen=True)
class MixedRates:
    """Channels that each have a rate of their own."""

    labels: list[str]
    types: list[str]
    sizes: list[int]  # samples in a record
    unscaled: list[int]  # rows for which the header gives no range
    at_size: Callable[[int], Signals]  # with all brought to one of the sizes


Contents = Signals | Table | Stamped | MixedRates


def from_array(data: Array) -> Callable[[int, int], Array]:
    return lambda start, stop: np.array(data[:, start:stop], dtype=float)


def close_gaps(span: Annotation, origins: Origins) -> Annotation:
    """A span in the file's time, in the time of the samples. Within a gap is at its join."""
    if not origins:
        return span
    onset, end = own_time(span.onset, origins), own_time(span.end, origins)
    return Annotation(onset, end - onset, span.description)


def truncated(evidence: str, file: str = "The file") -> Doubt:
    return Doubt(f"{file} is truncated: {evidence}. If it was longer, copy or export it again.")
