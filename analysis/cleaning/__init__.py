"""What the methods that remove artifacts share."""

from analysis.cleaning.result import CleaningResult, eye_channels, smooth_gate, subtract, whitening

__all__ = ["CleaningResult", "eye_channels", "smooth_gate", "subtract", "whitening"]
