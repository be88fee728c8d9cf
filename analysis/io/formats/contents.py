"""What a format's reader finds in a file, before any of it is interpreted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.core.arrays import Array
from analysis.core.clock import Origins, own_time
from analysis.core.header import Header
from analysis.core.recording import Annotation
from analysis.core.text import count, listing

MUCH_LOST = 0.05  # of a recording: dropouts beyond this share are a doubt
COPY_AGAIN = "If the recording was longer, copy or export it again."


@dataclass
class Signals:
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


def from_array(data: Array) -> Callable[[int, int], Array]:
    return lambda start, stop: data[:, start:stop]


def close_gaps(span: Annotation, origins: Origins) -> Annotation:
    """A span in the file's time, in the time of the samples. Within a gap is at its join."""
    if not origins:
        return span
    onset, end = own_time(span.onset, origins), own_time(span.end, origins)
    return Annotation(onset, end - onset, span.description)
