"""The working copy on which components are found and classified. It is never the output."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from analysis.cleaning import working_copy
from analysis.core.arrays import Array, blocks, runs
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording
from analysis.measures.spectra import find_mains
from analysis.preprocess import filter_signals

DEAD = 0.15  # of the median channel's size
SHORTEST_EPOCH_S = 0.5
BURST_BLOCK_S = 0.25
BURST_OVER_BACKGROUND = 80  # a large blink reaches 40 times a typical channel's deviation
BURST_OVER_PEAKS = 4  # times the peak that one block in twenty reaches


Band = tuple[float, float, float]  # high-pass, low-pass and notch


@dataclass(frozen=True, eq=False)
class Working:
    source: Recording  # the input, with bursts marked bad
    rows: list[int]  # of its good EEG channels, in the order of the copy
    recording: Recording  # those and then the EOG channels, resampled and filtered
    epochs: Array  # (epochs, 2) start and stop samples in `recording`
    bursts: tuple[Annotation, ...]
    band: Band | None
    legacy: bool  # every step works as in release 0.1.0

    @property
    def eeg(self) -> Array:
        """(channels, samples)."""
        return self.recording.data[: len(self.rows)]

    @property
    def seconds(self) -> Array:
        """(epochs, 2) start and stop times."""
        return self.epochs / self.recording.sfreq

    @property
    def edges(self) -> Array:
        """(epochs, 2) start and stop samples in the input."""
        return (
            np.round(self.seconds * self.source.sfreq).astype(int).clip(max=self.source.n_samples)
        )

    @cached_property
    def directions(self) -> Array:
        """(channels, 3), NaN where the position is unknown or the electrode is dead."""
        sizes = np.array([[row.std()] for row in self.eeg])
        live = (sizes > DEAD * np.median(sizes)) | self.legacy
        return np.where(live, self.recording.directions[: len(self.rows)], np.nan)

    def like(self, signals: Array) -> Array:
        """As `eeg`, of other signals that have the input's shape."""
        other = replace(self.source, data=signals)
        return _conform(other, self.rows, self.recording.sfreq, self.band).data


@step
def prepare(
    recording: Recording,
    sfreq: float,
    band: tuple[float, float] | None,
    epoch_s: float,
    skip_bursts: bool,
    legacy: bool,
) -> Working:
    """Resample, filter to `band` (or not, for None) with the mains notched out, and cut epochs."""
    if len(recording.indices()) < 2:
        raise UserError(
            f"ICA needs at least 2 EEG channels, and {recording.name} has "
            f"{len(recording.indices())}. Use a recording with more, or check the channel types."
        )
    # One order of channels, so that the file's order cannot reach the result even by rounding.
    by_name = recording.names.__getitem__
    eeg, eog = (sorted(recording.indices(kind), key=by_name) for kind in ("eeg", "eog"))
    source = replace(recording, truth=None, breaks=recording.bad_spans)
    edges = (*band, 0.0 if 0 < band[1] < 40 else find_mains(source)) if band else None
    copy = _conform(source, eeg + eog, sfreq, edges)
    if bursts := (_find_bursts(copy) if skip_bursts else ()):
        source = replace(source, breaks=(*source.breaks, *bursts))
        copy = _conform(source, eeg + eog, sfreq, edges)
    if not len(epochs := _cut(copy, epoch_s, on_grid=not legacy)):
        raise UserError(
            f"{recording.name} has no unbroken, usable stretch of {SHORTEST_EPOCH_S:g} s. "
            "Use a longer recording, or check its bad spans."
        )
    return Working(source, eeg, copy, epochs, bursts, edges, legacy)


def _conform(source: Recording, rows: list[int], sfreq: float, band: Band | None) -> Recording:
    """These rows, resampled and filtered, a few at a time."""
    low, high, notch = band or (0, 0, 0)
    data = np.empty((0, 0))
    for some in blocks(len(rows), source.n_samples):
        part = working_copy(source, rows[some], sfreq=sfreq).data.copy()
        if not some.start:
            data = np.empty((len(rows), part.shape[1]))
        edges = np.round(np.array(source.pieces) * part.shape[1] / source.n_samples).astype(int)
        pieces = [(start, stop) for start, stop in edges.tolist() if stop > start]
        for start, stop in pieces:
            part[:, start:stop] -= part[:, start:stop].mean(axis=1, keepdims=True)
        # First order: a steep high-pass would ring after blinks and erase smooth pursuit.
        part = filter_signals(part, sfreq, low=low, pieces=pieces, order=1)
        data[some] = filter_signals(part, sfreq, high=high, notch=notch, pieces=pieces)
    channels = tuple(source.channels[row] for row in rows)
    return replace(source, data=data, sfreq=sfreq, channels=channels, breaks=source.bad_spans)


def _find_bursts(copy: Recording) -> tuple[Annotation, ...]:
    """Stretches that dwarf both the background and the recording's ordinary artifacts."""
    eeg, good = copy.data[: len(copy.indices())], np.flatnonzero(~copy.bad_mask)
    size = np.maximum(eeg.max(axis=0), -eeg.min(axis=0)) * ~copy.bad_mask
    block = round(BURST_BLOCK_S * copy.sfreq)
    peaks = np.maximum.reduceat(size, np.arange(0, copy.n_samples, block))
    if not peaks.any():
        return ()
    deviations = np.median(np.abs(eeg[:, good[:: 1 + copy.n_samples // 5000]]), axis=1) / 0.6745
    limit = max(
        BURST_OVER_BACKGROUND * np.median(deviations),
        BURST_OVER_PEAKS * np.quantile(peaks[peaks > 0], 0.95, method="lower"),
    )
    huge = np.convolve(peaks > limit, np.ones(3))[1:-1] > 0  # with a block on each side
    seconds = (runs(huge) * block / copy.sfreq).clip(max=copy.duration)
    return tuple(Annotation(start, stop - start, "BAD_burst") for start, stop in seconds.tolist())


def _cut(copy: Recording, epoch_s: float, on_grid: bool) -> Array:
    """Epochs that tile each good span. A rest of under half an epoch joins its neighbour.

    On the grid they count from the first sample, so a bad span moves only those beside it.
    """
    length = round(epoch_s * copy.sfreq)
    epochs: list[tuple[int, int]] = []
    for start, stop in copy.good_spans:
        if stop - start >= SHORTEST_EPOCH_S * copy.sfreq:
            cuts = range(start - start % length * on_grid, stop, length)
            inner = [cut for cut in cuts if min(cut - start, stop - cut) >= length / 2]
            epochs += pairwise([start, *inner, stop])
    return np.array(epochs, dtype=np.int64).reshape(-1, 2)
