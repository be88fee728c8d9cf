"""Two electrodes in each other's sockets: each then goes with the other's neighbours."""

import numpy as np

from analysis.core.arrays import Array
from analysis.core.electrodes import placed
from analysis.quality.steps.field import RIDGE, fit_field, smooth_field
from analysis.quality.steps.finding import SWAPPED, Finding, Findings
from analysis.quality.steps.prepare import Working

FEWEST = 12  # in a sparser cap no two electrodes are close enough to tell
MOST_SWAPS = 3


def find_swaps(w: Working, sound: Array, usable: Array, threshold: float) -> Findings:
    """Exchanges that bring coupled channels closer together, and make the field smoother too.

    The inverse root of the covariance couples each channel to its true neighbours. Its products
    with the distances sum to the length of those couplings; `threshold` is in channels' worth.
    """
    rows = np.flatnonzero(sound & placed(w.where))
    if len(rows) < FEWEST:
        return {}
    # The slope weights the frequencies more evenly than the signal, where the eyes dominate.
    slopes = np.diff(w.windows(w.slow, w.sample(usable))[rows])
    variances, axes = np.linalg.eigh(fit_field(slopes).covariance)
    roots, axes = np.sqrt(variances[1:].clip(min=0) + RIDGE * variances.mean()), axes[:, 1:]
    field = smooth_field(w.where[rows])
    roughness = np.linalg.pinv(field, hermitian=True)
    found: Findings = {}
    for _ in range(MOST_SWAPS):
        coupling = (axes / roots) @ axes.T
        gains = _gains(coupling, field) * (_gains((axes * roots) @ axes.T, roughness) > 0)
        taken = np.isin(rows, list(found))
        gains[taken] = gains[:, taken] = 0
        i, j = np.unravel_index(gains.argmax(), gains.shape)
        if len(rows) * gains[i, j] <= threshold * ((coupling * field).sum() - gains[i, j]):
            break
        for one, other in ((rows[i], w.names[rows[j]]), (rows[j], w.names[rows[i]])):
            reason = f"It goes with the neighbours of {other}, and {other} with its own."
            found[int(one)] = Finding(SWAPPED, reason, other)
        axes[[i, j]] = axes[[j, i]]
    return found


def _gains(data: Array, places: Array) -> Array:
    """(channels, channels): how far the sum of data × places falls if two exchange their data."""

    def apart(matrix: Array) -> Array:
        return np.asarray(np.diag(matrix)[:, None] + np.diag(matrix) - matrix - matrix.T)

    return np.asarray(2 * apart(data @ places) - apart(data) * apart(places))
