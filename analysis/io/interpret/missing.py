"""Missing values: a short run is bridged, a long one is marked bad, and no NaN is left."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array, merge_spans, runs
from analysis.core.cautions import Doubt
from analysis.core.recording import Annotation
from analysis.core.text import count
from analysis.io.interpret.clock import MUCH_LOST

LONG_DROPOUT_SECONDS = 5


def mend(
    data: Array, eeg: Sequence[int], sfreq: float, bridge_ms: float, *, offset: bool
) -> tuple[list[Annotation], list[str]]:
    """Fill (channels, samples) in place. Returns the bad spans, and notes.

    On a large `offset`, a sample of zeros is a device's filler, and its step would ring.
    """
    notes = []
    if offset:
        zeros = np.ones(data.shape[1], dtype=bool)
        for row in eeg:
            zeros &= data[row] == 0
        if zeros.any():
            data[np.ix_(np.array(eeg), zeros)] = np.nan
            notes.append(
                f"Taken as missing: {count(int(zeros.sum()), 'sample')} of zeros amid a large "
                "offset."
            )
    bridged, long = 0, []
    for row, signal in enumerate(data):
        if (known := np.isfinite(signal)).all():
            continue
        holes = np.flatnonzero(~known)
        signal[holes] = np.interp(holes, np.flatnonzero(known), signal[known]) if known.any() else 0
        for start, stop in runs(~known).tolist() if row in eeg else ():
            if (stop - start) / sfreq * 1000 <= bridge_ms:
                bridged += stop - start
            else:
                long.append((start, stop))
    spans = [Annotation(a / sfreq, (b - a) / sfreq, "BAD_missing") for a, b in merge_spans(long)]
    if bridged:
        notes.append(f"Bridged by a straight line: {count(bridged, 'missing value')}.")
    if spans:
        lost = sum(span.duration for span in spans)
        much = lost > min(MUCH_LOST * data.shape[1] / sfreq, LONG_DROPOUT_SECONDS)
        notes.append(
            (Doubt if much else str)(
                f"Marked bad: {count(len(spans), 'run')} of missing values over {bridge_ms:g} ms, "
                f"{lost:.3g} s in all, the first at {spans[0].onset:g} s."
            )
        )
    return spans, notes
