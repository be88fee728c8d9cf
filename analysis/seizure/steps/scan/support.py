"""The scan's second opinion on a classifier: what it does not support needs more evidence."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array, runs
from analysis.io.sources import Readable
from analysis.seizure.steps.features import Windows
from analysis.seizure.steps.scan.candidates import Candidate
from analysis.seizure.steps.scan.findings import can_scan, search_all

SUPPORTS = 8  # a candidate's score, from which it supports the classifier
ODDS = 3  # are divided by this without support, and twice where the scan sees a look-alike

Opinions = tuple[tuple[Candidate, ...] | None, ...]  # by recording; None where there is none


def opinions(sources: Sequence[Readable], windows: Sequence[Windows], wanted: bool) -> Opinions:
    asked = [i for i, source in enumerate(sources) if wanted and can_scan(source)]
    searches = search_all([sources[i] for i in asked], [windows[i].channels for i in asked])
    found = {i: s.candidates for i, s in zip(asked, searches, strict=True) if s.trend.scanned.any()}
    return tuple(map(found.get, range(len(sources))))


def held_back(
    probabilities: Sequence[Array], windows: Sequence[Windows], window_s: float, scans: Opinions
) -> list[Array]:
    """A run of likely windows is supported whole if any of it is, as rhythms come and go."""
    found = []
    for probability, one, candidates in zip(probabilities, windows, scans, strict=True):
        supported, alike = np.zeros((2, len(probability)), dtype=bool)
        for candidate in candidates or ():
            touched = (one.onsets < candidate.stop) & (one.onsets + window_s > candidate.start)
            alike |= touched & bool(candidate.looks_like)
            supported |= touched & (candidate.score >= SUPPORTS)
        for first, last in runs(probability >= 0.5):
            supported[first:last] = supported[first:last].any()
        divisor = np.where(supported | (candidates is None), 1, ODDS ** (1 + alike))
        found.append(probability / (probability + divisor * (1 - probability)))
    return found
