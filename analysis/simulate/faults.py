"""Faulty electrodes, mains hum, a heartbeat and a tug on the cables, on simulated or real EEG."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from analysis.core.arrays import Array
from analysis.core.electrodes import placed
from analysis.core.recording import Annotation, Recording
from analysis.core.simulation import Simulation
from analysis.simulate.background import shaped_noise, simulate_rest
from analysis.simulate.muscle import add_bursts
from analysis.simulate.ocular import add_eye_artifacts
from analysis.simulate.planting import plant

__all__ = ["add_faults", "add_heartbeat", "add_hum", "add_tug", "example", "planted_faults"]

FAULTS = ("flat", "noisy", "popping", "bridged", "swapped")
ELECTRODES, HUM, HEARTBEAT, TUG = KINDS = ("electrodes", "hum", "heartbeat", "tug")
POPS_A_MINUTE = 5
# The P, Q, R, S and T waves: seconds from R, width, and height along two axes of the heart.
_WAVES = np.array(
    [
        [-0.16, 0.025, 0.10, 0.03],
        [-0.025, 0.008, -0.12, 0.15],
        [0.0, 0.011, 1.0, 0.0],
        [0.028, 0.010, -0.22, -0.3],
        [0.25, 0.045, 0.25, 0.05],
    ]
)


def add_faults(
    recording: Recording, faults: Sequence[str] = FAULTS, size: float = 1.0, *, seed: int = 0
) -> Recording:
    """Each fault on channels of its own, as long as a third of the channels is not used up.

    A bridge joins two nearest neighbours, and a swap any two channels that are not neighbours.
    Without positions, the order of the channels stands in. `size` scales noise and pops.
    """
    rng = np.random.default_rng([seed, 5])
    rows, good = recording.indices(), ~recording.bad_mask
    apart = _distances(recording)
    free = rng.permutation(len(rows)).tolist()
    change, events = np.zeros(recording.data.shape), []
    for fault in faults:
        if len(rows) - len(free) > len(rows) / 3 or len(free) < 2:
            break
        chosen = [free.pop()]
        by_distance = sorted(free, key=lambda other: apart[chosen[0], other])
        if fault == "bridged":
            chosen.append(by_distance[0])
        elif fault == "swapped":
            chosen.append(int(rng.choice(by_distance[len(free) // 4 :])))
        free = [i for i in free if i not in chosen]
        hit = [rows[i] for i in chosen]
        sound = recording.data[hit]
        change[hit] = _faulty(fault, sound, good, recording.sfreq, size, rng) - sound
        events += [Annotation(0, recording.duration, f"{fault} {recording.names[r]}") for r in hit]
    return plant(recording, {ELECTRODES: change}, events)


def planted_faults(recording: Recording) -> dict[str, str] | None:
    """Channel → fault. None where no fault was planted."""
    if not (recording.truth and ELECTRODES in recording.truth.artifacts):
        return None
    words = (event.description.partition(" ") for event in recording.truth.events)
    return {name: fault for fault, _, name in words if fault in FAULTS and name in recording.names}


def add_hum(
    recording: Recording, size: float = 8.0, mains: float = 50.0, *, seed: int = 0
) -> Recording:
    """`size` µV at a frequency that wanders, and a third harmonic, unevenly over the channels."""
    rng = np.random.default_rng([seed, 50])
    rows, seconds = recording.indices(), np.arange(recording.n_samples) / recording.sfreq
    cycles = mains * seconds + 0.1 * np.sin(2 * np.pi * seconds / 40 + rng.uniform(0, 6))
    hum = np.zeros(recording.data.shape)
    for harmonic, share in ((1, 1.0), (3, 0.2)):
        if harmonic * mains < recording.sfreq / 2:
            for row in rows:
                gain = share * size * rng.lognormal(0, 0.5)
                hum[row] += gain * np.sin(2 * np.pi * harmonic * cycles + rng.normal(0, 0.5))
    return plant(recording, {HUM: hum}, [])


def add_heartbeat(
    recording: Recording, size: float = 25.0, *, ecg: Array | None = None, seed: int = 0
) -> Recording:
    """The heart's far field, a plane across the head, with R waves of up to `size` µV.

    `ecg` is (1 or 2, samples) with R waves of height 1, in place of the simulated heart.
    """
    rng = np.random.default_rng([seed, 72])
    events = []
    if ecg is None:
        interval, seconds = rng.uniform(0.7, 1.0), np.arange(recording.n_samples) / recording.sfreq
        steps = np.arange(int(recording.duration / interval * 1.2) + 2)
        beats = np.cumsum(
            interval * (1 + 0.04 * np.sin(1.4 * steps) + rng.normal(0, 0.02, len(steps)))
        )
        ecg = np.zeros((2, recording.n_samples))
        for beat in beats[beats < recording.duration]:
            near = slice(*np.searchsorted(seconds, [beat - 0.3, beat + 0.5]))
            waves = (seconds[near] - beat - _WAVES[:, :1]) / _WAVES[:, 1:2]
            ecg[:, near] += rng.normal(1, 0.05) * _WAVES[:, 2:].T @ np.exp(-(waves**2) / 2)
            events.append(Annotation(float(beat), 0, HEARTBEAT))
    rows = recording.indices()
    where = np.nan_to_num(recording.directions[rows])
    if not where.any():
        where = rng.normal(0, 0.5, where.shape)
    axes = np.array([[-1, -0.5, -0.3], [0.3, -1, 0.3]]) + rng.normal(0, 0.3, (2, 3))
    maps = (where @ axes.T + rng.normal(0, 0.3, 2))[:, : len(ecg)]
    heart = np.zeros(recording.data.shape)
    heart[rows] = size * (maps / np.abs(maps).max(axis=0)) @ ecg
    return plant(recording, {HEARTBEAT: heart}, events)


def add_tug(recording: Recording, size: float = 400.0, *, seed: int = 0) -> Recording:
    """Two seconds in which every electrode moves, each in its own way, by about `size` µV."""
    rng = np.random.default_rng([seed, 2])
    length = min(2.0, recording.duration / 10)
    span = Annotation(rng.uniform(0.2, 0.8) * recording.duration, length, TUG)
    start, stop = recording.samples(span)
    rows, tug = recording.indices(), np.zeros(recording.data.shape)
    shape = (len(rows), max(stop - start, 4))
    swings = shaped_noise(rng, shape, recording.sfreq, lambda f: 1 / (1 + (f / 3) ** 2))
    tug[rows, start:stop] = (size * swings * np.hanning(shape[1]) ** 0.5)[:, : stop - start]
    return plant(recording, {TUG: tug}, [span])


def add_everything(recording: Recording, size: float = 1.0, *, seed: int = 0) -> Recording:
    """All of the above. A dead or bridged electrode is so for the other artifacts too."""
    recording = add_hum(add_heartbeat(recording, 25 * size, seed=seed), 8 * size, seed=seed)
    return add_faults(add_tug(recording, 400 * size, seed=seed), size=size, seed=seed)


def example(simulation: Simulation) -> list[Recording]:
    """A minute and a half of raw EEG: blinks, a little muscle, and a fault of each kind."""
    recordings, size = [], simulation.artifact_size
    for subject in range(1, (simulation.n_subjects or 1) + 1):
        seed = 100 * simulation.seed + subject
        raw = simulate_rest(simulation, subject=subject, duration=90)
        raw = add_eye_artifacts(raw, size=size, seed=seed)
        raw = add_bursts(raw, 0.6 * size / simulation.noise, coverage=0.08, seed=seed)
        recordings.append(add_everything(raw, size, seed=seed) if size else raw)
    return recordings


def _distances(recording: Recording) -> Array:
    where = recording.eeg().directions
    if not placed(where).all():
        where = np.arange(len(where))[:, None]
    return np.asarray(cdist(where, where))


def _faulty(
    fault: str, sound: Array, good: Array, sfreq: float, size: float, rng: np.random.Generator
) -> Array:
    """What the (1 or 2, samples) record instead."""
    n = sound.shape[1]
    offset = sound[:, good].mean(axis=1, keepdims=True)
    if fault == "flat":
        return offset + rng.normal(0, 0.5, sound.shape)
    if fault == "bridged":
        return sound.mean(axis=0) + rng.normal(0, 0.3, sound.shape)
    if fault == "swapped":
        return sound[::-1]
    if fault == "noisy":
        slope = rng.choice([0, 0.5])  # white or pink
        noise = shaped_noise(rng, sound.shape, sfreq, lambda f: np.hypot(f, 1) ** -slope)
        seconds = np.array_split(sound[0, good], max(int(good.sum() / sfreq), 1))
        usual = np.median([second.std() for second in seconds])
        return sound + size * rng.uniform(1, 3) * usual * noise
    pops = np.zeros(n)
    for start in rng.integers(0, n, max(round(POPS_A_MINUTE * n / sfreq / 60), 3)):
        decay = np.exp(-np.arange(min(n - start, round(6 * sfreq))) / sfreq / rng.uniform(0.1, 0.8))
        pops[start : start + len(decay)] += rng.choice([-1, 1]) * rng.uniform(100, 400) * decay
    return sound + size * pops
