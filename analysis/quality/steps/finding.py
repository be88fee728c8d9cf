"""What can be wrong with a channel."""

from typing import NamedTuple

SOUND = "sound"
FLAT, NOISY, POPPING, BRIDGED, SWAPPED = "flat", "noisy", "popping", "bridged", "swapped"
MARKED = "marked"  # by the user or in the file
STRETCH = "beyond repair"
STATES = (SOUND, FLAT, NOISY, POPPING, BRIDGED, SWAPPED, MARKED, STRETCH)


class Finding(NamedTuple):
    fault: str
    reason: str  # a sentence, with what was measured
    partner: str = ""  # the other channel of a bridge or a swap
    at: float = 0.0  # seconds at which it shows best


Findings = dict[int, Finding]  # by channel of the working copy
