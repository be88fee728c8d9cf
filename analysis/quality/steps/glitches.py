"""Events at one electrode alone: pops, which are steps that decay, and slower swings."""

import numpy as np
from scipy import ndimage, signal

from analysis.core.arrays import Array
from analysis.quality.steps.field import FEWEST, fit_field
from analysis.quality.steps.finding import FLAT, NOISY, POPPING, STATES, Finding, Findings
from analysis.quality.steps.flat import MOST_OF_TIME
from analysis.quality.steps.prepare import Working
from analysis.quality.steps.rhythm import is_rhythm

RISE_S, HOLD_S = 0.03, 0.12  # a pop is up within the one, and still there over the other
SMALLEST_UV = 40.0
HELD = 0.45  # of the jump. A spike and a muscle twitch are over by then.
ABRUPT = 0.6  # of the whole swing nearby. A blink and a saccade take longer.
SPREAD = 0.3  # the most that reaches any other electrode; more does from the brain or the eyes
RAREST_S = 180  # a channel that pops less often is patched where it does
SWING = 0.8  # times the pop threshold, over a whole second


def find_glitches(
    w: Working, sound: Array, usable: Array, threshold: float
) -> tuple[Findings, Array, Array]:
    """The channels that have too many, then (channels, windows) masks of pops and of swings."""
    found: Findings = {}
    popped, swung = np.zeros((2, *w.slow_sizes.shape), dtype=bool)
    rows = np.flatnonzero(sound)
    if len(rows) < 3:
        return found, popped, swung
    weights = np.eye(len(sound), dtype=np.float32)
    if has_field := not w.bipolar and len(rows) >= FEWEST:
        weights[np.ix_(rows, rows)] = fit_field(w.windows(w.slow, w.sample(usable))[rows]).weights
    slow = weights @ w.slow
    sizes = w.sizes(slow)
    for i in rows.tolist():
        others = rows[rows != i]
        pops, heights = _pops(w, i, others, slow[i] + weights[i] @ w.fast, threshold)
        window = np.searchsorted(w.starts, pops, "right") - 1
        pops, heights = pops[usable[window]], heights[usable[window]]
        for pop in pops:  # and the second in which it decays
            popped[i] |= (w.starts + w.length > pop - 0.1 * w.sfreq) & (w.starts < pop + w.sfreq)
        if has_field:
            usual = max(np.median(sizes[i]), np.median(sizes[rows]))
            loud = usable & (sizes[i] > max(SWING * threshold * usual, SMALLEST_UV))
            for one in np.flatnonzero(loud).tolist():
                swung[i, one] = _is_swing(w, i, others, one)
        at = float(pops[heights.argmax()] / w.sfreq) if len(pops) else 0.0
        if len(pops) >= max(2, usable.sum() * w.length / w.sfreq / RAREST_S):
            reason = f"It jumps {len(pops)} times, by up to {heights.max():.0f} µV, on its own."
            found[i] = Finding(POPPING, reason, at=at)
        elif (share := swung[i].mean()) > MOST_OF_TIME / 2:
            reason = f"It swings widely, on its own, for {share:.0%} of the time."
            found[i] = Finding(NOISY, reason, at=w.seconds(swung[i])[0][0])
    return found, popped, swung


def _pops(w: Working, i: int, others: Array, trace: Array, threshold: float) -> tuple[Array, Array]:
    """The samples and heights of channel `i`'s pops. `trace` is its residual."""
    rise, hold = max(round(RISE_S * w.sfreq / 2), 1), round(HOLD_S * w.sfreq)
    jumps = np.abs(np.roll(trace, -rise) - np.roll(trace, rise))
    spread = 1.4826 * np.median(w.windows(jumps), axis=1)
    # Judged by its own second too, since muscle jumps all the time.
    usual = np.maximum(np.median(spread), spread / 1.5)
    peaks, _ = signal.find_peaks(
        jumps, max(threshold * usual.min(), SMALLEST_UV), distance=4 * hold
    )
    pops = []
    for at in peaks.tolist():
        inside = any(a + 2 * hold <= at < b - 2 * hold for a, b in w.spans)
        if not inside or jumps[at] < threshold * usual[np.searchsorted(w.starts, at, "right") - 1]:
            continue
        near = trace[at - 2 * hold : at + 2 * hold]
        jump = trace[at + rise] - trace[at - rise]
        held = np.median(trace[at + rise : at + hold]) - np.median(trace[at - hold : at - rise])
        ends = [at - rise, at + rise]
        scalp = np.diff(w.slow[:, ends] + w.fast[:, ends])[:, 0]
        scalp = np.abs(scalp - np.median(scalp[others]))
        reach = np.sort(scalp[others])[-2 if w.bipolar else -1]  # an electrode is in two leads
        if held / jump > HELD and abs(jump) > ABRUPT * np.ptp(near) and reach < SPREAD * scalp[i]:
            pops.append((at, scalp[i]))
    table = np.array(pops).reshape(-1, 2)
    return table[:, 0].astype(int), table[:, 1]


def _is_swing(w: Working, i: int, others: Array, window: int) -> bool:
    x = w.slow[:, w.starts[window] : w.starts[window] + w.length]
    x = x - np.median(x[others], axis=0)
    x -= x.mean(axis=1, keepdims=True)
    alone = np.abs(x[others] @ x[i]).max() < SPREAD * (x[i] @ x[i])
    return bool(alone) and not is_rhythm(w, w.slow[i], window)


def glitch_states(flat: Array, popped: Array, swung: Array) -> Array:
    """(channels, windows) indices of STATES. A dropout begins and ends in the seconds beside it."""
    dropouts = ndimage.maximum_filter1d(flat, 3)
    states = [STATES.index(fault) for fault in (FLAT, POPPING, NOISY)]
    return np.select([dropouts, popped, swung], states).astype(np.int8)
