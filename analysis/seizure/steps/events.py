"""Windows join into events."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.core.arrays import Array, merge_spans, runs
from analysis.core.clock import file_time
from analysis.io.sources import Readable
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.features import Windows
from analysis.seizure.steps.labels import Spans, label_windows
from analysis.seizure.steps.windows import Extraction


class Event(NamedTuple):
    start: float
    stop: float
    alarm: float  # when enough windows had ended to raise it
    confidence: float  # their mean probability


@dataclass(frozen=True, eq=False)
class Timeline(ABC):
    """One recording's labelled seizures and found events.

    Times are by the file's clock, whatever was cropped and wherever it paused.
    """

    name: str
    subject: str
    duration: float  # of the signal that was read
    start: float
    stop: float
    file_end: float
    seizures: Spans | None  # None where unlabelled

    @property
    @abstractmethod
    def events(self) -> list[Event]: ...


def extent(source: Readable) -> tuple[str, str, float, float, float, float]:
    """The first fields of a Timeline."""
    start = file_time(0.0, source.origins)
    stop = file_time(source.duration, source.origins, ending=True)
    return source.name, source.subject, source.duration, start, stop, source.file_end or stop


@dataclass(frozen=True, eq=False)
class Track(Timeline):
    """A classifier's probabilities through time, and what is made of them."""

    onsets: Array  # (windows,) seconds
    stretches: Array  # (windows,) equal within unbroken signal
    probability: Array  # (windows,)
    window_s: float
    step_s: float
    threshold: float
    min_windows: int

    @property
    def called(self) -> Array:
        return self.probability >= self.threshold

    @cached_property
    def truth(self) -> Array:
        return label_windows(self.onsets, self.window_s, self.seizures or ())

    @cached_property
    def unbroken(self) -> list[Array]:
        """The windows, in groups that follow one another without a gap."""
        apart = (np.diff(self.stretches) != 0) | (np.diff(self.onsets) > 1.5 * self.step_s)
        return np.split(np.arange(len(self.onsets)), np.flatnonzero(apart) + 1)

    @cached_property
    def events(self) -> list[Event]:
        found: list[Event] = []
        called, ends = self.called, np.minimum(self.onsets + self.window_s, self.stop)
        for group in self.unbroken:
            for first, last in runs(called[group]):
                if len(rows := group[first:last]) < self.min_windows:
                    continue
                times = self.onsets[rows[0]], ends[rows[-1]], ends[rows[self.min_windows - 1]]
                event = Event._make(map(float, (*times, self.probability[rows].mean())))
                if found and event.start < found[-1].stop:  # windows that overlap across a miss
                    before = found.pop()
                    confidence = max(before.confidence, event.confidence)
                    event = before._replace(stop=event.stop, confidence=confidence)
                found.append(event)
        return found

    @cached_property
    def scored_spans(self) -> list[tuple[float, float]]:
        starts = self.onsets.tolist()
        return merge_spans(((t, t + self.window_s) for t in starts), gap=0.05)

    def windows_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "onset": self.onsets.round(4),
                "duration": self.window_s,
                "probability": self.probability.round(6),
                "seizure": self.called.astype(int),
            }
        )


def make_tracks(
    sources: Sequence[Readable],
    seizures: Sequence[Spans | None],
    windows: Sequence[Windows],
    probabilities: Sequence[Array],
    how: Extraction,
    settings: SeizureSettings,
) -> tuple[Track, ...]:
    """A recording that no fold tested keeps no window, and counts as unlabelled."""
    tracks = []
    for source, spans, one, p in zip(sources, seizures, windows, probabilities, strict=True):
        kept = ~np.isnan(p)
        track = Track(
            *extent(source),
            spans if kept.all() else None,
            one.onsets[kept],
            one.stretches[kept],
            p[kept],
            how.window_s,
            how.step_s,
            settings.threshold,
            settings.min_windows,
        )
        tracks.append(track)
    return tuple(tracks)
