"""Volume conduction spreads every source over many electrodes, so each predicts the others.

What they cannot predict, a channel's residual, arose at that electrode. Nothing here depends on
the reference.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from analysis.core.arrays import Array
from analysis.core.electrodes import placed

RIDGE = 1e-3  # of a channel's variance: keeps data of low rank invertible
FEWEST = 6  # channels that can predict one another


@dataclass(frozen=True, eq=False)
class Field:
    covariance: Array  # in the average reference, with loud windows weighted down
    weights: Array  # (channels, channels): signals → residuals
    residual: Array  # (channels,) its size in the median window
    unexplained: Array  # (channels,) its share of the channel's variance


def fit_field(windows: Array) -> Field:
    """Regress each of (channels, windows, samples) on the others, with weights that sum to one."""
    n = len(windows)
    x = windows.astype(np.float64, order="C")
    x -= x.mean(axis=2, keepdims=True)
    x -= x.mean(axis=0)
    flat, variances = x.reshape(n, -1), np.einsum("cws,cws->cw", x, x) / x.shape[2]
    loudness, pulls = variances.sum(axis=0), np.empty_like(x)
    for _ in range(2):
        gain = np.median(loudness) / np.maximum(loudness, np.median(loudness)).clip(min=1e-30)
        weighted = np.multiply(x, np.sqrt(gain)[:, None], out=pulls).reshape(n, -1)
        covariance = weighted @ weighted.T / flat.shape[1]
        size = np.median(np.diag(covariance)) or 1.0
        precision = centred(np.linalg.inv(covariance + size * (RIDGE * np.eye(n) + 1 / n)))
        np.matmul(precision, flat, out=weighted)
        loudness = np.einsum("cws,cws->w", pulls, x)
    diagonal = np.diag(precision)
    squares = np.einsum("cws,cws->cw", pulls, pulls) / x.shape[2]
    residual = np.sqrt(np.median(squares, axis=1)) / diagonal
    own = np.median(variances, axis=1) * (n / (n - 1)) ** 2  # against the others' mean
    unexplained = (residual**2 / own.clip(min=1e-30)).clip(max=1)
    return Field(covariance, precision / diagonal[:, None], residual, unexplained)


def centred(matrix: Array) -> Array:
    """A (channels, channels) matrix in the average reference."""
    return np.asarray(matrix - matrix.mean(axis=0) - matrix.mean(axis=1)[:, None] + matrix.mean())


def smooth_field(where: Array) -> Array:
    """The covariance of a field whose differences grow with distance, at these directions."""
    return -centred(cdist(where, where))


def isolation(where: Array) -> Array:
    """(channels,) the residual that each place would have in a smooth field; about 1."""
    known, expected = placed(where), np.ones(len(where))
    if known.sum() >= FEWEST:
        kriged = np.diag(np.linalg.pinv(smooth_field(where[known]), hermitian=True)) ** -0.5
        expected[known] = kriged / np.median(kriged)
        expected[~known] = expected.max()
    return expected
