"""What the methods that remove artifacts share."""

from analysis.cleaning.prepare import eye_rows, working_blocks, working_copy
from analysis.cleaning.result import CleaningResult, removed_variance
from analysis.cleaning.sources import Parts, smooth_gate, subtract, whitening
from analysis.cleaning.truth import TrueErrors, true_eeg, true_errors

__all__ = [
    "CleaningResult",
    "Parts",
    "TrueErrors",
    "eye_rows",
    "removed_variance",
    "smooth_gate",
    "subtract",
    "true_eeg",
    "true_errors",
    "whitening",
    "working_blocks",
    "working_copy",
]
