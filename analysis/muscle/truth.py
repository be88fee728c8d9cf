"""Plant muscle in a recording, and score a cleaning against it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.cleaning import true_errors
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.prepare import usable_eeg
from analysis.simulate.muscle import add_bursts, add_noise
from analysis.simulate.ocular import KINDS as EYE_KINDS


@dataclass(frozen=True)
class Errors:
    """‖signal − truth‖ / ‖truth‖ over the good spans, with each span's offsets out of the truth."""

    untouched: float | None
    overall: float | None
    in_muscle: float | None
    elsewhere: float | None


def with_noise(recording: Recording, s: MuscleSettings, index: int) -> Recording:
    """With the simulated noise that the settings ask for. Each `index` gets another draw."""
    if s.add_noise == "none":
        return recording
    usable_eeg(recording)  # its message is the one to give
    seed = 1000 * s.seed + index
    if s.add_noise == "bursts":
        return step(add_bursts)(recording, s.burst_size, seed=seed)
    snr_db = s.noise_snr_db - s.noise_step_db * np.array([0, 0, 1, 2, 3])
    return step(add_noise)(recording, s.noise_channels, snr_db.tolist(), seed=seed)


def planted_kinds(settings: MuscleSettings) -> tuple[str, ...]:
    """The planted artifacts that a cleaning with these settings is meant to remove."""
    return ("muscle", *EYE_KINDS) if settings.tdsep else ("muscle",)


def muscle_errors(
    originals: Sequence[Recording], cleaned: Sequence[Recording], settings: MuscleSettings
) -> Errors | None:
    """Pooled over the recordings whose truth is known; None if no muscle was planted."""
    if not any(one.truth and "muscle" in one.truth.artifacts for one in originals):
        return None
    errors = true_errors(originals, cleaned, planted_kinds(settings))
    return Errors(*errors) if errors else None
