"""Zero components within bursts, and apply the user's decisions to the adaptive filter."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.muscle.steps.bursts import Bursts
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
    eeg: Recording, components: Separation, rows: Sequence[int], bursts: Bursts, protect_hz: float
) -> Array:
    """What these components add to (channels, samples) within the bursts, in the fast band."""
    return _gated(eeg, components, list(rows), bursts.frames, bursts.noisy, protect_hz)


def overrule(
    muscle: Array,
    eeg: Recording,
    components: Separation,
    decisions: Mapping[int, bool],
    protect_hz: float,
) -> Array:
    """A kept component gets back what the filter took. A removed one goes from end to end."""
    frames, rows = Frames.of(eeg), [i for i, remove in decisions.items() if remove]
    forced = _gated(eeg, components, rows, frames, np.ones(len(frames), dtype=bool), protect_hz)
    return muscle - components.project(muscle, list(decisions)) + forced


def _gated(
    eeg: Recording,
    components: Separation,
    rows: list[int],
    frames: Frames,
    chosen: Array,
    protect_hz: float,
) -> Array:
    if not rows:
        return np.zeros(eeg.data.shape)
    sources = gate(components.unmixing[rows] @ eeg.data, frames, chosen, protect_hz)
    return components.mixing[:, rows] @ sources
