"""Short-time spectra that never cross a bad span, and their inverse."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import fft, ndimage, signal

from analysis.core.arrays import Array, runs
from analysis.core.recording import Annotation, Recording

FRAME_SECONDS = 0.5
OVERLAP = 3  # frames over each sample; squared Hann windows then sum to a constant
SLOW_HZ, BETA_HZ, FAST_HZ = (4, 13), (13, 24), (24, 46)
VALUES_A_CELL = 0.7  # independent real values in one bin of one frame, given their overlap
MAINS_HZ = (50, 60)
BLOCK_VALUES = 2**18  # transformed at a time, so that memory does not grow with length


@dataclass(frozen=True, eq=False)
class Frames:
    """Overlapping half-second frames that cover each good span, mirrored at its ends."""

    sfreq: float
    hop: int
    starts: Array  # (frames,) first samples, which may lie before the span
    limits: Array  # (frames, 2) the span of each

    @classmethod
    def of(cls, recording: Recording) -> "Frames":
        hop = fft.next_fast_len(round(FRAME_SECONDS * recording.sfreq / OVERLAP), real=True)
        rows = [
            (first, start, stop)
            for start, stop in recording.good_spans
            if stop - start >= (OVERLAP + 1) * hop
            for first in range(start - (OVERLAP - 1) * hop, stop, hop)
        ]
        table = np.array(rows, dtype=np.int64).reshape(-1, 3)
        return cls(recording.sfreq, hop, table[:, 0], table[:, 1:])

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def length(self) -> int:
        return OVERLAP * self.hop

    @cached_property
    def window(self) -> Array:
        return signal.get_window("hann", self.length)

    @cached_property
    def frequencies(self) -> Array:
        return fft.rfftfreq(self.length, 1 / self.sfreq)

    @cached_property
    def centres(self) -> Array:
        """(frames,) the middle sample of each, kept inside its span."""
        return (self.starts + self.length // 2).clip(self.limits[:, 0], self.limits[:, 1] - 1)

    @cached_property
    def near_mains(self) -> Array:
        """(frequencies,) True where a mains line or a harmonic may leak in."""
        f = self.frequencies
        return np.any([np.abs(f - hz * np.round(f / hz).clip(1)) < 4.5 for hz in MAINS_HZ], axis=0)

    def bins(self, low: float, high: float = np.inf) -> Array:
        """The frequencies from `low` up to `high` Hz, away from the mains."""
        f = self.frequencies
        return np.flatnonzero((f >= low) & (f < high) & ~self.near_mains)

    def band(self, low: float, high: float) -> Array:
        """(frequencies,) weights for the mean over exactly this band, wherever the bins fall."""
        f, step = self.frequencies, self.frequencies[1]
        inside = (np.minimum(f + step / 2, high) - np.maximum(f - step / 2, low)).clip(min=0)
        return inside / inside.sum()

    def above(self, lowest_hz: float) -> Array:
        """(frequencies,) a gain that rises from 0 at `lowest_hz` to 1 within 2 Hz."""
        return ((self.frequencies - lowest_hz) / 2).clip(0, 1) if lowest_hz else np.ones(1)

    def smooth(self, values: Array, width: int) -> Array:
        """A running mean of (..., frames) within each good span."""
        smoothed = np.empty(values.shape)
        for a, b in self.runs(np.ones(len(self), dtype=bool)):
            smoothed[..., a:b] = ndimage.uniform_filter1d(values[..., a:b], width, mode="nearest")
        return smoothed

    def touching(self, spans: Iterable[Annotation]) -> Array:
        """(frames,) True where the middle of the frame is within a hop of a span."""
        inside = np.zeros(len(self), dtype=bool)
        for span in spans:
            edges = span.onset * self.sfreq - self.hop, span.end * self.sfreq + self.hop
            inside[slice(*np.searchsorted(self.centres, edges))] = True
        return inside

    def runs(self, chosen: Array) -> list[tuple[int, int]]:
        """Start and stop of each run of chosen frames within one good span."""
        edges = np.r_[0, np.flatnonzero(np.diff(self.limits[:, 0])) + 1, len(self)]
        return [
            (int(first + a), int(first + b))
            for first, last in pairwise(edges)
            for a, b in runs(chosen[first:last])
        ]

    def pieces(self, chosen: Array, most: int) -> list[Array]:
        """The chosen frames in consecutive pieces of at most `most`."""
        return [
            piece
            for start, stop in self.runs(chosen)
            for piece in np.array_split(np.arange(start, stop), -(-(stop - start) // most))
        ]

    def spans(self, chosen: Array, description: str) -> tuple[Annotation, ...]:
        """The time that each run of chosen frames stands for."""
        spans = []
        for a, b in self.runs(chosen):
            start = max(self.centres[a] - self.hop // 2, self.limits[a, 0])
            stop = min(self.centres[b - 1] + self.hop // 2, self.limits[a, 1])
            spans.append(Annotation(start / self.sfreq, (stop - start) / self.sfreq, description))
        return tuple(spans)

    def blocks(self, index: Array, n_channels: int) -> list[Array]:
        size = max(BLOCK_VALUES // (n_channels * self.length), 1)
        return [index[first : first + size] for first in range(0, len(index), size)]

    def spectra(self, signals: Array, index: Array) -> Array:
        """(channels, frames, frequencies) of the frames in `index`."""
        first, last = self.limits[index, :1], self.limits[index, 1:] - 1
        samples = self.starts[index, None] + np.arange(self.length)
        samples = last - np.abs(last - first - np.abs(samples - first))
        segments = signals.take(samples, axis=1)
        segments *= self.window
        return fft.rfft(segments)

    def signals(self, spectra: Array, index: Array) -> tuple[int, Array]:
        """Overlap and add the spectra of consecutive frames: a first sample, and the signals."""
        pieces = fft.irfft(spectra, self.length) * (self.window * 8 / (3 * OVERLAP))
        pieces = pieces.reshape(len(spectra), len(index), OVERLAP, self.hop)
        total = np.zeros((len(spectra), len(index) + OVERLAP - 1, self.hop))
        for part in range(OVERLAP):
            total[:, part : part + len(index)] += pieces[:, :, part]
        first, (low, high) = self.starts[index[0]], self.limits[index[0]]
        start, stop = max(first, low), min(self.starts[index[-1]] + self.length, high)
        return int(start), total.reshape(len(spectra), -1)[:, start - first : stop - first]


def power_of(spectra: Array) -> Array:
    return spectra.real**2 + spectra.imag**2


def gram(spectra: Array) -> Array:
    """The real part of X Xᴴ, summed over frames and frequencies."""
    values = np.ascontiguousarray(spectra).reshape(len(spectra), -1).view(np.float64)
    return values @ values.T


def mix(matrix: Array, spectra: Array) -> Array:
    """A real matrix times (rows, frames, frequencies), without making it complex."""
    values = np.ascontiguousarray(spectra).reshape(len(spectra), -1).view(np.float64)
    return (matrix @ values).view(complex).reshape(len(matrix), *spectra.shape[1:])
