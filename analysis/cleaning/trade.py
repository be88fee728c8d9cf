"""What a cleaning trades: how much of a known artifact it leaves, and how much brain it takes."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.core.result import Number
from analysis.preprocess import filter_signals

LEFT, LOST = "Artifact left", "Brain lost"
ABOVE_HZ = 1.0  # so that an amplifier's offset and drift do not pass for brain


class Planted(NamedTuple):
    recording: Recording
    artifact: Array  # (channels, samples), as it was added
    quiet: Array  # (samples,) where the recording itself is taken for the truth


def trade(pairs: Sequence[tuple[Planted, Recording]]) -> list[Number]:
    """Regress each cleaned recording on its true EEG and its artifact, over all of them at once."""
    products = np.zeros((3, 3))
    for (before, artifact, quiet), after in pairs:
        for row in before.indices():
            parts = np.array([before.data[row] - artifact[row], artifact[row], after.data[row]])
            fast = filter_signals(parts, before.sfreq, ABOVE_HZ, pieces=before.pieces)[:, quiet]
            products += fast @ fast.T
    if not products[1, 1] > 0:
        return []
    kept, left = np.linalg.solve(products[:2, :2], products[:2, 2])
    error = np.sqrt(max((weights := np.array([-1, 0, 1])) @ products @ weights, 0) / products[0, 0])
    return [
        Number(
            LEFT,
            left,
            "The share of the planted artifact's amplitude that stays.",
            "{:.1%}",
            "lower",
        ),
        Number(
            LOST, 1 - kept, "The share of the true EEG's amplitude that goes.", "{:.2%}", "lower"
        ),
        Number(
            "Error of both",
            error,
            "‖cleaned − true EEG‖ / ‖true EEG‖ above 1 Hz: what is left and what is lost.",
            "{:.3f}",
            "lower",
        ),
    ]


def known_trade(
    originals: Sequence[Recording], cleaned: Sequence[Recording], kinds: Collection[str] = ()
) -> list[Number]:
    """Of the artifacts of these kinds, or of any, in the recordings' truth. Empty if none is."""
    pairs = []
    for before, after in zip(originals, cleaned, strict=True):
        planted = before.truth.artifacts if before.truth else {}
        if chosen := [x for kind, x in planted.items() if kind in kinds or not kinds]:
            pairs.append((Planted(before, np.sum(chosen, axis=0), ~before.bad_mask), after))
    return trade(pairs)
