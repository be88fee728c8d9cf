"""Score a cleaning against the artifacts that were planted."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.measures.scores import ratio
from analysis.preprocess import filter_signals


class TrueErrors(NamedTuple):
    """‖signal − truth‖ / ‖truth‖ over the good spans, with each span's offsets out of the truth."""

    untouched: float | None
    overall: float | None
    inside: float | None  # the planted events
    elsewhere: float | None


def true_eeg(recording: Recording, kinds: Collection[str]) -> Array | None:
    """The good EEG channels without the planted artifacts of these kinds; None if there is none.

    Other artifacts stay in, as they are not this cleaning's to remove.
    """
    artifacts = recording.truth.artifacts if recording.truth else {}
    planted = [x for kind, x in artifacts.items() if kind in kinds]
    return (recording.data - sum(planted))[recording.indices()] if planted else None


def true_errors(
    originals: Iterable[Recording],
    cleaned: Iterable[Recording],
    kinds: Collection[str],
    *,
    above_hz: float = 0,
) -> TrueErrors | None:
    """Pooled over the recordings in which these kinds were planted; None if there is none."""
    sums = np.zeros((2, 3))  # elsewhere and inside × truth, error before and error after
    for before, after in zip(originals, cleaned, strict=True):
        if (truth := true_eeg(before, kinds)) is None or not before.truth:
            continue
        inside = before.mask(span for span in before.truth.events if span.description in kinds)
        rows = before.indices()
        for start, stop in before.good_spans:
            x = truth[:, start:stop]
            errors = [one.data[rows, start:stop] - x for one in (before, after)]
            for column, part in enumerate([x - x.mean(axis=1, keepdims=True), *errors]):
                fast = filter_signals(part, before.sfreq, above_hz)
                squares = np.einsum("ct,ct->t", fast, fast)
                sums[:, column] += np.bincount(inside[start:stop], squares, 2)
    if not sums.any():
        return None
    whole, (elsewhere, events) = np.sqrt(sums.sum(axis=0)), np.sqrt(sums)
    after_cleaning = (ratio(part[2], part[0]) for part in (whole, events, elsewhere))
    return TrueErrors(ratio(whole[1], whole[0]), *after_cleaning)
