"""Modified k-means (Pascual-Marqui et al. 1995): a map and its negative are one cluster."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.threads import thread_map
from analysis.microstates.steps.topography import TILE, checked, normalised

ITERATIONS = 300  # at most
TOLERANCE = 1e-6  # a restart ends when its residual falls by less than this share
SHIFT = 0.45  # of the power step, which lengthens it; from 0.5 on it could overshoot for ever
RESTARTS_A_TASK = 2
HEATS = ((2048, 1e-4, 3), (16384, 2e-5, 1))  # samples drawn, tolerance, restarts that go on


@dataclass(frozen=True, eq=False)
class Clustering:
    maps: Array  # (k, channels), zero mean and unit length
    labels: Array  # (samples,) rows of `maps`
    gev: float  # global explained variance, 0 to 1


def modified_kmeans(maps: ArrayLike, k: int, n_restarts: int = 100, seed: int = 0) -> Clustering:
    """Cluster (samples, channels) into the `k` maps that explain most variance, ignoring polarity.

    Samples are average-referenced first. The best of `n_restarts` is returned, with its maps in
    order of explained variance. Units, channel order and the number of threads do not matter.
    """
    for name, value, least in (("k", k, 1), ("n_restarts", n_restarts, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise UserError(f"{name} must be a whole number of at least {least}; got {value!r}.")
    return search(checked(maps), k, n_restarts, seed)


def search(samples: Array, k: int, n_restarts: int, seed: int, quick: bool = True) -> Clustering:
    """`modified_kmeans` on samples that are average-referenced already.

    If `quick`, the restarts race on a draw of the samples, and only the best go on to more.
    """
    power = np.einsum("sc,sc->s", samples, samples)
    if (usable := np.count_nonzero(power)) < k:
        raise UserError(
            f"k={k} needs at least {k} maps that are not flat, and there are {usable}. "
            "Lower k or give more samples."
        )
    # One order and one scale, so that float32 rounds the same way for the same data.
    order = np.argsort(np.einsum("sc,sc->c", samples, samples), kind="stable")
    rng, candidates = np.random.default_rng(seed), np.flatnonzero(power)
    picks = np.array([rng.choice(candidates, k, replace=False) for _ in range(n_restarts)])
    padding = ((0, 0), (0, k % 2), (0, -len(order) % 4))
    starts = np.pad(normalised(samples[picks][..., order]), padding).astype(np.float32)

    every = _tiles(samples, np.arange(len(samples)), np.full(len(power), power.sum()), order)
    for size, tolerance, kept in HEATS if quick else ():
        tiles = every
        if size < usable:
            # Drawn by power and scaled alike, so that the draw's GEV estimates that of all.
            marks = (np.arange(size) + rng.random()) * power.sum() / size
            rows = np.searchsorted(power.cumsum(), marks).clip(max=candidates[-1])
            tiles = _tiles(samples, rows, size * power[rows], order)
        starts = _race(tiles, starts, tolerance)[:kept]
    best = _race(every, starts, TOLERANCE)[0, :k][:, np.argsort(order)]
    return _polish(samples, power, normalised(best.astype(np.float64)), 1 if quick else ITERATIONS)


def _race(tiles: Array, starts: Array, tolerance: float) -> Array:
    """The (restarts, k, channels) starts after their descent, the best first."""

    def descend(first: int) -> list[float]:
        return [_descend(tiles, x, tolerance) for x in starts[first : first + RESTARTS_A_TASK]]

    gevs = np.concatenate(thread_map(descend, range(0, len(starts), RESTARTS_A_TASK)))
    return starts[np.argsort(-gevs, kind="stable")]


def assign(samples: Array, maps: Array) -> Clustering:
    """Give each average-referenced sample to the unit map that it fits best."""
    fit = (samples @ maps.T) ** 2
    gev = fit.max(axis=1).sum() / np.einsum("sc,sc->", samples, samples)
    return Clustering(maps, fit.argmax(axis=1), min(float(gev), 1.0))


def _polish(samples: Array, power: Array, maps: Array, rounds: int) -> Clustering:
    """Finish in float64 with exact eigenvectors, until no sample changes cluster."""
    labels = np.full(len(samples), -1)
    scatter = np.zeros((len(maps), maps.shape[1], maps.shape[1]))
    for _ in range(rounds):
        fit = (samples @ maps.T) ** 2
        old, labels = labels, fit.argmax(axis=1)
        if not len(moved := np.flatnonzero(old != labels)):
            break
        for state in range(len(maps)):
            joined, left = (samples[moved[side[moved] == state]] for side in (labels, old))
            scatter[state] += joined.T @ joined - left.T @ left
        maps = np.linalg.eigh(scatter)[1][..., -1]
        if (empty := np.bincount(labels, power, len(maps)) == 0).any():
            residual = np.where(power > 0, power - fit.max(axis=1), -np.inf)
            maps[empty] = normalised(samples[np.argsort(-residual)[: empty.sum()]])
    explained = np.einsum("kc,kcd,kd->k", maps, scatter, maps)
    maps = maps[np.argsort(-explained, kind="stable")]
    extremes = np.take_along_axis(maps, np.abs(maps).argmax(axis=1)[:, None], axis=1)
    return assign(samples, maps * np.sign(extremes))


@njit(nogil=True, cache=True)
def _tiles(samples: Array, rows: Array, divisors: Array, order: Array) -> Array:
    """`tiled`, of these rows each over the root of its divisor, with the channels in `order`."""
    tiles = np.zeros((-(-len(rows) // TILE), -(-len(order) // 4) * 4, TILE), dtype=np.float32)
    for i, row in enumerate(rows):
        scale, tile, sample = 1 / np.sqrt(divisors[i]), tiles[i // TILE], samples[row]
        for c, channel in enumerate(order):
            tile[c, i % TILE] = sample[channel] * scale
    return tiles


@njit(nogil=True, cache=True, fastmath=True)
def _descend(tiles: Array, maps: Array, tolerance: float) -> float:
    """One restart, moving (k, channels) `maps` in place. The samples' squares sum to 1.

    Each pass assigns every sample and takes one power step towards each cluster's eigenvector.
    Maps go two at a time and channels four, so both are padded with zeros. That keeps the loops
    busy with arithmetic; at this size, BLAS would spend most of its time packing the matrices.
    """
    k, n_channels = maps.shape
    activation, best = np.empty((k, TILE), dtype=np.float32), np.empty(TILE, dtype=np.float32)
    sums = np.empty((k, n_channels))
    gev = 0.0
    for _ in range(ITERATIONS):
        sums[:] = 0
        for i in range(len(tiles)):
            _activate(maps, tiles[i], activation)
            best[:] = 0
            for state in range(k):
                for t in range(TILE):
                    best[t] = max(best[t], abs(activation[state, t]))
            for state in range(k):
                for t in range(TILE):
                    value = activation[state, t]
                    activation[state, t] = value if abs(value) >= best[t] else np.float32(0)
            _accumulate(activation, tiles[i], sums)
        previous, gev = gev, 0.0
        for state in range(k):
            explained = length = 0.0
            for c in range(n_channels):
                explained += sums[state, c] * maps[state, c]
            for c in range(n_channels):
                sums[state, c] -= SHIFT * explained * maps[state, c]
                length += sums[state, c] ** 2
            for c in range(n_channels if length > 0 else 0):
                maps[state, c] = sums[state, c] / np.sqrt(length)
            gev += explained
        if gev - previous <= tolerance * (1 - gev):
            break
    return gev


@njit(nogil=True, cache=True, fastmath=True)
def _activate(maps: Array, tile: Array, activation: Array) -> None:
    """activation = maps @ tile."""
    for s in range(0, len(maps), 2):
        first, second = activation[s], activation[s + 1]
        first[:], second[:] = 0, 0
        for c in range(0, len(tile), 4):
            a0, a1, a2, a3 = maps[s, c], maps[s, c + 1], maps[s, c + 2], maps[s, c + 3]
            b = maps[s + 1]
            b0, b1, b2, b3 = b[c], b[c + 1], b[c + 2], b[c + 3]
            for t in range(TILE):
                w, x, y, z = tile[c, t], tile[c + 1, t], tile[c + 2, t], tile[c + 3, t]
                first[t] += a0 * w + a1 * x + a2 * y + a3 * z
                second[t] += b0 * w + b1 * x + b2 * y + b3 * z


@njit(nogil=True, cache=True, fastmath=True)
def _accumulate(weights: Array, tile: Array, sums: Array) -> None:
    """sums += weights @ tile.T."""
    for s in range(0, len(weights), 2):
        for c in range(0, len(tile), 4):
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = np.float32(0)
            for t in range(TILE):
                a, b = weights[s, t], weights[s + 1, t]
                w, x, y, z = tile[c, t], tile[c + 1, t], tile[c + 2, t], tile[c + 3, t]
                a0, a1, a2, a3 = a0 + a * w, a1 + a * x, a2 + a * y, a3 + a * z
                b0, b1, b2, b3 = b0 + b * w, b1 + b * x, b2 + b * y, b3 + b * z
            for j, (of_a, of_b) in enumerate(((a0, b0), (a1, b1), (a2, b2), (a3, b3))):
                sums[s, c + j] += of_a
                sums[s + 1, c + j] += of_b
