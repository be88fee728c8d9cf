"""What a format's reader finds in a file, before any of it is interpreted.

Most formats give `Signals`. The other kinds leave open which rate the samples have.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.clock import Origins, own_time
from analysis.core.header import Header
from analysis.core.recording import Annotation
from analysis.core.text import count, listing


@dataclass
class Signals:
    """Channels on one clock."""

    format: str
    labels: list[str]
    sfreq: float
    n_samples: int
    fetch: Callable[[int, int], Array]  # samples start to stop: (channels, time), in `units`
    units: Sequence[str] = ()  # "" where the file does not say
    types: Sequence[str] = ()  # "" where the file does not say, or is not to be trusted
    all_eeg: bool = False  # where no label is recognised, take the unknown ones for EEG
    positions: Array | None = None
    bad: Sequence[int] = ()
    annotations: list[Annotation] = field(default_factory=list)
    breaks: list[Annotation] = field(default_factory=list)
    origins: Origins = ()
    notes: list[str] = field(default_factory=list)
    patient: dict[str, Any] = field(default_factory=dict)
    header: Header = field(default_factory=Header)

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

    def mark_epochs(self, length: int) -> None:
        joins = range(length, self.n_samples, length)
        self.breaks += [Annotation(join / self.sfreq, 0.0, "BAD_join") for join in joins]
        if joins:
            self.notes.append(
                f"{len(joins) + 1} epochs of {length / self.sfreq:g} s were put end to end, with "
                "the joins marked. No filter or window crosses one."
            )


@dataclass(frozen=True, eq=False)
class Column:
    label: str
    values: Array
    texts: pd.Series | None = None  # where the cells are words
    fault: str = ""  # its first cell that is not a number, and where
    clock: bool = False  # the values are seconds, from times of day

    @property
    def sparse(self) -> bool:
        return self.texts is not None or bool(np.isnan(self.values).mean() > 0.5)


@dataclass(frozen=True)
class Table:
    """Columns, of which any may be a signal, the time, a counter or markers."""

    format: str
    columns: list[Column]
    sfreq: float  # 0 where the file does not say
    notes: list[str]
    preamble: str = ""  # the text above the table
    epoch: int = 0  # samples in each, where epochs were put end to end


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
    return lambda start, stop: data[:, start:stop]


def close_gaps(span: Annotation, origins: Origins) -> Annotation:
    """A span in the file's time, in the time of the samples. Within a gap is at its join."""
    if not origins:
        return span
    onset, end = own_time(span.onset, origins), own_time(span.end, origins)
    return Annotation(onset, end - onset, span.description)


def runs_forward(values: Array) -> bool:
    """Whether values advance as a clock does, and as no EEG does."""
    steps = np.diff(values[np.isfinite(values)])
    if len(steps) < 3 or (steps < 0).mean() > 0.02:
        return False
    quarters = [
        part.clip(0, np.quantile(steps[steps >= 0], 0.999)).sum()
        for part in np.array_split(steps, 4)
    ]
    return bool(min(quarters) > 0.3 * max(quarters))


def truncated(evidence: str, file: str = "The file") -> Doubt:
    return Doubt(f"{file} is truncated: {evidence}. If it was longer, copy or export it again.")
