"""Blind source separation by time structure: BSS-CCA and TDSEP."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from analysis.cleaning import whitening
from analysis.core.arrays import Array
from analysis.core.errors import UserError

SAMPLES_A_CHANNEL = 10
Spans = Sequence[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Separation:
    """Uncorrelated sources of unit variance, as many as the rank, most autocorrelated first."""

    unmixing: Array  # (components, channels)
    mixing: Array  # (channels, components)
    autocorrelation: Array  # (components,) at the shortest lag

    def __len__(self) -> int:
        return len(self.unmixing)

    def project(self, signals: Array, components: Sequence[int]) -> Array:
        """What these components contribute to (channels, samples)."""
        rows = list(components)
        return self.mixing[:, rows] @ (self.unmixing[rows] @ signals)


def bss_cca(signals: Array, lag: int = 1, *, spans: Spans | None = None) -> Separation:
    """Canonical correlation of (channels, samples) with itself `lag` samples earlier.

    Only the (start, stop) `spans` are used, and no lag crosses their edges.
    De Clercq et al. (2006).
    """
    return cca_of_pieces(_centred(signals, spans, [lag]), lag)


def cca_of_pieces(pieces: Iterable[Array], lag: int = 1) -> Separation:
    """BSS-CCA of centred (channels, samples), each of which is read once."""
    sums, n = np.zeros(()), 0
    for x in pieces:
        a, b = x[:, lag:], x[:, :-lag]
        sums, n = sums + np.array([a @ a.T, b @ b.T, a @ b.T]), n + a.shape[1]
    now, before, lagged = sums / n
    white, colour = whitening(now)
    earlier, _ = whitening(before)
    rotation = np.linalg.svd(white @ lagged @ earlier.T)[0]
    return _ordered(rotation, white, colour, lagged)


def tdsep(
    signals: Array, lags: Iterable[int] = range(1, 21), *, spans: Spans | None = None
) -> Separation:
    """Whiten (channels, samples), then jointly diagonalise its covariances at `lags` samples.

    Ziehe and Müller (1998).
    """
    lags = sorted(lags)
    pieces = _centred(signals, spans, lags)
    white, colour = whitening(_covariance(pieces, 0))
    lagged = np.array([_covariance(pieces, lag) for lag in lags])
    matrices = white @ (lagged + lagged.transpose(0, 2, 1)) @ white.T / 2
    rotation = _joint_diagonaliser(np.ascontiguousarray(matrices.transpose(1, 2, 0)))
    return _ordered(rotation, white, colour, lagged[0])


def _centred(signals: Array, spans: Spans | None, lags: Sequence[int]) -> list[Array]:
    signals = np.asarray(signals, dtype=np.float64)
    if signals.ndim != 2 or len(signals) < 2:
        raise UserError(
            "Source separation needs an array of channels × samples with at least 2 channels; "
            f"got shape {signals.shape}."
        )
    if not len(lags) or lags[0] < 1:
        raise UserError(f"Lags are whole numbers of samples from 1; got {list(lags)}.")
    spans = [(0, signals.shape[1])] if spans is None else spans
    pieces = [signals[:, start:stop] for start, stop in spans if stop - start > lags[-1]]
    needed = SAMPLES_A_CHANNEL * len(signals)
    if (have := sum(x.shape[1] - lags[-1] for x in pieces)) < needed:
        raise UserError(
            f"Separating {len(signals)} channels needs at least {needed} samples beyond the "
            f"longest lag, and there are {have}. Give more data, fewer channels or shorter lags."
        )
    pieces = [x - x.mean(axis=1, keepdims=True) for x in pieces]
    if not all(np.isfinite(x).all() for x in pieces) or not any(x.any() for x in pieces):
        raise UserError("The signals are flat, or hold NaN or infinity. Give finite EEG.")
    return pieces


def _covariance(pieces: Sequence[Array], lag: int) -> Array:
    """The mean of x(t) x(t − lag)ᵀ."""
    total = sum(x[:, lag:] @ x[:, : x.shape[1] - lag].T for x in pieces)
    return np.asarray(total) / sum(x.shape[1] - lag for x in pieces)


def _ordered(rotation: Array, white: Array, colour: Array, lagged: Array) -> Separation:
    unmixing, mixing = rotation.T @ white, colour @ rotation
    autocorrelation = np.einsum("ki,ij,kj->k", unmixing, lagged, unmixing)
    order = np.argsort(-autocorrelation)
    signs = np.sign(mixing[np.abs(mixing).argmax(axis=0), np.arange(len(order))])
    return Separation(
        (unmixing * signs[:, None])[order], (mixing * signs)[:, order], autocorrelation[order]
    )


@njit(nogil=True, cache=True)
def _joint_diagonaliser(matrices: Array) -> Array:
    """Jacobi rotations of symmetric (n, n, lags), in place (Cardoso and Souloumiac, 1996)."""
    n, _, n_lags = matrices.shape
    rotation = np.eye(n)
    for _ in range(200):
        largest = 0.0
        for p in range(n - 1):
            for q in range(p + 1, n):
                on = off = 0.0
                for k in range(n_lags):
                    gap, cross = matrices[p, p, k] - matrices[q, q, k], 2 * matrices[p, q, k]
                    on += gap * gap - cross * cross
                    off += 2 * gap * cross
                angle = np.arctan2(off, on) / 4
                largest = max(largest, abs(angle))
                c, s = np.cos(angle), np.sin(angle)
                for i in range(n):
                    for k in range(n_lags):
                        a, b = matrices[p, i, k], matrices[q, i, k]
                        matrices[p, i, k], matrices[q, i, k] = c * a + s * b, c * b - s * a
                for i in range(n):
                    for k in range(n_lags):
                        a, b = matrices[i, p, k], matrices[i, q, k]
                        matrices[i, p, k], matrices[i, q, k] = c * a + s * b, c * b - s * a
                    a, b = rotation[i, p], rotation[i, q]
                    rotation[i, p], rotation[i, q] = c * a + s * b, c * b - s * a
        if largest < 1e-6:
            break
    return rotation
