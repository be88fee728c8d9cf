"""Simulated people for the built-in library, as varied as the recordings that users bring.

Besides the eyes they have look-alikes: slow or sudden activity that must be left alone.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import signal

from analysis.core.arrays import Array
from analysis.core.recording import Channel, Recording, Truth
from analysis.preprocess import band_pass, rereference
from analysis.simulate import Simulation
from analysis.simulate.background import shaped_noise
from analysis.simulate.head import as_worn, cortex, digitised, dipole_maps
from analysis.simulate.ocular import TASKS, add_eye_artifacts, simulate_eyes

Rng = np.random.Generator


def varied_recording(subject: int) -> Recording:
    """One person, with a task, cap, head, reference, filter, length and noise of their own."""
    rng = np.random.default_rng(subject)
    size = min(np.exp(rng.normal(0.1, 0.45)), 4) * (rng.random() > 0.1)
    simulation = Simulation(
        noise=rng.uniform(0.4, 1.4),
        artifact_size=0,  # the eyes come below, once the cap is on
        n_channels=int(rng.choice([4, 8, 14, 19, 19, 19, 19, 32, 32, 64])),
    )
    task = (*TASKS, "free", "pursuit")[subject % 6]
    recording = simulate_eyes(
        simulation,
        task=task,
        subject=subject,
        duration=float(rng.choice([12, 30, 45, 60, 90])),
        sfreq=float(rng.choice([128, 200, 250])),
        eog=rng.random() < 0.4,
    )
    eeg, sites = recording.indices(), recording.directions
    sites[eeg] = as_worn(sites[eeg], rng)
    for habit in [task, *["flutter"] * (subject % 12 == 1)]:  # some blink without a pause
        seed = int(rng.integers(2**31))
        recording = add_eye_artifacts(recording, task=habit, size=size, seed=seed, sites=sites)
    recording = _with_lookalikes(recording, rng)
    return band_pass(_as_filed(recording, sites, rng), rng.choice([0, 0, 0.5, 1]), 0)


def _as_filed(recording: Recording, sites: Array, rng: Rng) -> Recording:
    """With any reference, maybe a bad channel, and standard names or a digitiser's positions."""
    eeg, channels = recording.indices(), list(recording.channels)
    if (chance := rng.random()) < 0.3:
        recording = rereference(recording)
    elif chance < 0.5 and len(eeg) >= 19:
        recording = rereference(recording, ["Cz"] if chance < 0.4 else ["T7", "T8"])
    if rng.random() < 0.3:
        for row, (x, y, z) in zip(eeg, digitised(sites[eeg], rng).tolist(), strict=True):
            channels[row] = Channel(f"EEG {row + 1}", position=(x, y, z))
    if len(eeg) > 8 and rng.random() < 0.2:
        row = int(rng.integers(len(eeg) // 4))  # a frontal one
        channels[row] = channels[row]._replace(bad=True)
    return replace(recording, channels=tuple(channels))


def _with_lookalikes(recording: Recording, rng: Rng) -> Recording:
    eeg = recording.indices()
    electrodes = recording.directions[eeg]
    extra = np.zeros_like(recording.data)
    # The skin under each electrode drifts by itself, and most around the rim of the cap.
    skin = rng.uniform(0, 9) * np.exp(rng.normal(0, 0.4, len(eeg)) - electrodes[:, 2].clip(min=0))
    extra[eeg] = [size * _drift(rng, recording.n_samples, recording.sfreq) for size in skin]
    for _ in range(rng.integers(0, 2 + len(eeg) // 3).clip(max=6)):
        where, when = _LOOKALIKES[rng.integers(len(_LOOKALIKES))]
        spread, course = where(rng, electrodes), when(rng, recording.n_samples, recording.sfreq)
        peak = np.exp(rng.uniform(np.log(40), np.log(300)))  # µV
        extra[eeg] += peak * np.outer(spread / np.abs(spread).max(), course / np.abs(course).max())
    truth = recording.truth or Truth()
    truth = replace(truth, artifacts={**truth.artifacts, "look-alike": extra})
    return replace(recording, data=recording.data + extra, truth=truth)


def _cortical(rng: Rng, electrodes: Array) -> Array:
    """A patch of cortex; one in three is frontal."""
    near = np.array([rng.normal(0, 0.5), 1, 1]) if rng.random() < 1 / 3 else rng.normal(size=3)
    return dipole_maps(electrodes, *cortex(rng, 5, np.r_[near[:2], abs(near[2])])).sum(axis=1)


def _one_electrode(rng: Rng, electrodes: Array) -> Array:
    n = len(electrodes)
    return (np.arange(n) == rng.integers(n)) + rng.normal(0, 0.03, n)


def _all_electrodes(rng: Rng, electrodes: Array) -> Array:
    """The reference, or the cap as the head moves."""
    return rng.random() + rng.normal(0, 0.3, len(electrodes))


def _at_times(rng: Rng, n: int, sfreq: float, shape: Array) -> Array:
    """A few copies of `shape`."""
    impulses = np.zeros(n)
    times = rng.integers(n, size=1 + rng.poisson(n / sfreq / 15))
    impulses[times] = rng.uniform(0.4, 1, len(times))
    return signal.fftconvolve(impulses, shape, mode="same")


def _drift(rng: Rng, n: int, sfreq: float) -> Array:
    """Sweat, or the slow waves of sleep."""
    knee = rng.uniform(0.4, 2)
    return shaped_noise(rng, (1, n), sfreq, lambda f: f / (f + 0.1) / (1 + (f / knee) ** 2))[0]


def _bursts(rng: Rng, n: int, sfreq: float) -> Array:
    return _drift(rng, n, sfreq) * _at_times(rng, n, sfreq, np.hanning(rng.uniform(1, 5) * sfreq))


def _spike_waves(rng: Rng, n: int, sfreq: float) -> Array:
    """Runs of a sharp rhythm, as in a seizure."""
    wave = np.exp(
        rng.uniform(0.2, 3) * np.cos(2 * np.pi * rng.uniform(2, 6) * np.arange(n) / sfreq)
    )
    return (wave - wave.mean()) * _at_times(rng, n, sfreq, np.hanning(rng.uniform(4, 12) * sfreq))


def _single_waves(rng: Rng, n: int, sfreq: float) -> Array:
    """Vertex waves, K-complexes or jolts."""
    phase = np.linspace(0, 1, round(rng.uniform(0.2, 1.2) * sfreq))
    return _at_times(
        rng, n, sfreq, np.sin(rng.uniform(1, 2) * np.pi * phase) * np.hanning(len(phase))
    )


def _pops(rng: Rng, n: int, sfreq: float) -> Array:
    return _at_times(rng, n, sfreq, np.exp(-np.arange(4 * sfreq) / sfreq / rng.uniform(0.05, 0.8)))


_LOOKALIKES: list[tuple[Callable[[Rng, Array], Array], Callable[[Rng, int, float], Array]]] = [
    *((_cortical, course) for course in (_drift, _bursts, _spike_waves, _single_waves)),
    *((_one_electrode, course) for course in (_drift, _bursts, _pops)),
    *((_all_electrodes, course) for course in (_bursts, _single_waves)),
]
