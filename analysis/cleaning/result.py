"""What the methods that remove artifacts share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import ndimage

from analysis.arrays import Array
from analysis.cautions import Doubt, gather
from analysis.errors import UserError
from analysis.io.writers import edf_bytes, fif_bytes, renamed_on_saving
from analysis.recording import Recording
from analysis.result import Result
from analysis.scores import ratio
from analysis.text import file_stem, unique

if TYPE_CHECKING:
    import mne

RANK_TOLERANCE = 1e-7  # of the largest variance; below it lies rounding, as in a 16-bit file


def whitening(covariance: Array, most: int | None = None) -> tuple[Array, Array]:
    """The whitening matrix, (rank, channels) with the strongest first, and its inverse."""
    variances, axes = np.linalg.eigh(covariance)
    keep = np.flatnonzero(variances > RANK_TOLERANCE * variances[-1])[::-1][:most]
    axes, scale = axes[:, keep], np.sqrt(variances[keep])
    # Fix each sign by a rule that does not depend on the order of the channels.
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(len(keep))])
    return (axes / scale).T, axes * scale


def smooth_gate(active: Array, edge: int, pieces: Sequence[tuple[int, int]]) -> Array:
    """1 where (..., time) is active, easing to 0 over `edge` samples outside, within each piece."""
    gate = np.zeros(active.shape)
    width = 2 * (edge // 2) + 1
    for start, stop in pieces:
        wide = ndimage.maximum_filter1d(active[..., start:stop].astype(float), width)
        gate[..., start:stop] = ndimage.uniform_filter1d(wide, width)
    return np.where(gate > 1e-9, np.sin(np.pi / 2 * gate) ** 2, 0)


def eye_channels(recording: Recording) -> tuple[list[int], str]:
    """Rows of the EOG channels, or of frontal stand-ins with a note that says so."""
    if rows := recording.indices("eog"):
        return rows, ""
    eeg = np.array(recording.indices(), dtype=int)
    x, y, z = recording.directions[eeg].T
    front = np.flatnonzero((y > 0.45) & (z < 0.6))
    if not len(front):
        return [], f"{recording.name} has no EOG channel, and no frontal electrode to stand in."
    # The nearest to each eye for blinks, and the outermost pair for sideways movements.
    picks = [(y - 0.3 * x), (y + 0.3 * x), -x, x]
    rows = sorted({int(eeg[front[score[front].argmax()]]) for score in picks})
    names = ", ".join(recording.names[row] for row in rows)
    return rows, f"{recording.name} has no EOG channel, so frontal channels stand in: {names}."


def subtract(recording: Recording, artifact: Array, kinds: Collection[str]) -> Recording:
    """Take an estimate, (good EEG channels, samples), from the recording.

    The planted artifacts of these kinds leave the truth, as they are no longer as planted.
    """
    data = recording.data.copy()
    data[recording.indices()] -= artifact
    truth = recording.truth
    if truth:
        left = {kind: x for kind, x in truth.artifacts.items() if kind not in kinds}
        truth = replace(truth, artifacts=left)
    return replace(recording, data=data, truth=truth)


def relative_error(estimate: Array, truth: Array) -> float | None:
    """‖estimate − truth‖ / ‖truth‖."""
    return ratio(float(np.linalg.norm(estimate - truth)), float(np.linalg.norm(truth)))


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
        """The variance of what was removed over that of the EEG, in the good spans."""
        removed = total = 0.0
        for before, after in zip(self.originals, self.cleaned, strict=True):
            for row in before.indices():
                for start, stop in before.good_spans:
                    x = before.data[row, start:stop]
                    removed += np.var(x - after.data[row, start:stop]) * len(x)
                    total += np.var(x) * len(x)
        return ratio(removed, total)

    @property
    def outcome(self) -> str:
        """What the cleaning did, in a few words."""
        pairs = zip(self.originals, self.cleaned, strict=True)
        changed = sum(not np.array_equal(a.data, b.data, equal_nan=True) for a, b in pairs)
        if not changed:
            return "nothing removed"
        some = f" from {changed} of {len(self.cleaned)}" * (changed < len(self.cleaned))
        brought = {text for recording in self.originals for text in recording.notes}
        doubted = any(c.is_doubt and c.message not in brought for c in self.cautions)
        return f"removed{some}{', in doubt' * doubted}"

    def to_mne(self, index: int = 0, *, identify: bool = False) -> mne.io.RawArray:
        """One cleaned recording. `identify` keeps the patient's details and the date."""
        if not -len(self.cleaned) <= index < len(self.cleaned):
            raise UserError(f"The index must be below {len(self.cleaned)}; got {index}.")
        return self.cleaned[index].to_mne(identify=identify)

    def files(self, *, identify: bool = False, edf: bool = False) -> dict[str, Callable[[], bytes]]:
        write, ending = (edf_bytes, "_clean.edf") if edf else (fif_bytes, "_clean_raw.fif")
        stems = unique((file_stem(recording.name) for recording in self.cleaned), "{}_{}")
        return {
            stem + ending: partial(write, recording, identify=identify)
            for stem, recording in zip(stems, self.cleaned, strict=True)
        }
