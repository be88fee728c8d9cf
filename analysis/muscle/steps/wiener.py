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
PEAK_FRAMES = 7  # are averaged, so one loud frame makes no longer ridge than this
RHYTHM_SHARE = 0.5


def wiener_gain(power: Array, eeg: Array, frames: Frames, strength: float, width: int) -> Array:
    """Of (sources, frames, frequencies), in which the EEG has the power `eeg`.

    The gain follows the mean of `width` frames.
    """
    power = ndimage.uniform_filter(power, (1, width, 5), mode="nearest")
    eeg = ndimage.uniform_filter1d(eeg, 5, mode="nearest")
    muscle = (power - eeg).clip(min=0)
    slow = frames.frequencies < BETA_HZ[1]
    ceiling = 2 * power[..., frames.bins(*FAST_HZ)].max(axis=2, keepdims=True)
    surplus = np.zeros(muscle.shape)
    surplus[..., slow] = (muscle[..., slow] - ceiling).clip(min=0)
    muscle -= surplus
    return strength * muscle / (strength * muscle + eeg + surplus)


def is_rhythmic(power: Array, frames: Frames) -> Array:
    """(sources,) True where most of the power above 13 Hz lies in narrow peaks."""
    bins = frames.bins(BETA_HZ[0])
    narrow = (power * _widened(_peaks(power, frames)))[..., bins].sum(axis=(1, 2))
    return narrow > RHYTHM_SHARE * power[..., bins].sum(axis=(1, 2))


def find_rhythms(power: Array, frames: Frames) -> Array:
    """True in the cells of (sources, frames, frequencies) that a lasting peak fills.

    Mains hum is one, so it stays as it was.
    """
    peaks = _peaks(power, frames)
    neighbours = np.pad(np.ones((1, 3, 3)), [(1, 1), (0, 0), (0, 0)])
    ridges, _ = ndimage.label(peaks, neighbours)
    lengths = [0, *(time.stop - time.start for _, time, _ in ndimage.find_objects(ridges))]
    return _widened((np.array(lengths) > PEAK_FRAMES)[ridges])


def _peaks(power: Array, frames: Frames) -> Array:
    lasting = ndimage.uniform_filter1d(power, PEAK_FRAMES, axis=1, mode="constant")
    reach, n = max(FLANK_BINS), power.shape[2]
    padded = np.pad(lasting, [(0, 0), (0, 0), (reach, reach)], mode="edge")
    below, above = (
        np.mean([padded[..., reach + side * k :][..., :n] for k in FLANK_BINS], axis=0)
        for side in (-1, 1)
    )
    return (lasting > PEAK * np.maximum(below, above)) & (frames.frequencies >= BETA_HZ[0])


def _widened(peaks: Array) -> Array:
    return ndimage.maximum_filter(peaks, (1, PEAK_FRAMES, 3)) if peaks.any() else peaks
