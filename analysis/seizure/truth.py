"""Scores against the labelled seizures: by window, and by event under the SzCORE rules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.arrays import Array, merge_spans
from analysis.core.cache import step
from analysis.core.result import Number
from analysis.measures.scores import Counts, ratio
from analysis.seizure.steps.events import Timeline, Track
from analysis.seizure.steps.scan.findings import Findings

Runs = Mapping[str, Sequence[Track]]  # under each classifier or scheme, or of each patient
Means = dict[str, dict[str, float | None]]  # by scoring, then by measure

DAY_S = 86400
GRID_HZ = 10  # timescoring's own resolution
MEASURES = ("sensitivity", "precision", "f1", "fpRate")


def labelled(tracks: Sequence[Track]) -> list[Track]:
    return [track for track in tracks if track.seizures is not None]


@dataclass(frozen=True)
class EventScores:
    n_seizures: int
    n_found: int
    n_false_alarms: int
    duration: float
    delays: tuple[float, ...]

    @classmethod
    def of(cls, tracks: Sequence[Timeline]) -> "EventScores":
        parts = [_score_events(track) for track in tracks if track.seizures is not None]
        return cls(
            sum(part.n_seizures for part in parts),
            sum(part.n_found for part in parts),
            sum(part.n_false_alarms for part in parts),
            sum(part.duration for part in parts),
            tuple(delay for part in parts for delay in part.delays),
        )

    def summary(self) -> dict[str, float | None]:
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

    def numbers(self) -> list[Number]:
        events, share = self.summary(), "{:.0f} of " + str(self.n_seizures)
        rate = events["false_alarms_per_day"]
        return [
            Number("Seizures found", self.n_found, _HELP["found"], share, "higher"),
            Number("False alarms", self.n_false_alarms, _HELP["false"], "{:.0f}", "lower"),
            Number("False alarms a day", rate, _HELP["rate"], "{:.1f}", "lower"),
            Number("Event precision", events["precision"], _HELP["precision"], better="higher"),
            Number("Event F1", events["f1"], _HELP["f1"], better="higher"),
            Number("Delay", events["delay_s"], _HELP["delay"], "{:.0f} s", "lower"),
        ]


@step
def _score_events(track: Timeline) -> EventScores:
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring

    size = max(round(track.stop * GRID_HZ), 1)
    true = Annotation(list(track.seizures or ()), GRID_HZ, size)
    scoring = EventScoring(true, Annotation([e[:2] for e in track.events], GRID_HZ, size))
    rules, delays = EventScoring.Parameters(), []
    for start, stop in merge_spans(true.events, rules.minDurationBetweenEvents - 1e-6):
        early, late = start - rules.toleranceStart, stop + rules.toleranceEnd
        alarms = [e.alarm for e in track.events if e.stop > early and e.start < late]
        delays += [alarm - start for alarm in alarms[:1]]
    return EventScores(scoring.refTrue, scoring.tp, scoring.fp, track.duration, tuple(delays))


@dataclass(frozen=True, eq=False)
class WindowScores:
    truth: Array
    probability: Array
    counts: Counts

    @classmethod
    def of(cls, tracks: Sequence[Track]) -> "WindowScores":
        tracks = labelled(tracks)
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

    def summary(self) -> dict[str, float | None]:
        counts = self.counts
        rates = {"sensitivity": counts.sensitivity, "specificity": counts.specificity}
        cells = {"tp": counts.tp, "fn": counts.fn, "fp": counts.fp, "tn": counts.tn}
        return cells | rates | {"auc": self.auc}

    def numbers(self) -> list[Number]:
        """The balanced error, then the three that papers report."""
        right, counts = self.balanced_accuracy, self.counts
        error = None if right is None else 1 - right
        return [
            Number("Balanced error", error, _HELP["error"], "{:.3f}", "lower"),
            Number("Sensitivity", counts.sensitivity, _HELP["sensitivity"], "{:.3f}", "higher"),
            Number("Specificity", counts.specificity, _HELP["specificity"], "{:.3f}", "higher"),
            Number("AUC", self.auc, _HELP["auc"], "{:.3f}", "higher"),
        ]


def track_numbers(track: Track) -> list[Number]:
    """One recording's row. Without labels, the most events come first."""
    events, scores = EventScores.of([track]), WindowScores.of([track])
    if track.seizures is None:
        return [Number("Events", len(track.events), "Runs of seizure windows.", "{:.0f}", "lower")]
    wrong = np.mean(track.called != track.truth) if len(track.onsets) else None
    missed = events.n_seizures - events.n_found
    return [
        Number("Wrong windows", wrong, "The share called wrongly.", "{:.0%}", "lower"),
        Number("Seizures", events.n_seizures, "By the labels.", "{:.0f}"),
        Number("Missed", missed, "Seizures with no event near them (SzCORE).", "{:.0f}"),
        events.numbers()[1],
        scores.numbers()[3],
    ]


def scan_numbers(tracks: Sequence[Findings], reviewed: bool) -> list[Number]:
    every = [one for track in tracks for one in track.candidates]
    top = max((one.score for one in every), default=0)
    alarms = sum(len(track.events) for track in tracks)
    minutes = sum(track.scanned_s for track in tracks) / 60
    accepted = sum(one.status == "accepted" for one in every)
    of_decided = "{:.0f} of " + str(sum(bool(one.status) for one in every))
    return [
        Number("Alarms", alarms, "The strongest candidates. None rules out nothing.", "{:.0f}"),
        Number("Candidates", len(every), "Stretches worth a look, alarms included.", "{:.0f}"),
        Number("Highest score", top, "Clear seizures score 12 to 20.", "{:.1f}", "lower"),
        Number("Signal scanned", minutes, "Flat and bad spans are not.", "{:,.1f} min"),
        *[Number("Accepted", accepted, "Of those decided so far.", of_decided)] * reviewed,
    ]


def window_scores(runs: Runs) -> dict[str, WindowScores]:
    return {name: WindowScores.of(tracks) for name, tracks in runs.items()}


def score_table(runs: Iterable[tuple[str, Sequence[Track]]], column: str) -> pd.DataFrame:
    rows = []
    for name, tracks in runs:
        events = EventScores.of(tracks)
        row = {column: name, **WindowScores.of(tracks).summary(), "seizures": events.n_seizures}
        rows.append(row | {"found": events.n_found, "false_alarms": events.n_false_alarms})
    return pd.DataFrame(rows).astype(dict.fromkeys(("sensitivity", "specificity", "auc"), float))


def patient_table(tracks: Sequence[Track]) -> pd.DataFrame:
    """The paper's table, with the events beside it. The last row is everyone."""
    tracks = labelled(tracks)
    groups: dict[str, list[Track]] = {}
    for track in tracks if any(track.subject for track in tracks) else ():
        groups.setdefault(track.subject or track.name, []).append(track)
    return score_table([*sorted(groups.items()), ("all", tracks)], "patient")


def mean_over_subjects(tracks: Sequence[Timeline]) -> Means | None:
    """Each subject's recordings are pooled. A subject's undefined score is left out of the mean."""
    tracks = [track for track in tracks if track.seizures is not None]
    if not tracks or not all(track.subject for track in tracks):
        return None
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring, SampleScoring

    scores: Means = {}
    for name, scoring in (("event_results", EventScoring), ("sample_results", SampleScoring)):
        rows = []
        for track in tracks:
            spans = track.seizures or (), track.events
            one = scoring(*(Annotation(_seconds(some, track.stop), 1) for some in spans))
            rows.append((track.subject, one.refTrue, one.tp, one.fp, max(int(track.duration), 1)))
        _, true, tp, fp, seconds = (
            column for _, column in pd.DataFrame(rows).groupby(0, as_index=False).sum().items()
        )
        each = tp / true, tp / (tp + fp), 2 * tp / (tp + fp + true), fp * DAY_S / seconds
        scores[name] = {
            measure + suffix: None if np.isnan(value) else float(value)
            for measure, values in zip(MEASURES, each, strict=True)
            for suffix, value in (("", values.mean()), ("_std", values.std(ddof=0)))
        }
    return scores


def _seconds(spans: Iterable[tuple[float, ...]], end: float) -> Array:
    """The evaluation's mask: one value a second, with times rounded down."""
    mask = np.zeros(max(int(end), 1), dtype=bool)
    for start, stop, *_ in spans:
        mask[int(round(start, 2)) : int(round(stop, 2))] = True
    return mask


def means_table(scores: Means) -> pd.DataFrame:
    names = {"fpRate": "false positives a day"}
    rows = [
        (name.removesuffix("_results"), names.get(key, key), values[key], values[f"{key}_std"])
        for name, values in scores.items()
        for key in MEASURES
    ]
    table = pd.DataFrame(rows, columns=["scoring", "measure", "mean", "sd"])
    return table.astype({"mean": float, "sd": float})


_HELP = {
    "sensitivity": "The share of seizure windows that were called a seizure.",
    "specificity": "The share of normal windows that were called normal.",
    "auc": "The chance that a seizure window gets a higher probability than a normal one. It does "
    "not depend on the threshold; 0.5 is guessing.",
    "error": "The mean of the shares of seizure windows and of normal windows called wrongly.",
    "found": "Seizures with a detected event from 30 s before them to 60 s after (SzCORE).",
    "false": "Detected events near no seizure. Those under 90 s apart count as one (SzCORE).",
    "rate": "Scaled to 24 hours: a rough figure when the recordings are short.",
    "precision": "The share of detected events that were seizures.",
    "f1": "The harmonic mean of the share of seizures found and the event precision.",
    "delay": "From a seizure's onset to the end of the window that raises the alarm; the median.",
}
