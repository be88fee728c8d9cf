"""Electrodes that gel or sweat has joined, so that both record the same."""

import numpy as np
from scipy.spatial.distance import cdist

from analysis.core.arrays import Array
from analysis.quality.steps.finding import BRIDGED, Finding, Findings
from analysis.quality.steps.prepare import Working

FEWEST = 4  # channels, for a usual distance to compare with


def find_bridges(w: Working, sound: Array, threshold: float) -> Findings:
    """Pairs whose electrical distance, the variance of their difference, is all but zero.

    In bipolar leads a bridge shows as a flat lead, and a repeated lead is no fault.
    """
    rows = np.flatnonzero(sound)
    if not threshold or w.bipolar or len(rows) < FEWEST:
        return {}
    which = w.sample(np.ones(len(w.starts), dtype=bool))
    which = which[:: -(-len(which) // 60)]
    x = (w.windows(w.slow, which) + w.windows(w.fast, which))[rows]
    x -= x.mean(axis=2, keepdims=True)
    distance = np.median([cdist(one, one, "sqeuclidean") for one in x.swapaxes(0, 1)], axis=0)
    np.fill_diagonal(distance, np.inf)
    # The second nearest is not the other end of a bridge, even where half of the cap is bridged.
    nearest, second = np.sort(distance, axis=1)[:, :2].T
    usual = max(np.median(nearest), 0.5 * np.median(second))
    found = {}
    for i in np.flatnonzero(nearest < threshold * usual):
        partner = w.names[rows[distance[i].argmin()]]
        reason = (
            f"It is all but a copy of {partner}: they differ by "
            f"{np.sqrt(nearest[i] / w.length):.1f} µV, and usual neighbours by "
            f"{np.sqrt(usual / w.length):.1f} µV."
        )
        found[int(rows[i])] = Finding(BRIDGED, reason, partner)
    return found
