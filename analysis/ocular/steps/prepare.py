"""The working copy on which components are found and classified. It is never the output."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core.arrays import Array, runs
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording
from analysis.measures.spectra import find_mains
from analysis.preprocess import filter_signals, resample

SHORTEST_EPOCH_S = 0.5
BURST_BLOCK_S = 0.25
BURST_OVER_BACKGROUND = 80  # a large blink reaches 40 times a typical channel's deviation
BURST_OVER_PEAKS = 4  # times the peak that one block in twenty reaches


@dataclass(frozen=True, eq=False)
class Working:
    source: Recording  # the input's good EEG and EOG channels, by name, with bursts marked bad
    recording: Recording  # the same, resampled and filtered
    epochs: Array  # (epochs, 2) start and stop samples in `recording`
    bursts: tuple[Annotation, ...]
    band: tuple[float, float, float] | None  # high-pass, low-pass and notch

    @property
    def eeg(self) -> Array:
        """(channels, samples)."""
        return self.recording.data[: len(self.recording.indices())]

    @property
    def seconds(self) -> Array:
        """(epochs, 2) start and stop times."""
        return self.epochs / self.recording.sfreq

    def like(self, signals: Array) -> Array:
        """Resample and filter other (rows, samples) on the input's time base in the same way."""
        channels = self.source.channels[:1] * len(signals)
        other = replace(self.source, data=signals, channels=channels)
        # Planted signals can be flat, which must not read as a dropout.
        vars(other)["bad_spans"] = self.source.bad_spans
        return _conform(other, self.recording.sfreq, self.band).data


@step
def working_copy(
    recording: Recording,
    sfreq: float,
    band: tuple[float, float] | None,
    epoch_s: float,
    skip_bursts: bool,
) -> Working:
    """Resample, filter to `band` (or not, for None) with the mains notched out, and cut epochs."""
    if len(recording.indices()) < 2:
        raise UserError(
            f"ICA needs at least 2 EEG channels, and {recording.name} has "
            f"{len(recording.indices())}. Use a recording with more, or check the channel types."
        )
    # One order of channels, so that the file's order cannot reach the result even by rounding.
    by_name = recording.names.__getitem__
    rows = [row for kind in ("eeg", "eog") for row in sorted(recording.indices(kind), key=by_name)]
    source = replace(recording, truth=None).pick(rows)
    edges = None
    if band:
        edges = (*band, 0.0 if 0 < band[1] < 40 else find_mains(source))
    copy = _conform(source, sfreq, edges)
    if bursts := (_find_bursts(copy) if skip_bursts else ()):
        source = replace(source, breaks=(*source.breaks, *bursts))
        copy = _conform(source, sfreq, edges)
    if not len(epochs := _cut(copy, epoch_s)):
        raise UserError(
            f"{recording.name} has no unbroken, usable stretch of {SHORTEST_EPOCH_S:g} s. "
            "Use a longer recording, or check its bad spans."
        )
    return Working(source, copy, epochs, bursts, edges)


def _conform(
    recording: Recording, sfreq: float, band: tuple[float, float, float] | None
) -> Recording:
    copy = resample(recording, sfreq)
    data = copy.data.copy()
    pieces = _pieces(recording, copy)
    for start, stop in pieces:
        data[:, start:stop] -= data[:, start:stop].mean(axis=1, keepdims=True)
    if band:
        # First order: a steep high-pass would ring after blinks and erase smooth pursuit.
        data = filter_signals(data, sfreq, low=band[0], pieces=pieces, order=1)
        data = filter_signals(data, sfreq, high=band[1], notch=band[2], pieces=pieces)
    return replace(copy, data=data, breaks=recording.bad_spans)


def _pieces(recording: Recording, copy: Recording) -> list[tuple[int, int]]:
    edges = np.round(np.array(recording.pieces) * copy.n_samples / recording.n_samples).astype(int)
    return [(start, stop) for start, stop in edges.tolist() if stop > start]


def _find_bursts(copy: Recording) -> tuple[Annotation, ...]:
    """Stretches that dwarf both the background and the recording's ordinary artifacts."""
    size = np.abs(copy.data[copy.indices()]) * ~copy.bad_mask
    block = round(BURST_BLOCK_S * copy.sfreq)
    peaks = np.maximum.reduceat(size.max(axis=0), np.arange(0, copy.n_samples, block))
    if not peaks.any():
        return ()
    deviations = (
        np.median(size[:, ~copy.bad_mask][:, :: 1 + copy.n_samples // 5000], axis=1) / 0.6745
    )
    limit = max(
        BURST_OVER_BACKGROUND * np.median(deviations),
        BURST_OVER_PEAKS * np.quantile(peaks[peaks > 0], 0.95, method="lower"),
    )
    huge = np.convolve(peaks > limit, np.ones(3))[1:-1] > 0  # with a block on each side
    seconds = (runs(huge) * block / copy.sfreq).clip(max=copy.duration)
    return tuple(Annotation(start, stop - start, "BAD_burst") for start, stop in seconds.tolist())


def _cut(copy: Recording, epoch_s: float) -> Array:
    """Epochs that tile each good span. The last takes up the remainder, to half an epoch."""
    length = round(epoch_s * copy.sfreq)
    epochs: list[tuple[int, int]] = []
    for start, stop in copy.good_spans:
        if stop - start >= SHORTEST_EPOCH_S * copy.sfreq:
            starts = start + length * np.arange(max(int((stop - start) / length + 0.5), 1))
            epochs += zip(starts, [*starts[1:], stop], strict=True)
    return np.array(epochs, dtype=np.int64).reshape(-1, 2)
