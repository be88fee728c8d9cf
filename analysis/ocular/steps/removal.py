"""Subtract the components that were called ocular."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from analysis.cleaning import smooth_gate, subtract
from analysis.core.arrays import Array, merge_spans, runs, window_means
from analysis.core.cache import step
from analysis.core.recording import Annotation, Recording
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.ica import Decomposition
from analysis.ocular.steps.library import CLASSES
from analysis.preprocess import filter_signals
from analysis.simulate.ocular import KINDS

SLOWEST_HZ = 0.5  # a component's size is judged above this, so that drift does not count
QUIET_WINDOW_S, QUIET_QUANTILE = 1.0, 0.15
SPILL_S = 0.5  # an event may run on this far into an epoch that was called EEG
EDGE_S = 0.5
MARK_S = 0.15  # an event is listed this far around its peak
BASELINE_S = 2.0
CAP = 1.5  # times the other EEG
PRIOR_S = 8.0  # ICA's own map counts as this much signal when it is refitted to an event
FOOT = 0.35  # of the threshold: an event reaches down to this


@dataclass(frozen=True, eq=False)
class Removal:
    cleaned: Recording
    events: tuple[Annotation, ...]  # where something was removed, by class


@step
def remove(
    components: Components, classes: Array, local: bool, threshold: float, below_hz: float
) -> Removal:
    """The input minus the ocular components' back-projection, at the input's own rate.

    `local` takes a component only where it exceeds `threshold`, and only below `below_hz`.
    """
    recording, decomposition = components.recording, components.decomposition
    working = decomposition.working
    source, sfreq = working.source, recording.sfreq
    eeg = source.data[: len(working.eeg)]
    # The unmixing holds only for the frequencies that ICA saw.
    _, low_pass, notch = working.band or (0, 0, 0)
    top = min(hz for hz in (working.recording.sfreq / 2, low_pass, local * below_hz) if hz)
    edges = np.round(working.seconds * sfreq).astype(int).clip(max=recording.n_samples)

    artifact, events = np.zeros(eeg.shape), []
    for fit, span, pieces, epochs in _fits(decomposition, edges):
        if not len(ocular := np.flatnonzero(classes[epochs].any(axis=0))):
            continue
        sources = decomposition.unmixing[fit, ocular] @ eeg[:, span]
        sources = filter_signals(sources, sfreq, high=top, notch=notch, pieces=pieces)
        for course, component in zip(sources, ocular, strict=True):
            spans, named = edges[epochs] - span.start, classes[epochs, component]
            if local:
                limit = threshold * _background(decomposition, fit, int(component))
                course[:], found = _where_large(course, spans, named, pieces, sfreq, limit)
            else:
                course[:], found = _whole_epochs(course, spans, named)
            events += [(a + span.start, b + span.start, kind) for a, b, kind in found]
        maps = decomposition.mixing[fit][:, ocular]
        if local:
            slow = filter_signals(eeg[:, span], sfreq, SLOWEST_HZ, top, pieces=pieces, order=2)
            whole = decomposition.unmixing[fit, ocular] @ slow
            artifact[:, span] = _by_event(maps, slow, whole, sources, sfreq)
        else:
            artifact[:, span] = maps @ sources

    rows = [source.names.index(recording.names[row]) for row in recording.indices()]
    merged = [
        Annotation(start / sfreq, (stop - start) / sfreq, CLASSES[kind])
        for kind in range(1, len(CLASSES))
        for start, stop in merge_spans((int(a), int(b)) for a, b, c in events if c == kind)
    ]
    return Removal(subtract(recording, artifact[rows], KINDS), tuple(sorted(merged)))


Pieces = list[tuple[int, int]]
Events = list[tuple[int, int, int]]  # start, stop and class


def _fits(decomposition: Decomposition, edges: Array) -> Iterator[tuple[int, slice, Pieces, slice]]:
    """Each ICA with its samples, the unbroken pieces among them, and its epochs."""
    if decomposition.by_epoch:
        for epoch, (start, stop) in enumerate(edges):
            yield epoch, slice(start, stop), [(0, stop - start)], slice(epoch, epoch + 1)
    else:
        source = decomposition.working.source
        yield 0, slice(0, source.n_samples), source.good_spans, slice(None)


def _by_event(maps: Array, eeg: Array, sources: Array, events: Array, sfreq: float) -> Array:
    """Project (components, samples) of events back, each with a map that is refitted to it.

    The eyes move in a new direction each time. A small event says too little to move its map far.
    """
    artifact, rest = maps @ events, eeg - maps @ sources
    for start, stop in runs(np.abs(events).sum(axis=0) > 0):
        event = events[:, start:stop]
        prior = PRIOR_S * sfreq * np.eye(len(event))  # sources have unit variance
        change = np.linalg.solve(event @ event.T + prior, event @ rest[:, start:stop].T)
        artifact[:, start:stop] += change.T @ event
    return artifact


def _whole_epochs(course: Array, epochs: Array, classes: Array) -> tuple[Array, Events]:
    artifact = np.zeros_like(course)
    events = [(a, b, kind) for (a, b), kind in zip(epochs, classes, strict=True) if kind]
    for start, stop, _ in events:
        artifact[start:stop] = course[start:stop] - course[start:stop].mean()
    return artifact, events


def _where_large(
    course: Array, epochs: Array, classes: Array, pieces: Pieces, sfreq: float, limit: float
) -> tuple[Array, Events]:
    """The component's excursions from its quiet baseline, in and around its ocular epochs."""
    size = np.abs(filter_signals(course, sfreq, low=SLOWEST_HZ, pieces=pieces, order=1))
    named = np.zeros(len(course), dtype=np.int8)
    for (start, stop), kind in zip(epochs, classes, strict=True):
        named[start:stop] = kind

    artifact, events = np.zeros_like(course), []
    for start, stop in pieces:
        part = slice(start, stop)
        large = size[part] >= limit
        seeds = large & (named[part] > 0)
        if not seeds.any():
            continue
        near = ndimage.maximum_filter1d(named[part] > 0, 2 * round(SPILL_S * sfreq) + 1)
        active = ndimage.binary_propagation(seeds, mask=near & (size[part] >= FOOT * limit))
        gate = smooth_gate(active, round(EDGE_S * sfreq), [(0, stop - start)])
        artifact[part] = gate * (course[part] - _baseline(course[part], 1 - gate, sfreq))
        marked = ndimage.maximum_filter1d(active & large, 2 * round(MARK_S * sfreq) + 1)
        for a, b in runs(marked) + start:
            if (sizes := size[a:b] * (named[a:b] > 0)).any():
                events.append((a, b, int(named[a + sizes.argmax()])))
    return artifact, events


def _background(decomposition: Decomposition, fit: int, component: int) -> float:
    """The component's size in its quiet stretches.

    Where the eyes never rest it has none, so the other EEG at its strongest electrode caps that.
    """
    eeg, copy = decomposition.working.eeg, decomposition.working.recording
    weights = decomposition.mixing[fit][:, component]
    row, source = np.abs(weights).argmax(), decomposition.unmixing[fit, component] @ eeg
    own, other = (
        _quiet_deviation(x, copy.good_spans, round(QUIET_WINDOW_S * copy.sfreq))
        for x in (source, eeg[row] / weights[row] - source)
    )
    return min(own, CAP * other)


def _quiet_deviation(signal: Array, pieces: Pieces, length: int) -> float:
    """The RMS of the quietest stretches, which stays low even if the eyes seldom rest."""
    length = min(length, max(stop - start for start, stop in pieces))
    hop = max(length // 4, 1)
    starts = np.concatenate([np.arange(a, b - length + 1, hop) for a, b in pieces])
    return float(np.sqrt(np.quantile(window_means(signal**2, starts, length), QUIET_QUANTILE)))


def _baseline(course: Array, quiet: Array, sfreq: float) -> Array:
    """A running mean of the quiet samples: the offset and drift, which are not the eyes' doing."""
    weights = quiet + 1e-2  # where nothing is quiet, the plain running mean
    sums = np.array([course * weights, weights])
    for _ in range(3):
        sums = ndimage.uniform_filter1d(sums, 2 * round(BASELINE_S * sfreq / 2) + 1)
    return sums[0] / sums[1]
