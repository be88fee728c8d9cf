"""The copy on which faults are judged: two bands, in seconds, at a low rate and precision."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.preprocess import filter_signals

LOW_HZ, SPLIT_HZ, HIGH_HZ = 1.0, 15.0, 40.0  # muscle lies above the split
LOWEST_RATE, WORKING_RATE = 40, 100
SHORTEST_S, SHORTEST_WINDOW_S = 2.0, 0.4
MOST_WINDOWS = 300  # that a model is fitted to


@dataclass(frozen=True, eq=False)
class Working:
    """The EEG channels that are not marked bad. Arrays are (channels, samples) in µV."""

    rows: list[int]  # in the recording
    names: list[str]
    where: Array  # (channels, 3) directions, NaN where unknown
    bipolar: bool
    slow: Array  # 1–15 Hz
    fast: Array  # 15–40 Hz
    stride: int  # samples of the recording in one of these
    sfreq: float
    spans: list[tuple[int, int]]  # that are good
    starts: Array  # of the windows, which cover the spans that are long enough
    length: int  # of a window

    def windows(self, signals: Array, which: Array | slice = slice(None)) -> Array:
        """(..., samples) → (..., windows, length)."""
        return signals.take(self.starts[which, None] + np.arange(self.length), axis=-1)

    def sizes(self, signals: Array) -> Array:
        """(channels, windows) standard deviations."""
        return np.array([self.windows(row).std(axis=1) for row in signals])

    @cached_property
    def slow_sizes(self) -> Array:
        return self.sizes(self.slow)

    @cached_property
    def whole_sizes(self) -> Array:
        return np.asarray(np.hypot(self.slow_sizes, self.sizes(self.fast)))

    def apart_from(self, channels: Iterable[int]) -> Array:
        """A mask of the other channels."""
        return ~np.isin(np.arange(len(self.rows)), list(channels))

    def within(self, mask: Array) -> Array:
        """(windows,) True where any part lies in a mask of the recording's samples."""
        return np.asarray(self.windows(mask[:: self.stride]).any(axis=1))

    def sample(self, among: Array) -> Array:
        """Windows to fit a model to, drawn from a mask of them."""
        found = np.flatnonzero(among if among.any() else ~among)
        return found[subsample(len(found), MOST_WINDOWS, seed=0)]

    def seconds(self, windows: Array) -> list[tuple[float, float]]:
        """The start and stop of each window in a mask."""
        starts = self.starts[windows] / self.sfreq
        return [(start, start + self.length / self.sfreq) for start in starts.tolist()]


@step
def prepare(recording: Recording, high_pass: bool = True, mains: float = 0) -> Working:
    """Hum at `mains` is notched out, as the low-pass alone lets strong hum through."""
    rows = recording.indices() or recording.eeg().indices()  # which raises
    if recording.sfreq < LOWEST_RATE:
        raise UserError(
            f"{recording.name} is sampled at {recording.sfreq:g} Hz, and its quality can be judged "
            f"from {LOWEST_RATE} Hz. Check its sampling rate under Recordings."
        )
    stride = max(int(recording.sfreq // WORKING_RATE), 1)
    sfreq = recording.sfreq / stride
    pieces = [(-(-a // stride), -(-b // stride)) for a, b in recording.good_spans]
    longest = max((b - a for a, b in pieces), default=0)
    length = min(round(sfreq), longest)
    spans = [(a, b) for a, b in pieces if b - a >= max(length, SHORTEST_WINDOW_S * sfreq)]
    if sum(b - a for a, b in spans) < SHORTEST_S * sfreq:
        raise UserError(
            f"{recording.name} has under {SHORTEST_S:g} s of unbroken signal: the rest is flat, "
            "missing or marked bad. Look at it under Recordings."
        )
    starts = [np.r_[np.arange(a, b - length, length), b - length] for a, b in spans]

    slow, fast = np.zeros((2, len(rows), -(-recording.n_samples // stride)), dtype=np.float32)
    batch = max(2**21 // recording.n_samples, 1)  # rows at a time, to bound the memory
    for first in range(0, len(rows), batch):
        these = slice(first, first + batch)
        for a, b in spans:
            part = recording.data[rows[these], a * stride : b * stride]
            part = signal.detrend(part, type="constant")
            part = filter_signals(part, recording.sfreq, LOW_HZ * high_pass, HIGH_HZ, mains)
            part = part[:, ::stride]
            slow[these, a:b] = filter_signals(part, sfreq, 0, SPLIT_HZ)
            fast[these, a:b] = part - slow[these, a:b]
    names = [recording.names[row] for row in rows]
    where = recording.directions[rows]
    return Working(
        rows,
        names,
        where,
        _are_leads(names),
        slow,
        fast,
        stride,
        sfreq,
        spans,
        np.concatenate(starts),
        length,
    )


def _are_leads(names: list[str]) -> bool:
    """Fp1-F7, F7-T7… as opposed to channels against one reference, or one on each side."""
    pairs = [name.split("-") for name in names]
    seconds = {pair[1] for pair in pairs if len(pair) > 1}
    return len(seconds & {pair[0] for pair in pairs}) > 1
