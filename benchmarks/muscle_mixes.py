"""Real EEG with muscle of known size, and MNE's way of cleaning it."""

from pathlib import Path

import mne
import numpy as np
from scipy import signal

from analysis.arrays import Array
from analysis.io import read_recording
from analysis.preprocess import band_pass, crop, filter_signals, resample
from analysis.recording import Recording
from analysis.simulate.muscle import add_noise, plant

CENTRES = ("T7", "T8", "F7", "F8", "Fp1", "Fp2", "O1", "O2")


def rest(data: Path, subject: int, sfreq: float = 200, low_pass: float = 45) -> Recording:
    """Up to 180 s of one subject's 19 channels at rest, from 1 Hz up."""
    eeg = read_recording(data / "arithmetic" / f"Subject{subject:02}_1.edf").eeg()
    eeg = crop(eeg, 0, min(180, eeg.duration - 2))
    return band_pass(resample(eeg, sfreq), 1, low_pass)


def paper_mix(data: Path, subject: int) -> Recording:
    """The paper's noise on five channels from 45 to 135 s."""
    return add_noise(rest(data, subject), spans=[(45, 135)], seed=subject)


def add_real_bursts(
    data: Path, eeg: Recording, *, size: float = 4, high_pass: float = 13, seed: int = 0
) -> Recording:
    """A burst of recorded jaw clenches every 15 s, 1 to 4 s long, each in another place.

    A burst has two sources, which fall off over the neighbouring electrodes. `size` is its RMS at
    the nearest one, over the EEG's. The high-pass takes the wearer's own EEG out of the clenches.
    """
    rng = np.random.default_rng(seed)
    clenches = []
    for path in sorted((data / "artifacts" / "jaw_clench").glob("*_jaw_cln.txt")):
        emg = signal.resample_poly(np.loadtxt(path), round(eeg.sfreq), 1000)
        clenches.append(filter_signals(emg, eeg.sfreq, high_pass, 45))
    electrodes = eeg.directions
    centres = [eeg.names.index(name) for name in CENTRES if name in eeg.names]
    artifact, spans = np.zeros(eeg.data.shape), []
    for slot in np.arange(0, eeg.duration - 14, 15):
        start, n = (round(t * eeg.sfreq) for t in (slot + rng.uniform(1, 10), rng.uniform(1, 4)))
        centre, burst = electrodes[rng.choice(centres)], np.zeros((len(electrodes), n))
        for emg in clenches:
            first = rng.integers(len(emg) - n)
            distance = np.linalg.norm(electrodes - centre - rng.normal(0, 0.2, 3), axis=1)
            burst += np.outer(np.exp(-((distance / 0.6) ** 2)), emg[first : first + n] / emg.std())
        burst *= signal.windows.tukey(n, 0.1)
        artifact[:, start : start + n] = burst * size * eeg.data.std() / burst.std(axis=1).max()
        spans.append((start / eeg.sfreq, (start + n) / eeg.sfreq))
    return plant(eeg, artifact, spans)


def mne_clean(raw: mne.io.BaseRaw) -> Array:
    """Picard ICA, `find_bads_muscle` and `apply`, with their defaults: the result in µV."""
    with mne.use_log_level("error"):
        ica = mne.preprocessing.ICA(method="picard", random_state=0).fit(raw)
        ica.exclude = ica.find_bads_muscle(raw)[0]
        return ica.apply(raw.copy()).get_data() * 1e6
