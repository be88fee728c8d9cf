"""One recording's check, from what was found to what was done."""

from dataclasses import dataclass

import numpy as np

from analysis.core.recording import Recording
from analysis.core.text import count, listing
from analysis.quality.steps.finding import BRIDGED, SWAPPED
from analysis.quality.steps.overrules import Plan
from analysis.quality.steps.repair import Repair
from analysis.quality.steps.survey import Survey

USABLE, REPAIRED, DOUBTFUL, UNUSABLE = VERDICTS = (
    "usable",
    "usable after repair",
    "doubtful",
    "not usable",
)
MUCH, TOO_MUCH = 0.25, 0.5  # of the channels, or of the time, lost


@dataclass(frozen=True, eq=False)
class Check:
    before: Recording
    found: Survey
    plan: Plan
    repair: Repair
    n_blinks: int | None  # None without a frontal electrode
    muscle: float | None  # its RMS over the EEG's; None where it cannot be measured

    @property
    def after(self) -> Recording:
        return self.repair.after

    @property
    def channels(self) -> list[str]:
        """The EEG channels, those that are marked bad too."""
        return [channel.name for channel in self.before.channels if channel.type == "eeg"]

    @property
    def lost_channels(self) -> float:
        """Their share. Two bridged electrodes are still worth one, and a swap loses nothing."""
        worth = {BRIDGED: 0.5, SWAPPED: 0}
        return sum(worth.get(x.fault, 1) for x in self.plan.faults.values()) / len(self.channels)

    @property
    def usable_time(self) -> float:
        """The share that is in no bad span, old or new."""
        return float(1 - self.after.bad_mask.mean())

    @property
    def blink_rate(self) -> float | None:
        minutes = self.usable_time * self.before.duration / 60
        return None if self.n_blinks is None or not minutes else self.n_blinks / minutes

    @property
    def open_swaps(self) -> list[tuple[str, str]]:
        """Suspected, and neither exchanged nor overruled."""
        moved = {name for pair in self.plan.swaps for name in pair}
        suspects = {n: x.partner for n, x in self.plan.faults.items() if x.fault == SWAPPED}
        pairs = [(n, other) for n, other in suspects.items() if n < other and other in suspects]
        return [pair for pair in pairs if not moved & set(pair)]

    def action(self, name: str) -> str:
        """What became of a channel."""
        partners = {a: b for pair in self.plan.swaps for a, b in (pair, pair[::-1])}
        patches = sum(patch.description == name for patch in self.repair.patches)
        if name in self.repair.interpolated:
            return "interpolated"
        if name in self.repair.left_out:
            return "marked bad"
        if name in partners:
            return f"exchanged with {partners[name]}"
        if patches:
            return f"patched in {count(patches, 'place')}"
        return "left as it is" * (name in self.plan.faults or name in self.plan.kept)

    def faults_text(self) -> list[str]:
        """What is wrong, in a few words each."""
        by_fault: dict[str, list[str]] = {}
        for name, one in self.plan.faults.items():
            by_fault.setdefault(one.fault, []).append(name)
        words = [f"{listing(names, 6)} {fault}" for fault, names in by_fault.items()]
        if seconds := sum(x.stop - x.start for x in self.found.stretches):
            words.append(f"{seconds:.0f} s beyond repair")
        if hum := self.found.hum:
            words.append(f"{hum.mains:g} Hz hum")
        return words + ["heartbeat"] * bool(self.found.heartbeat)

    def repairs_text(self) -> list[str]:
        """What was done, in a few words each."""
        r, plan = self.repair, self.plan
        seconds = np.sum([x.stop - x.start for x in plan.stretches])
        patched = np.sum([patch.duration for patch in r.patches])
        removed = " and ".join(["hum"] * bool(plan.hum) + ["heartbeat"] * bool(plan.heartbeat))
        words = {
            f"interpolated {listing(r.interpolated, 6)}": r.interpolated,
            f"left out {listing(r.left_out, 6)}": r.left_out,
            f"exchanged {listing(map('/'.join, plan.swaps))}": plan.swaps,
            f"patched {patched:.0f} s of single channels": patched,
            f"marked {seconds:.0f} s": seconds,
            f"removed {removed}": removed,
        }
        return [text for text, done in words.items() if done]
