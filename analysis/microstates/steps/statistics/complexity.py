"""Entropy rate, Lempel-Ziv complexity and the Hurst exponent of each sequence of labels."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.core.arrays import Array, runs
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.measures.sequences import entropy_rate, hurst_exponent, lempel_ziv
from analysis.microstates.steps.backfit import UNLABELLED, Segmentation
from analysis.microstates.steps.conditions import Part
from analysis.microstates.steps.outline import Outline

COMPLEXITY = {
    "entropy_rate_bits_per_s": "Entropy rate (bits per s)",
    "lempel_ziv": "Lempel-Ziv complexity (0 to 1)",
    "hurst": "Hurst exponent",
}
CLOCK_HZ = 100  # labels are read at one rate, as all three would follow the recording's
HISTORY = 3
BLOCK = 5 * CLOCK_HZ  # of Lempel-Ziv's count, which would follow the length too
SCALES = np.geomspace(0.5 * CLOCK_HZ, 10 * CLOCK_HZ, 12).round().astype(int)


@step
def complexity(
    outlines: Sequence[Outline],
    segmentations: Sequence[Segmentation],
    parts: Sequence[Part],
    k: int,
) -> pd.DataFrame:
    """A row for each part. No history or window crosses a gap."""
    rows = []
    for part in track(parts, "Measuring the sequences"):
        labels, hop = (
            segmentations[part.recording].labels,
            outlines[part.recording].sfreq / CLOCK_HZ,
        )
        read = [
            labels[np.arange(start, stop - 0.5, hop).round().astype(int)]
            for start, stop in part.spans
        ]
        rows.append(_describe([x[a:b] for x in read for a, b in runs(x != UNLABELLED)], k))
    return pd.DataFrame(rows, columns=list(COMPLEXITY))


def _describe(stretches: list[Array], k: int) -> tuple[float, float, float]:
    blocks = [x[at : at + BLOCK] for x in stretches for at in range(0, len(x) - BLOCK + 1, BLOCK)]
    random = BLOCK * np.log(k) / np.log(BLOCK)  # the phrases of a long random sequence
    # Each map against the rest gives a walk.
    exponents = np.array(
        [hurst_exponent([x == state for x in stretches], SCALES) for state in range(k)]
    )
    return (
        CLOCK_HZ * entropy_rate(stretches, HISTORY),
        float(np.mean([lempel_ziv(block) for block in blocks]) / random) if blocks else np.nan,
        float(np.nanmean(exponents)) if np.isfinite(exponents).any() else np.nan,
    )
