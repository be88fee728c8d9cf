"""Plant eye activity in a recording, and score the classes and the cleaning against it."""

from collections.abc import Sequence

import numpy as np

from analysis.cleaning import true_errors
from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.ica import Decomposition
from analysis.simulate.ocular import KINDS, add_eye_artifacts

ERROR_ABOVE_HZ = 0.5  # so that an amplifier's offset and drift do not pass for signal


def with_eye_artifacts(recording: Recording, s: OcularSettings, index: int) -> Recording:
    """With the simulated eye activity that the settings ask for. Each `index` gets another draw."""
    if s.add_artifacts == "off":
        return recording
    plant = step(add_eye_artifacts)
    return plant(recording, task=s.add_artifacts, size=s.added_size, seed=s.seed + index)


@step
def true_classes(recording: Recording, decomposition: Decomposition) -> Array | None:
    """(epochs, components) indices of the classes, or None where nothing was planted.

    A component is ocular in an epoch when planted eye activity gives it more variance than all
    else does. Its class is then the kind that gives the most.
    """
    artifacts = recording.truth.artifacts if recording.truth else {}
    if artifacts.keys().isdisjoint(KINDS):
        return None
    working = decomposition.working
    planted = [
        working.like(artifacts[kind]) if kind in artifacts else np.zeros_like(working.eeg)
        for kind in KINDS
    ]
    classes = np.zeros(decomposition.shape, dtype=np.int8)
    for epoch in range(len(classes)):
        parts = np.array([decomposition.sources(epoch, signals) for signals in planted])
        eyes = parts.sum(axis=0)
        ocular = eyes.var(axis=1) > (decomposition.sources(epoch) - eyes).var(axis=1)
        classes[epoch] = ocular * (1 + parts.var(axis=2).argmax(axis=0))
    return classes


def eye_errors(
    originals: Sequence[Recording], cleaned: Sequence[Recording]
) -> tuple[float | None, float | None]:
    """‖signal − truth‖ / ‖truth‖ before and after cleaning, pooled over the recordings."""
    errors = true_errors(originals, cleaned, KINDS, above_hz=ERROR_ABOVE_HZ)
    return (errors.untouched, errors.overall) if errors else (None, None)
