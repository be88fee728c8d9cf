"""The share of a source that is muscle, at each time and frequency.

Muscle is broad, and no stronger at low frequencies than at high ones. What rises over that is a
brain rhythm.
"""

import numpy as np
from scipy import ndimage

from analysis.core.arrays import Array
from analysis.muscle.steps.frames import BETA_HZ, FAST_HZ, Frames

PEAK = 6  # times both flanks, for a second: chance seldom gives that
FLANK_BINS = (2, 3)  # 4 to 6 Hz away: clear of a tone's main lobe, and within muscle's own hump
PEAK_FRAMES = 7


def wiener_gain(power: Array, eeg: Array, frames: Frames, strength: float) -> Array:
    """Of (sources, frames, frequencies), in which the EEG has the power `eeg`."""
    power = ndimage.uniform_filter(power, (1, 3, 5), mode="nearest")
    eeg = ndimage.uniform_filter1d(eeg, 5, mode="nearest")
    muscle = (power - eeg).clip(min=0)
    slow = frames.frequencies < BETA_HZ[1]
    ceiling = 2 * power[..., frames.bins(*FAST_HZ)].max(axis=2, keepdims=True)
    surplus = np.zeros(muscle.shape)
    surplus[..., slow] = (muscle[..., slow] - ceiling).clip(min=0)
    muscle -= surplus
    return strength * muscle / (strength * muscle + eeg + surplus)


def find_rhythms(power: Array, frames: Frames) -> Array:
    """True in the cells of (sources, frames, frequencies) that a narrow peak fills."""
    lasting = ndimage.uniform_filter1d(power, PEAK_FRAMES, axis=1, mode="constant")
    reach, n = max(FLANK_BINS), power.shape[2]
    padded = np.pad(lasting, [(0, 0), (0, 0), (reach, reach)], mode="edge")
    below, above = (
        np.mean([padded[..., reach + side * k :][..., :n] for k in FLANK_BINS], axis=0)
        for side in (-1, 1)
    )
    peaks = (lasting > PEAK * np.maximum(below, above)) & (frames.frequencies >= BETA_HZ[0])
    peaks &= ~frames.near_mains
    return ndimage.maximum_filter(peaks, (1, PEAK_FRAMES, 3))
