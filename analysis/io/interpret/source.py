"""An open file, from which any stretch can be read."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from analysis.core.arrays import Array, blocks
from analysis.core.clock import Origins, file_time
from analysis.core.header import Header
from analysis.core.recording import Annotation, Channel, Recording, spans_within
from analysis.io.formats.contents import Glimpse
from analysis.io.interpret.missing import mend
from analysis.io.limits import check_values

FETCH_VALUES = 2**22  # a reader makes several copies of what it is asked for


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """All that a Recording says of itself, with the samples still on disk."""

    fetch: Callable[[int, int], Array] = field(repr=False)  # a new (channels, time) array, in µV
    sfreq: float
    n_samples: int
    channels: tuple[Channel, ...]
    annotations: tuple[Annotation, ...] = ()
    breaks: tuple[Annotation, ...] = ()
    labels: tuple[Annotation, ...] | None = None
    origins: Origins = ()
    name: str = "recording"
    subject: str = ""
    condition: str = ""
    group: str = ""
    covariates: Mapping[str, float] = field(default_factory=dict)
    format: str = ""
    notes: tuple[str, ...] = ()
    patient: Mapping[str, Any] = field(default_factory=dict)
    header: Header = field(default_factory=Header)
    file_end: float = 0.0
    bridge_ms: float = 50.0
    offset: bool = False  # the EEG rides far from zero
    glimpses: tuple[Glimpse, ...] = ()  # of every column, where the file is a table

    @property
    def duration(self) -> float:
        return self.n_samples / self.sfreq

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    def part(self, start: int, stop: int) -> "Source":
        """Samples `start` to `stop`, with times that count from `start`."""
        if (start, stop) == (0, self.n_samples):
            return self
        begin = start / self.sfreq

        def shift(spans: Iterable[Annotation]) -> tuple[Annotation, ...]:
            return spans_within(spans, begin, stop / self.sfreq)

        return replace(
            self,
            fetch=lambda first, last: self.fetch(start + first, start + last),
            n_samples=stop - start,
            file_end=self.file_end or file_time(self.duration, self.origins),
            annotations=shift(self.annotations),
            breaks=shift(self.breaks),
            labels=None if self.labels is None else shift(self.labels),
            origins=tuple((here - begin, there) for here, there in self.origins or [(0.0, 0.0)]),
        )

    def read(self, start: int = 0, stop: int | None = None) -> Recording:
        """Samples `start` to `stop`, or all of them."""
        part = self.part(start, self.n_samples if stop is None else stop)
        check_values(self.name, len(self.channels), part.n_samples, self.sfreq)
        data = np.empty((len(self.channels), part.n_samples))
        for block in blocks(part.n_samples, len(data), FETCH_VALUES):
            data[:, block] = part.fetch(block.start, block.stop)
        eeg = [i for i, c in enumerate(self.channels) if c.type == "eeg" and not c.bad]
        spans, notes = mend(data, eeg, self.sfreq, self.bridge_ms, offset=self.offset)
        return Recording(
            data,
            self.sfreq,
            self.channels,
            part.annotations,
            (*part.breaks, *spans),
            part.labels,
            part.origins,
            self.name,
            self.subject,
            self.condition,
            self.format,
            (*self.notes, *notes),
            self.patient,
            header=self.header,
            file_end=part.file_end,
            group=self.group,
            covariates=self.covariates,
        )
