"""How much muscle a recording holds, judged from its spectrum alone.

Muscle is broadband and focal, so it is taken to be the power at 25–45 Hz beyond that of the calmest
channels. No cleaner decides by this rule, so it can check any of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from analysis.core.arrays import Array

EEG_HZ, MUSCLE_HZ = (1, 20), (25, 45)
BELOW_HZ, ABOVE_HZ = (17, 25), (34, 40)  # on either side of a low-pass that hides muscle
STEEPEST = 0.025  # unfiltered EEG keeps more of its power from the one band to the other
LOWEST_RATE = 2 * ABOVE_HZ[1]
CALMEST, MARGIN = 0.25, 1.5  # the share of channels that is calm, and how far EEG varies over that
MOST_CALM = 0.15  # of the EEG's power: more is muscle even on the calmest channels
FLAT = 1e-6  # of the median channel's power


@dataclass(frozen=True, eq=False)
class Muscle:
    """A size is the muscle's RMS over that of the EEG at 1–20 Hz in a typical second."""

    times: Array  # (windows,) the middle of each, in seconds
    excess: Array  # (channels, windows) power beyond the calm level, over the EEG's; may be below 0
    low_passed: bool  # if so, there may be muscle that the sizes do not show

    @property
    def size(self) -> float:
        """Over all channels and the whole time."""
        return float(np.sqrt(self.excess.mean(axis=1).clip(min=0).mean()))

    @property
    def steady(self) -> Array:
        """(channels,) the size that each has for at least half of the time."""
        return np.sqrt(np.median(self.excess, axis=1).clip(min=0))

    @property
    def bursts(self) -> Array:
        """(windows,) the size beyond the steady muscle, on the channel that has most."""
        return np.sqrt((self.excess - self.steady[:, None] ** 2).max(axis=0).clip(min=0))


def measure_muscle(
    signals: Array | Sequence[Array], sfreq: float, spans: Sequence[tuple[int, int]]
) -> Muscle | None:
    """Of (channels, samples), in half-overlapping seconds within the (start, stop) `spans`.

    The average reference is used, so muscle that all channels share equally does not count.
    None where the rate is below `LOWEST_RATE`, no span lasts a second, or the channels are alike.
    """
    length = round(sfreq)  # so that bin k lies at k Hz
    starts = np.array([i for a, b in spans for i in range(a, b - length + 1, length // 2)])
    if sfreq < LOWEST_RATE or not len(starts):
        return None
    spread = np.array([np.diff(row).var() for row in signals])
    alive = np.flatnonzero(spread > FLAT * np.median(spread)).tolist()
    if len(alive) < 2:
        return None
    reference = sum(signals[row] for row in alive) / len(alive)
    taper = signal.get_window("hann", length).astype(np.float32)
    powers = [_band_powers(signals[row] - reference, starts, taper) for row in alive]
    slow, fast, below, above = np.stack(powers, axis=1)
    if not (eeg := np.median(slow.mean(axis=0))):
        return None

    calm = min(np.quantile(np.median(fast, axis=1), CALMEST), MOST_CALM * eeg)
    excess = np.zeros((len(signals), len(starts)))
    excess[alive] = (fast - MARGIN * calm) / eeg
    low_passed = bool(np.median(above) < STEEPEST * np.median(below))
    return Muscle((starts + length / 2) / sfreq, excess, low_passed)


def _band_powers(row: Array, starts: Array, taper: Array) -> Array:
    """(bands, windows). Single precision halves the time, and is enough without the offset."""
    windows = sliding_window_view((row - row.mean()).astype(np.float32), len(taper))[starts]
    windows -= windows.mean(axis=1, keepdims=True)
    windows *= taper
    spectra = fft.rfft(windows)[:, : MUSCLE_HZ[1]]
    power = spectra.real**2 + spectra.imag**2
    bands = (EEG_HZ, MUSCLE_HZ, BELOW_HZ, ABOVE_HZ)
    return np.array([power[:, low:high].sum(axis=1) for low, high in bands], dtype=float)
