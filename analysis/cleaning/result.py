"""The result of any method that removes artifacts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from analysis.core.cautions import Doubt, gather
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.result import Result
from analysis.core.text import file_stem, unique
from analysis.figures.browser import Signals
from analysis.io.writing import edf_bytes, fif_file, renamed_on_saving
from analysis.measures.scores import ratio

if TYPE_CHECKING:
    import mne

_same = partial(np.array_equal, equal_nan=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class CleaningResult(Result):
    """Recordings before and after, with the same channels, rate and length."""

    originals: tuple[Recording, ...]
    cleaned: tuple[Recording, ...]

    def __post_init__(self) -> None:
        # A cleaning that failed puts in doubt whatever is computed from its output.
        def with_doubts(one: Recording) -> Recording:
            about = [c.message for c in self.cautions if c.is_doubt and one.name in c.recordings]
            new = [Doubt(message) for message in about if message not in one.notes]
            return replace(one, notes=(*one.notes, *new)) if new else one

        object.__setattr__(self, "cleaned", tuple(map(with_doubts, self.cleaned)))
        object.__setattr__(self, "cautions", gather(self.cautions, renamed_on_saving(self.cleaned)))

    @cached_property
    def removed_variance(self) -> float | None:
        return removed_variance(self.originals, self.cleaned)

    @property
    def outcome(self) -> str:
        """What the cleaning did, in a few words."""
        pairs = zip(self.originals, self.cleaned, strict=True)
        changed = sum(not all(map(_same, a.data, b.data)) for a, b in pairs)
        if not changed:
            return "nothing removed"
        some = f" from {changed} of {len(self.cleaned)}" * (changed < len(self.cleaned))
        brought = {text for recording in self.originals for text in recording.notes}
        doubted = any(c.is_doubt and c.message not in brought for c in self.cautions)
        return f"removed{some}{', in doubt' * doubted}"

    def done(self, index: int) -> str:
        """What was done to one recording, in a few words. Empty if nothing was."""
        share = removed_variance([self.originals[index]], [self.cleaned[index]])
        return f"removed {share:.1%} of the variance" if share else ""

    def views(self) -> list[Signals]:
        """Each recording before and after, opening where most was removed."""
        return [
            Signals(after, before, start=_most_changed(before, after), caption="Before and after.")
            for before, after in zip(self.originals, self.cleaned, strict=True)
        ]

    def to_mne(self, index: int = 0, *, identify: bool = False) -> mne.io.RawArray:
        """One cleaned recording. `identify` keeps the patient's details and the date."""
        if not -len(self.cleaned) <= index < len(self.cleaned):
            raise UserError(f"The index must be below {len(self.cleaned)}; got {index}.")
        return self.cleaned[index].to_mne(identify=identify)

    def files(self, *, identify: bool = False, edf: bool = False) -> dict[str, Callable[[], bytes]]:
        stems = unique((file_stem(recording.name) for recording in self.cleaned), "{}_{}")
        pairs = zip(stems, self.cleaned, strict=True)
        if edf:
            return {f"{x}_clean.edf": partial(edf_bytes, r, identify=identify) for x, r in pairs}
        return {f"{x}_clean_raw.fif": fif_file(r, identify=identify) for x, r in pairs}


def _most_changed(before: Recording, after: Recording) -> float:
    """The start of the page of ten seconds that holds the largest change."""
    page = round(10 * before.sfreq)
    changes = [
        np.abs(before.data[:, a : a + page] - after.data[:, a : a + page]).sum()
        for a in range(0, max(before.n_samples - page, 0) + 1, page)
    ]
    return float(np.argmax(np.nan_to_num(changes)) * page / before.sfreq)


def removed_variance(originals: Sequence[Recording], cleaned: Sequence[Recording]) -> float | None:
    """The variance of what was removed over that of the EEG, in the good spans."""
    removed = total = 0.0
    for before, after in zip(originals, cleaned, strict=True):
        for row in before.indices():
            for start, stop in before.good_spans:
                x = before.data[row, start:stop]
                removed += np.var(x - after.data[row, start:stop]) * len(x)
                total += np.var(x) * len(x)
    return ratio(removed, total)
