"""The true classes and the true error, where the eye activity was planted."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.measures.scores import ratio
from analysis.ocular.steps.ica import Decomposition
from analysis.preprocess import filter_signals
from analysis.simulate.ocular import KINDS

ERROR_ABOVE_HZ = 0.5  # so that an amplifier's offset and drift do not pass for signal


def is_planted(recording: Recording) -> bool:
    return recording.truth is not None and any(kind in recording.truth.artifacts for kind in KINDS)


@step
def true_classes(recording: Recording, decomposition: Decomposition) -> Array | None:
    """(epochs, components) indices of the classes, or None where nothing was planted.

    A component is ocular in an epoch when planted eye activity gives it more variance than all
    else does. Its class is then the kind that gives the most.
    """
    if not (recording.truth and is_planted(recording)):
        return None
    working = decomposition.working
    rows = [recording.names.index(name) for name in working.source.names[: len(working.eeg)]]
    artifacts = recording.truth.artifacts
    planted = [
        working.like(artifacts[kind][rows]) if kind in artifacts else np.zeros_like(working.eeg)
        for kind in KINDS
    ]
    classes = np.zeros(decomposition.shape, dtype=np.int8)
    for epoch in range(len(classes)):
        parts = np.array([decomposition.sources(epoch, signals) for signals in planted])
        eyes = parts.sum(axis=0)
        ocular = eyes.var(axis=1) > (decomposition.sources(epoch) - eyes).var(axis=1)
        classes[epoch] = ocular * (1 + parts.var(axis=2).argmax(axis=0))
    return classes


def true_errors(
    originals: Sequence[Recording], cleaned: Sequence[Recording]
) -> tuple[float | None, float | None]:
    """‖signal − truth‖ / ‖truth‖ before and after cleaning, pooled over the recordings.

    The truth is the input without its planted eye activity; other artifacts are not this
    method's to remove.
    """
    squares = np.zeros(3)
    for before, after in zip(originals, cleaned, strict=True):
        if before.truth and is_planted(before):
            rows = before.indices()
            planted = np.sum([x[rows] for k, x in before.truth.artifacts.items() if k in KINDS], 0)
            truth = before.data[rows] - planted
            for i, signals in enumerate((planted, after.data[rows] - truth, truth)):
                fast = filter_signals(signals, before.sfreq, ERROR_ABOVE_HZ, pieces=before.pieces)
                squares[i] += np.square(fast[:, ~before.bad_mask]).sum()
    untouched, left, size = np.sqrt(squares)
    return ratio(untouched, size), ratio(left, size)
