"""Resting EEG: a 1/f background, alpha and sensor noise."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from analysis.core.arrays import Array
from analysis.core.electrodes import on_sphere
from analysis.core.recording import Recording, Truth
from analysis.core.simulation import Simulation
from analysis.simulate.head import cap, cortex, dipole_maps

N_SOURCES = 48
N_ALPHA_SOURCES = 5
BACKGROUND_UV, ALPHA_UV, SENSOR_UV = 14.0, 7.0, 1.2  # typical RMS a channel


def shaped_noise(
    rng: np.random.Generator, shape: tuple[int, int], sfreq: float, gain: Callable[[Array], Array]
) -> Array:
    """Gaussian rows of unit variance whose amplitude spectrum is `gain(frequencies)`."""
    padded = fft.next_fast_len(shape[1], real=True)
    frequencies = fft.rfftfreq(padded, 1 / sfreq)
    spectrum = rng.standard_normal((shape[0], 2 * len(frequencies))).view(complex)
    rows = fft.irfft(spectrum * gain(frequencies), padded)[:, : shape[1]]
    return rows / rows.std(axis=1, keepdims=True)


def envelope(rng: np.random.Generator, shape: tuple[int, int], sfreq: float, depth: float) -> Array:
    """Log-normal waxing and waning over a second or two."""
    knots = np.exp(depth * rng.standard_normal((shape[0], int(shape[1] / sfreq) + 2)))
    seconds = np.arange(shape[1]) / sfreq
    return np.array([np.interp(seconds, np.arange(len(row)), row) for row in knots])


def with_rms(signals: Array, rms: float) -> Array:
    return signals * (rms / np.sqrt(np.mean(signals**2)))


def resting_signals(
    electrodes: Array,
    n_samples: int,
    sfreq: float,
    rng: np.random.Generator,
    *,
    noise: float = 1.0,
    alpha: float = 1.0,
) -> Array:
    """One person's (electrodes, samples) in µV. `electrodes` are unit vectors."""
    slope, peak = rng.uniform(1.1, 1.6), rng.uniform(9, 11.5)
    size = np.exp(rng.normal(0, 0.2, 2))

    def project(maps: Array, gain: Callable[[Array], Array], depth: float) -> Array:
        shape = (maps.shape[1], n_samples)
        strength = np.exp(rng.normal(0, 0.4, shape[0]))
        sources = shaped_noise(rng, shape, sfreq, gain) * envelope(rng, shape, sfreq, depth)
        return (maps * strength) @ sources

    def pink(f: Array) -> Array:  # with an amplifier's high-pass, and the knee of real spectra
        return f / np.hypot(f, 0.5) * np.hypot(f, 1) ** (-slope / 2) / np.hypot(1, f / 35)

    def rhythm(f: Array) -> Array:
        return np.exp(-(((f - peak) / 1.2) ** 2)) + 0.15 * np.exp(-(((f - 2 * peak) / 3) ** 2))

    anywhere = dipole_maps(electrodes, *cortex(rng, N_SOURCES))
    occipital = dipole_maps(electrodes, *cortex(rng, N_ALPHA_SOURCES, np.array([0, -1, 0.5])))
    return (
        with_rms(project(anywhere, pink, 0.25), noise * size[0] * BACKGROUND_UV)
        + with_rms(project(occipital, rhythm, 0.5), alpha * size[1] * ALPHA_UV)
        + noise * SENSOR_UV * rng.standard_normal((len(electrodes), n_samples))
    )


def simulate_rest(
    simulation: Simulation | None = None,
    *,
    subject: int = 1,
    duration: float = 60.0,
    sfreq: float = 200.0,
) -> Recording:
    """Artifact-free resting EEG of one simulated person."""
    simulation = simulation or Simulation()
    channels = cap(simulation.n_channels)
    electrodes = on_sphere(np.array([channel.position for channel in channels]))
    rng = np.random.default_rng([simulation.seed, subject])
    data = resting_signals(electrodes, round(duration * sfreq), sfreq, rng, noise=simulation.noise)
    return Recording(
        data,
        sfreq,
        channels,
        name=f"simulated-{subject:02}",
        subject=f"{subject:02}",
        format="Simulation",
        simulated=True,
        truth=Truth(clean=data),
    )
