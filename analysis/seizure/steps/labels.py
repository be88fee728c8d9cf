"""Where the seizures are, by a recording's labels, its annotations or its condition."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from analysis.core.arrays import Array, merge_spans
from analysis.core.cautions import Caution, doubt, note
from analysis.core.clock import file_time
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import count, listing
from analysis.io import Source
from analysis.io.meanings import (
    CONDITION,
    OVERRULED,
    TITLE,
    Mark,
    meaning_cautions,
    meanings_table,
    read_marks,
    words_in,
)

Spans = tuple[tuple[float, float], ...]  # (start, stop) seconds, sorted and apart

_START = re.compile(r"\b(onset|start|starts|begin|begins)\b")
_END = re.compile(r"\b(offset|end|ends|ended|stop|stops)\b")


def read_seizures(
    sources: Sequence[Recording | Source], chosen: Sequence[str]
) -> tuple[list[Spans | None], list[Caution]]:
    """As `find_seizures`, for a study and by each file's clock."""
    seizures: list[Spans | None] = []
    cautions = []
    for source in sources:
        spans, own = find_seizures(source, chosen)
        clock = partial(file_time, origins=source.origins)
        seizures.append(spans and tuple((clock(a), clock(b, ending=True)) for a, b in spans))
        cautions += own
    if not any(seizures):  # a condition such as "rest" is a label only beside one of "seizure"
        seizures = [None if source.labels is None else () for source in sources]
    return seizures, cautions


def nothing_to_learn(
    sources: Sequence[Recording | Source], chosen: Sequence[str], cautions: Sequence[Caution]
) -> UserError:
    table = meanings_table(sources, "seizure", chosen)
    others = listing(f"“{text}”" for text in table.description[table.meaning != "seizure"])
    others = others and f'Taken as no seizure: {others}; change that under "{TITLE}". '
    unpaired = "".join(f" {caution}" for caution in cautions[:2] if not caution.remedy)
    return UserError(
        f"Training needs labelled seizures, and there is none in "
        f"{listing((source.name for source in sources), 3)}. {others}Mark the seizures on the "
        "page, give a label file, or give whole files the condition seizure in a study table. "
        f"To search unlabelled EEG, scan it.{unpaired}"
    )


def find_seizures(
    recording: Recording | Source, chosen: Sequence[str] = ()
) -> tuple[Spans | None, list[Caution]]:
    """The seizures, in seconds from the first sample, and what to mind. None is unlabelled.

    Labels overrule annotations. The condition `seizure` marks the whole file where neither
    has a seizure; any other condition, like an empty label file, says that there is none.
    """
    marks, name = read_marks(recording, "seizure", chosen), recording.name
    spans, unpaired = _spans(sorted(mark for mark in marks if mark.place != CONDITION))
    cautions = list(meaning_cautions(recording, "seizure", chosen))
    if unpaired:
        left_out = f"Left out, with no duration or end: {count(unpaired, 'seizure mark')}."
        cautions.append(doubt(f"{left_out} Give each seizure a start and an end.", name))
    if any(start < -1 or stop > recording.duration + 1 for start, stop in spans):
        cautions.append(note("Seizure labels beyond the ends were clipped.", name))
    clipped = [(max(float(a), 0.0), min(float(b), recording.duration)) for a, b in spans]
    if inside := merge_spans((a, b) for a, b in clipped if b > a):
        return tuple(inside), cautions
    whole = any(mark.counts and mark.place == CONDITION for mark in marks)
    if whole and not spans and recording.labels != ():
        return ((0.0, recording.duration),), cautions
    if recording.labels and any(mark.reason == OVERRULED for mark in marks):
        text = "The annotations name a seizure, but the labels overrule them and name none."
        cautions.append(doubt(f"{text} Add it to the labels, or leave the label file out.", name))
    return (() if recording.labels is not None or recording.condition else None), cautions


def _spans(marks: Sequence[Mark]) -> tuple[list[tuple[float, float]], int]:
    """Spans, with instants such as "seizure onset" and "seizure end" paired; and those left."""
    spans: list[tuple[float, float]] = []
    opened, unpaired = None, 0
    for span, _, counts, _ in marks:
        words = words_in(span.description)
        if span.duration > 0:
            spans += [(span.onset, span.end)] * counts
        elif _END.search(words) and (counts or words == "offset"):
            if opened is not None:
                spans.append((opened, span.onset))
            opened, unpaired = None, unpaired + (counts and opened is None)
        elif counts:
            unpaired += opened is not None and bool(_START.search(words))
            opened = span.onset if opened is None or _START.search(words) else opened
    return spans, unpaired + (opened is not None and not _within(opened, spans))


def _within(time: float, spans: Sequence[tuple[float, float]]) -> bool:
    return any(start <= time <= stop for start, stop in spans)


def label_windows(onsets: Array, window_s: float, seizures: Spans) -> Array:
    """(windows,) True where at least half of the window lies in a seizure."""
    inside = np.zeros(len(onsets))
    for start, stop in seizures:
        inside += (np.minimum(onsets + window_s, stop) - np.maximum(onsets, start)).clip(min=0)
    return inside >= window_s / 2 - 1e-6
