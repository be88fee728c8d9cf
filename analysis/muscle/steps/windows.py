"""The paper's two features for each window and component, and each window's label."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from analysis.core.arrays import Array, window_means
from analysis.core.cache import step
from analysis.core.recording import Annotation, Recording
from analysis.muscle.steps.prepare import LAG_MS, WORKING_HZ, Copy
from analysis.muscle.steps.separation import Separation

MUSCLE_HZ, TOTAL_HZ = (13, 38), (1, 45)
LEAST_OVERLAP = 0.1  # of a window, for a span that only reaches into it


@dataclass(frozen=True, eq=False)
class Windows:
    starts: Array  # (windows,) first samples in the working copy
    length: int
    sfreq: float
    noisy: Array  # (windows,)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def onsets(self) -> Array:
        return self.starts / self.sfreq

    @property
    def duration(self) -> float:
        return self.length / self.sfreq

    @property
    def classes(self) -> Array:
        return np.where(self.noisy, "noisy", "clean")


@step
def label_windows(working: Recording, window_s: float, spans: tuple[Annotation, ...]) -> Windows:
    """A window is noisy if it holds the middle of a span, or if spans cover a tenth of it."""
    length = round(window_s * working.sfreq)
    starts = working.windows(length, length)
    middles = np.sort([sum(working.samples(span)) // 2 for span in spans])
    holds = np.searchsorted(middles, starts + length) > np.searchsorted(middles, starts)
    covered = window_means(working.mask(spans), starts, length) >= LEAST_OVERLAP
    return Windows(starts, length, working.sfreq, holds | covered)


@step
def window_features(copy: Copy, components: Separation, window_s: float, lags_ms: float) -> Array:
    """(windows, 2 × components): every autocorrelation, then every relative power."""
    lags, rows = range(1, round(lags_ms / LAG_MS) + 1), [np.zeros((0, 2 * len(components)))]
    for windows in copy.windows(round(window_s * WORKING_HZ)):
        x = np.tensordot(components.unmixing, windows, axes=1)
        x -= x.mean(axis=2, keepdims=True)
        products = np.sum([(x[..., lag:] * x[..., :-lag]).sum(axis=2) for lag in lags], axis=0)
        f, power = signal.periodogram(x, WORKING_HZ, window=("tukey", 0.1))
        muscle, total = (power[..., (f >= a) & (f <= b)].sum(2) for a, b in (MUSCLE_HZ, TOTAL_HZ))
        features = products / ((x**2).sum(axis=2) + 1e-30), muscle / (total + 1e-30)
        rows.append(np.vstack(features).T)
    return np.vstack(rows)


def feature_names(n_components: int) -> list[str]:
    kinds = ("autocorrelation", "relative power")
    return [f"{kind} {i + 1}" for kind in kinds for i in range(n_components)]


def channel_fit(reference: Copy, signals: Copy, windows: Windows) -> Array:
    """1 − NMSE over the clean and over the noisy windows: (2, channels).

    NaN where there is no such window, or where the reference is flat.
    """
    fit = np.full((2, len(reference.recording.channels)), np.nan)
    pairs = zip(reference.windows(windows.length), signals.windows(windows.length), strict=True)
    parts = [[((a - b) ** 2).mean(axis=2), a.var(axis=2)] for a, b in pairs]
    for noisy in np.unique(windows.noisy).astype(int):
        error, variance = np.concatenate(parts, axis=2)[..., windows.noisy == noisy].mean(axis=2)
        alive = variance > 1e-12 * variance.max()
        fit[noisy, alive] = 1 - error[alive] / variance[alive]
    return fit
