"""Power spectra."""

import numpy as np
from scipy import signal

from analysis.core.arrays import Array, blocks, subsample
from analysis.core.cache import step
from analysis.core.recording import Recording

MAX_WINDOWS = 600  # enough for a smooth estimate, however long the recording


@step
def power_spectrum(recording: Recording, window_s: float = 2.0) -> tuple[Array, Array]:
    """Welch's estimate over the good spans: frequencies, and (channels, frequencies) in µV²/Hz."""
    longest = max((stop - start for start, stop in recording.good_spans), default=0)
    length = max(min(round(window_s * recording.sfreq), longest or recording.n_samples), 1)
    starts = recording.windows(length, max(length // 2, 1)) if longest else np.zeros(1, dtype=int)
    samples = starts[subsample(len(starts), MAX_WINDOWS, seed=0), None] + np.arange(length)
    parts = (
        recording.data[rows].take(samples, 1) for rows in blocks(len(recording.data), samples.size)
    )
    power = [signal.periodogram(x, recording.sfreq, window="hann")[1].mean(axis=1) for x in parts]
    return np.fft.rfftfreq(length, 1 / recording.sfreq), np.vstack(power)


def find_mains(recording: Recording) -> float:
    """50 or 60 Hz where the EEG has such a peak, otherwise 0."""
    frequencies, power = power_spectrum(recording.eeg())
    power = np.median(power, axis=0)
    prominence = {0.0: 2.0}  # twice its surroundings, at least
    for mains in (50.0, 60.0):
        distance = np.abs(frequencies - mains)
        peak, around = power[distance <= 0.5], power[(distance > 1.5) & (distance < 5)]
        if len(peak) and len(around) and np.median(around) > 0:
            prominence[mains] = peak.max() / np.median(around)
    return max(prominence, key=prominence.__getitem__)
