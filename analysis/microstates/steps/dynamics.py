"""Segments, and the metrics, transitions and entropy of their sequence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import entr

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.measures.scores import confusion
from analysis.microstates.steps.backfit import UNLABELLED, Segmentation
from analysis.microstates.steps.conditions import Part
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.peaks import Peaks

# Columns that conditions are compared on → their names in figures.
MEASURES = {
    "mean_duration_ms": "Mean duration (ms)",
    "coverage": "Coverage (share of time)",
    "occurrence_per_s": "Occurrence (per s)",
    "gev": "GEV (share of variance)",
    "peak_share": "Share of the GFP peaks",
}
SEQUENCE_MEASURES = {
    "entropy_bits": "Entropy of the labels (bits)",
    "transition_entropy_bits": "Entropy of the next map (bits)",
}

Columns = dict[str, Array | float | str]


class Segments(NamedTuple):
    state: Array
    start: Array  # samples
    length: Array
    complete: Array  # neither end is cut by an edge
    follows: Array  # begins where the one before ends, with no join between


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Tidy tables. Each starts with the columns recording, subject and condition."""

    metrics: pd.DataFrame  # a row for each map
    sequences: pd.DataFrame  # one row
    transitions: pd.DataFrame  # a row for each ordered pair of maps
    segments: pd.DataFrame  # a row for each segment

    @property
    def names(self) -> list[str]:
        return list(self.metrics["map"].unique())


def find_segments(labels: Array, spans: Sequence[tuple[int, int]]) -> Segments:
    pieces = [np.empty((5, 0), dtype=np.int64)]
    for first, last in spans:
        edges = np.r_[first, first + 1 + np.flatnonzero(np.diff(labels[first:last])), last]
        start, stop = edges[:-1], edges[1:]
        follows = (start > first) & (labels[start - 1] != UNLABELLED)
        columns = [labels[start], start, stop - start, (start > first) & (stop < last), follows]
        pieces.append(np.array(columns)[:, labels[start] != UNLABELLED])
    state, start, length, complete, follows = np.hstack(pieces)
    return Segments(state, start, length, complete.astype(bool), follows.astype(bool))


def count_transitions(segments: Segments, k: int) -> Array:
    """(from, to) counts."""
    after = np.flatnonzero(segments.follows)
    return confusion(segments.state[after - 1], segments.state[after], k)


def expected_transitions(observed: Array) -> Array:
    """The counts if segments came in random order, each map left and entered as often as it was.

    No map follows itself, so this is the model of quasi-independence, by proportional fitting.
    """
    expected = 1 - np.eye(len(observed))
    for _ in range(500):
        for axis in (0, 1):
            sums = expected.sum(axis=axis, keepdims=True)
            expected *= observed.sum(axis=axis, keepdims=True) / np.where(sums > 0, sums, 1)
        if np.abs(expected.sum(axis=0) - observed.sum(axis=0)).max() < 1e-6:
            break
    return expected


def entropy(counts: Array) -> float:
    """Shannon's, in bits."""
    return float(entr(_over(counts, counts.sum())).sum() / np.log(2))


def _over(part: Array | float, whole: Array | float) -> Array:
    """A ratio that is NaN where there is nothing to divide by."""
    return np.divide(part, np.where(whole > 0, whole, np.nan))


@step
def measure(
    recordings: Sequence[Recording],
    segmentations: Sequence[Segmentation],
    parts: Sequence[Part],
    states: States,
    peaks: Peaks,
) -> Dynamics:
    tables: list[list[Columns]] = [[], [], [], []]
    for part in parts:
        recording = recordings[part.recording]
        own = peaks.only(peaks.recording == part.recording)
        at_peaks = np.abs(own.maps[part.inside[own.sample]] @ states.maps.T).argmax(axis=1)
        who: Columns = {"recording": recording.name, "subject": recording.subject}
        found = _describe(segmentations[part.recording], part, recording.sfreq, states, at_peaks)
        for table, columns in zip(tables, found, strict=True):
            table.append(who | {"condition": part.condition} | columns)
    return Dynamics(*map(_stack, tables))


def _stack(blocks: list[Columns]) -> pd.DataFrame:
    """Blocks of columns one under another. A single value fills its block's column."""
    filled = [np.broadcast_arrays(*map(np.atleast_1d, block.values())) for block in blocks]
    columns = map(np.concatenate, zip(*filled, strict=True))
    return pd.DataFrame(dict(zip(blocks[0], columns, strict=True)))


def _describe(
    fit: Segmentation, part: Part, sfreq: float, states: States, at_peaks: Array
) -> tuple[Columns, ...]:
    names, k = np.array(states.names), len(states.names)
    segments = find_segments(fit.labels, part.spans)
    chosen = part.inside & (fit.labels != UNLABELLED)
    labels, explained = fit.labels[chosen], fit.explained[chosen]
    power = fit.power[part.inside].sum()
    samples, n_segments = (np.bincount(x, minlength=k) for x in (labels, segments.state))
    whole, durations = segments.state[segments.complete], 1000 * segments.length / sfreq
    correlation = np.sqrt(explained / fit.power[chosen])
    metrics: Columns = {
        "map": names,
        "gev": _over(np.bincount(labels, explained, k), power),
        "coverage": _over(samples, len(labels)),
        "occurrence_per_s": _over(n_segments * sfreq, len(labels)),
        "mean_duration_ms": _over(
            np.bincount(whole, durations[segments.complete], k), np.bincount(whole, minlength=k)
        ),
        "mean_correlation": _over(np.bincount(labels, correlation, k), samples),
        "peak_share": _over(np.bincount(at_peaks, minlength=k), len(at_peaks)),
        "n_segments": n_segments,
    }
    observed = count_transitions(segments, k)
    sequence: Columns = {
        "seconds": part.inside.sum() / sfreq,
        "n_peaks": len(at_peaks),
        "gev_before_smoothing": _over(fit.best[part.inside].sum(), power),
        "gev": _over(explained.sum(), power),
        "unlabelled": 1 - _over(len(labels), part.inside.sum()),
        "entropy_bits": entropy(samples),
        "transition_entropy_bits": entropy(observed) - entropy(observed.sum(axis=1)),
    }
    source, target = np.nonzero(1 - np.eye(k))
    transitions: Columns = {
        "from_map": names[source],
        "to_map": names[target],
        "count": observed[source, target],
        "observed": _over(observed, observed.sum())[source, target],
        "expected": _over(expected_transitions(observed), observed.sum())[source, target],
    }
    listed: Columns = {
        "map": names[segments.state],
        "onset_s": segments.start / sfreq,
        "duration_ms": durations,
        "complete": segments.complete,
    }
    return metrics, sequence, transitions, listed
