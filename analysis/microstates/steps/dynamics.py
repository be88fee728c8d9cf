"""Segments, and the metrics, transitions and entropy of their sequence."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, rel_entr

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.measures.scores import confusion
from analysis.measures.sequences import entropy
from analysis.microstates.steps.backfit import UNLABELLED, Segmentation
from analysis.microstates.steps.conditions import Part
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.outline import Outline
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

MEAN_GFP = {"mean_gfp_uv": "Mean GFP (µV)"}
ALL_MAPS = "all"  # in place of a map, for a measure of the whole sequence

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

    def wide(self, measures: Iterable[str]) -> pd.DataFrame:
        """(parts) × (measure, map)."""
        columns: dict[tuple[str, str], Array] = {}
        for name in measures:
            if name in self.metrics:
                by_map = self.metrics[name].to_numpy().reshape(len(self.sequences), -1).T
                columns |= dict(zip(product([name], self.names), by_map, strict=True))
            else:
                columns[name, ALL_MAPS] = self.sequences[name].to_numpy()
        return pd.DataFrame(columns).rename_axis(columns=["measure", "map"])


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


def expected_by_occurrence(n_segments: Array) -> Array:
    """MICROSTATELAB's shares, P(X) P(Y) / (1 − P(X)), from each map's share of the segments.

    It expects too few entries into a frequent map, and so finds them preferred in a random order.
    """
    shares = _over(n_segments, n_segments.sum())
    return _over(np.outer(shares, shares), 1 - shares[:, None]) * (1 - np.eye(len(shares)))


def order_p(observed: Array) -> float:
    """That one recording's transitions differ from quasi-independence, by the G-test."""
    k = np.count_nonzero(observed.sum(axis=0) + observed.sum(axis=1))
    if (freedom := k * k - 3 * k + 1) < 1:
        return np.nan
    return float(
        chdtrc(freedom, max(2 * rel_entr(observed, expected_transitions(observed)).sum(), 0))
    )


def _over(part: Array | float, whole: Array | float) -> Array:
    """A ratio that is NaN where there is nothing to divide by."""
    return np.divide(part, np.where(whole > 0, whole, np.nan))


@step
def measure(
    outlines: Sequence[Outline],
    segmentations: Sequence[Segmentation],
    parts: Sequence[Part],
    states: States,
    peaks: Peaks,
    model: str,
) -> Dynamics:
    """`model` is that of the expected transitions."""
    tables: list[list[Columns]] = [[], [], [], []]
    at_peaks = np.abs(peaks.maps @ states.maps.T).argmax(axis=1)
    for part in parts:
        one, fit = outlines[part.recording], segmentations[part.recording]
        who: Columns = {"recording": one.name, "subject": one.subject, "condition": part.condition}
        found = _describe(fit, part, one.sfreq, states, at_peaks[part.peaks(peaks)], model)
        for table, columns in zip(tables, found, strict=True):
            table.append(who | columns)
    return Dynamics(*map(_stack, tables))


def _stack(blocks: list[Columns]) -> pd.DataFrame:
    """Blocks of columns one under another. A single value fills its block's column."""
    filled = [np.broadcast_arrays(*map(np.atleast_1d, block.values())) for block in blocks]
    columns = map(np.concatenate, zip(*filled, strict=True))
    return pd.DataFrame(dict(zip(blocks[0], columns, strict=True)))


def _describe(
    fit: Segmentation, part: Part, sfreq: float, states: States, at_peaks: Array, model: str
) -> tuple[Columns, ...]:
    names, k = np.array(states.names), len(states.names)
    segments = find_segments(fit.labels, part.spans)
    chosen = part.inside & (fit.labels != UNLABELLED)
    labels, explained = fit.labels[chosen], fit.explained[chosen]
    power = fit.power[part.inside].sum()
    samples, n_segments = (np.bincount(x, minlength=k) for x in (labels, segments.state))
    whole, durations = segments.state[segments.complete], 1000 * segments.length / sfreq
    correlation = np.sqrt(explained / fit.power[chosen])
    gfp = np.sqrt(fit.power[chosen] / states.maps.shape[1])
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
        "mean_gfp_uv": _over(np.bincount(labels, gfp, k), samples),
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
        "mean_duration_ms": _over(durations[segments.complete].sum(), len(whole)),
        "transitions_p": order_p(observed),
    }
    if model == "MICROSTATELAB":
        expected = expected_by_occurrence(n_segments)
    else:
        expected = _over(expected_transitions(observed), observed.sum())
    source, target = np.nonzero(1 - np.eye(k))
    transitions: Columns = {
        "from_map": names[source],
        "to_map": names[target],
        "count": observed[source, target],
        "observed": _over(observed, observed.sum())[source, target],
        "expected": expected[source, target],
    }
    listed: Columns = {
        "map": names[segments.state],
        "onset_s": segments.start / sfreq,
        "duration_ms": durations,
        "complete": segments.complete,
    }
    return metrics, sequence, transitions, listed
