"""Telling a seizure, or any other rhythm of the brain, from an artifact of its size."""

import numpy as np
from scipy import fft

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.io.meanings import read_marks
from analysis.quality.steps.prepare import Working

LONGEST_PERIOD_S = 0.6
REPEATS = 0.45  # the autocorrelation, one period on
ENOUGH = 20  # windows


def is_rhythm(w: Working, trace: Array, window: int) -> bool:
    """Whether (samples,) repeats itself in some three seconds that hold this window."""
    start = w.starts[window]
    for first in start - w.length * np.arange(3):
        x = trace[max(first, 0) : first + 3 * w.length].astype(float)
        x -= x.mean()
        lagged = fft.irfft(np.abs(fft.rfft(x, 2 * len(x))) ** 2)[
            : round(LONGEST_PERIOD_S * w.sfreq)
        ]
        trough = np.flatnonzero(lagged < 0)
        if len(trough) and lagged[trough[0] :].max() > REPEATS * lagged[0]:
            return True
    return False


def seizure_windows(recording: Recording, w: Working) -> Array:
    """(windows,) True in spans labelled as seizures, which nothing may mark or patch."""
    spans = [mark.span for mark in read_marks(recording, "seizure", ()) if mark.counts]
    return w.within(recording.mask(spans))


def windows_to_judge(intact: Array, seizure: Array) -> Array:
    """Channels are judged outside the seizures, where there is enough outside."""
    outside = intact & ~seizure
    return outside if outside.sum() >= ENOUGH else intact
