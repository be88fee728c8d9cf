"""All that was found in one recording, before the user has a say."""

from dataclasses import dataclass

from analysis.core.arrays import Array
from analysis.quality.steps.finding import Finding
from analysis.quality.steps.heart import Heartbeat
from analysis.quality.steps.hum import Hum
from analysis.quality.steps.stretches import Stretch


@dataclass(frozen=True, eq=False)
class Survey:
    names: list[str]  # of the EEG channels that are not marked bad: the rows of the arrays
    findings: dict[str, Finding]
    reference: str  # the channel that is zero as the reference, if one is
    bipolar: bool
    noise: Array  # (channels,) the residual over a usual channel's
    unexplained: Array  # (channels,)
    starts: Array  # (windows,) seconds
    window_s: float
    glitches: Array  # (channels, windows) indices of STATES: brief faults, 0 for none
    stretches: tuple[Stretch, ...]
    hum: Hum | None
    heartbeat: Heartbeat | None
