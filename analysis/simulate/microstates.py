"""A resting study with a planted sequence of four microstates, in two conditions."""

import numpy as np

from analysis.core.arrays import Array
from analysis.core.electrodes import on_sphere
from analysis.core.recording import Recording, Truth
from analysis.core.simulation import Simulation
from analysis.simulate.background import envelope, resting_signals, with_rms
from analysis.simulate.head import cap, dipole_maps

CONDITIONS = ("rest", "task")
N_SUBJECTS = 8
MICROSTATE_UV = 11.0  # typical RMS a channel
MEAN_DURATION_S = 0.085
LENGTHENED = 2  # the state, like the classic C, that lasts longer in the task

# One deep dipole a state, turned to give the classic A–D: x right, y nose, z up.
LOCATIONS = np.array([[-0.15, -0.1, 0.3], [0.15, -0.1, 0.3], [0, -0.15, 0.3], [0, 0.1, 0.3]])
MOMENTS = np.array([[1, 0.9, 0.3], [-1, 0.9, 0.1], [0, 1, -0.4], [0, 0.4, 1]])


def example(simulation: Simulation) -> list[Recording]:
    return simulate_study(simulation)


def simulate_study(
    simulation: Simulation | None = None,
    *,
    effect: float = 1.6,
    duration: float = 20.0,
    sfreq: float = 128.0,
) -> list[Recording]:
    """Each subject at rest and in a task, in which one state lasts `effect` times as long.

    Subjects differ in their maps, durations, amplitude and rhythm. No artifact is planted.
    """
    simulation = simulation or Simulation()
    channels, n = cap(simulation.n_channels), round(duration * sfreq)
    electrodes = on_sphere(np.array([channel.position for channel in channels]))
    recordings = []
    for subject in range(1, (simulation.n_subjects or N_SUBJECTS) + 1):
        rng = np.random.default_rng([simulation.seed, subject])
        maps = _maps(electrodes, rng)
        durations = MEAN_DURATION_S * sfreq * np.exp(rng.normal(0, 0.1, len(maps)))
        longer = np.where(np.arange(len(maps)) == LENGTHENED, effect, 1)
        states = np.r_[_sequence(durations, n, rng), _sequence(durations * longer, n, rng)]
        size = MICROSTATE_UV * np.exp(rng.normal(0, 0.15))
        data = with_rms(maps[states].T * _rhythm(2 * n, sfreq, rng), size)
        # Most of the alpha rhythm is the microstates' own.
        data += resting_signals(electrodes, 2 * n, sfreq, rng, noise=simulation.noise, alpha=0.5)
        for condition, own, planted in zip(
            CONDITIONS, np.hsplit(data, 2), np.split(states, 2), strict=True
        ):
            recordings.append(
                Recording(
                    own,
                    sfreq,
                    channels,
                    name=f"simulated-{subject:02}-{condition}",
                    subject=f"{subject:02}",
                    condition=condition,
                    format="Simulation",
                    simulated=True,
                    truth=Truth(maps=maps, states=planted),
                )
            )
    return recordings


def _maps(electrodes: Array, rng: np.random.Generator) -> Array:
    """(states, electrodes), zero mean and unit length."""
    locations = LOCATIONS + rng.normal(0, 0.05, LOCATIONS.shape)
    maps = dipole_maps(electrodes, locations, MOMENTS + rng.normal(0, 0.08, MOMENTS.shape)).T
    maps -= maps.mean(axis=1, keepdims=True)
    return maps / np.linalg.norm(maps, axis=1, keepdims=True)


def _sequence(durations: Array, n: int, rng: np.random.Generator) -> Array:
    """(n,) states in random order, for gamma-distributed times with these means in samples."""
    k = len(durations)
    order = (rng.integers(k) + rng.integers(1, k, n).cumsum()) % k
    lengths = rng.gamma(4, durations[order] / 4).round().astype(int).clip(min=1)
    enough = np.searchsorted(lengths.cumsum(), n) + 1
    return np.repeat(order[:enough], lengths[:enough])[:n]


def _rhythm(n: int, sfreq: float, rng: np.random.Generator) -> Array:
    """The field's strength: it reverses at the alpha rate, drifts in phase, waxes and wanes."""
    steps = 2 * np.pi * rng.uniform(8.5, 11) / sfreq + rng.normal(0, np.sqrt(12 / sfreq), n)
    return np.sin(steps.cumsum()) * envelope(rng, (1, n), sfreq, 0.3)[0]
