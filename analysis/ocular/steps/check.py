"""What is left of the blinks, by a detector that shares nothing with the cleaning."""

from dataclasses import dataclass

import numpy as np

from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.measures.blinks import blink_residue, can_find_blinks, find_blinks


@dataclass(frozen=True)
class Check:
    n_blinks: int | None = None  # in the input; None where the electrodes allow no check
    left: float | None = None  # their mean height, after over before
    channel: str | None = None  # on which that was measured


@step
def check(before: Recording, after: Recording) -> Check:
    rows, sfreq, spans = before.indices(), before.sfreq, before.good_spans
    where = np.full((len(before.data), 3), np.nan)
    where[rows] = before.directions[rows]
    if not can_find_blinks(where):
        return Check()
    if not len(blinks := find_blinks(before.data, sfreq, where, spans)):
        return Check(0)
    left = blink_residue(blinks, after.data, sfreq, where, spans)
    return Check(len(blinks), left, before.names[blinks.channel])
