"""Real EEG with muscle of known size, and MNE's way of cleaning it."""

from collections.abc import Sequence
from functools import cache
from itertools import cycle
from pathlib import Path

import mne
import numpy as np
from scipy import ndimage, signal

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.io import read_recording
from analysis.preprocess import band_pass, crop, filter_signals, resample
from analysis.simulate.muscle import add_muscle, add_noise

CENTRES = ("T7", "T8", "F7", "F8", "Fp1", "Fp2", "O1", "O2")


@cache
def rest(
    data: Path, subject: int, sfreq: float = 200, low_pass: float = 45, part: int = 1
) -> Recording:
    """Up to 180 s of one subject's 19 channels at rest, from 1 Hz up. Part 2 is arithmetic."""
    eeg = read_recording(data / "arithmetic" / f"Subject{subject:02}_{part}.edf").eeg()
    eeg = crop(eeg, 0, min(180, eeg.duration - 2))
    return band_pass(resample(eeg, sfreq), 1, low_pass)


def others(data: Path, held_out: bool) -> list[Recording]:
    """Raw subjects with muscle of their own, at 1–45 Hz: the even numbers, or the odd ones."""
    paths = sorted((data / "eyes_open_closed_19").glob("S*.edf"))
    chosen = (path for path in paths if int(path.stem[1:]) % 2 != held_out)
    return [band_pass(read_recording(path).eeg(), 1, 45) for path in chosen]


def paper_mix(data: Path, subject: int) -> Recording:
    """The paper's noise on five channels from 45 to 135 s."""
    return add_noise(rest(data, subject), spans=[(45, 135)], seed=subject)


@cache
def _clenches(data: Path, sfreq: float, high_pass: float) -> list[Array]:
    paths = sorted((data / "artifacts" / "jaw_clench").glob("*_jaw_cln.txt"))
    resampled = (signal.resample_poly(np.loadtxt(path), round(sfreq), 1000) for path in paths)
    return [filter_signals(emg, sfreq, high_pass, 45) for emg in resampled]


def _spread(electrodes: Array, centre: Array, rng: np.random.Generator) -> Array:
    """(electrodes,) the weights of a source near `centre`."""
    distance = np.linalg.norm(electrodes - centre - rng.normal(0, 0.2, 3), axis=1)
    return np.exp(-((distance / 0.6) ** 2))


def steady_emg(data: Path, eeg: Recording, seed: int) -> Array:
    """Six sources of jaw EMG around the temples, with envelopes flattened to an RMS of 1."""
    rng, artifact = np.random.default_rng(seed), np.zeros(eeg.data.shape)
    emg = np.concatenate(_clenches(data, eeg.sfreq, 13))
    emg = emg / np.sqrt(ndimage.uniform_filter1d(emg**2, round(eeg.sfreq / 2)))
    for name in ("T7", "T8", "F7", "F8", "T7", "T8"):
        weights = _spread(eeg.directions, eeg.directions[eeg.names.index(name)], rng)
        source = np.resize(np.roll(emg, rng.integers(len(emg))), eeg.n_samples)
        artifact += np.outer(weights, source)
    return artifact


def add_steady(data: Path, eeg: Recording, size: float, seed: int = 0) -> Recording:
    """`size` is the RMS of `steady_emg` on the worst channel, over the EEG's."""
    artifact = steady_emg(data, eeg, seed)
    artifact *= size * eeg.data.std() / artifact.std(axis=1).max()
    return add_muscle(eeg, artifact, [(0, eeg.duration)])


def add_real_bursts(
    data: Path,
    eeg: Recording,
    *,
    sizes: Sequence[float] = (4,),
    high_pass: float = 13,
    seed: int = 0,
) -> Recording:
    """A burst of recorded jaw clenches every 15 s, 1 to 4 s long, each in another place.

    A burst has two sources, which fall off over the neighbouring electrodes. Its RMS at the
    nearest one, over the EEG's, is the next of `sizes`. The high-pass takes the wearer's own EEG
    out of the clenches, and with it the slowest muscle, which is the hardest to remove.
    """
    rng = np.random.default_rng(seed)
    electrodes = eeg.directions
    centres = [eeg.names.index(name) for name in CENTRES if name in eeg.names]
    artifact, spans = np.zeros(eeg.data.shape), []
    for slot, size in zip(np.arange(0, eeg.duration - 14, 15), cycle(sizes)):
        start, n = (round(t * eeg.sfreq) for t in (slot + rng.uniform(1, 10), rng.uniform(1, 4)))
        centre, burst = electrodes[rng.choice(centres)], np.zeros((len(electrodes), n))
        for emg in _clenches(data, eeg.sfreq, high_pass):
            first = rng.integers(len(emg) - n)
            burst += np.outer(_spread(electrodes, centre, rng), emg[first : first + n] / emg.std())
        burst *= signal.windows.tukey(n, 0.1)
        artifact[:, start : start + n] = burst * size * eeg.data.std() / burst.std(axis=1).max()
        spans.append((start / eeg.sfreq, (start + n) / eeg.sfreq))
    return add_muscle(eeg, artifact, spans)


def mne_clean(raw: mne.io.BaseRaw) -> Array:
    """Picard ICA, `find_bads_muscle` and `apply`, with their defaults: the result in µV."""
    with mne.use_log_level("error"):
        ica = mne.preprocessing.ICA(method="picard", random_state=0).fit(raw)
        ica.exclude = ica.find_bads_muscle(raw)[0]
        return ica.apply(raw.copy()).get_data() * 1e6
