"""A recording: signals on one time base, with one mask of bad spans."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from analysis.core.arrays import Array, merge_spans, runs
from analysis.core.electrodes import directions
from analysis.core.errors import UserError
from analysis.core.header import Channel, Header

if TYPE_CHECKING:
    import mne

Raw = TypeVar("Raw", bound="mne.io.BaseRaw")

CHANNEL_TYPES = ("eeg", "eog", "ecg", "emg", "resp", "stim", "misc")
FLAT_SECONDS = 0.25  # no living EEG holds one value this long on every channel


class Annotation(NamedTuple):
    """A span in seconds from the first sample."""

    onset: float
    duration: float
    description: str

    @property
    def end(self) -> float:
        return self.onset + self.duration

    @property
    def is_bad(self) -> bool:
        """By MNE's and EEGLAB's conventions. A bad span of no length is a join."""
        text = self.description.lower()
        return text.startswith(("bad", "edge ", "edge_")) or text in ("edge", "boundary")


def spans_within(spans: Iterable[Annotation], start: float, end: float) -> tuple[Annotation, ...]:
    """The parts of the spans from `start` to `end`, in times that count from `start`."""
    return tuple(
        Annotation(max(a.onset - start, 0), min(a.end, end) - max(a.onset, start), a.description)
        for a in spans
        if a.onset < end and (a.end > start or a.onset >= start)
    )


@dataclass(frozen=True, eq=False)
class Truth:
    """What the simulator planted. Signals have the shape and the unit of the recording's."""

    events: tuple[Annotation, ...] = ()
    clean: Array | None = None  # the recording without its planted artifacts
    artifacts: Mapping[str, Array] = field(default_factory=dict)  # by kind
    maps: Array | None = None  # (states, channels)
    states: Array | None = None  # (samples,) rows of `maps`


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """Signals in µV, (channels, samples). The recording takes over `data` and freezes it."""

    data: Array
    sfreq: float
    channels: tuple[Channel, ...]
    annotations: tuple[Annotation, ...] = ()  # the file's own
    breaks: tuple[Annotation, ...] = ()  # gaps, joins and dropouts found on reading
    labels: tuple[Annotation, ...] | None = None  # from a label file or the page; () is "no event"
    origins: tuple[tuple[float, float], ...] = ()  # (time here, time in the file) after each gap
    name: str = "recording"  # the file's stem
    subject: str = ""
    condition: str = ""
    format: str = ""
    notes: tuple[str, ...] = ()  # what was assumed or repaired
    patient: Mapping[str, Any] = field(default_factory=dict)  # MNE's subject_info
    simulated: bool = False
    truth: Truth | None = None
    header: Header = field(default_factory=Header)
    file_end: float = 0.0  # by the file's clock; set once a crop may have cut it off
    group: str = ""  # of the subject, such as patients
    covariates: Mapping[str, float] = field(default_factory=dict)  # the study table's numbers

    def __post_init__(self) -> None:
        data = np.ascontiguousarray(self.data, dtype=np.float64)
        if data.ndim != 2 or len(data) != len(self.channels):
            raise UserError(
                f"The signals have shape {data.shape} but there are {len(self.channels)} "
                "channels. Give an array of channels × samples."
            )
        data.flags.writeable = False
        object.__setattr__(self, "data", data)

    def __repr__(self) -> str:
        size = f"{len(self.channels)} channels, {self.duration:g} s at {self.sfreq:g} Hz"
        return f"<Recording {self.name!r}: {size}>"

    @property
    def n_samples(self) -> int:
        return self.data.shape[1]

    @property
    def duration(self) -> float:
        return self.n_samples / self.sfreq

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    @property
    def positions(self) -> Array:
        """(channels, 3) in metres as the file gave them, NaN where unknown."""
        return np.array([c.position or (np.nan,) * 3 for c in self.channels]).reshape(-1, 3)

    @property
    def directions(self) -> Array:
        """(channels, 3) unit vectors in the frame that all caps share. Compute with these."""
        return directions(self.positions, self.names)

    def indices(self, kind: str = "eeg") -> list[int]:
        """Rows of the channels of one type that are not marked bad."""
        return [i for i, c in enumerate(self.channels) if c.type == kind and not c.bad]

    def eeg(self) -> Recording:
        """The good EEG channels alone."""
        if not (rows := self.indices()):
            raise UserError(
                f"{self.name} has no usable EEG channel. Choose its EEG channels "
                'with the reading option "EEG channels".'
            )
        return self.pick(rows)

    def pick(self, channels: Sequence[int] | Sequence[str]) -> Recording:
        """The channels with these rows or names, in the order given."""
        names = self.names
        if missing := [c for c in channels if isinstance(c, str) and c not in names]:
            raise UserError(
                f"{self.name} has no channel {', '.join(missing)}. Choose among {', '.join(names)}."
            )
        rows = [names.index(c) if isinstance(c, str) else int(c) for c in channels]
        if rows == list(range(len(names))):
            return self
        # Most of the rows, in one run, share the samples. A few would keep all the others alive.
        shared = 2 * len(rows) > len(names) and rows[0] >= 0 and (np.diff(rows) == 1).all()
        index = slice(rows[0], rows[-1] + 1) if shared else rows
        picked = self.transform(lambda x: x[index], channels=tuple(self.channels[i] for i in rows))
        if picked.truth and picked.truth.maps is not None:
            return replace(picked, truth=replace(picked.truth, maps=picked.truth.maps[:, rows]))
        return picked

    def transform(self, operation: Callable[[Array], Array], **changes: Any) -> Recording:
        """Apply a linear operation to the signals and to their truth, so that both stay aligned."""
        truth = self.truth
        if truth:
            truth = replace(
                truth,
                clean=None if truth.clean is None else operation(truth.clean),
                artifacts={kind: operation(x) for kind, x in truth.artifacts.items()},
            )
        return replace(self, data=operation(self.data), truth=truth, **changes)

    def samples(self, span: Annotation) -> tuple[int, int]:
        """A span's start and stop samples, clipped to the recording."""
        start, stop = (
            min(max(round(t * self.sfreq), 0), self.n_samples) for t in (span.onset, span.end)
        )
        return start, stop

    def mask(self, spans: Iterable[Annotation]) -> Array:
        """(samples,) True inside any of the spans."""
        inside = np.zeros(self.n_samples, dtype=bool)
        for span in spans:
            inside[slice(*self.samples(span))] = True
        return inside

    @cached_property
    def bad_spans(self) -> tuple[Annotation, ...]:
        """Flat stretches, gaps, joins and BAD_ annotations, sorted and merged."""
        marked = [*self.breaks, *(a for a in self.annotations if a.is_bad)]
        spans = merge_spans([*map(self.samples, marked), *self._flat_spans()])
        return tuple(Annotation(a / self.sfreq, (b - a) / self.sfreq, "BAD_span") for a, b in spans)

    @cached_property
    def bad_mask(self) -> Array:
        return self.mask(self.bad_spans)

    @cached_property
    def pieces(self) -> list[tuple[int, int]]:
        """Start and stop samples of the stretches, good and bad, that nothing may cross."""
        edges = sorted({0, self.n_samples, *(i for s in self.bad_spans for i in self.samples(s))})
        return list(pairwise(edges))

    @cached_property
    def good_spans(self) -> list[tuple[int, int]]:
        """Start and stop samples of each stretch of unbroken, usable signal."""
        return [(start, stop) for start, stop in self.pieces if not self.bad_mask[start]]

    def windows(self, length: int, hop: int) -> Array:
        """First samples of the windows that fit inside the good spans."""
        starts = [np.arange(a, b - length + 1, hop) for a, b in self.good_spans]
        return np.concatenate([np.empty(0, dtype=np.int64), *starts])

    def _flat_spans(self) -> list[tuple[int, int]]:
        still = np.ones(max(self.n_samples - 1, 0), dtype=bool)
        for row in self.indices() or range(len(self.channels)):
            still &= self.data[row, 1:] == self.data[row, :-1]
            if not still.any():
                return []
        spans = runs(still)
        long = spans[:, 1] - spans[:, 0] + 1 >= FLAT_SECONDS * self.sfreq
        return [(int(a), int(b) + 1) for a, b in spans[long]]

    def to_mne(self, *, identify: bool = False) -> mne.io.RawArray:
        """In volts, under the file's own labels, to take the place of that file in MNE.

        `identify` keeps the patient's details and the date.
        """
        import mne

        build = partial(mne.io.RawArray, in_volts(self), verbose="error")
        return as_raw(self, build, identify=identify)


def in_volts(recording: Recording, start: int = 0, stop: int | None = None) -> Array:
    return recording.data[:, start:stop] * [
        [1e-6 if c.is_voltage else 1] for c in recording.channels
    ]


def as_raw(recording: Recording, build: Callable[[mne.Info, int], Raw], *, identify: bool) -> Raw:
    """`build` makes a Raw of the samples, from their Info and the number of the first."""
    header = recording.header if identify else recording.header.anonymous()
    info, cropped = header.to_info(recording.channels, recording.sfreq), cropped_seconds(recording)
    if identify and recording.patient:
        info["subject_info"] = dict(recording.patient)
    if recording.simulated:
        info["description"] = "Simulated by EEG Lens"
    raw = build(info, round((header.first_time + cropped) * recording.sfreq))
    if spans := exported_spans(recording):
        annotations = header.to_annotations(spans, recording.channels, cropped)
        raw.set_annotations(annotations, verbose="error")
    return raw


def cropped_seconds(recording: Recording) -> float:
    """How much of its file's signal lies before a recording's first sample."""
    return -recording.origins[0][0] if recording.origins else 0.0


def exported_spans(recording: Recording) -> tuple[Annotation, ...]:
    """The file's annotations, with the labels and the breaks that they do not hold already."""
    own = set(recording.annotations)
    spans = [*recording.annotations, *(x for x in recording.labels or () if x not in own)]
    # Filtering copies bad annotations into the breaks, merged and rounded to samples.
    slack = max(1 / recording.sfreq, 0.01)
    marked = merge_spans((x.onset - slack, x.end + slack) for x in spans if x.is_bad)
    spans += {
        x for x in recording.breaks if not any(a <= x.onset and x.end <= b for a, b in marked)
    }
    return spans_within(sorted(spans), 0, recording.duration)
