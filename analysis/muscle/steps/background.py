"""A model of the EEG between the bursts, against which they are judged."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import linalg

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.muscle.steps.bursts import STEADY, Bursts
from analysis.muscle.steps.frames import BETA_HZ, VALUES_A_CELL, Frames, gram, power_of

BAND_EDGES_HZ = (0, 4, 8, 13, 17, 24, 33, 46, 55, 65, 96, 160)  # each mains line has its own band
EPOCH_FRAMES = 1800  # five minutes share one model of the EEG
QUIET_FRAMES = 600


@dataclass(frozen=True, eq=False)
class Background:
    """Quiet EEG: a covariance for each band, and a spectrum."""

    bands: list[slice]
    covariances: Array  # (bands, channels, channels), of one bin
    precisions: Array  # their inverses
    spectrum: Array  # (frequencies,) mean over channels
    n_frames: int


def quiet_sample(bursts: Bursts, epoch: int) -> Array:
    """The quiet frames that stand for an epoch: those nearest to its middle."""
    quiet = np.flatnonzero(bursts.quiet)
    centre = min((epoch + 0.5) * EPOCH_FRAMES, (epoch * EPOCH_FRAMES + len(bursts.frames)) / 2)
    nearest = quiet[np.abs(quiet - centre).argsort(kind="stable")[: 2 * QUIET_FRAMES]]
    return np.sort(nearest)[:: -(-len(nearest) // QUIET_FRAMES)]


def fit_background(eeg: Recording, frames: Frames, index: Array, steady: bool) -> Background:
    edges = np.unique([*np.searchsorted(frames.frequencies, BAND_EDGES_HZ), frames.length // 2 + 1])
    bands = [slice(*pair) for pair in pairwise(edges)]
    n = len(eeg.data)
    covariances, spectrum = np.zeros((len(bands), n, n)), np.zeros(len(frames.frequencies))
    for block in frames.blocks(index, n):
        spectra = frames.spectra(eeg.data, block)
        covariances += [gram(spectra[..., band]) for band in bands]
        spectrum += power_of(spectra).sum(axis=(0, 1))
    cells = len(index) * np.diff(edges)[:, None, None]
    covariances /= cells
    spectrum /= n * len(index)

    # With little quiet EEG, lean on its diagonal. The ridge covers dead channels and filters.
    shrinkage = n / (n + 4 * VALUES_A_CELL * cells)
    ridge = 1e-4 * spectrum[frames.bins(*BETA_HZ)].mean()
    covariances += np.eye(n) * (shrinkage * covariances * 0.5 + ridge)
    if steady:
        _cap(covariances, frames.frequencies[edges[:-1]], bands, spectrum)
    precisions = np.linalg.inv(covariances)
    return Background(bands, covariances, precisions, spectrum + ridge, len(index))


def _cap(covariances: Array, lows: Array, bands: list[slice], spectrum: Array) -> None:
    """Take out of the fast bands the muscle that never pauses: what exceeds the slow EEG."""
    slow = covariances[(lows >= 4) & (lows < 13)].mean(axis=0)
    slow = slow + np.eye(len(slow)) * np.median(np.diag(slow))
    for i in np.flatnonzero(lows >= 13):
        ratios, filters = linalg.eigh(covariances[i], slow)
        patterns, before = slow @ filters, np.trace(covariances[i])
        ratios = np.where(ratios > STEADY / 2, STEADY / 2 * (8 / lows[i]) ** 2, ratios)
        covariances[i] = (patterns * ratios) @ patterns.T
        spectrum[bands[i]] *= np.trace(covariances[i]) / before
