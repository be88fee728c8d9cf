"""Where SzCORE's evaluation looks for detections, and how it averages their scores."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.seizure.steps.events import DAY_S, Track

Scores = dict[str, dict[str, float | None]]  # by scoring, then by measure

MEASURES = ("sensitivity", "precision", "f1", "fpRate")
NO_DATE = "2000-01-01 00:00:00"  # its reader needs a date, and a true one could identify a patient
_BIDS_NAME = re.compile(r"(?P<stem>(?P<sub>sub-[^_]+)(_(?P<ses>ses-[^_]+))?(_.+)?)_(?P<kind>i?eeg)")


def events_path(name: str) -> str | None:
    """Of the events.tsv of a recording with a BIDS name, below the root of its data set."""
    if not (found := _BIDS_NAME.fullmatch(name)):
        return None
    folders = filter(None, found.group("sub", "ses", "kind"))
    return "/".join([*folders, f"{found['stem']}_events.tsv"])


def mean_over_subjects(tracks: Sequence[Track]) -> Scores | None:
    """Each subject's recordings are pooled. A subject's undefined score is left out of the mean."""
    if not tracks or not all(track.subject for track in tracks):
        return None
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring, SampleScoring

    scores: Scores = {}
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


def score_table(scores: Scores) -> pd.DataFrame:
    names = {"fpRate": "false positives a day"}
    rows = [
        (name.removesuffix("_results"), names.get(key, key), values[key], values[f"{key}_std"])
        for name, values in scores.items()
        for key in MEASURES
    ]
    table = pd.DataFrame(rows, columns=["scoring", "measure", "mean", "sd"])
    return table.astype({"mean": float, "sd": float})
