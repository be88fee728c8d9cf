"""What gets one set of metrics: a whole recording, or its spans with one annotation."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.core.arrays import Array, runs
from analysis.core.cache import step
from analysis.core.cautions import Caution, note
from analysis.core.errors import UserError
from analysis.core.recording import Annotation
from analysis.core.text import listing
from analysis.microstates.steps.outline import Outline
from analysis.microstates.steps.peaks import Peaks

NO_CONDITION = "none"


@dataclass(frozen=True, eq=False)
class Part:
    recording: int
    condition: str
    inside: Array  # (samples,) True where it is good signal of this condition
    spans: tuple[tuple[int, int], ...]  # the same as unbroken stretches

    def peaks(self, peaks: Peaks) -> Array:
        """Its rows of the study's peaks, which are in order of recording."""
        own = np.arange(*np.searchsorted(peaks.recording, (self.recording, self.recording + 1)))
        return own[self.inside[peaks.sample[own]]]

    def only(self, start: int, stop: int) -> "Part":
        """What lies between these samples."""
        inside = np.zeros_like(self.inside)
        inside[start:stop] = self.inside[start:stop]
        spans = tuple(
            (max(a, start), min(b, stop)) for a, b in self.spans if a < stop and b > start
        )
        return Part(self.recording, self.condition, inside, spans)


def annotation_names(recordings: Sequence[Outline]) -> list[str]:
    """The annotations that could serve as conditions."""
    return sorted({mark.description for recording in recordings for mark in recording.marks})


@step
def split(
    recordings: Sequence[Outline], annotations: tuple[str, ...]
) -> tuple[tuple[Part, ...], tuple[Caution, ...]]:
    """The parts, and notes. Time that two conditions claim belongs to neither."""
    if not annotations:
        whole = (
            Part(i, r.condition or NO_CONDITION, r.good, r.good_spans)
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
            if (inside := mask & ~disputed & recording.good).any():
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


def _masks(recording: Outline, names: Sequence[str]) -> dict[str, Array]:
    marks = [mark for mark in dict.fromkeys(recording.marks) if mark.description in names]
    spans = [
        # Some formats give a bare marker the length of one sample.
        mark
        if mark.duration * recording.sfreq > 1.5
        else mark._replace(duration=after.onset - mark.onset)
        for mark, after in pairwise(
            [*marks, Annotation(len(recording.good) / recording.sfreq, 0, "")]
        )
    ]
    masks = {name: np.zeros(len(recording.good), dtype=bool) for name in names}
    for span in spans:
        start, stop = (max(round(t * recording.sfreq), 0) for t in (span.onset, span.end))
        masks[span.description][start:stop] = True
    return masks
