"""What is left of the blinks, by a detector that shares nothing with the cleaning."""

from dataclasses import dataclass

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
    rows = before.indices()
    where, sfreq, spans = before.directions[rows], before.sfreq, before.good_spans
    if not can_find_blinks(where):
        return Check()
    if not len(blinks := find_blinks(before.data[rows], sfreq, where, spans)):
        return Check(0)
    left = blink_residue(blinks, after.data[rows], sfreq, where, spans)
    return Check(len(blinks), left, before.names[rows[blinks.channel]])
