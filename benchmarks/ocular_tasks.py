"""What any cleaner is scored on: real blinks must go, and frontal brain activity must stay."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import mne
import numpy as np
from scipy import signal

from analysis import read_recording
from analysis.core.arrays import Array
from analysis.core.recording import Annotation, Recording
from analysis.preprocess import crop, filter_signals, rereference, resample
from analysis.simulate.head import cap, cortex, dipole_maps
from benchmarks.harness import DATA, error

Cleaner = Callable[[Recording], Recording]  # keeps the channels, their order and the rate

BACK = ("C3", "C4", "P3", "P4", "O1", "O2")
FRONT = ("Fp1", "Fp2")
PATCHES = ("Fz", "AFz", "F3", "AF4", "F7", "Fpz")  # the electrodes above the planted sources


def band_pass(recording: Recording, low: float, high: float) -> Recording:
    """By MNE's default filter, so that the test data owes nothing to this library."""
    signals = mne.filter.filter_data(recording.data, recording.sfreq, low, high, verbose="error")
    return replace(recording, data=signals)


@cache
def subjects(n_channels: int, held_out: bool, eyes_open: bool = True) -> tuple[Recording, ...]:
    """59 s of each subject at 1–45 Hz. The method was designed without the held-out ones."""
    run, start = (1, 0) if eyes_open else (2, 59)
    found = [
        crop(read_recording(DATA / f"eyes_open_closed/S{n:03}R0{run}.edf"), 0, 59)
        for n in (range(5, 9) if held_out else range(1, 5))
    ]
    if n_channels == 19:
        found = [one.pick([channel.name for channel in cap(19)]) for one in found]
        found += [
            crop(read_recording(DATA / f"eyes_open_closed_19/S{n:03}.edf"), start, start + 59)
            for n in range(14 if held_out else 15, 39, 2)
        ]
    return tuple(band_pass(one, 1, 45) for one in found)


def blink_times(recording: Recording, front: Sequence[str] = FRONT) -> Array:
    """Peaks over 100 µV in the mean of these channels at 1–8 Hz, in seconds."""
    slow = filter_signals(recording.pick(front).data.mean(axis=0), recording.sfreq, 1, 8)
    return signal.find_peaks(slow, height=100, distance=0.3 * recording.sfreq)[0] / recording.sfreq


def blink_scores(
    original: Recording, before: Recording, after: Recording, front: Sequence[str] = FRONT
) -> tuple[float, float]:
    """Residue at the original's blinks, and harm to the back of the head between them.

    `before` is a variant of the original with its rows in place. NaN where there is no blink.
    """
    times = blink_times(original, FRONT if FRONT[0] in original.names else front)
    if not len(times := times[times < before.duration - 0.1]):
        return np.nan, np.nan
    near, far = ([original.names.index(name) for name in names] for names in (front, BACK))
    peaks = np.round(times * before.sfreq).astype(int)
    residue = abs(after.data[near][:, peaks].mean() / before.data[near][:, peaks].mean())
    away = ~before.mask(Annotation(time - 0.6, 1.2, "") for time in times)
    harm = error(after.data[far][:, away], before.data[far][:, away]) if away.any() else 0
    return residue, harm


def blink_test(clean: Cleaner, recordings: Sequence[Recording], average: bool = False) -> Array:
    """(2, recordings): residue and harm, in the recording's own reference or the average."""
    view: Cleaner = rereference if average else lambda one: one
    return np.array([blink_scores(one, view(one), view(clean(one))) for one in recordings]).T


def frontal_rhythms(recording: Recording, seed: int) -> Iterator[Array]:
    """(channels, samples) from patches of frontal cortex: runs of delta, then a real seizure."""
    rng = np.random.default_rng(seed)
    n, sfreq = recording.n_samples, recording.sfreq
    delta, length = np.zeros(n), round(4 * sfreq)
    for start in np.round(np.linspace(0.1, 0.8, 4) * n).astype(int):
        hz = rng.uniform(2, 3) * (1 + 0.05 * np.sin(np.linspace(0, rng.uniform(3, 9), length)))
        wave = np.sin(2 * np.pi * np.cumsum(hz) / sfreq)
        delta[start : start + length] = 50 * wave * signal.windows.tukey(length, 0.3)
    segment = read_recording(DATA / f"seizure/bonn/S/S{rng.integers(1, 101):03}.txt", 173.61)
    ictal = filter_signals(resample(segment, sfreq).data[0], sfreq, 1, 40)
    seizure = np.zeros(n)
    seizure[n // 3 : n // 3 + len(ictal)] = 50 * ictal / ictal.std()
    above = {channel.name: channel.position for channel in cap(64)}
    for turn, course in enumerate((delta, seizure)):
        near = np.array(above[PATCHES[(seed + 3 * turn) % len(PATCHES)]])
        spread = dipole_maps(recording.directions, *cortex(rng, 12, near)).sum(axis=1)
        yield np.outer(spread / np.abs(spread).max(), course)


def rhythm_kept(clean: Cleaner, recordings: Sequence[Recording]) -> Array:
    """(recordings, 2): the share of each planted rhythm that comes through, in any reference."""
    kept = []
    for seed, one in enumerate(recordings):
        without = clean(one).data
        for planted in frontal_rhythms(one, seed):
            through = clean(replace(one, data=one.data + planted)).data - without
            centred = planted - planted.mean(axis=0)
            kept.append(np.vdot(through, centred) / np.vdot(centred, centred))
    return np.reshape(kept, (-1, 2))


def seizures(held_out: bool) -> list[Recording]:
    """Siena's clips, of every other patient. They hold eye activity too, which nobody marked."""
    paths = sorted(DATA.glob("seizure/siena_clips/*_ictal.edf"))
    patients = sorted({path.name[:4] for path in paths})[held_out::2]
    return [read_recording(path).eeg() for path in paths if path.name[:4] in patients]


def seizure_kept(clean: Cleaner, recordings: Sequence[Recording]) -> Array:
    """Power at 2–10 Hz in the average reference, after over before."""

    def power(one: Recording) -> float:
        return float(np.square(filter_signals(rereference(one).data, one.sfreq, 2, 10)).sum())

    return np.array([power(clean(one)) / power(one) for one in recordings])
