"""The EEG that the method reads, and the copy on which it separates sources."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.cleaning import whitening, working_blocks, working_copy
from analysis.core.arrays import Array, blocks
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import count
from analysis.muscle.steps.frames import Frames
from analysis.muscle.steps.separation import SAMPLES_A_CHANNEL, Separation, cca_of_pieces
from analysis.preprocess import filter_signals

WORKING_HZ = 200.0  # so that one sample of lag is 5 ms, whatever the recording's rate
LAG_MS = 1000 / WORKING_HZ
MIN_CHANNELS, MIN_SECONDS, MIN_HZ = 3, 3.0, 64.0


@step
def usable_eeg(recording: Recording) -> Recording:
    """The good EEG channels, once they are known to be enough."""
    eeg = working_copy(recording).eeg()
    name, n_channels = eeg.name, len(eeg.channels)
    if n_channels < MIN_CHANNELS:
        raise UserError(
            f"Telling muscle from EEG needs at least {MIN_CHANNELS} EEG channels, and {name} has "
            f"{n_channels}. Use a recording with more."
        )
    if eeg.sfreq < MIN_HZ:
        raise UserError(
            f"Muscle shows above 24 Hz, which needs a sampling rate of at least {MIN_HZ:g} Hz; "
            f"{name} has {eeg.sfreq:g} Hz. Use the recording at its original rate."
        )
    spans = np.unique(Frames.of(eeg).limits, axis=0)
    seconds = float(np.diff(spans).sum()) / eeg.sfreq
    if seconds < (needed := max(MIN_SECONDS, (SAMPLES_A_CHANNEL + 1) * n_channels / WORKING_HZ)):
        raise UserError(
            f"{count(n_channels, 'channel')} need at least {needed:.3g} s of usable signal, in "
            f"stretches of 0.7 s or more, and {name} has {seconds:.3g} s. Use a longer recording, "
            "or fewer bad spans."
        )
    every = max(eeg.n_samples // (200 * n_channels), 1)
    sample = eeg.data[:, ::every][:, ~eeg.bad_mask[::every]]
    scale = sample.std(axis=1, keepdims=True)
    rank = len(whitening(np.cov(sample / np.where(scale > 1e-9 * scale.max(), scale, np.inf)))[0])
    if rank < MIN_CHANNELS - 1:  # an average reference costs one
        raise UserError(
            f"The channels of {name} are flat or copies of one another. Telling muscle from EEG "
            f"needs at least {MIN_CHANNELS} that differ."
        )
    return eeg


@step
def paper_copy(recording: Recording, band: tuple[float, float]) -> Recording:
    """At 200 Hz and band-passed, as in the paper."""
    return working_copy(recording, sfreq=WORKING_HZ, band=band)


@dataclass(frozen=True, eq=False)
class Copy:
    """The paper's copy. One that `streams` is made anew, block by block, whenever it is read."""

    recording: Recording  # the copy itself, unless it streams
    band: tuple[float, float]
    streams: bool = False

    @classmethod
    def of(cls, eeg: Recording, band: tuple[float, float], streams: bool) -> "Copy":
        return cls(eeg if streams else paper_copy(eeg, band), band, streams)

    @property
    def clock(self) -> Recording:
        """A recording with the copy's length and bad spans."""
        if not self.streams:
            return self.recording
        return working_copy(self.recording, [0], sfreq=WORKING_HZ)

    def parts(self, unit: int = 1) -> Iterator[Array]:
        """The good spans, cut only at multiples of `unit` samples from their starts."""
        if not self.streams:
            return (self.recording.data[:, a:b] for a, b in self.recording.good_spans)
        made = working_blocks(self.recording, sfreq=WORKING_HZ, band=self.band, unit=unit)
        return (block for _, block in made)

    def windows(self, length: int) -> Iterator[Array]:
        """The consecutive windows of the good spans, some (channels, windows, length) at a time."""
        for x in self.parts(length):
            for some in blocks(x.shape[1] // length, len(x) * length):
                yield x[:, some.start * length : some.stop * length].reshape(len(x), -1, length)


@step
def without_drift(eeg: Recording, high_pass_hz: float) -> Array:
    """What a spatial filter is applied to: (channels, samples), zero in the bad spans."""
    signals = filter_signals(eeg.data, eeg.sfreq, high_pass_hz, pieces=eeg.pieces)
    centred = np.zeros(signals.shape)
    for start, stop in eeg.good_spans:
        centred[:, start:stop] = signals[:, start:stop] - signals[:, start:stop].mean(1)[:, None]
    return centred


@step
def find_components(copy: Copy) -> Separation:
    return cca_of_pieces(x - x.mean(axis=1, keepdims=True) for x in copy.parts() if x.shape[1] > 1)
