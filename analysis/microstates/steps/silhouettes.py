"""Silhouettes on the distance 1 − |r|, tile by tile, with no n × n matrix."""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.threads import thread_map
from analysis.microstates.steps.topography import TILE, checked, normalised, tiled

ROWS = 32  # of a product: small enough that BLAS starts no threads of its own
TASKS = 8
RESOLUTION = 1e-6  # of a float32 correlation; maps closer than this are the same map


def silhouette(maps: ArrayLike, labels: ArrayLike) -> Array:
    """One value for each row of (samples, channels), from −1 to 1 (Rousseeuw 1987).

    The value is (b − a) / max(a, b), where a is the mean of 1 − |r| to the sample's own cluster
    and b to the nearest other. It is 0 for a sample alone in its cluster. A flat map correlates
    with nothing.
    """
    samples, labels = normalised(checked(maps)), np.asarray(labels)
    if labels.shape != (len(samples),):
        raise UserError(
            f"There are {len(samples)} maps and the labels have shape {labels.shape}. "
            "Give one label for each row of samples × channels."
        )
    _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    if len(sizes) < 2:
        raise UserError("A silhouette needs at least two clusters, and all labels are the same.")

    similarity = _similarity_sums(samples, labels, sizes)
    own = (labels, np.arange(len(labels)))
    others = sizes[labels] - 1
    within = 1 - (similarity[own] - samples.any(axis=1)) / np.maximum(others, 1)
    similarity[own] = -np.inf
    nearest = 1 - (similarity / sizes[:, None]).max(axis=0)
    within, nearest = (np.where(d > RESOLUTION, d, 0) for d in (within, nearest))
    scale = np.maximum(within, nearest)
    defined = (others > 0) & (scale > 0)
    return np.divide(nearest - within, scale, out=np.zeros(len(labels)), where=defined)


def _similarity_sums(samples: Array, labels: Array, sizes: Array) -> Array:
    """(clusters, samples): each sample's summed |r| with the members of each cluster."""
    # Each cluster fills whole tiles, so that a tile has one label.
    n_tiles = -(-sizes // TILE)
    owners = np.repeat(np.arange(len(sizes)), n_tiles)
    padding = n_tiles * TILE - sizes
    order = np.argsort(labels, kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(len(order)) + (padding.cumsum() - padding)[labels[order]]
    rows = np.zeros((len(owners) * TILE, samples.shape[1]), dtype=np.float32)
    rows[places] = samples
    tiles = tiled(rows)

    def add(task: int) -> Array:
        sums = np.zeros((len(sizes), len(rows)))
        _add_pairs(rows, tiles, owners, task, sums)
        return sums

    return np.asarray(sum(thread_map(add, range(TASKS))))[:, places]


@njit(nogil=True, cache=True, fastmath=True)
def _add_pairs(rows: Array, tiles: Array, owners: Array, task: int, sums: Array) -> None:
    """Add this task's share of the pairs of tiles. A pair is computed once and serves both."""
    product = np.empty((ROWS, TILE), dtype=np.float32)
    down = np.empty(TILE, dtype=np.float32)
    for i in range(task, len(tiles), TASKS):
        for j in range(i, len(tiles)):
            down[:] = 0
            for first in range(i * TILE, (i + 1) * TILE, ROWS):
                np.dot(rows[first : first + ROWS], tiles[j], product)
                for row in range(ROWS):
                    across = np.float32(0)
                    for t in range(TILE):
                        r = abs(product[row, t])
                        across += r
                        down[t] += r
                    sums[owners[j], first + row] += across
            if j > i:
                for t in range(TILE):
                    sums[owners[i], j * TILE + t] += down[t]
