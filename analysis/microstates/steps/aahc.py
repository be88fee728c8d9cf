"""Atomize and agglomerate hierarchical clustering (Murray et al. 2008), as in pycrostates."""

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.microstates.steps.topography import normalised, principal_map


@step
def aahc(samples: Array, most: int) -> dict[int, Array]:
    """The (k, channels) maps for each k from 2 to `most`, from average-referenced samples.

    Each sample starts as a cluster. The cluster whose members project least on its map is
    dissolved, and they join the others that they fit best. Nothing is random.
    """
    maps, labels = normalised(samples), np.arange(len(samples))
    strengths = np.linalg.norm(samples, axis=1)
    strengths = strengths.astype(np.float32).astype(np.float64)  # rounding must not break ties
    found = {}
    for k in range(len(samples), 1, -1):
        if k <= most:
            found[k] = maps[np.argsort(strengths, kind="stable")[:k][::-1]]
        weakest = strengths.argmin()
        strengths[weakest] = np.inf
        orphans, alive = np.flatnonzero(labels == weakest), np.flatnonzero(strengths < np.inf)
        labels[orphans] = alive[np.abs(samples[orphans] @ maps[alive].T).argmax(axis=1)]
        for cluster in np.unique(labels[orphans]):
            members = samples[labels == cluster]
            maps[cluster] = principal_map(members)
            strengths[cluster] = np.abs(members @ maps[cluster]).sum()
    return found
