"""Label files: tables of spans, annotation-only EDF and CHB-MIT summaries."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import TypeVar

import numpy as np
import pandas as pd

from analysis.core.arrays import merge_spans
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording, spans_within
from analysis.core.text import count, listing
from analysis.io.extracts import is_extract, original_name, read_extract
from analysis.io.faults import reading
from analysis.io.formats.contents import close_gaps
from analysis.io.formats.edf import Header, read_annotations
from analysis.io.formats.text.decoding import read_lines
from analysis.io.formats.text.tables import column, read_table
from analysis.io.interpret.label_times import Clock, span_times
from analysis.io.interpret.source import Source
from analysis.io.meanings import says_nothing
from analysis.io.vocabulary import words_of

R = TypeVar("R", bound=Recording | Source)
ANY_FILE = ""  # the key of spans that name no file
FILE = ("file", "file name", "recording", "record", "path", "edf")
ONSET = ("(seizure |event )?(onset|start|begin)( time)?", "from", "time", "latency")
_END = ("(seizure |event )?(offset|end|stop)( time)?", "to")
_DESCRIPTION = (
    *("event type", "trial type", "description", "label", "annotation", "type", "event"),
    *("condition", "class", "name", "marker", "value", "category", "state", "target", "y"),
)
_BESIDE_THE_POINT = re.compile(
    r"^$|\b(chan\w*|electrodes?|subject|patient|id|index|no|run|session|date|time|samples?|rater"
    r"|confidence|notes?|comments?|remarks?|side|lateral\w*|loca\w*)\b"
)
_FLAGS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_BACKGROUND = ("bckg", "background")
_LAYOUT = "Name the columns onset and duration (or end), in seconds, and optionally description."


def stem_of(name: str) -> str:
    """How a label file and a recording are matched: without folders, extension or case."""
    return re.sub(r"\.[a-z][a-z0-9]{1,4}(\.gz)?$", "", PureWindowsPath(name).name.casefold())


def read_labels(path: str | Path, sfreq: float = 0) -> dict[str, list[Annotation]]:
    """Spans by the stem of their recording, or under "" where the file names none."""
    return _read(Path(path), Clock(sfreq), [])


def _read(path: Path, clock: Clock, notes: list[str]) -> dict[str, list[Annotation]]:
    with reading(path, "a label file"):
        if is_extract(path):
            by_rate = read_extract(path)["spans"]
            found = by_rate.get(f"{clock.sfreq:g}", next(iter(by_rate.values())))
            return {
                stem: [Annotation(float(a), float(b), str(text)) for a, b, text in spans]
                for stem, spans in found.items()
            }
        if path.suffix.lower() in (".edf", ".bdf"):
            return {ANY_FILE: read_annotations(Header.read(path))[1]}
        text = "\n".join(read_lines(path)[0])
        if re.search(r"(?i)number of seizures in file", text):
            return _read_summary(text, path)
        return _read_table(read_table(path), path, clock.counted_as_in(text), notes)


def _read_summary(text: str, path: Path) -> dict[str, list[Annotation]]:
    found = {}
    for block in re.split(r"(?i)file name:\s*", text)[1:]:
        name = block.split()[0]
        starts, ends = (
            [
                float(time)
                for time in re.findall(rf"(?i)seizure\s*\d*\s*{edge} time:\s*([\d.]+)", block)
            ]
            for edge in ("start", "end")
        )
        stated = re.search(r"(?i)number of seizures in file:\s*(\d+)", block)
        whole = stated and len(starts) == len(ends) == int(stated[1])
        if not whole or any(end < start for start, end in zip(starts, ends, strict=True)):
            raise UserError(
                f"In {path.name}, the seizures of {name} do not match their count, or end before "
                "they start. Mend that entry."
            )
        found[stem_of(name)] = [
            Annotation(a, b - a, "seizure") for a, b in zip(starts, ends, strict=True)
        ]
    return found


def _read_table(
    table: pd.DataFrame, path: Path, clock: Clock, notes: list[str]
) -> dict[str, list[Annotation]]:
    if not (onset := column(table, *ONSET)):
        raise UserError(f"{path.name} has no onset among {listing(table.columns)}. {_LAYOUT}")
    duration, end = column(table, "duration", "dur", "length"), column(table, *_END)
    file = column(table, *FILE)
    starts, lengths = span_times(table, onset, end, duration, clock, path, notes)
    untyped = "seizure" if "seiz" in f"{onset} {path.stem}".lower() else "event"
    texts = _descriptions(
        table.drop(columns=[*filter(None, {onset, duration, end, file})]), untyped
    )
    found: dict[str, list[Annotation]] = {} if file else {ANY_FILE: []}
    for (line, row), start, length in zip(table.iterrows(), starts, lengths, strict=True):
        spans = found.setdefault(stem_of(row[file]) if file else ANY_FILE, [])
        description = texts[line]
        has_extent = re.search(r"[1-9]", row[extent]) if (extent := end or duration) else None
        if length < 0 or (has_extent and np.isnan(start)):
            raise UserError(
                f"The span on line {line} of {path.name} has no start, or ends before it. Mend it."
            )
        if file and not row[file] and not np.isnan(start):
            raise UserError(f"Line {line} of {path.name} names no file. Fill it in.")
        # Nihon Kohden's exports leave their time stamps among the events.
        skipped = description.lower() in _BACKGROUND or re.fullmatch(r"\+\d+\.\d+", description)
        if not (np.isnan(start) or skipped):
            spans.append(Annotation(float(start), float(np.nan_to_num(length)), description))
    return {stem: spans for stem, spans in found.items() if stem or not file}


def _descriptions(table: pd.DataFrame, untyped: str) -> pd.Series:
    """Of each row, from a table without its times. A column of 0 and 1 lends them its heading."""
    if name := column(table, *_DESCRIPTION):
        # Where other rows name their kind, a blank one could be anything.
        return table[name].replace("", "n/a" if any(table[name]) else untyped)
    others = [name for name in table if not _BESIDE_THE_POINT.search(words_of(name))]
    for name in others:
        flags = table[name].str.lower().str.removesuffix(".0").map(_FLAGS)
        if flags.notna().all() and (flags.nunique() == 2 or not flags.any()):
            return flags.map({True: name, False: f"no {name}"})
    for name in others if untyped == "event" else ():
        if table[name].str.contains(r"^[^\W\d]").all():
            return table[name]
    return pd.Series(untyped, table.index)


def tidy_spans(
    spans: Iterable[Annotation], duration: float
) -> tuple[tuple[Annotation, ...], tuple[str, ...]]:
    """Sorted, with overlaps of one kind merged and all inside the recording; and notes."""
    spans = list(spans)
    merged = [
        Annotation(start, stop - start, kind)
        for kind in {span.description for span in spans}
        # Spans that only touch stay apart.
        for start, stop in merge_spans(
            ((s.onset, s.end) for s in spans if s.description == kind), -1e-9
        )
    ]
    merged = sorted(set(merged))
    outside = sum(span.onset < 0 or span.end > duration + 1e-6 for span in merged)
    notes = []
    if len(merged) < len(spans):
        notes.append(f"Labels that overlap were merged: {len(spans)} became {len(merged)}.")
    if outside:
        notes.append(
            f"Clipped or left out, as beyond the ends of the recording (0 to {duration:g} s): "
            f"{count(outside, 'label')}."
        )
    return spans_within(merged, 0, duration + 1e-9), tuple(notes)


def with_labels(recording: R, path: str | Path) -> R:
    """The recording with a label file's spans, whose times count from the start of its file."""
    remarks: list[str] = []
    spans = _own(_read(Path(path), Clock.of(recording), remarks), recording)
    unnamed = [f"{original_name(path)} does not name this recording, so it has no event."]
    found, notes = tidy_spans(
        (close_gaps(span, recording.origins) for span in spans or ()), recording.duration
    )
    coded = [span for span in spans or () if says_nothing(span.description)]
    codes = {span.description for span in coded} if _lists_stimuli(Path(path)) else set()
    stimuli = [span for span in found if span.description in codes]
    labels = tuple(span for span in found if not (span.is_bad or span.description in codes))
    return replace(
        recording,
        labels=recording.labels if codes and coded == spans else labels,
        annotations=tuple(dict.fromkeys((*recording.annotations, *stimuli))),
        breaks=(*recording.breaks, *(span for span in found if span.is_bad)),
        notes=(*recording.notes, *remarks, *notes, *(unnamed if spans is None else ())),
    )


def _own(
    by_file: dict[str, list[Annotation]], recording: Recording | Source
) -> list[Annotation] | None:
    stem = recording.name.casefold()
    return by_file.get(stem, by_file.get(stem_of(stem), by_file.get(ANY_FILE)))


def extract_labels(path: Path, recordings: Iterable[Recording | Source]) -> dict[str, object]:
    """The spans of these recordings alone. By rate, as a file may count in samples."""
    spans: dict[str, dict[str, list[Annotation]]] = {}
    for one in recordings:
        found, kept = _read(path, Clock.of(one), []), spans.setdefault(f"{one.sfreq:g}", {})
        for stem in found.keys() & {ANY_FILE, one.name.casefold(), stem_of(one.name)}:
            kept.setdefault(stem, found[stem])
        if (own := _own(found, one)) != _own(kept, one):  # dates, from this recording's own start
            kept[one.name.casefold()] = own or []
    return {"spans": spans, "stimuli": _lists_stimuli(path)}


def _lists_stimuli(path: Path) -> bool:
    """A BIDS events file, whose codes say what was shown to the subject, not what is in the EEG."""
    if is_extract(path):
        return bool(read_extract(path).get("stimuli"))
    if not path.name.lower().endswith("events.tsv"):
        return False
    return bool(re.search(r"(^|_)task-", path.name) or column(read_table(path), "trial type"))
