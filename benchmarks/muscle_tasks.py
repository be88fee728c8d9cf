"""What a cleaning does to steady muscle, to a seizure's fast onset and to quiet EEG.

Each task takes any cleaner, and gives a figure for each recording.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import signal

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.simulate.head import cortex, dipole_maps
from benchmarks.harness import DATA, error
from benchmarks.muscle_mixes import steady_emg

Cleaner = Callable[[Recording], Recording]  # keeps the channels, the rate and the reference


def _with(eeg: Recording, added: Array) -> Recording:
    return replace(eeg, data=eeg.data + added * ~eeg.bad_mask, truth=None)


def steady_muscle(
    cleaner: Cleaner, subjects: Sequence[Recording], microvolts: float = 6
) -> list[float]:
    """The error over the untouched error, with six sources of steady EMG of this RMS each.

    Whatever else the cleaner removes, such as the subject's own muscle, counts as error.
    """
    ratios = []
    for seed, eeg in enumerate(subjects):
        mix = _with(eeg, microvolts * steady_emg(DATA, eeg, seed))
        ratios.append(error(cleaner(mix).data, eeg.data) / error(mix.data, eeg.data))
    return ratios


def ideal(subjects: Sequence[Recording], microvolts: float = 6) -> list[float]:
    """`steady_muscle` for the best fixed linear filter, which is told both true covariances."""
    ratios = []
    for seed, eeg in enumerate(subjects):
        both = np.array([eeg.data, microvolts * steady_emg(DATA, eeg, seed)])
        spectra = signal.stft(both, nperseg=round(eeg.sfreq / 2))[2].transpose(0, 2, 1, 3)
        brain, emg = (spectra @ spectra.conj().swapaxes(2, 3)).real
        left = emg - emg @ np.linalg.pinv(brain + emg, hermitian=True) @ emg
        ratios.append(float(np.sqrt(np.einsum("fcc->", left) / np.einsum("fcc->", emg))))
    return ratios


def chirp(eeg: Recording, seed: int, microvolts: float = 15, wobble: float = 0) -> Array:
    """Eight seconds from a patch of cortex, slowing from 35 to 20 Hz.

    `microvolts` is its RMS at the nearest electrode. `wobble` is the SD of its frequency about
    that line, in Hz, and brings a waxing and waning of a fifth for each Hz.
    """
    rng, n = np.random.default_rng([seed, 35]), round(8 * eeg.sfreq)
    centre = eeg.directions[rng.integers(len(eeg.channels))]
    field = dipole_maps(eeg.directions, *cortex(rng, 30, centre)).sum(axis=1)
    drift, swell = signal.resample(rng.normal(size=(2, 32)), n, axis=1)
    phase = 2 * np.pi * np.cumsum(np.linspace(35, 20, n) + wobble * drift) / eeg.sfreq
    wave = np.sin(phase) * np.exp(0.2 * wobble * swell) * signal.windows.tukey(n, 0.1)
    start, added = round(rng.uniform(0.1, 0.7) * eeg.n_samples), np.zeros(eeg.data.shape)
    added[:, start : start + n] = np.outer(field / np.abs(field).max(), wave / wave.std())
    return microvolts * added


def fast_onset(
    cleaner: Cleaner, subjects: Sequence[Recording], microvolts: float = 15, wobble: float = 0
) -> list[float]:
    """The share of a planted `chirp` that the output gains by it, in amplitude."""
    kept = []
    for seed, eeg in enumerate(subjects):
        onset = chirp(eeg, seed, microvolts, wobble)
        gained = cleaner(_with(eeg, onset)).data - cleaner(eeg).data
        kept.append(float(np.vdot(gained, onset) / np.vdot(onset, onset)))
    return kept


def quiet_change(cleaner: Cleaner, subjects: Sequence[Recording]) -> list[float]:
    """‖after − before‖ / ‖before‖, with nothing added."""
    return [error(cleaner(eeg).data, eeg.data) for eeg in subjects]
