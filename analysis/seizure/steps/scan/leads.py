"""The leads that are scanned: those of a reader's montage, which no reference can change."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.seizure.steps.windows import can_average

CHAINS = ("Fp1 F7 T7 P7 O1", "Fp1 F3 C3 P3 O1", "Fz Cz Pz", "Fp2 F4 C4 P4 O2", "Fp2 F8 T8 P8 O2")
FEWEST_PAIRS = 8
_OVER_THE_EYES = re.compile(r"(^|-)(Fp|AF)[\dz]", re.IGNORECASE)


@dataclass(frozen=True)
class Leads:
    channels: tuple[str, ...]
    pairs: tuple[tuple[str, str], ...]  # the longitudinal bipolar montage
    singles: tuple[str, ...]  # the channels that it leaves out
    common: bool  # singles are taken against the median of all channels

    @classmethod
    def of(cls, channels: tuple[str, ...]) -> "Leads":
        chains = ([name for name in chain.split() if name in channels] for chain in CHAINS)
        pairs = tuple(pair for chain in chains for pair in pairwise(chain))
        pairs = pairs if len(pairs) >= FEWEST_PAIRS else ()
        singles = tuple(name for name in channels if not any(name in pair for pair in pairs))
        return cls(channels, pairs, singles, can_average(channels))

    @property
    def names(self) -> list[str]:
        return [*map("-".join, self.pairs), *self.singles]

    @property
    def over_the_eyes(self) -> Array:
        return np.array([bool(_OVER_THE_EYES.search(name)) for name in self.names])

    @property
    def quorum(self) -> int:
        """How many must agree: one more than a loose electrode reaches, where there are enough."""
        bipolar = bool(self.pairs) or not self.common
        votes = (~self.over_the_eyes).sum() + self.over_the_eyes.any()
        return min(2 + bipolar, 1 + int(votes) // 4)

    def electrodes(self, rows: Array) -> tuple[str, ...]:
        """The recording's channels behind these leads."""
        behind = [*self.pairs, *((name,) for name in self.singles)]
        return tuple(dict.fromkeys(name for row in rows for name in behind[row]))

    def signals(self, block: Recording) -> Array:
        """(leads, time)."""
        row = dict(zip(block.names, block.data, strict=True))
        common = 0.0
        if self.common and self.singles:
            ordered = np.sort(np.stack([row[name] for name in self.channels], axis=1), axis=1)
            common = (
                ordered[:, len(self.channels) // 2] + ordered[:, ~(len(self.channels) // 2)]
            ) / 2
        bipolar = [row[first] - row[second] for first, second in self.pairs]
        return np.array([*bipolar, *(row[name] - common for name in self.singles)])
