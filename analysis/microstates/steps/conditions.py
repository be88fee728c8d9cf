"""What gets one set of metrics: a whole recording, or its spans with one annotation."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.core.arrays import Array, runs
from analysis.core.cache import step
from analysis.core.cautions import Caution, note
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording
from analysis.core.text import listing

NO_CONDITION = "none"


@dataclass(frozen=True, eq=False)
class Part:
    recording: int
    condition: str
    inside: Array  # (samples,) True where it is good signal of this condition
    spans: tuple[tuple[int, int], ...]  # the same as unbroken stretches


def _marks(recording: Recording) -> list[Annotation]:
    return sorted(a for a in (*recording.annotations, *(recording.labels or ())) if not a.is_bad)


def annotation_names(recordings: Sequence[Recording]) -> list[str]:
    """The annotations that could serve as conditions."""
    return sorted({mark.description for recording in recordings for mark in _marks(recording)})


@step
def split(
    recordings: Sequence[Recording], annotations: tuple[str, ...]
) -> tuple[tuple[Part, ...], tuple[Caution, ...]]:
    """The parts, and notes. Time that two conditions claim belongs to neither."""
    if not annotations:
        whole = (
            Part(i, r.condition or NO_CONDITION, ~r.bad_mask, tuple(r.good_spans))
            for i, r in enumerate(recordings)
        )
        return tuple(whole), ()
    present = annotation_names(recordings)
    if missing := [name for name in annotations if name not in present]:
        remedy = f"Choose among {listing(present, 20)}" if present else "Empty that setting"
        raise UserError(
            f"No recording has the annotation {listing(missing)}, which is among the "
            f'"Annotations as conditions". {remedy}.'
        )
    parts: list[Part] = []
    overlapping, without = [], []
    for i, recording in enumerate(recordings):
        masks = _masks(recording, annotations)
        disputed = np.sum(list(masks.values()), axis=0) > 1
        overlapping += [recording.name] * bool(disputed.any())
        before = len(parts)
        for name, mask in masks.items():
            if (inside := mask & ~disputed & ~recording.bad_mask).any():
                spans = [a + run for a, b in recording.good_spans for run in runs(inside[a:b])]
                parts.append(Part(i, name, inside, tuple((int(a), int(b)) for a, b in spans)))
        without += [recording.name] * (len(parts) == before)
    if not parts:
        raise UserError(
            f"The annotations {listing(annotations)} cover no good signal of their own. Choose "
            "annotations that do not overlap one another or the bad spans."
        )
    notes = {
        "Conditions overlap. That time counts for neither.": overlapping,
        "Left out of the metrics, with no span of any chosen annotation.": without,
    }
    return tuple(parts), tuple(note(text, *names) for text, names in notes.items() if names)


def _masks(recording: Recording, names: Sequence[str]) -> dict[str, Array]:
    marks = [mark for mark in dict.fromkeys(_marks(recording)) if mark.description in names]
    spans = [
        # Some formats give a bare marker the length of one sample.
        mark
        if mark.duration * recording.sfreq > 1.5
        else mark._replace(duration=after.onset - mark.onset)
        for mark, after in pairwise([*marks, Annotation(recording.duration, 0, "")])
    ]
    return {name: recording.mask(s for s in spans if s.description == name) for name in names}
