"""Find muscle in time, without labels: sort half-second frames into quiet and noisy."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.core.recording import Annotation, Recording
from analysis.muscle.steps.frames import BETA_HZ, FAST_HZ, SLOW_HZ, Frames, power_of

FLATNESS = 0.25  # muscle keeps this much of its beta density above 24 Hz; spikes and spindles don't
AUDIBLE = 0.05  # of a typical channel's power from 4 Hz up: a smaller rise is no part of a burst
STEADY = 0.3  # EEG's density above 24 Hz stays below this share of its density at 4–13 Hz
FAINT_GAP, FAINT_SHARE = 3, 0.15  # times weaker than any other burst; of the time with muscle
PAUSE_FRAMES = 3  # a shorter pause does not end a burst


@dataclass(frozen=True, eq=False)
class Levels:
    """Each channel's mean spectral density in three bands, (channels, frames)."""

    frames: Frames
    n_channels: int  # a row beyond these is the reference electrode's
    slow: Array
    beta: Array
    fast: Array


@dataclass(frozen=True, eq=False)
class Bursts:
    frames: Frames
    level: Array  # (channels, frames) fast power over the channel's quiet level
    noisy: Array  # (frames,) where muscle is
    spared: Array  # (frames,) faint bursts that are left in
    quiet: Array  # (frames,) the sample of EEG against which it is judged
    steady: Array  # (channels,) True where muscle never pauses

    @property
    def spans(self) -> tuple[Annotation, ...]:
        return self.frames.spans(self.noisy, "muscle")


@step
def measure_levels(eeg: Recording, average: bool) -> Levels:
    """In the `average` reference, it does not matter which electrode was the reference."""
    frames = Frames.of(eeg)
    means = np.zeros((len(frames.frequencies), 3))
    for column, band in enumerate((SLOW_HZ, BETA_HZ, FAST_HZ)):
        bins = frames.bins(*band)
        means[bins, column] = 1 / len(bins)
    parts = []
    for index in track(frames.blocks(np.arange(len(frames)), len(eeg.data)), "Finding muscle"):
        spectra = frames.spectra(eeg.data, index)
        if average:
            reference = spectra.mean(axis=0, keepdims=True)
            spectra = np.concatenate([spectra - reference, reference])
        parts.append(power_of(spectra) @ means)
    return Levels(frames, len(eeg.data), *np.concatenate(parts, axis=1).transpose(2, 0, 1))


@step
def find_bursts(
    levels: Levels,
    threshold: float,
    smallest: float,
    spare_faint: bool,
    endless: bool,
    labelled: tuple[Annotation, ...] | None = None,
) -> Bursts:
    """Frames in which some channel's fast power is `threshold` times its quiet level.

    The rise must be broadband, and hold the energy of `smallest` seconds of a typical channel.
    `labelled` spans take the place of that decision. With `endless`, a channel whose fast power
    never comes down to that of EEG is in one long burst.
    """
    frames, n = levels.frames, levels.n_channels
    slow, beta, fast = (frames.smooth(x, 3) for x in (levels.slow, levels.beta, levels.fast))
    calm = _calm(fast)
    slow_rest, beta_rest, fast_rest = (_quantile(x, calm) for x in (slow, beta, fast))
    ceiling = STEADY * np.maximum(slow_rest, np.median(slow_rest))
    steady = (fast_rest > 2 * ceiling) & endless
    fast_rest = np.where(steady, ceiling / threshold, fast_rest)
    beta_rest = np.where(steady, np.minimum(beta_rest, ceiling), beta_rest)

    widths = [high - low for low, high in (SLOW_HZ, BETA_HZ, FAST_HZ)]
    totals = np.hstack([slow_rest, beta_rest, fast_rest])[:n] @ widths
    typical = np.median(totals[totals > 1e-9 * totals.max()])
    level = fast / np.where(fast_rest > 1e-9 * typical, fast_rest, np.inf)
    rise = (fast - fast_rest) * widths[2] / typical
    raised = (level > threshold**0.5) & (rise > AUDIBLE)
    raised &= fast - fast_rest > FLATNESS * (beta - beta_rest)

    spared = np.zeros(len(frames), dtype=bool)
    if labelled is None:
        noisy = _grow(frames, rise * raised, level > threshold, smallest)
        if spare_faint:
            spared = _faint(frames, noisy, (rise * raised).sum(axis=0))
    else:
        noisy = frames.touching(labelled)
    quiet = _quiet(level, noisy, threshold)
    for reference in level[n:]:  # its muscle is on every channel
        level = np.maximum(level[:n], reference * (reference > threshold))
    return Bursts(frames, level, noisy & ~spared, spared, quiet, steady[:n, 0])


def _calm(power: Array) -> Array:
    """(channels, frames) True in the lowest cluster of each channel's power.

    It grows from the quietest twentieth, so muscle may fill most of the recording.
    """
    alive = power > 1e-4 * np.median(power)
    centre = _quantile(power, alive, 0.05)
    for _ in range(3):
        calm = alive & (power <= 3 * centre)
        centre = _quantile(power, calm)
    return calm


def _quantile(values: Array, chosen: Array, quantile: float = 0.5) -> Array:
    """(channels, 1) of each row's chosen values; 0 where there is none."""
    ordered = np.sort(np.where(chosen, values, np.inf), axis=1)
    n = chosen.sum(axis=1, keepdims=True)
    return np.where(n > 0, np.take_along_axis(ordered, (quantile * n).astype(int), axis=1), 0)


def _grow(frames: Frames, rise: Array, certain: Array, smallest: float) -> Array:
    """Each channel's raised runs that are large enough and hold a certain frame, joined up."""
    run, n = ndimage.label(rise > 0, [[0, 0, 0], [1, 1, 1], [0, 0, 0]])
    energy = np.bincount(run.ravel(), rise.ravel()) * frames.hop / frames.sfreq
    accepted = (energy > smallest) & (np.bincount(run[certain], minlength=n + 1) > 0)
    noisy = accepted[run].any(axis=0)
    for start, stop in frames.runs(~noisy):
        inside = start > 0 and stop < len(frames)
        if inside and stop - start < PAUSE_FRAMES:
            noisy[start:stop] = frames.limits[start - 1, 0] == frames.limits[stop, 0]
    return noisy


def _faint(frames: Frames, noisy: Array, power: Array) -> Array:
    """Frames of the few bursts that form a cluster of their own, far below all the others."""
    faint = np.zeros(len(frames), dtype=bool)
    bursts = sorted((power[a:b].mean(), a, b) for a, b in frames.runs(noisy))
    taken = 0
    for i, ((weaker, a, b), (stronger, _, _)) in enumerate(pairwise(bursts)):
        if (taken := taken + b - a) > FAINT_SHARE * noisy.sum():
            break
        if stronger > FAINT_GAP * weaker:
            for _, start, stop in bursts[: i + 1]:
                faint[start:stop] = True
    return faint


def _quiet(level: Array, noisy: Array, threshold: float) -> Array:
    """Frames clear of muscle; where those are few, the least noisy make up the number."""
    loudest = level.max(axis=0)
    quiet = ~noisy & (loudest < 2 * threshold) & (np.median(level, axis=0) > 0.01)
    wanted = min(max(len(noisy) // 10, 6), 60)
    if quiet.sum() < wanted:
        usable = np.median(level, axis=0) > 0.01
        quiet[np.lexsort([level.mean(axis=0), ~usable])[:wanted]] = True
    return quiet
