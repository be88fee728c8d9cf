"""Channels that record nothing, for a while or throughout."""

import numpy as np

from analysis.core.arrays import Array
from analysis.core.electrodes import placed
from analysis.quality.steps.field import FEWEST
from analysis.quality.steps.finding import FLAT, Finding, Findings
from analysis.quality.steps.interpolation import spline_weights
from analysis.quality.steps.prepare import Working

LOUDEST_UV = 4.0  # so that sound channels are not flat beside wild ones
ALIVE = 0.5  # a faint channel that correlates so with another merely lies near the reference
DEAD = 1 / 3  # of the threshold: fainter than any neighbour of the reference
MOST_OF_TIME = 0.25  # a fault that lasts longer is the channel's, not a glitch


def flat_windows(w: Working, threshold: float) -> Array:
    """(channels, windows) True where a channel is faint beside the others, now and as a rule."""
    sizes = w.whole_sizes
    usual = np.median(sizes, axis=1)
    level = np.quantile(usual, 0.75)
    limit = np.minimum(threshold * np.quantile(sizes, 0.75, axis=0).clip(max=level), LOUDEST_UV)
    flat = sizes < DEAD * limit
    faint = usual < min(threshold * level, LOUDEST_UV)
    sample = w.windows(w.slow, w.sample(np.ones(len(w.starts), dtype=bool))).reshape(len(sizes), -1)
    unit = sample / np.linalg.norm(sample, axis=1, keepdims=True).clip(min=1e-20)
    for i in range(len(sizes)):
        if not faint[i]:  # against itself too, as the EEG of one place can pause
            flat[i] |= sizes[i] < np.minimum(limit, threshold * usual[i])
        elif np.abs(unit[~faint] @ unit[i]).max(initial=0) < ALIVE:
            flat[i] |= sizes[i] < limit
    return np.asarray(flat)


def find_flat(w: Working, flat: Array) -> Findings:
    level = np.median(w.whole_sizes)
    found = {}
    for i in np.flatnonzero(flat.mean(axis=1) > MOST_OF_TIME).tolist():
        size, share = np.median(w.whole_sizes[i, flat[i]]), flat[i].mean()
        when = "" if share > 0.9 else f" for {share:.0%} of the time"
        reason = f"It varies by {size:.1f} µV{when}, and a usual channel by {level:.0f} µV."
        found[i] = Finding(FLAT, reason, at=w.seconds(flat[i])[0][0])
    return found


def find_reference(w: Working, flat: Array) -> int | None:
    """The channel that is zero because the others were measured against it.

    It is sound. The EEG fades towards it, which it does not towards a dead electrode.
    """
    usual = np.median(w.whole_sizes, axis=1)
    level = np.median(usual)
    zero = np.flatnonzero(usual < 1e-3 * level)
    alive = placed(w.where) & (flat.mean(axis=1) <= MOST_OF_TIME)
    if alive.sum() < FEWEST:
        return None
    x = w.windows(w.slow[alive], w.sample(flat[alive].sum(axis=0) == 0))
    level = np.median(x.std(axis=2))
    if np.median(x.mean(axis=0).std(axis=1)) < 0.25 * level:  # an average reference
        return None
    for i in zero[placed(w.where[zero])].tolist():
        there = np.tensordot(spline_weights(w.where[alive], w.where[[i]])[0], x, 1)
        fading = np.corrcoef(w.where[alive] @ w.where[i], usual[alive])[0, 1] < -0.3
        if fading and np.median(there.std(axis=1)) < 0.6 * level:
            return int(i)
    return None
