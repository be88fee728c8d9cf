"""Estimate muscle with a multichannel Wiener filter, fitted to each burst alone.

Contrasting a burst's covariance with that of quiet EEG gives the scalp patterns of its muscles.
Each pattern's source is then read out with the least EEG, band by band, and scaled at every time
and frequency by the share of it that is muscle. Steady muscle is taken from what remains.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from scipy import linalg

from analysis.cleaning import whitening
from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.core.recording import Annotation, Recording
from analysis.muscle.steps.background import EPOCH_FRAMES, Background, fit_background, quiet_sample
from analysis.muscle.steps.bursts import FLATNESS, Bursts
from analysis.muscle.steps.frames import (
    BETA_HZ,
    FAST_HZ,
    VALUES_A_CELL,
    Frames,
    gram,
    mix,
    power_of,
)
from analysis.muscle.steps.steady import Steady, fit_steady
from analysis.muscle.steps.wiener import find_rhythms, is_rhythmic, wiener_gain

HIGHEST_HZ = 96  # patterns are fitted below this, where every amplifier still passes signal
PIECE_FRAMES = 48  # a longer burst is fitted in pieces, as muscles take turns
CONTRAST = 1.5  # how far above chance a pattern's power must rise
BURST_WIDTH, STEADY_WIDTH = 3, 13  # the frames over which a source's power is averaged


@dataclass(frozen=True, eq=False)
class Piece:
    """Consecutive frames, with the sources that the filter sees in them."""

    index: Array
    background: Background
    patterns: Array  # (channels, sources) of a burst; none between the bursts
    rhythmic: Array  # (sources,) True for a brain rhythm, which stays
    steady: Steady | None


@dataclass(frozen=True, eq=False)
class Filter:
    frames: Frames
    pieces: tuple[Piece, ...]  # in order of time, and only where there may be muscle
    spare_rhythms: bool

    @cached_property
    def steady(self) -> dict[Steady, Annotation]:
        """One for each five minutes that have any, with the time that it covers."""
        spans = {}
        for steady, pieces in groupby(self.pieces, lambda piece: piece.steady):
            times = self.frames.centres[np.hstack([x.index for x in pieces])] / self.frames.sfreq
            if steady:
                spans[steady] = Annotation(times[0], times[-1] - times[0], "steady muscle")
        return spans

    @property
    def n_steady(self) -> int:
        """The most sources of steady muscle at any one time."""
        return max((len(steady.sizes) for steady in self.steady), default=0)

    @cached_property
    def rhythms(self) -> Array:
        """(frames,) True in the bursts that held a brain rhythm."""
        found = np.zeros(len(self.frames), dtype=bool)
        for piece in self.pieces:
            found[piece.index] = piece.rhythmic.any()
        return found


@step
def fit_filter(
    eeg: Recording, bursts: Bursts, steady_size: float, spare_rhythms: bool, keep_rank: bool
) -> Filter:
    """`steady_size` is that of the smallest steady source to remove; zero leaves them all."""
    frames, pieces, epoch = bursts.frames, [], None
    between = frames.pieces(~bursts.noisy, 2 * PIECE_FRAMES) if steady_size else []
    cuts = sorted([*frames.pieces(bursts.noisy, PIECE_FRAMES), *between], key=lambda x: x[0])
    for index in track(cuts, "Fitting the filter"):
        if epoch != (epoch := index[0] // EPOCH_FRAMES):
            quiet = quiet_sample(bursts, epoch)
            background = fit_background(eeg, frames, quiet, bool(bursts.steady.any()))
            steady = fit_steady(eeg, frames, quiet, steady_size) if steady_size else None
        patterns, rhythmic = np.zeros((len(eeg.data), 0)), np.zeros(0, dtype=bool)
        if bursts.noisy[index[0]]:
            spectra = frames.spectra(eeg.data, index)
            patterns = _patterns(spectra, background, frames)
            patterns = _within_rank(patterns, spectra) if keep_rank else patterns
            rhythmic = np.zeros(patterns.shape[1], dtype=bool)
            if spare_rhythms and patterns.size:
                rhythmic = is_rhythmic(power_of(read_out(spectra, patterns, background)[0]), frames)
        if patterns.size or steady:
            pieces.append(Piece(index, background, patterns, rhythmic, steady))
    return Filter(frames, tuple(pieces), spare_rhythms)


def estimate_muscle(
    eeg: Recording, fitted: Filter, lowest_hz: float, strength: float
) -> Iterator[tuple[int, Array]]:
    """The muscle signal in parts. It has nothing below `lowest_hz`."""
    frames = fitted.frames
    for piece in track(fitted.pieces, "Removing muscle"):
        spectra = frames.spectra(eeg.data, piece.index)
        taken = [
            mix(patterns, sources * gain)
            for patterns, sources, gain in shares(spectra, piece, fitted, lowest_hz, strength)
        ]
        yield frames.signals(np.sum(taken, axis=0), piece.index)


def shares(
    spectra: Array, piece: Piece, fitted: Filter, lowest_hz: float, strength: float
) -> Iterator[tuple[Array, Array, Array]]:
    """The patterns, the sources' spectra and the gains of a burst, then of the steady muscle."""
    frames = fitted.frames

    def gain_of(sources: Array, eeg: Array, width: int) -> tuple[Array, Array]:
        power = power_of(sources)
        brain = find_rhythms(power, frames) if fitted.spare_rhythms else np.zeros(power.shape, bool)
        return wiener_gain(power, eeg, frames, strength, width) * frames.above(lowest_hz), brain

    if piece.patterns.size:
        sources, leak = read_out(spectra, piece.patterns, piece.background)
        gain, brain = gain_of(sources, leak, BURST_WIDTH)
        brain[piece.rhythmic] = True
        yield piece.patterns, sources, gain * ~brain
        if piece.steady:  # which must not see the burst, nor its rhythm
            spectra = spectra - mix(piece.patterns, sources * gain)
    if steady := piece.steady:
        sources = mix(steady.unmixing, spectra)
        gain, brain = gain_of(sources, steady.brain, STEADY_WIDTH)
        yield steady.patterns, sources, gain * ~brain * steady.weights[:, None, None]


def _patterns(spectra: Array, background: Background, frames: Frames) -> Array:
    """(channels, sources) whose fast power rose above chance, and across the band."""
    n, n_frames, _ = spectra.shape
    bins = frames.bins(BETA_HZ[0], HIGHEST_HZ)
    power = power_of(spectra).mean(axis=(0, 1))
    # Weigh each frequency by the burst's share of it, over the EEG that hides the burst there.
    rest = background.spectrum + 0.1 * background.spectrum[frames.bins(*FAST_HZ)].mean()
    weights = np.zeros(len(power))
    weights[bins] = ((1 - rest / np.maximum(power, rest) + 0.01) / rest)[bins]
    inside = gram(spectra[..., bins] * np.sqrt(weights[bins])) / n_frames
    shares = [weights[band].sum() for band in background.bands]
    outside = np.tensordot(shares, background.covariances, axes=1)
    ratios, filters = linalg.eigh(inside, outside, check_finite=False)

    # The largest ratio that chance gives, after Marchenko and Pastur.
    heard = weights * rest
    values = VALUES_A_CELL * heard.sum() ** 2 / (heard**2).sum()
    chance = (1 + np.sqrt(n / values * (1 / (n_frames + 1) + 1 / background.n_frames))) ** 2
    filters = filters[:, ratios > CONTRAST * chance]
    patterns = outside @ filters
    sources = mix(filters.T, spectra)
    power = power_of(sources).mean(axis=1)
    beta, fast = (power[:, frames.bins(*band)].mean(axis=1) for band in (BETA_HZ, FAST_HZ))
    return patterns[:, fast > FLATNESS * beta]


def _within_rank(patterns: Array, spectra: Array) -> Array:
    """Without what no mix of the signals can give, as where a channel was interpolated."""
    white, colour = whitening(gram(spectra[..., 2:]))  # the first bins hold the offsets
    return colour @ white @ patterns


def read_out(spectra: Array, patterns: Array, background: Background) -> tuple[Array, Array]:
    """The patterns' (sources, frames, frequencies), and the power of the EEG that leaks in."""
    weighted = patterns.T @ background.precisions
    leaks = np.linalg.inv(weighted @ patterns)  # the EEG's covariance in the sources, by band
    sources = np.empty((patterns.shape[1], *spectra.shape[1:]), dtype=complex)
    leak = np.empty((len(sources), 1, spectra.shape[2]))
    for band, filters, covariance in zip(background.bands, leaks @ weighted, leaks, strict=True):
        sources[..., band] = mix(filters, spectra[..., band])
        shape = background.spectrum[band] / background.spectrum[band].mean()
        leak[:, 0, band] = np.diag(covariance)[:, None] * shape
    return sources, leak
