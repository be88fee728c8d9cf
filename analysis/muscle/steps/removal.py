"""Zero components, everywhere or only in bursts, and apply the user's decisions."""

import numpy as np

from analysis.arrays import Array
from analysis.muscle.steps.frames import Frames
from analysis.muscle.steps.separation import Separation


def gate(signals: Array, frames: Frames, chosen: Array, protect_hz: float) -> Array:
    """The part of (rows, samples) in the chosen frames and above `protect_hz`, edges smoothed."""
    gated = np.zeros(signals.shape)
    for start, stop in frames.runs(chosen):
        for block in frames.blocks(np.arange(start, stop), len(signals)):
            spectra = frames.spectra(signals, block)
            frames.add_signals(spectra * frames.above(protect_hz), block, gated)
    return gated


def gated_components(
    signals: Array,
    components: Separation,
    rows: list[int],
    frames: Frames,
    chosen: Array,
    protect_hz: float,
) -> Array:
    """What these components add to (channels, samples) in the chosen frames and the fast band."""
    if not rows:
        return np.zeros(signals.shape)
    sources = gate(components.unmixing[rows] @ signals, frames, chosen, protect_hz)
    return components.mixing[:, rows] @ sources
