"""Score a cleaning against the muscle that was planted."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.cleaning import true_errors
from analysis.muscle.settings import MuscleSettings
from analysis.recording import Recording
from analysis.simulate.ocular import KINDS as EYE_KINDS


@dataclass(frozen=True)
class Errors:
    """‖signal − truth‖ / ‖truth‖ over the good spans, with each span's offsets out of the truth."""

    untouched: float | None
    overall: float | None
    in_muscle: float | None
    elsewhere: float | None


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
