"""Windows join into events, which are scored by the SzCORE rules (Dan et al., 2024)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.core.arrays import Array, merge_spans, runs
from analysis.measures.scores import Counts, ratio
from analysis.seizure.steps.labels import Spans, label_windows

DAY_S = 86400
GRID_HZ = 10  # timescoring's own resolution


class Event(NamedTuple):
    start: float
    stop: float
    alarm: float  # when enough windows had ended to raise it
    confidence: float  # their mean probability


@dataclass(frozen=True, eq=False)
class Track:
    """One recording's probabilities through time, and what is made of them.

    Times are by the file's clock, whatever was cropped and wherever it paused.
    """

    name: str
    subject: str
    duration: float  # of the signal that was read
    seizures: Spans | None  # None where unlabelled
    onsets: Array  # (windows,) seconds
    stretches: Array  # (windows,) equal within unbroken signal
    probability: Array  # (windows,)
    window_s: float
    step_s: float
    threshold: float
    min_windows: int
    start: float  # of the signal that was read
    stop: float
    file_end: float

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

    @cached_property
    def outcome(self) -> "EventScores":
        from timescoring.annotations import Annotation
        from timescoring.scoring import EventScoring

        size = max(round(self.stop * GRID_HZ), 1)
        true = Annotation(list(self.seizures or ()), GRID_HZ, size)
        scoring = EventScoring(true, Annotation([e[:2] for e in self.events], GRID_HZ, size))
        rules, delays = EventScoring.Parameters(), []
        for start, stop in merge_spans(true.events, rules.minDurationBetweenEvents - 1e-6):
            early, late = start - rules.toleranceStart, stop + rules.toleranceEnd
            alarms = [e.alarm for e in self.events if e.stop > early and e.start < late]
            delays += [alarm - start for alarm in alarms[:1]]
        return EventScores(scoring.refTrue, scoring.tp, scoring.fp, self.duration, tuple(delays))

    def windows_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "onset": self.onsets.round(4),
                "duration": self.window_s,
                "probability": self.probability.round(6),
                "seizure": self.called.astype(int),
            }
        )

    def szcore_table(self, date: str = "n/a") -> pd.DataFrame:
        """As the format asks, a recording without events is one row of background."""
        rows = [(e.start, e.stop - e.start, "sz", f"{e.confidence:.2f}") for e in self.events]
        columns = ["onset", "duration", "eventType", "confidence"]
        background = [(self.start, self.stop - self.start, "bckg", "n/a")]
        table = pd.DataFrame(rows or background, columns=columns)
        return table.assign(channels="n/a", dateTime=date, recordingDuration=self.file_end).round(2)


@dataclass(frozen=True)
class EventScores:
    n_seizures: int
    n_found: int
    n_false_alarms: int
    duration: float
    delays: tuple[float, ...]

    @classmethod
    def of(cls, tracks: Sequence[Track]) -> "EventScores":
        parts = [track.outcome for track in tracks]
        return cls(
            sum(part.n_seizures for part in parts),
            sum(part.n_found for part in parts),
            sum(part.n_false_alarms for part in parts),
            sum(part.duration for part in parts),
            tuple(delay for part in parts for delay in part.delays),
        )

    def summary(self) -> dict[str, Any]:
        found, false = self.n_found, self.n_false_alarms
        return {
            "n_seizures": self.n_seizures,
            "n_found": found,
            "n_false_alarms": false,
            "sensitivity": ratio(found, self.n_seizures),
            "precision": ratio(found, found + false),
            "f1": ratio(2 * found, found + false + self.n_seizures) if self.n_seizures else None,
            "false_alarms_per_day": ratio(false * DAY_S, self.duration),
            "delay_s": float(np.median(self.delays)) if self.delays else None,
        }


@dataclass(frozen=True, eq=False)
class WindowScores:
    truth: Array
    probability: Array
    counts: Counts

    @classmethod
    def of(cls, tracks: Sequence[Track]) -> "WindowScores":
        truth, probability, called = (
            np.concatenate([np.empty(0, kind), *(getattr(track, name) for track in tracks)])
            for name, kind in (("truth", bool), ("probability", float), ("called", bool))
        )
        return cls(truth, probability, Counts.of(truth, called))

    @cached_property
    def auc(self) -> float | None:
        """The chance that a seizure window outranks a normal one: Mann and Whitney's U, scaled."""
        normal, seizure = np.sort(self.probability[~self.truth]), self.probability[self.truth]
        below = sum(np.searchsorted(normal, seizure, side).sum() for side in ("left", "right"))
        return ratio(below / 2, len(normal) * len(seizure))

    @property
    def balanced_accuracy(self) -> float | None:
        found, spared = self.counts.sensitivity, self.counts.specificity
        return None if found is None or spared is None else (found + spared) / 2

    def summary(self) -> dict[str, Any]:
        counts = self.counts
        rates = {"sensitivity": counts.sensitivity, "specificity": counts.specificity}
        cells = {"tp": counts.tp, "fn": counts.fn, "fp": counts.fp, "tn": counts.tn}
        return cells | rates | {"auc": self.auc}
