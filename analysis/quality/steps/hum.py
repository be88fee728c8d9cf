"""Mains hum: find its lines, and subtract a sinusoid fitted to each two seconds."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.measures.spectra import power_spectrum

MAINS = (50.0, 60.0)
HARMONICS = 8
ON_MOST, ON_ONE = 2.5, 10.0  # a line over its surroundings, on the median channel and on any
FRAME_S = 2.0


@dataclass(frozen=True)
class Hum:
    lines: tuple[float, ...]  # Hz, the fundamental first
    size: float  # RMS in µV, on the median channel
    largest: float  # on the worst
    channel: str  # which that is

    @property
    def mains(self) -> float:
        return self.lines[0]


@step
def find_hum(recording: Recording) -> Hum | None:
    rows = recording.indices()
    frequencies, power = power_spectrum(recording)
    power, found = power[rows], []

    def excess(line: float) -> Array | None:
        """(channels,) the line's power, or None where there is no line."""
        away = frequencies - line
        at, sides = np.abs(away) <= 1, [(s * away > 1.5) & (s * away < 5) for s in (-1, 1)]
        if not (rows and at.any() and all(side.any() for side in sides)):
            return None
        floor = np.max([np.median(power[:, side], axis=1) for side in sides], axis=0)
        ratio = power[:, at].max(axis=1) / floor.clip(min=1e-12)
        if np.median(ratio) < ON_MOST and ratio.max() < ON_ONE:
            return None
        return np.asarray((power[:, at] - floor[:, None]).sum(axis=1).clip(min=0) * frequencies[1])

    for mains in MAINS:
        powers = {k * mains: excess(k * mains) for k in range(1, HARMONICS + 1)}
        lines = {line: x for line, x in powers.items() if x is not None}
        if mains in lines:
            size = np.sqrt(np.sum(list(lines.values()), axis=0))
            worst = recording.names[rows[size.argmax()]]
            found.append(Hum(tuple(lines), float(np.median(size)), float(size.max()), worst))
    return max(found, key=lambda hum: hum.size, default=None)


def remove_hum(signals: Array, rows: list[int], recording: Recording, hum: Hum) -> None:
    """In place. The amplitude and phase may drift within a frame, as the mains wander."""
    for start, stop in recording.good_spans:
        length = min(round(FRAME_S * recording.sfreq), stop - start)
        if length < 0.2 * recording.sfreq:
            continue
        ramp = np.linspace(-1, 1, length)
        angles = 2 * np.pi * np.outer(hum.lines, np.arange(length) / recording.sfreq)
        waves = np.vstack([np.cos(angles), np.sin(angles)])
        waves = np.vstack([waves, waves * ramp])
        taper = np.hanning(length + 2)[1:-1]
        # The offset and the drift are fitted too, so that they do not leak into the sinusoids.
        design = np.vstack([waves, np.ones(length), ramp]) * np.sqrt(taper)
        fit = np.linalg.pinv(design)[:, : len(waves)] * np.sqrt(taper)[:, None]
        firsts = np.r_[np.arange(0, stop - start - length, length // 2), stop - start - length]
        samples = firsts[:, None] + np.arange(length)
        weight = np.bincount(samples.ravel(), np.tile(taper, len(firsts)))
        for row in rows:
            piece = signals[row, start:stop]
            frames = piece[samples] @ fit @ (waves * taper)
            piece -= np.bincount(samples.ravel(), frames.ravel()) / weight
