"""Channels that carry much that no other channel sees."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array
from analysis.quality.steps.field import FEWEST, fit_field, isolation
from analysis.quality.steps.finding import NOISY, Finding, Findings
from analysis.quality.steps.prepare import Working

# The least share of a noisy channel that is unexplained: at the threshold, and from twice it.
UNEXPLAINED = (0.6, 0.45)
SLOW_ALONE = 1.6  # times the threshold, where only one band shows it, as eye movements do
FAST_LEAD = 1.3  # how far the fast band may lift the score, as muscle is no fault
LOUDER = 2.0  # times the threshold, where the size is all there is to go by


@dataclass(frozen=True, eq=False)
class Noise:
    found: Findings
    score: Array  # (channels,) the residual over a usual channel's; NaN where not judged
    unexplained: Array  # (channels,)


def find_noisy(w: Working, judged: Array, usable: Array, threshold: float) -> Noise:
    """The worst first, and then again without it, so that its neighbours are not blamed."""
    noise = Noise({}, *np.full((2, len(judged)), np.nan))
    rows, which = np.flatnonzero(judged), w.sample(usable)
    if w.bipolar or len(rows) < FEWEST:
        return _by_size(w, rows, noise, threshold)
    bands = [w.windows(band, which) for band in (w.slow, w.fast)]
    while len(rows) >= max(FEWEST, judged.sum() / 2):
        slow, fast = (fit_field(band[rows]) for band in bands)
        expected = isolation(w.where[rows])
        low, high = (_relative(field.residual / expected) for field in (slow, fast))
        both = np.minimum(np.sqrt(low * high), FAST_LEAD * low)
        score = np.maximum(both, low / SLOW_ALONE)
        share = (slow.unexplained + fast.unexplained) / 2
        share = np.where(score > both, slow.unexplained, share)
        noise.score[rows], noise.unexplained[rows] = score, share
        noisy = (score > threshold) & (share > least_unexplained(score, threshold))
        if not noisy.any():
            break
        i = int((score * noisy).argmax())
        reason = (
            f"The other channels leave {share[i]:.0%} of it unexplained: {score[i]:.1f} times as "
            "much signal as of a usual channel."
        )
        noise.found[int(rows[i])] = Finding(NOISY, reason)
        rows = np.delete(rows, i)
    return noise


def least_unexplained(score: Array, threshold: float) -> Array:
    return np.asarray(np.interp(score, [threshold, 2 * threshold], UNEXPLAINED))


def _by_size(w: Working, rows: Array, noise: Noise, threshold: float) -> Noise:
    """Too few channels, or bipolar leads, do not predict one another."""
    if len(rows) < 3:
        return noise
    size = _relative(np.median(w.slow_sizes[rows], axis=1))
    noise.score[rows] = size / LOUDER
    for i in np.flatnonzero(size > LOUDER * threshold):
        reason = f"Most of the time it is {size[i]:.0f} times as large as a usual channel."
        noise.found[int(rows[i])] = Finding(NOISY, reason)
    return noise


def _relative(sizes: Array) -> Array:
    return np.asarray(sizes / max(np.median(sizes), 1e-20))
