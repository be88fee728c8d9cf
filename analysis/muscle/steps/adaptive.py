"""Estimate each burst with a multichannel Wiener filter, fitted to that burst alone.

Contrasting a burst's covariance with that of quiet EEG gives the scalp patterns of its muscles.
Each pattern's source is then read out with the least EEG, band by band, and scaled at every time
and frequency by the share of it that is muscle.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import linalg, ndimage

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.core.recording import Recording
from analysis.muscle.steps.bursts import BETA_HZ, FAST_HZ, FLATNESS, STEADY, Bursts
from analysis.muscle.steps.frames import Frames

BAND_EDGES_HZ = (0, 4, 8, 13, 17, 24, 33, 46, 55, 65, 96, 160)  # each mains line has its own band
HIGHEST_HZ = 96  # patterns are fitted below this, where every amplifier still passes signal
PIECE_FRAMES = 48  # a longer burst is fitted in pieces, as muscles take turns
EPOCH_FRAMES = 1800  # five minutes share one model of the EEG
QUIET_FRAMES = 600
VALUES_A_CELL = 0.7  # independent real values in one bin of one frame, given their overlap
CONTRAST = 1.5  # how far above chance a pattern's power must rise


@dataclass(frozen=True, eq=False)
class Background:
    """Quiet EEG: a covariance for each band, and a spectrum."""

    bands: list[slice]
    covariances: Array  # (bands, channels, channels), of one bin
    precisions: Array  # their inverses
    spectrum: Array  # (frequencies,) mean over channels
    n_frames: int


@step
def estimate_bursts(eeg: Recording, bursts: Bursts, lowest_hz: float, strength: float) -> Array:
    """The muscle signal, (channels, samples): zero outside bursts and below `lowest_hz`."""
    frames, artifact = bursts.frames, np.zeros(eeg.data.shape)
    pieces = [
        piece
        for start, stop in frames.runs(bursts.noisy)
        for piece in np.array_split(np.arange(start, stop), -(-(stop - start) // PIECE_FRAMES))
    ]
    quiet, epoch = np.flatnonzero(bursts.quiet), None
    for piece in track(pieces, "Removing muscle"):
        if epoch != (epoch := piece[0] // EPOCH_FRAMES):
            centre = min((epoch + 0.5) * EPOCH_FRAMES, (epoch * EPOCH_FRAMES + len(frames)) / 2)
            nearest = quiet[np.abs(quiet - centre).argsort(kind="stable")[: 2 * QUIET_FRAMES]]
            sample = np.sort(nearest)[:: -(-len(nearest) // QUIET_FRAMES)]
            background = _background(eeg, frames, sample, bool(bursts.steady.any()))
        spectra = frames.spectra(eeg.data, piece)
        patterns = _patterns(spectra, background, frames)
        if patterns.size:
            muscle = _muscle(spectra, patterns, background, frames, lowest_hz, strength)
            frames.add_signals(muscle, piece, artifact)
    artifact.flags.writeable = False
    return artifact


def _gram(spectra: Array) -> Array:
    """The real part of X Xᴴ, summed over frames and frequencies."""
    values = np.ascontiguousarray(spectra).reshape(len(spectra), -1).view(np.float64)
    return values @ values.T


def _background(eeg: Recording, frames: Frames, index: Array, steady: bool) -> Background:
    edges = np.unique([*np.searchsorted(frames.frequencies, BAND_EDGES_HZ), frames.length // 2 + 1])
    bands = [slice(*pair) for pair in pairwise(edges)]
    n = len(eeg.data)
    covariances, spectrum = np.zeros((len(bands), n, n)), np.zeros(len(frames.frequencies))
    for block in frames.blocks(index, n):
        spectra = frames.spectra(eeg.data, block)
        covariances += [_gram(spectra[..., band]) for band in bands]
        spectrum += (spectra.real**2 + spectra.imag**2).sum(axis=(0, 1))
    cells = len(index) * np.diff(edges)[:, None, None]
    covariances /= cells
    spectrum /= n * len(index)

    # With little quiet EEG, lean on its diagonal. The ridge covers dead channels and filters.
    shrinkage = n / (n + 4 * VALUES_A_CELL * cells)
    ridge = 1e-4 * spectrum[frames.bins(*BETA_HZ)].mean()
    covariances += np.eye(n) * (shrinkage * covariances * 0.5 + ridge)
    if steady:
        _cap(covariances, frames.frequencies[edges[:-1]], bands, spectrum)
    return Background(bands, covariances, np.linalg.inv(covariances), spectrum + ridge, len(index))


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


def _patterns(spectra: Array, background: Background, frames: Frames) -> Array:
    """(channels, sources) whose fast power rose above chance, and across the band."""
    n, n_frames, _ = spectra.shape
    bins = frames.bins(BETA_HZ[0], HIGHEST_HZ)
    power = (spectra.real**2 + spectra.imag**2).mean(axis=(0, 1))
    # Weigh each frequency by the burst's share of it, over the EEG that hides the burst there.
    rest = background.spectrum + 0.1 * background.spectrum[frames.bins(*FAST_HZ)].mean()
    weights = np.zeros(len(power))
    weights[bins] = ((1 - rest / np.maximum(power, rest) + 0.01) / rest)[bins]
    inside = _gram(spectra[..., bins] * np.sqrt(weights[bins])) / n_frames
    shares = [weights[band].sum() for band in background.bands]
    outside = np.tensordot(shares, background.covariances, axes=1)
    ratios, filters = linalg.eigh(inside, outside, check_finite=False)

    # The largest ratio that chance gives, after Marchenko and Pastur.
    heard = weights * rest
    values = VALUES_A_CELL * heard.sum() ** 2 / (heard**2).sum()
    chance = (1 + np.sqrt(n / values * (1 / (n_frames + 1) + 1 / background.n_frames))) ** 2
    filters = filters[:, ratios > CONTRAST * chance]
    patterns = outside @ filters
    sources = _mix(filters.T, spectra)
    power = (sources.real**2 + sources.imag**2).mean(axis=1)
    beta, fast = (power[:, frames.bins(*band)].mean(axis=1) for band in (BETA_HZ, FAST_HZ))
    return patterns[:, fast > FLATNESS * beta]


def _mix(matrix: Array, spectra: Array) -> Array:
    """A real matrix times (rows, frames, frequencies), without making it complex."""
    values = np.ascontiguousarray(spectra).reshape(len(spectra), -1).view(np.float64)
    return (matrix @ values).view(complex).reshape(len(matrix), *spectra.shape[1:])


def _muscle(
    spectra: Array,
    patterns: Array,
    background: Background,
    frames: Frames,
    lowest_hz: float,
    strength: float,
) -> Array:
    """The part of (channels, frames, frequencies) that these patterns' muscles made."""
    weighted = patterns.T @ background.precisions
    leaks = np.linalg.inv(weighted @ patterns)  # the EEG's covariance in the sources, by band
    sources = np.empty((patterns.shape[1], *spectra.shape[1:]), dtype=complex)
    leak = np.empty((len(sources), 1, spectra.shape[2]))
    for band, filters, covariance in zip(background.bands, leaks @ weighted, leaks, strict=True):
        sources[..., band] = _mix(filters, spectra[..., band])
        shape = background.spectrum[band] / background.spectrum[band].mean()
        leak[:, 0, band] = np.diag(covariance)[:, None] * shape

    power = ndimage.uniform_filter(sources.real**2 + sources.imag**2, (1, 3, 5), mode="nearest")
    eeg = ndimage.uniform_filter1d(leak, 5, mode="nearest")
    muscle = (power - eeg).clip(min=0)
    # Muscle is no stronger at low frequencies than at high ones: the surplus is a brain rhythm.
    slow = frames.frequencies < BETA_HZ[1]
    ceiling = 2 * power[..., frames.bins(*FAST_HZ)].max(axis=2, keepdims=True)
    surplus = np.zeros(muscle.shape)
    surplus[..., slow] = (muscle[..., slow] - ceiling).clip(min=0)
    muscle -= surplus
    gain = strength * muscle / (strength * muscle + eeg + surplus)
    return _mix(patterns, sources * (gain * frames.above(lowest_hz)))
