"""Independent components, of a whole recording or of each epoch."""

import warnings
from dataclasses import dataclass

import numpy as np

from analysis.cleaning import whitening
from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.progress import track
from analysis.ocular.steps.prepare import Working

AUTO_MOST = 20
SAMPLES_A_WEIGHT = 10  # n components have n² weights to learn
MAX_FIT_SAMPLES = 20_000
BLOCK = 100  # samples are drawn in runs, which keeps their slowness
MAX_ITERATIONS = 60
# Of the gradient, over √samples. Stopped sooner, Picard leaves blinks split.
TOLERANCE, LEGACY_TOLERANCE = 0.7, 2.0
SLOW_LAG = 4  # samples


@dataclass(frozen=True, eq=False)
class Decomposition:
    """One ICA, or one for each epoch. Components come strongest first, with unit variance."""

    working: Working
    unmixing: Array  # (fits, components, channels)
    mixing: Array  # (fits, channels, components)
    rank: int
    samples_a_weight: float  # counting only the samples that were recorded

    @property
    def shape(self) -> tuple[int, int]:
        """Epochs and components."""
        return len(self.working.epochs), self.unmixing.shape[1]

    @property
    def by_epoch(self) -> bool:
        return len(self.unmixing) > 1

    def maps(self, epoch: int) -> Array:
        """(components, channels) in µV."""
        return self.mixing[epoch * self.by_epoch].T

    def sources(self, epoch: int, signals: Array | None = None) -> Array:
        """One epoch's centred (components, samples), of the EEG or of signals like it."""
        start, stop = self.working.epochs[epoch]
        part = (self.working.eeg if signals is None else signals)[:, start:stop]
        return self.unmixing[epoch * self.by_epoch] @ (part - part.mean(axis=1, keepdims=True))


@step
def decompose(
    working: Working, scope: str, algorithm: str, n_components: int, seed: int
) -> Decomposition:
    """Fit ICA outside the bad spans, with no more components than the data's rank."""
    eeg, name = working.eeg, working.source.name
    epochs = [np.arange(start, stop) for start, stop in working.epochs]
    everything = np.concatenate(epochs)
    drawn = _draw(everything, seed, working.legacy)
    rank = len(whitening(np.cov(eeg[:, drawn]))[0])
    if rank < 2:
        raise UserError(
            f"ICA needs at least 2 independent EEG channels, and those of {name} have rank {rank}: "
            "they are flat or copies of one another. Check the channels and the reference."
        )
    recorded = min(working.source.sfreq / working.recording.sfreq, 1)
    n_samples = recorded * (np.median([*map(len, epochs)]) if scope == "epoch" else len(everything))
    supported = int(np.clip(np.sqrt(n_samples / SAMPLES_A_WEIGHT), 2, AUTO_MOST))
    n = min(n_components or supported, rank)
    tolerance = LEGACY_TOLERANCE if working.legacy else TOLERANCE
    fits = [
        fit_ica(eeg[:, samples], n, algorithm, tolerance, seed)
        for samples in track(epochs if scope == "epoch" else [drawn], f"Fitting ICA to {name}")
    ]
    unmixing, mixing = map(np.array, zip(*fits, strict=True))
    return Decomposition(working, unmixing, mixing, rank, float(n_samples / n**2))


def _draw(samples: Array, seed: int, legacy: bool) -> Array:
    """Runs of these samples. Each run's lot goes by its time, so a bad span changes no other's."""
    most = MAX_FIT_SAMPLES // BLOCK
    run = (np.arange(len(samples)) if legacy else samples) // BLOCK
    present, lots = np.unique(run), np.random.default_rng(seed).random(run[-1] + 1)
    chosen = subsample(len(present), most, seed) if legacy else lots[present].argsort()[:most]
    return samples[np.isin(run, present[chosen])]


def fit_ica(
    signals: Array, n: int, algorithm: str, tolerance: float, seed: int
) -> tuple[Array, Array]:
    """Unmixing (n, channels) and mixing (channels, n), with zeros beyond the signals' rank."""
    unmixing, mixing = np.zeros((n, len(signals))), np.zeros((len(signals), n))
    signals = signals - signals.mean(axis=1, keepdims=True)
    whiten, colour = whitening(signals @ signals.T / signals.shape[1], n)
    if not (rank := len(whiten)):
        return unmixing, mixing
    separating = _separate(whiten @ signals, algorithm, tolerance, seed) if rank > 1 else np.eye(1)
    separating = separating / np.linalg.norm(separating, axis=1, keepdims=True)
    maps = colour @ np.linalg.inv(separating)
    order = np.argsort(-(maps**2).sum(axis=0))
    signs = np.sign(maps[np.abs(maps).argmax(axis=0), np.arange(rank)])
    unmixing[:rank] = (signs[:, None] * separating @ whiten)[order]
    mixing[:, :rank] = (maps * signs)[:, order]
    return unmixing, mixing


def _separate(white: Array, algorithm: str, tolerance: float, seed: int) -> Array:
    """The square matrix that makes white (rank, samples) as independent as it can."""
    from picard import picard
    from sklearn.decomposition import fastica

    with warnings.catch_warnings():
        # Nearly Gaussian brain sources have no best rotation, so the fit need not settle.
        # The eyes' components are far from Gaussian, and settle within the first iterations.
        warnings.filterwarnings("ignore", ".*did not converge")
        if algorithm == "FastICA":
            single = white.T.astype(np.float32)
            return fastica(single, whiten=False, max_iter=MAX_ITERATIONS, random_state=seed)[1]
        return picard(
            white,
            whiten=False,
            ortho=True,
            extended=True,
            w_init=_by_slowness(white),
            max_iter=MAX_ITERATIONS,
            tol=tolerance / np.sqrt(white.shape[1]),
        )[1]


def _by_slowness(white: Array) -> Array:
    """A rotation that sorts white signals from slow to fast.

    The eyes are the slowest sources, so this starts Picard near its answer, and without chance.
    """
    return np.linalg.eigh(np.cov(white[:, SLOW_LAG:] - white[:, :-SLOW_LAG]))[1].T
