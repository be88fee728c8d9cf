"""The scan beside line length and a trained model, and how far that model travels."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import cast

import numpy as np

from analysis import edit, read_recording, seizure
from analysis.core.arrays import runs
from analysis.core.recording import Annotation, Recording
from analysis.io import with_labels
from analysis.preprocess import filter_signals
from analysis.seizure import Detection, Model, Training
from analysis.seizure.steps.labels import read_seizures
from benchmarks.harness import DATA, study

Span = tuple[float, float]
Detector = Callable[[Recording], list[Span]]  # alarms, the strongest first
BEFORE_S, AFTER_S = 30, 60  # SzCORE's tolerance, for the continuous recordings


def seizures(recording: Recording) -> Sequence[Span]:
    return read_seizures([recording], seizure.SeizureSettings().meanings)[0][0] or ()


def joined(first: Recording, second: Recording, ictal: bool = True) -> Recording:
    """With no mark at the join, as a user's clip would be."""
    label = (Annotation(first.duration, second.duration, "seizure"),) * ictal
    data = np.hstack([first.data, second.data])
    return Recording(
        data, first.sfreq, first.channels, labels=label, name=second.name, subject=first.subject
    )


def pairs(folder: str) -> list[Recording]:
    clips = study(f"seizure/{folder}")
    quiet, ictal = ([one for one in clips if bool(seizures(one)) == x] for x in (False, True))
    return [joined(*pair) for pair in zip(quiet, ictal, strict=True)]


def alone(folder: str) -> list[Recording]:
    """Each by itself, so that none lends its background to another."""
    labels = DATA / folder / "labels.csv"
    read = [read_recording(path) for path in sorted((DATA / folder).glob("*.edf"))]
    return [with_labels(one, labels) if labels.exists() else one for one in read]


def sets() -> dict[str, list[Recording]]:
    clips = pairs("siena_clips")
    quiet = [one for one in study("seizure/siena_clips") if not seizures(one)]
    twice = [joined(a, b, False) for a, b in pairwise(quiet) if a.subject == b.subject]
    return {
        "siena_clips, joined": clips,
        "siena_continuous": alone("seizure/siena_continuous"),
        "chbmit_clips, joined": pairs("chbmit_clips"),
        "other_sites": alone("seizure/other_sites"),
        "two baselines, joined": twice,
        **{
            x: alone(x)
            for x in ("eyes_open_closed", "eyes_open_closed_19", "arithmetic", "seizure/sleep")
        },
    }


def scan(recording: Recording) -> list[Span]:
    return [(one.start, one.stop) for one in seizure.scan(recording).tracks[0].alarms]


def line_length(recording: Recording) -> list[Span]:
    """Ten seconds or more at twice its median, in the mean of the channels."""
    x = filter_signals(recording.eeg().data, recording.sfreq, 1, min(30, 0.4 * recording.sfreq))
    second = round(recording.sfreq)
    steps = np.abs(np.diff(x)).mean(axis=0)
    lengths = steps[: len(steps) // second * second].reshape(-1, second).mean(axis=1)
    lengths = np.convolve(lengths, np.ones(5) / 5, "same")
    found = [(a, b) for a, b in runs(lengths > 2 * np.median(lengths)).tolist() if b - a >= 10]
    return sorted(found, key=lambda span: -lengths[slice(*span)].max())


def trained(recordings: object, settings: seizure.SeizureSettings | None = None) -> Model:
    return cast(Training, seizure.run(recordings, settings)).model


def applied(model: Model, recordings: object) -> Detection:
    return cast(Detection, seizure.run(recordings, model=model))


def by_model(model: Model) -> Detector:
    def detect(recording: Recording) -> list[Span]:
        events = seizure.run(recording, model=model).tracks[0].events
        return [(e.start, e.stop) for e in sorted(events, key=lambda e: -e.confidence)]

    return detect


def tally(detector: Detector, recordings: Sequence[Recording]) -> dict[str, float]:
    counts = dict.fromkeys(("seizures", "found", "first", "false", "hours"), 0.0)
    for one in recordings:
        true, alarms = seizures(one), detector(edit(one, labels=()))
        before, after = (BEFORE_S, AFTER_S) if one.duration > 600 else (0, 0)
        hits = np.array([[a < d + after and b > c - before for c, d in true] for a, b in alarms])
        hits = hits.reshape(len(alarms), len(true))
        counts["seizures"] += len(true)
        counts["found"] += hits.any(axis=0).sum()
        counts["first"] += hits[:1].any()
        counts["false"] += (~hits.any(axis=1)).sum()
        counts["hours"] += one.duration / 3600
    return counts


def flagged(model: Model, recordings: Sequence[Recording]) -> str:
    tracks = [applied(model, one).tracks[0] for one in recordings]
    if not any(track.seizures for track in tracks):
        shares = [track.called.mean() for track in tracks]
        return f"{np.concatenate([t.called for t in tracks]).mean():.1%} (worst {max(shares):.0%})"
    each = []
    for t in tracks:
        before = t.called[t.onsets + t.window_s <= min(t.seizures or ())[0]]
        early = f"{before.mean():.0%}" if len(before) else "no window"
        each.append(f"{t.name} {early} before, {t.called[t.truth].mean():.0%} inside")
    return "; ".join(each)


def accuracy() -> Iterator[str]:
    model, data = trained(study("seizure/siena_clips")), sets()
    for name, recordings in data.items():
        for label, detector in (
            ("scan", scan),
            ("line length", line_length),
            ("Siena model", by_model(model)),
        ):
            if (
                detector is scan
                or label == "line length"
                or not name.startswith(("siena_clips", "two"))
            ):
                n = tally(detector, recordings)
                yield (
                    f"- {name}, {label}: {n['found']:.0f} of {n['seizures']:.0f} seizures, ranked "
                    f"first in {n['first']:.0f}; {n['false']:.0f} false in {n['hours']:.2f} h"
                )
        if not name.startswith(("siena_clips", "two")):
            yield f"- {name}, windows that the Siena model flags: {flagged(model, recordings)}"
