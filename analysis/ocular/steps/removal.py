"""Subtract the components that were called ocular, an event at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import signal

from analysis.cleaning import subtract
from analysis.core.arrays import Array, blocks, merge_spans, runs
from analysis.core.cache import step
from analysis.core.recording import Annotation, Recording
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.events import SLOWEST_HZ, background, find_events, rhythm_level
from analysis.ocular.steps.ica import Decomposition
from analysis.ocular.steps.library import CLASSES
from analysis.ocular.steps.prepare import Working
from analysis.ocular.steps.retrieval import Vote
from analysis.preprocess import filter_signals
from analysis.simulate.ocular import KINDS

PRIOR_S = 8.0  # ICA's own map counts as this much signal when it is refitted to an event
SETTLING_S = 5.0  # of the high-pass at SLOWEST_HZ
CONTEXT_S = 0.5  # on each side of an event, when it is looked for in the EEG
FEWEST_TO_OUTVOTE = 8  # channels; on fewer, one alone may see the eyes
RHYTHM_GAP_S, SHORTEST_RHYTHM_S = 1.0, 1.5


@dataclass(frozen=True, eq=False)
class Removal:
    cleaned: Recording
    events: tuple[Annotation, ...]  # where something was removed, by class
    rhythms: tuple[Annotation, ...] = ()  # called ocular and large, but left in


class _Artifact(NamedTuple):
    """One event on the scalp is `maps @ courses`."""

    start: int
    maps: Array  # (channels, components)
    courses: Array  # (components, samples)
    named: Array  # likewise: the class of the samples that are listed


@step
def remove_epochs(components: Components, classes: Array) -> Removal:
    """The input minus each component's back-projection, throughout its ocular epochs."""
    decomposition, artifacts = components.decomposition, []
    working = decomposition.working
    for fit, span, pieces, epochs in _fits(decomposition):
        ocular = np.flatnonzero(classes[epochs].any(axis=0))
        courses = [
            _in_band(_source(decomposition, fit, component, span), working, pieces, 0)
            for component in ocular.tolist()
        ]
        for (a, b), kinds in zip(working.edges[epochs], classes[epochs][:, ocular], strict=True):
            if len(on := np.flatnonzero(kinds)):
                part = np.array([courses[i][a - span.start : b - span.start] for i in on])
                part -= part.mean(axis=1, keepdims=True)
                named = np.broadcast_to(kinds[on, None], part.shape)
                artifacts.append(
                    _Artifact(a, decomposition.mixing[fit][:, ocular[on]], part, named)
                )
    return Removal(*_subtracted(components, artifacts))


@step
def remove_events(
    components: Components, vote: Vote, threshold: float, below_hz: float, spare_rhythms: bool
) -> Removal:
    """Take a component only where it exceeds `threshold`, and only below `below_hz`."""
    decomposition, artifacts = components.decomposition, []
    working, sfreq = decomposition.working, components.recording.sfreq
    spared = np.zeros(components.recording.n_samples, dtype=bool)
    for fit, span, pieces, epochs in _fits(decomposition):
        ocular = np.flatnonzero(vote.classes[epochs].any(axis=0))
        edges, n = working.edges[epochs] - span.start, span.stop - span.start
        courses, listed = (np.zeros((len(ocular), n), dtype) for dtype in (np.float32, np.int8))
        for row, component in enumerate(ocular.tolist()):
            source = _source(decomposition, fit, component, span)
            named = _by_sample(vote.classes[epochs, component], edges, n)
            limit = threshold * background(decomposition, fit, component)
            level, alone = np.zeros(n), np.ones(n, dtype=bool)
            if spare_rhythms:
                level, alone = rhythm_level(source, named, pieces, sfreq, limit)
                insisted = _by_sample(vote.by_user[epochs, component], edges, n)
                level, alone = level * ~insisted, alone | insisted
            course = _in_band(source, working, pieces, below_hz)
            for part in (slice(*piece) for piece in pieces if named[slice(*piece)].any()):
                signals = course[part], named[part], level[part], alone[part]
                found = find_events(*signals, sfreq, limit, working.legacy)
                courses[row, part], listed[row, part] = found.course, found.named
                spared[span][part] |= found.spared

        ica = decomposition.unmixing[fit, ocular], decomposition.mixing[fit][:, ocular]
        for first, last in pieces:
            piece = span.start + first, span.start + last
            for a, b in runs(np.any(courses[:, first:last] != 0, axis=0)) + first:
                event = _Artifact(span.start + a, ica[1], courses[:, a:b], listed[:, a:b])
                event = _refitted(event, ica[0], working, piece, below_hz)
                if working.legacy or _is_there(event, working, piece):
                    artifacts.append(event)
    rhythms = merge_spans((runs(spared) / sfreq).tolist(), RHYTHM_GAP_S)
    long = (Annotation(a, b - a, "rhythm, kept") for a, b in rhythms if b - a >= SHORTEST_RHYTHM_S)
    return Removal(*_subtracted(components, artifacts), tuple(long))


Pieces = list[tuple[int, int]]


def _fits(decomposition: Decomposition) -> Iterator[tuple[int, slice, Pieces, slice]]:
    """Each ICA with its samples, the unbroken pieces among them, and its epochs."""
    working = decomposition.working
    if decomposition.by_epoch:
        for epoch, (start, stop) in enumerate(working.edges):
            yield epoch, slice(start, stop), [(0, stop - start)], slice(epoch, epoch + 1)
    else:
        yield 0, slice(0, working.source.n_samples), working.source.good_spans, slice(None)


def _source(decomposition: Decomposition, fit: int, component: int, span: slice) -> Array:
    """One component of the input itself, at the input's rate."""
    working = decomposition.working
    data, weights = working.source.data[:, span], decomposition.unmixing[fit, component]
    parts = blocks(data.shape[1], len(weights))
    return np.concatenate([weights @ data[working.rows, part] for part in parts])


def _top(working: Working, below_hz: float) -> float:
    """The unmixing holds only for the frequencies that ICA saw."""
    low_pass = working.band[1] if working.band else 0
    return min(hz for hz in (working.recording.sfreq / 2, low_pass, below_hz) if hz)


def _in_band(source: Array, working: Working, pieces: Pieces, below_hz: float) -> Array:
    notch, top = working.band[2] if working.band else 0, _top(working, below_hz)
    return filter_signals(source, working.source.sfreq, high=top, notch=notch, pieces=pieces)


def _by_sample(values: Array, edges: Array, n: int) -> Array:
    spread = np.zeros(n, values.dtype)
    for (start, stop), value in zip(edges, values, strict=True):
        spread[start:stop] = value
    return spread


def _refitted(
    event: _Artifact, unmixing: Array, working: Working, piece: tuple[int, int], below_hz: float
) -> _Artifact:
    """With maps that are fitted again to this event, by ridge regression.

    The eyes move in a new direction each time. A small event says too little to move its map far.
    """
    sfreq, on = working.source.sfreq, event.courses.any(axis=1)
    active = event._replace(
        maps=event.maps[:, on], courses=event.courses[on], named=event.named[on]
    )
    start, courses = _padded(active, round(SETTLING_S * sfreq), piece)
    # A zero-phase filter may be moved from the many channels to the few courses.
    slow = filter_signals(courses, sfreq, SLOWEST_HZ, _top(working, below_hz), order=2)
    seen = _covariance(working, start, slow - slow.mean(axis=1, keepdims=True))
    unexplained = seen - event.maps @ (unmixing @ seen)
    prior = PRIOR_S * sfreq * np.eye(len(courses))  # sources have unit variance
    change = np.linalg.solve(courses @ courses.T + prior, unexplained.T).T
    return active._replace(maps=active.maps + change)


def _is_there(event: _Artifact, working: Working, piece: tuple[int, int]) -> bool:
    """Whether subtracting it makes the EEG smaller. Drift elsewhere can leak into a component.

    The electrode that gains most has no say, as the refitted map takes in one that swings alone.
    """
    start, courses = _padded(event, round(CONTEXT_S * working.source.sfreq), piece)
    courses = signal.detrend(courses)
    seen, own = _covariance(working, start, courses), event.maps @ (courses @ courses.T)
    gains = np.sort((event.maps * (2 * seen - own)).sum(axis=1))
    return bool(gains[: -1 if len(gains) >= FEWEST_TO_OUTVOTE else None].sum() > 0)


def _padded(event: _Artifact, margin: int, piece: tuple[int, int]) -> tuple[int, Array]:
    """The courses between zeros, within their piece, and the sample at which they then start."""
    before = min(margin, event.start - piece[0])
    after = min(margin, piece[1] - event.start - event.courses.shape[1])
    return event.start - before, np.pad(event.courses.astype(float), [(0, 0), (before, after)])


def _covariance(working: Working, start: int, courses: Array) -> Array:
    """(channels, components) sums of products with the input."""
    window = working.source.data[:, start : start + courses.shape[1]]
    return np.array([courses @ window[row] for row in working.rows])


def _subtracted(
    components: Components, artifacts: list[_Artifact]
) -> tuple[Recording, tuple[Annotation, ...]]:
    recording = components.recording
    in_file_order = np.argsort(components.decomposition.working.rows)
    parts = (
        (one.start + part.start, one.maps[in_file_order] @ one.courses[:, part])
        for one in artifacts
        for part in blocks(one.courses.shape[1], len(one.maps))
    )
    events = [
        Annotation(start / recording.sfreq, (stop - start) / recording.sfreq, CLASSES[kind])
        for kind in range(1, len(CLASSES))
        for start, stop in merge_spans(
            (int(a), int(b))
            for one in artifacts
            for a, b in runs((one.named == kind).any(axis=0)) + one.start
        )
    ]
    return subtract(recording, parts, KINDS), tuple(sorted(events))
