"""The copy of a recording on which a method works. It is never the output."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.preprocess import band_pass, resample

BLOCK_VALUES = 2**20
SETTLING = 8  # periods of a filter's lowest edge, after which it has forgotten a cut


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


def working_blocks(
    recording: Recording, *, sfreq: float = 0, band: tuple[float, float] = (0, 0), unit: int = 1
) -> Iterator[tuple[int, Array]]:
    """The good spans of `working_copy` as `Parts`, for a recording too long to copy.

    Each part holds a whole number of `unit` samples, apart from the last of a span.
    """
    sfreq = sfreq or recording.sfreq
    ratio = Fraction(sfreq / recording.sfreq).limit_denominator(20000)
    margin = round(sfreq * max(SETTLING / (band[0] or band[1] or sfreq), 1))
    size = unit * max(max(BLOCK_VALUES // len(recording.data), 4 * margin) // unit, 1)
    for start, stop in recording.good_spans:
        first, last = round(start * ratio), round(stop * ratio)
        for at in range(0, last - first, size):
            # A cut must fall on a sample of both rates.
            cut = max(at - margin, 0) // ratio.numerator * ratio.numerator
            a, b = start + int(cut / ratio), min(start + int((at + size + margin) / ratio), stop)
            if round((b - a) * ratio) < 2:
                continue
            piece = Recording(recording.data[:, a:b], recording.sfreq, recording.channels)
            data = working_copy(piece, sfreq=sfreq, band=band).data
            wanted = np.arange(at, min(at + size, last - first)) - cut
            yield first + at, data.take(wanted, axis=1, mode="clip")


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
