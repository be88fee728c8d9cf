"""Events as SzCORE's files, where its evaluation looks for them (Dan et al., 2024)."""

import re
from collections.abc import Sequence
from functools import partial

import pandas as pd

from analysis.core.text import csv_bytes, file_stem, unique
from analysis.io.folders import Files
from analysis.seizure.steps.events import Timeline

NO_DATE = "2000-01-01 00:00:00"  # its reader needs a date, and a true one could identify a patient
_BIDS_NAME = re.compile(r"(?P<stem>(?P<sub>sub-[^_]+)(_(?P<ses>ses-[^_]+))?(_.+)?)_(?P<kind>i?eeg)")


def events_path(name: str) -> str | None:
    """Of the events.tsv of a recording with a BIDS name, below the root of its data set."""
    if not (found := _BIDS_NAME.fullmatch(name)):
        return None
    folders = filter(None, found.group("sub", "ses", "kind"))
    return "/".join([*folders, f"{found['stem']}_events.tsv"])


def events_table(track: Timeline, date: str = "n/a") -> pd.DataFrame:
    """As the format asks, a recording without events is one row of background."""
    rows = [(e.start, e.stop - e.start, "sz", f"{e.confidence:.2f}") for e in track.events]
    columns = ["onset", "duration", "eventType", "confidence"]
    background = [(track.start, track.stop - track.start, "bckg", "n/a")]
    table = pd.DataFrame(rows or background, columns=columns)
    return table.assign(channels="n/a", dateTime=date, recordingDuration=track.file_end).round(2)


def stems(tracks: Sequence[Timeline]) -> list[str]:
    return unique(file_stem(track.name) for track in tracks)


def events_files(tracks: Sequence[Timeline]) -> Files:
    """A TSV file for each recording, and for BIDS names the tree that the evaluation reads."""
    files: Files = {}
    for stem, track in zip(stems(tracks), tracks, strict=True):
        files[f"{stem}_events.tsv"] = partial(_tsv, track, "n/a")
        if path := events_path(stem):
            files[f"szcore/{path}"] = partial(_tsv, track, NO_DATE)
    return files


def _tsv(track: Timeline, date: str) -> bytes:
    return csv_bytes(events_table(track, date), "\t")
