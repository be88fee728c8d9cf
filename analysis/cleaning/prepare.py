"""The copy of a recording on which a method works. It is never the output."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core.recording import Recording
from analysis.preprocess import band_pass, resample


def working_copy(
    recording: Recording,
    channels: Sequence[int] | Sequence[str] | None = None,
    *,
    sfreq: float = 0,
    band: tuple[float, float] = (0, 0),
) -> Recording:
    """These channels, resampled and filtered, without the truth. Zero leaves a rate or an edge.

    The copy has the bad spans of the whole recording, whichever channels it holds.
    """
    copy = replace(recording, truth=None, breaks=recording.bad_spans)
    if channels is not None:
        copy = copy.pick(channels)
    return band_pass(resample(copy, sfreq or copy.sfreq), *band)


def eye_rows(recording: Recording) -> list[int]:
    """Rows of the EOG channels, or of frontal stand-ins; none if there are neither."""
    if rows := recording.indices("eog"):
        return rows
    eeg = np.array(recording.indices(), dtype=int)
    x, y, z = recording.directions[eeg].T
    front = np.flatnonzero((y > 0.45) & (z < 0.6))
    if not len(front):
        return []
    # The nearest to each eye for blinks, and the outermost pair for sideways movements.
    picks = [(y - 0.3 * x), (y + 0.3 * x), -x, x]
    return sorted({int(eeg[front[score[front].argmax()]]) for score in picks})
