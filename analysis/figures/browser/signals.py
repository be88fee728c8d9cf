"""What a signal browser shows. Times are seconds from the first sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from analysis.core.arrays import Array
from analysis.core.clock import Origins
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Channel, Recording


class Stream(Protocol):
    """A recording that is still on disk, such as `analysis.io.Source`."""

    @property
    def name(self) -> str: ...
    @property
    def sfreq(self) -> float: ...
    @property
    def n_samples(self) -> int: ...
    @property
    def channels(self) -> tuple[Channel, ...]: ...
    @property
    def annotations(self) -> tuple[Annotation, ...]: ...
    @property
    def breaks(self) -> tuple[Annotation, ...]: ...
    @property
    def labels(self) -> tuple[Annotation, ...] | None: ...
    @property
    def origins(self) -> Origins: ...
    def read(self, start: int, stop: int) -> Recording: ...


class Event(NamedTuple):
    """A span to shade, or a candidate to review."""

    onset: float
    duration: float
    description: str
    channels: Sequence[str] = ()  # only these rows are shaded
    note: str = ""
    status: str = ""  # of a candidate: "accepted", "rejected", or "" while it is open


@dataclass(frozen=True, eq=False)
class Curve:
    """A panel above the traces, such as GFP or a score. Value i lies at `start + i / sfreq`."""

    name: str
    values: Array  # NaN where there is none
    sfreq: float
    start: float = 0.0
    unit: str = ""
    threshold: float | None = None
    classes: Array | None = None  # for each value, an index into `class_names`, or -1
    class_names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Signals:
    signal: Recording | Stream
    before: Recording | None = None  # the signal before a cleaning
    events: Sequence[Annotation | Event] = ()  # bad spans are added
    candidates: Sequence[Event] = ()  # in the order of review
    curve: Curve | None = None
    start: float = 0.0  # where it opens
    length: float = 10.0
    channels: Sequence[str] = ()  # those shown at first; by default, all
    scalp: bool = False  # whether the scalp map is open at first
    file_clock: bool = False  # whether the axis runs through crops and gaps, as in the file
    caption: str = ""

    def __post_init__(self) -> None:
        if self.before and self.before.n_samples != self.signal.n_samples:
            raise UserError(
                f"{self.signal.name} has {self.before.n_samples:,} samples before and "
                f"{self.signal.n_samples:,} after. Crop and resample both alike to compare them."
            )

    @property
    def duration(self) -> float:
        return self.signal.n_samples / self.signal.sfreq

    def read(self, start: int, stop: int) -> Array:
        """(channels, samples) of the signal."""
        if isinstance(self.signal, Recording):
            return self.signal.data[:, start:stop]
        return self.signal.read(start, stop).data


def as_rows(
    rows: Array, names: Sequence[str], sfreq: float, unit: str = "", name: str = "rows"
) -> Recording:
    """Components or modes, (rows, samples). Without a `unit`, each has a scale of its own.

    With their recording's `name`, they share its place in time under one key.
    """
    channels = tuple(Channel(row, row, "misc", unit=unit) for row in names)
    return Recording(rows.view(), sfreq, channels, name=name)  # a view, as it will be frozen
