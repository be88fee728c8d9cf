"""Marks and bad channels, as the signal browser shows them and as the study's edits keep them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast, get_args

from analysis.core.electrodes import standard_name
from analysis.core.recording import Annotation, Recording
from analysis.figures.browser.signals import Stream
from analysis.io import Source
from analysis.io.meanings import ANNOTATIONS, CONDITION, Target, read_marks
from analysis.workflow.study import Edits, Study

BAD = "BAD_marked"
_SAME = 1e-4  # seconds


@dataclass(frozen=True)
class Editing:
    """One recording of a study, open for marking. Times are those after the study's crop.

    A mark whose name starts with BAD is a bad span. Any other is a label.
    """

    study: Study
    index: int
    label: str = ""  # a new mark's name; by default it is a bad span
    spans: Sequence[Annotation] | None = None  # what the page takes as `label` at present
    meanings: Sequence[str] = ()  # the page's choices of which texts mean `label`

    @property
    def edits(self) -> Edits:
        return self.study.edits()[self.index]

    def marks(self, signal: Recording | Stream) -> list[Annotation]:
        start, stop = self._crop
        spans = [*map(Annotation._make, self.edits.bad_spans), *self._labels(signal)]
        inside = [s for s in spans if s.onset < stop and (s.end > start or s.onset >= start)]
        return sorted(span._replace(onset=span.onset - start) for span in inside)

    def with_mark(
        self, signal: Recording | Stream, old: Annotation | None, new: Annotation | None
    ) -> "Editing":
        """Add, change or delete a mark. Labels become the user's own only once one is touched."""
        edited = self
        old, new = (s and s._replace(onset=s.onset + self._crop[0]) for s in (old, new))
        bad = [*map(Annotation._make, self.edits.bad_spans)]
        if (old and old.is_bad) or (new and new.is_bad):
            edited = edited.changed(bad_spans=_swap(bad, old, new if new and new.is_bad else None))
        labels = self._labels(signal)
        swapped = _swap(labels, old, new if new and not new.is_bad else None)
        return edited if swapped == tuple(sorted(labels)) else edited.changed(labels=swapped)

    def bad_channels(self) -> list[str]:
        """Those marked by hand, even if a cleaning step has since repaired them."""
        edits = self.edits.channels
        return [name for name, as_read in self._edited_names().items() if edits[as_read].get("bad")]

    def with_channel(self, name: str, bad: bool) -> "Editing":
        edits, as_read = self.edits.channels, self._edited_names().get(name, name)
        return self.changed(channels=edits | {as_read: edits.get(as_read, {}) | {"bad": bad}})

    def changed(self, **edits: object) -> "Editing":
        return self.on(self.study.edited(self.index, **edits))

    def on(self, study: Study) -> "Editing":
        """With the edits of `study`. If its labels differ, the page's `spans` are out of date."""
        study = replace(self.study, files=study.files, example_edits=study.example_edits)
        same = study.edits()[self.index].labels == self.edits.labels
        return replace(self, study=study, spans=self.spans if same else None)

    @property
    def _crop(self) -> tuple[float, float]:
        steps = self.study.preprocessing
        return steps.crop_start_s, steps.crop_stop_s or math.inf

    def _edited_names(self) -> dict[str, str]:
        """The name as read of each channel that has an edit, by its present name."""
        names = {old: str(new.get("name", old)).strip() for old, new in self.edits.channels.items()}
        return {new if new == old else standard_name(new) or new: old for old, new in names.items()}

    def _labels(self, signal: Recording | Stream) -> list[Annotation]:
        """In the time before the crop, as the edits keep them."""
        start, stop = self._crop
        whole = signal if (start, stop) == (0, math.inf) else self.study.originals()[self.index]
        own = self.edits.labels
        labels = whole.labels if own is None else tuple(map(Annotation._make, own))
        texts = replace(cast("Recording | Source", whole), labels=labels)
        meant = {
            target: [
                mark
                for mark in read_marks(texts, target, self.meanings if target == self.label else ())
                if mark.counts and mark.place != CONDITION
            ]
            for target in get_args(Target)
        }
        # Labels overrule annotations, so those that a method reads must join them.
        joining = [m.span for marks in meant.values() for m in marks if m.place == ANNOTATIONS]
        spans = list(dict.fromkeys([*(labels or ()), *joining]))
        if not self.label or self.spans is None:
            return spans
        taken = {mark.span for mark in meant.get(self.label, ())}
        taken |= {span for span in spans if span.description == self.label}
        beyond = [
            Annotation(a, b - a, span.description)
            for span in taken
            for a, b in ((span.onset, min(span.end, start)), (max(span.onset, stop), span.end))
            if b > a or (b == a and not span.duration)
        ]
        present = [Annotation(float(s[0]) + start, float(s[1]), self.label) for s in self.spans]
        return [*(span for span in spans if span not in taken), *beyond, *present]


def _swap(
    spans: Sequence[Annotation], old: Annotation | None, new: Annotation | None
) -> tuple[Annotation, ...]:
    def is_old(span: Annotation) -> bool:
        return (
            old is not None
            and span.description == old.description
            and abs(span.onset - old.onset) + abs(span.duration - old.duration) < _SAME
        )

    return tuple(sorted({*(span for span in spans if not is_old(span)), *([new] if new else [])}))
