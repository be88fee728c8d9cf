"""Zero components within bursts, and apply the user's decisions to the adaptive filter."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.cleaning import Parts
from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.muscle.steps.frames import Frames
from analysis.muscle.steps.separation import Separation

BLOCK_FRAMES = 96


def gated_parts(signals: Array, frames: Frames, chosen: Array, protect_hz: float) -> Parts:
    """(rows, samples) in the chosen frames and above `protect_hz`, edges smoothed."""
    for index in frames.pieces(chosen, BLOCK_FRAMES):
        yield frames.signals(frames.spectra(signals, index) * frames.above(protect_hz), index)


def gate(signals: Array, frames: Frames, chosen: Array, protect_hz: float) -> Array:
    gated = np.zeros(signals.shape)
    for start, part in gated_parts(signals, frames, chosen, protect_hz):
        gated[:, start : start + part.shape[1]] += part
    return gated


def gated_components(
    eeg: Recording, components: Separation, rows: Sequence[int], chosen: Array, protect_hz: float
) -> Parts:
    """What these components add to the channels in the chosen frames, in the fast band."""
    for start, part in gated_parts(eeg.data, Frames.of(eeg), chosen, protect_hz) if rows else ():
        yield start, components.project(part, rows)


def overrule(
    muscle: Parts,
    eeg: Recording,
    components: Separation,
    decisions: Mapping[int, bool],
    protect_hz: float,
) -> Parts:
    """A kept component gets back what the filter took. A removed one goes from end to end."""
    for start, part in muscle:
        yield start, part - components.project(part, list(decisions))
    rows = [i for i, remove in decisions.items() if remove]
    always = np.ones(len(Frames.of(eeg)), dtype=bool)
    yield from gated_components(eeg, components, rows, always, protect_hz)
