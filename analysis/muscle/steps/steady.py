"""Find the muscle that never pauses, and so has no quiet stretch to be compared with.

It is compared with the slow EEG instead. The brain's power falls steeply from 4–13 Hz to 30–45 Hz
and a muscle's does not, so the generalised eigenvectors of the two covariances part them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from analysis.cleaning import whitening
from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.muscle.steps.frames import (
    BETA_HZ,
    SLOW_HZ,
    VALUES_A_CELL,
    Frames,
    gram,
    mix,
    power_of,
)

GAMMA_HZ = (30, 45)  # from 24 Hz, as for bursts, a strong beta rhythm would pass for muscle

# A source counts for nothing up to the first value and in full from the second, so that a crop or
# another rate cannot tip it over an edge.
FAST_SHARE = (0.2, 0.4)  # its fast density over its slow one
FLATNESS = (0.25, 0.45)  # its fast density over that of beta
SIZE = (0.75, 1.25)  # times the smallest size that is asked for
LEAST_WEIGHT = 0.1
VALUES_A_CHANNEL = 4  # with fewer, chance makes sources


@dataclass(frozen=True, eq=False)
class Steady:
    """The sources of steady muscle, the largest first."""

    unmixing: Array  # (sources, channels)
    patterns: Array  # (channels, sources)
    weights: Array  # (sources,) how surely each is muscle, up to 1
    sizes: Array  # (sources,) fast RMS on the nearest channel, over a typical channel's slow RMS
    spectra: Array  # (sources, frequencies) over the density at 4–13 Hz
    brain: Array  # (frequencies,) the same of the other sources: the EEG that each may hold


def fit_steady(eeg: Recording, frames: Frames, quiet: Array, smallest: float) -> Steady | None:
    """From the frames in `quiet`. None where there is none, or too little signal to tell."""
    n, blocks = len(eeg.data), frames.blocks(quiet, len(eeg.data))
    slow_band, beta_band, fast_band = (frames.band(*x) for x in (SLOW_HZ, BETA_HZ, GAMMA_HZ))
    if VALUES_A_CELL * len(quiet) * np.count_nonzero(slow_band) < VALUES_A_CHANNEL * n:
        return None
    slow, fast = np.zeros((2, n, n))
    for block in blocks:
        spectra = frames.spectra(eeg.data, block)
        for covariance, band in ((slow, slow_band), (fast, fast_band)):
            covariance += gram(spectra[..., band > 0] * np.sqrt(band[band > 0] / len(quiet)))
    white, colour = whitening(slow)
    shares, rotation = linalg.eigh(white @ fast @ white.T)
    unmixing, patterns = rotation.T @ white, colour @ rotation
    power = np.sum(
        [power_of(mix(unmixing, frames.spectra(eeg.data, x))).sum(axis=1) for x in blocks], axis=0
    ) / len(quiet)

    # Sizes are in the average reference, where the reference electrode is one more channel.
    average = np.vstack([np.eye(n) - 1 / n, np.full(n, 1 / n)])
    typical = np.median(np.diag(average @ slow @ average.T)[:n]) * np.ptp(SLOW_HZ)
    sizes = np.sqrt(
        shares.clip(0) * np.ptp(GAMMA_HZ) * ((average @ patterns) ** 2).max(0) / typical
    )
    weights = (
        np.interp(shares, FAST_SHARE, (0, 1))
        * np.interp(shares / (power @ beta_band), FLATNESS, (0, 1))
        * np.interp(sizes / smallest, SIZE, (0, 1))
    )
    found = np.flatnonzero(weights > LEAST_WEIGHT)
    if not len(found):
        return None
    found = found[np.argsort(-sizes[found])]
    brain = np.median(power[: max(len(power) // 2, 1)], axis=0) + 1e-6
    return Steady(
        unmixing[found], patterns[:, found], weights[found], sizes[found], power[found], brain
    )
