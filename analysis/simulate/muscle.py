"""Muscle noise of known size and timing, on simulated or real EEG."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array, merge_spans
from analysis.core.electrodes import placed, standard_name
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording
from analysis.core.simulation import Simulation
from analysis.core.text import listing
from analysis.simulate.background import envelope, shaped_noise, simulate_rest
from analysis.simulate.planting import plant

__all__ = ["add_bursts", "add_noise", "example"]

NOISE_BAND = (13.0, 38.0)
NOISE_CHANNELS = ("Fp1", "Fp2", "T7", "T8", "F7")
NOISE_SNR_DB = (-5.0, -5.0, -10.0, -15.0, -20.0)

# Each muscle's direction from the head's centre on the right side, and its peak frequency.
MUSCLES = {"temporalis": ((0.94, 0.3, 0.1), 45.0), "frontalis": ((0.35, 0.9, 0.25), 30.0)}
N_UNITS = 3  # groups of motor units a muscle and side, which fire independently
SPREAD = 0.3  # radians over which a group's potential falls to a third
BURST_SIZE = 2.5  # RMS at the nearest electrode, over that of the EEG


def add_noise(
    recording: Recording,
    channels: Sequence[str] = (),
    snr_db: Sequence[float] = NOISE_SNR_DB,
    *,
    spans: Sequence[tuple[float, float]] | None = None,
    seed: int = 0,
) -> Recording:
    """The paper's recipe: independent 13–38 Hz Gaussian noise on a few channels.

    `snr_db` is each channel's variance over its noise's, and repeats if it is shorter than
    `channels`. `spans` are (start, stop) seconds: by default, the middle half.
    """
    rows = _noise_rows(recording, channels)
    low, high = NOISE_BAND
    if recording.sfreq <= 2 * high or not len(snr_db):
        raise UserError(
            f"The paper's noise needs a sampling rate above {2 * high:g} Hz and at least one "
            f"SNR; got {recording.sfreq:g} Hz and {len(snr_db)}."
        )
    if spans is None:
        spans = [(recording.duration / 4, 3 * recording.duration / 4)]
    noise = shaped_noise(
        np.random.default_rng([seed, 13]),
        (len(rows), recording.n_samples),
        recording.sfreq,
        lambda f: (f >= low) & (f <= high),
    )
    size = _eeg_rms(recording, rows) * 10 ** (-np.resize(snr_db, len(rows)) / 20)
    artifact = np.zeros(recording.data.shape)
    artifact[rows] = size[:, None] * noise * recording.mask(_events(spans))
    return add_muscle(recording, artifact, spans)


def add_bursts(
    recording: Recording, size: float = 1.0, *, coverage: float = 0.25, seed: int = 0
) -> Recording:
    """Clenches and frowns of 1 to 4 s, over about `coverage` of the time.

    Each is broadband, waxes and wanes, and spreads from several places in a muscle to the
    electrodes around it. Without positions, neighbours in the list of channels stand in.
    """
    rng = np.random.default_rng([seed, 45])
    sfreq, rows = recording.sfreq, recording.indices()
    maps = _muscle_maps(recording.eeg().directions, rng)
    rms = size * BURST_SIZE * np.median(_eeg_rms(recording, rows))
    n_bursts = max(round(coverage * recording.duration / 2.5), 1)
    slot = recording.duration / n_bursts
    artifact, spans = np.zeros(recording.data.shape), []
    for burst in range(n_bursts):
        length = min(rng.uniform(1, 4), 0.9 * slot)
        onset = burst * slot + rng.uniform(0, slot - length)
        start, stop = recording.samples(Annotation(onset, length, ""))
        muscle = rng.choice(list(MUSCLES), p=[0.6, 0.4])
        sides = np.exp(rng.normal(0, 0.5, 2)).repeat(N_UNITS)
        scalp = (maps[muscle] * sides) @ _emg(rng, stop - start, sfreq, MUSCLES[muscle][1])
        loudness = rms * np.exp(rng.normal(0, 0.35))
        artifact[rows, start:stop] = scalp * loudness / scalp.std(axis=1).max()
        spans.append((start / sfreq, stop / sfreq))
    return add_muscle(recording, artifact, spans if size else [])


def add_muscle(
    recording: Recording, artifact: Array, spans: Sequence[tuple[float, float]]
) -> Recording:
    """Plant (channels, samples) of muscle, which lies in the (start, stop) seconds."""
    return plant(recording, {"muscle": artifact}, _events(spans))


def example(simulation: Simulation) -> list[Recording]:
    """Three minutes of rest with bursts, whose size in µV does not follow the background's."""
    size = simulation.artifact_size / simulation.noise
    return [
        add_bursts(
            simulate_rest(simulation, subject=subject, duration=180),
            size,
            coverage=0.2,
            seed=100 * simulation.seed + subject,
        )
        for subject in range(1, (simulation.n_subjects or 1) + 1)
    ]


def _events(spans: Sequence[tuple[float, float]]) -> list[Annotation]:
    return [Annotation(start, stop - start, "muscle") for start, stop in merge_spans(spans)]


def _noise_rows(recording: Recording, channels: Sequence[str]) -> list[int]:
    """The named channels; by default the usual five, or others spread over the list."""
    eeg = recording.eeg().names
    known = {name.casefold(): name for name in eeg}
    channels = [name if name in eeg else standard_name(name) or name for name in channels]
    if missing := [name for name in channels if name.casefold() not in known]:
        raise UserError(
            f"{recording.name} has no good EEG channel {listing(missing)} to add noise to. "
            f"Choose among {listing(eeg, 32)}."
        )
    if not channels:
        channels = [name for name in NOISE_CHANNELS if name in eeg] or eeg[:: -(-len(eeg) // 5)]
    return [recording.names.index(known[name.casefold()]) for name in channels]


def _eeg_rms(recording: Recording, rows: Sequence[int]) -> Array:
    """Each row's RMS in the good spans, without its offset and drift."""
    length = min(round(4 * recording.sfreq), recording.n_samples)
    starts = recording.windows(length, length)
    samples = (starts if len(starts) else np.zeros(1, dtype=int))[:, None] + np.arange(length)
    return np.sqrt([recording.data[row, samples].var(axis=1).mean() for row in rows])


def _muscle_maps(electrodes: Array, rng: np.random.Generator) -> dict[str, Array]:
    """(electrodes, 2 × units) for each muscle: the left side's units, then the right's."""
    maps, n = {}, len(electrodes)
    for muscle, (right, _) in MUSCLES.items():
        sides = np.repeat([np.multiply(right, [-1, 1, 1]), right], N_UNITS, axis=0)
        units = sides + rng.normal(0, 0.15, sides.shape)
        units /= np.linalg.norm(units, axis=1, keepdims=True)
        if placed(electrodes).mean() > 0.5:
            angles = np.arccos((electrodes @ units.T).clip(-1, 1))
        else:
            centres = rng.uniform(0, n - 1, 2).repeat(N_UNITS) + rng.normal(0, 0.5, 2 * N_UNITS)
            angles = SPREAD * np.abs(np.arange(n)[:, None] - centres)
        maps[muscle] = np.nan_to_num(np.exp(-angles / SPREAD))
    return maps


def _emg(rng: np.random.Generator, n_samples: int, sfreq: float, peak: float) -> Array:
    """(2 × units, samples) with the surface EMG spectrum of Shwedyk et al. (1977)."""
    shape = (2 * N_UNITS, n_samples)
    low, high = 0.8 * peak, 2.5 * peak
    noise = shaped_noise(rng, shape, sfreq, lambda f: f / np.hypot(f, low) / (f**2 + high**2))
    from_edge = np.minimum(np.arange(n_samples), np.arange(n_samples)[::-1]) / sfreq
    return noise * envelope(rng, shape, sfreq, 0.4) * np.minimum(from_edge / 0.1, 1)
