"""Stretches in which too many channels fail at once for the others to stand in."""

from typing import NamedTuple

import numpy as np

from analysis.core.arrays import Array, merge_spans
from analysis.quality.steps.prepare import Working
from analysis.quality.steps.rhythm import is_rhythm

LOUD_UV, WILD_UV = 80.0, 400.0  # RMS of the median channel: beyond waking EEG, and beyond any
COHERENT = 0.85  # the share that two sources explain of a blink, a K-complex or a discharge
SILENT = 0.02  # of the usual size; suppressed EEG is larger
GAP_S = 1.0


class Stretch(NamedTuple):
    start: float
    stop: float
    reason: str


def wild_windows(w: Working, alive: Array, threshold: float) -> Array:
    """(windows,) True where most channels are far too large, in no rhythm and each its own way."""
    if not alive.any():
        return np.zeros(len(w.starts), dtype=bool)
    size = np.median(w.slow_sizes[alive], axis=0)
    limit = threshold * np.quantile(size, 0.25)
    wild = np.zeros(len(size), dtype=bool)
    rows = np.flatnonzero(alive)
    for window in np.flatnonzero(size > max(limit, LOUD_UV)).tolist():
        x = w.windows(w.slow, np.array([window]))[rows, 0]
        power = (
            np.linalg.svd(x / x.std(axis=1, keepdims=True).clip(min=1e-6), compute_uv=False) ** 2
        )
        if size[window] > WILD_UV or power[:2].sum() < COHERENT * power.sum():
            loud = rows[np.argsort(-w.slow_sizes[rows, window])[: (len(rows) + 1) // 2]]
            rhythmic = np.mean([is_rhythm(w, w.slow[row], window) for row in loud])
            wild[window] = rhythmic < 1 / 3
    # The seconds in which a swing rises and falls belong to it.
    beside = np.convolve(wild, [1, 1, 1])[1:-1] > 0
    return np.asarray(wild | beside & (size > limit / 2))


def find_stretches(
    w: Working, alive: Array, wild: Array, failing: Array, spared: Array
) -> list[Stretch]:
    """`failing` is (channels, windows): where single channels have a glitch."""
    if not alive.any():
        return []
    size = np.median(w.whole_sizes[alive], axis=0)
    usual = np.median(size)
    count = failing[alive].sum(axis=0)
    silent, many = size < SILENT * usual, count > max(alive.sum() / 3, 1)
    stretches = []
    for start, stop in merge_spans(w.seconds((wild | silent | many) & ~spared), GAP_S):
        inside = (w.starts >= round(start * w.sfreq)) & (w.starts < round(stop * w.sfreq))
        if wild[inside].any():
            reason = (
                f"Most channels swing by {size[inside].max():.0f} µV or more, against a usual "
                f"{usual:.0f} µV, and in no rhythm."
            )
        elif silent[inside].any():
            reason = "Most channels record nothing."
        else:
            reason = f"{count[inside].max()} of {alive.sum()} channels fail at once."
        stretches.append(Stretch(start, stop, reason))
    return stretches
