"""Back-fitting: a microstate for every sample, then smoothing in time."""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.microstates.steps.peak_fit import all_peaks, main_peaks, spread_over_samples

UNLABELLED = -1
MAX_SWEEPS = 100


class Smoothing(NamedTuple):
    """The settings that back-fitting reads."""

    reach_ms: float = 0.0
    strength: float = 1.0
    min_segment_ms: float = 0.0
    min_correlation: float = 0.0
    fit_to: str = "samples"


@dataclass(frozen=True, eq=False)
class Segmentation:
    labels: Array  # (samples,) rows of the maps; UNLABELLED in bad spans and below the floor
    power: Array  # (samples,) sum of squares over the channels
    explained: Array  # (samples,) the part of it that the label's map explains
    best: Array  # (samples,) the same for the map that fits the sample best


@step
def back_fit(recording: Recording, maps: Array, smoothing: Smoothing) -> Segmentation:
    """Label average-referenced signals with unit maps. Nothing crosses a bad span or a join."""
    fit = (recording.data.T @ maps.T) ** 2
    power = np.einsum("cs,cs->s", recording.data, recording.data)
    best, good = fit.max(axis=1), ~recording.bad_mask
    labelled = good & (power > 0) & (best >= smoothing.min_correlation**2 * power)
    labels, guide = fit.argmax(axis=1), fit
    if smoothing.fit_to != "samples":
        label_peaks = main_peaks if smoothing.fit_to == "main peaks" else all_peaks
        nearest, labels = spread_over_samples(recording, label_peaks(recording, maps))
        labelled, guide = labelled[nearest] & (nearest >= 0), fit[nearest]
    labels = np.where(labelled, labels, UNLABELLED)

    reach = smoothing.reach_ms * recording.sfreq / 1000
    shortest = math.ceil(smoothing.min_segment_ms * recording.sfreq / 1000 - 1e-9)
    # The median, so that one burst of noise does not set the smoothing of the whole recording.
    residual = float(np.median((power - best)[labelled])) if labelled.any() else 0.0
    for start, stop in recording.good_spans:
        if reach and residual > 0:
            pull = 2 * residual * smoothing.strength * _window(reach)
            _smooth(labels[start:stop], guide[start:stop], pull)
        if shortest > 1:
            _absorb_short(labels[start:stop], guide[start:stop], shortest)
    labelled = (labels != UNLABELLED) & (power > 0)
    labels[~labelled] = UNLABELLED
    explained = fit[np.arange(len(labels)), labels]
    return Segmentation(labels, power, explained * labelled, best * labelled)


def _window(reach: float) -> Array:
    """Weights of the neighbours 1, 2… samples away. The last is partial, so any rate acts alike."""
    weights = np.clip(reach - np.arange(math.ceil(reach)), 0, 1)
    return weights / (2 * max(reach, 1))


@njit(nogil=True, cache=True)
def _smooth(labels: Array, fit: Array, pull: Array) -> None:
    """Pascual-Marqui's penalty: each sample takes the label with most fit plus neighbours' pull.

    Labels change one at a time, so the total only rises and the sweeps end.
    """
    n, k = fit.shape
    score = fit.copy()

    def vote(t: int, state: int, sign: float) -> None:
        for other in range(max(t - len(pull), 0), min(t + len(pull) + 1, n)):
            if other != t:
                score[other, state] += sign * pull[abs(other - t) - 1]

    for t in range(n):
        if labels[t] != UNLABELLED:
            vote(t, labels[t], 1.0)
    for sweep in range(MAX_SWEEPS):
        changed = False
        for i in range(n):
            t = n - 1 - i if sweep % 2 else i
            old = new = labels[t]
            if old == UNLABELLED:
                continue
            for state in range(k):
                if score[t, state] > score[t, new]:
                    new = state
            if new != old:
                vote(t, old, -1.0)
                vote(t, new, 1.0)
                labels[t], changed = new, True
        if not changed:
            return


@njit(nogil=True, cache=True)
def _absorb_short(labels: Array, fit: Array, shortest: int) -> None:
    """Split each short segment between its neighbours, at the cut that fits best.

    The shortest go first, and the worst fitting among equals. A segment at an edge stays, as its
    true length is unknown. One with no labelled neighbour becomes unlabelled.
    """
    n = len(labels)
    queue = [(0, 0.0, 0)][:0]

    def extent(t: int) -> tuple[int, int]:
        """The segment around `t`, followed only as far as shows whether it is short."""
        start, stop = t, t + 1
        while start > 0 and labels[start - 1] == labels[t] and stop - start < shortest:
            start -= 1
        while stop < n and labels[stop] == labels[t] and stop - start < shortest:
            stop += 1
        return start, stop

    def consider(t: int) -> None:
        start, stop = extent(t)
        if stop - start < shortest and start > 0 and stop < n and labels[t] != UNLABELLED:
            heapq.heappush(queue, (stop - start, fit[start:stop, labels[t]].sum(), start))

    for t in range(1, n):
        if labels[t] != labels[t - 1]:
            consider(t)
    while queue:
        length, _, start = heapq.heappop(queue)
        stop = start + length
        first, last = extent(start)
        if first != start or last != stop or labels[start] == UNLABELLED:
            continue  # it has changed since it was queued
        left, right = labels[start - 1], labels[stop]
        cut = stop if right == UNLABELLED else start
        if left != UNLABELLED and right != UNLABELLED:
            gain = most = 0.0
            for t in range(start, stop):
                gain += fit[t, left] - fit[t, right]
                if gain > most:
                    most, cut = gain, t + 1
        labels[start:cut] = left
        labels[cut:stop] = right
        for t in (start - 1, stop):
            consider(t)
