"""Patients with focal or spike-wave seizures, spikes between them, and look-alike artifacts."""

from dataclasses import replace

import numpy as np

from analysis.core.arrays import Array
from analysis.core.electrodes import on_sphere
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording, Truth
from analysis.core.simulation import Simulation
from analysis.simulate.background import envelope, shaped_noise, simulate_rest
from analysis.simulate.head import cortex, dipole_maps

__all__ = ["ARTIFACTS", "SEIZURES", "example", "simulate_patient"]

SEIZURES = ("focal", "spike-wave")
ARTIFACTS = ("chewing", "movement", "rubbing")
N_PATIENTS = 6
SEIZURE_EVERY_S, ARTIFACT_EVERY_S, SPIKE_EVERY_S = 300, 100, 12
SHORTEST_S = 60
# RMS in µV at the electrode that sees the most, before each patient's own factor.
SIZES = {"focal": 55.0, "spike-wave": 70.0, "chewing": 45.0, "movement": 70.0, "rubbing": 55.0}
SPIKE_UV = 110.0  # at its peak

Generator = np.random.Generator


def example(simulation: Simulation) -> list[Recording]:
    """Six minutes of each patient. Every third has spike-wave seizures."""
    subjects = range(1, (simulation.n_subjects or N_PATIENTS) + 1)
    return [simulate_patient(simulation, subject=subject) for subject in subjects]


def simulate_patient(
    simulation: Simulation | None = None,
    *,
    subject: int = 1,
    kind: str = "",
    duration: float = 360.0,
    sfreq: float = 128.0,
) -> Recording:
    """One patient with a seizure of one of `SEIZURES` about every five minutes, annotated.

    Patients differ in their focus, their rhythm and the size of their EEG and of their seizures.
    """
    simulation = simulation or Simulation()
    kind = kind or SEIZURES[subject % 3 == 0]
    if kind not in SEIZURES or duration < SHORTEST_S:
        raise UserError(
            f"A simulated patient needs a kind among {', '.join(SEIZURES)} and at least "
            f"{SHORTEST_S} s; got {kind!r} and {duration:g} s."
        )
    rest = simulate_rest(simulation, subject=subject, duration=duration, sfreq=sfreq)
    rng = np.random.default_rng([simulation.seed, subject, 6])
    electrodes = on_sphere(rest.positions)
    gain, strength = np.exp(rng.normal(0, [0.25, 0.25]))
    maps = _focus(electrodes, kind, rng)
    rhythm = rng.uniform(5, 10) if kind == "focal" else rng.uniform(3, 4)

    brain, artifacts = rest.data.copy(), {name: np.zeros(rest.data.shape) for name in ARTIFACTS}
    events = _schedule(duration, kind, rng)
    for event in events:
        start, stop = rest.samples(event)
        time, name = np.arange(stop - start) / sfreq, event.description
        if name == "seizure":
            wave = (_focal if kind == "focal" else _spike_wave)(time, sfreq, rhythm, rng)
            brain[:, start:stop] += _sized(maps @ wave, strength * SIZES[kind])
        else:
            size = simulation.artifact_size * SIZES[name] * np.exp(rng.normal(0, 0.3))
            scalp = _artifact(name, time, sfreq, electrodes, rng)
            artifacts[name][:, start:stop] = _sized(scalp, size)
    seizures = tuple(event for event in events if event.description == "seizure")
    spikes = _add_spikes(brain, maps[:, 0], sfreq, seizures, rng)

    planted = [e for e in events if simulation.artifact_size or e.description == "seizure"]
    artifacts = {name: gain * x for name, x in artifacts.items()}
    truth = Truth(tuple(sorted([*planted, *spikes])), gain * brain, artifacts)
    data = gain * brain + sum(artifacts.values())
    return replace(rest, data=data, annotations=seizures, truth=truth, name=f"{rest.name}-{kind}")


def _schedule(duration: float, kind: str, rng: Generator) -> list[Annotation]:
    """Seizures and artifacts in random order, with rest between them."""
    n_seizures = max(round(duration / SEIZURE_EVERY_S), 1)
    n_artifacts = round(duration / ARTIFACT_EVERY_S)
    names = ["seizure"] * n_seizures + rng.choice(ARTIFACTS, n_artifacts).tolist()
    lengths = np.r_[
        rng.uniform(*((45, 75) if kind == "focal" else (25, 40)), n_seizures),
        rng.uniform(10, 26, n_artifacts),
    ]
    lengths *= min(0.6 * duration / lengths.sum(), 1)
    order = rng.permutation(len(names))
    rests = rng.dirichlet(np.full(len(names) + 1, 4.0))[:-1] * (duration - lengths.sum())
    ends = np.cumsum(rests + lengths[order])
    return [
        Annotation(round(float(end - lengths[i]), 1), round(float(lengths[i]), 1), names[i])
        for i, end in zip(order, ends, strict=True)
    ]


def _focus(electrodes: Array, kind: str, rng: Generator) -> Array:
    """(electrodes, 3): where a seizure starts, and two places that it spreads to."""
    side = rng.choice([-1, 1])
    if kind == "focal":
        origin = np.array([side, rng.uniform(-0.6, 0.9), rng.uniform(-0.1, 0.6)])
        places = [origin, origin + np.array([0, 0, 0.8]), origin * [-1, 1, 1]]
    else:
        places = [np.array(place) for place in ([0, 0.7, 0.7], [-0.6, 0.3, 0.7], [0.6, 0.3, 0.7])]
    maps = np.column_stack(
        [dipole_maps(electrodes, *cortex(rng, 6, p)).sum(axis=1) for p in places]
    )
    return maps / np.abs(maps).max(axis=0)


def _phase(frequency: Array, sfreq: float, rng: Generator) -> Array:
    """In cycles, of a rhythm that wanders around `frequency`."""
    return np.cumsum(frequency * envelope(rng, (1, len(frequency)), sfreq, 0.06)[0]) / sfreq


def _ramps(time: Array, seconds: float) -> Array:
    return np.minimum(np.minimum(time, time[-1] - time) / seconds, 1)


def _sized(scalp: Array, rms: float) -> Array:
    return scalp * rms / scalp.std(axis=1).max()


def _focal(time: Array, sfreq: float, rhythm: float, rng: Generator) -> Array:
    """(3, time): a small fast rhythm that grows, slows, sharpens and spreads."""
    progress = time / time[-1]
    phase = 2 * np.pi * _phase(rhythm * 0.4**progress, sfreq, rng) - np.array([[0], [0.9], [2.0]])
    wave = np.sin(phase) + progress * (0.5 * np.cos(2 * phase) - 0.3 * np.sin(3 * phase))
    joins, share = np.array([[-0.15], [0.2], [0.5]]), np.array([[1], [0.7], [0.4]])
    growth = share * ((progress - joins) / 0.5).clip(0, 1)
    return wave * growth * envelope(rng, wave.shape, sfreq, 0.25) * _ramps(time, 1)


def _complex(time: Array) -> Array:
    """A spike at time zero and the slow wave after it."""
    return 0.55 * np.exp(-(((time - 0.16) / 0.07) ** 2)) - np.exp(-((time / 0.018) ** 2))


def _spike_wave(time: Array, sfreq: float, rhythm: float, rng: Generator) -> Array:
    """(3, time): complexes that start at once on both sides, and slow a little."""
    frequency = rhythm * (1 - 0.25 * time / time[-1])
    wave = _complex((_phase(frequency, sfreq, rng) % 1 - 0.15) / frequency)
    return (wave - wave.mean()) * envelope(rng, (3, len(time)), sfreq, 0.2) * _ramps(time, 0.3)


def _add_spikes(
    brain: Array, field: Array, sfreq: float, seizures: tuple[Annotation, ...], rng: Generator
) -> list[Annotation]:
    shape, duration = _complex(np.arange(-0.06, 0.35, 1 / sfreq)), brain.shape[1] / sfreq
    spikes = []
    for onset in rng.uniform(0, duration - 1, rng.poisson(duration / SPIKE_EVERY_S)):
        if not any(seizure.onset - 1 < onset < seizure.end for seizure in seizures):
            start, size = round(onset * sfreq), SPIKE_UV * np.exp(rng.normal(0, 0.3))
            brain[:, start : start + len(shape)] += size * np.outer(field, shape)
            spikes.append(Annotation(start / sfreq, len(shape) / sfreq, "spike"))
    return spikes


def _artifact(name: str, time: Array, sfreq: float, electrodes: Array, rng: Generator) -> Array:
    """(electrodes, time), large or rhythmic enough to pass for a seizure."""
    shape = (len(electrodes), len(time))

    def near(place: Array, spread: float) -> Array:
        return np.exp((electrodes @ place / np.linalg.norm(place) - 1) / spread)[:, None]

    def beat(low: float, high: float) -> Array:
        return np.sin(2 * np.pi * _phase(np.full(len(time), rng.uniform(low, high)), sfreq, rng))

    if name == "chewing":  # bursts from both temporal muscles, and the tongue's slow wave
        bite = beat(1.1, 1.7)
        muscle = shaped_noise(rng, shape, sfreq, lambda f: f**2 / (f**2 + 25**2))
        temples = near(np.array([1, 0.3, 0]), 0.3) + near(np.array([-1, 0.3, 0]), 0.3)
        scalp = temples * (muscle * bite.clip(min=0) ** 2 + 0.3 * bite)
    elif name == "movement":  # cables sway, each electrode in its own way
        sway = shaped_noise(rng, shape, sfreq, lambda f: f / (1 + (f / 1.5) ** 3))
        scalp = sway * rng.uniform(0.1, 1, (len(electrodes), 1)) ** 2
    else:  # scratching or brushing teeth shakes a few electrodes at a steady rate
        scalp = near(electrodes[rng.integers(len(electrodes))], 0.2) * beat(3, 6)
    return scalp * envelope(rng, (1, len(time)), sfreq, 0.3) * _ramps(time, 1)
