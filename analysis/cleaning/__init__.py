"""What the methods that remove artifacts share."""

from analysis.cleaning.prepare import eye_rows, working_copy
from analysis.cleaning.result import CleaningResult
from analysis.cleaning.sources import smooth_gate, subtract, whitening
from analysis.cleaning.truth import TrueErrors, true_eeg, true_errors

__all__ = [
    "CleaningResult",
    "TrueErrors",
    "eye_rows",
    "smooth_gate",
    "subtract",
    "true_eeg",
    "true_errors",
    "whitening",
    "working_copy",
]
