"""What the training data looked like, and how a new recording differs from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array
from analysis.seizure.steps.baseline import LONG_S, typical_baseline
from analysis.seizure.steps.features import Windows, quantiles
from analysis.seizure.steps.validation import Dataset

LEEWAY = 1.5  # times the training recordings' range of baselines
SHARED = 0.7  # of the channels in either montage, for the two to count as the same
STRAYS = 0.15  # of the features may lie outside the training range


@dataclass(frozen=True, eq=False)
class Profile:
    montages: tuple[tuple[str, ...], ...]
    baseline_uv: float  # the median over recordings, between seizures
    quietest_uv: float
    loudest_uv: float
    loudest_clip_uv: float  # counting a seizure as if it were a recording
    ranges: Array  # (features, 2) the 1st and 99th percentile, of whichever class reaches further

    @classmethod
    def of(cls, dataset: Dataset, rows: Array) -> "Profile":
        seizure = dataset.index.seizure
        pairs = list(zip(dataset.windows, dataset.split(seizure), strict=True))
        normal = [typical_baseline(one.levels[~its]) for one, its in pairs if not its.all()]
        ictal = [typical_baseline(one.levels[its]) for one, its in pairs if its.any()]
        ends = np.hstack([quantiles(rows[side].T, [0.01, 0.99]) for side in (seizure, ~seizure)])
        return cls(
            tuple(dict.fromkeys(one.channels for one in dataset.windows)),
            float(np.median(normal)),
            min(normal),
            max(normal),
            max(normal + ictal),
            np.nan_to_num(quantiles(ends, [0, 1])),
        )

    def knows_montage(self, channels: Sequence[str]) -> bool:
        new = set(channels)
        return any(len(new & set(old)) >= SHARED * len(new | set(old)) for old in self.montages)

    def knows_baseline(self, windows: Windows, duration: float) -> bool:
        may_be_seizure = duration < LONG_S and self.knows_montage(windows.channels)
        loudest = self.loudest_clip_uv if may_be_seizure else self.loudest_uv
        return self.quietest_uv / LEEWAY <= typical_baseline(windows.levels) <= loudest * LEEWAY

    def strays(self, rows: Array) -> list[int]:
        """The features whose median lies outside the training range, if many do; worst first."""
        (low, high), median = self.ranges.T, quantiles(rows.T, [0.5])[:, 0]
        beyond = np.nan_to_num(np.maximum(low - median, median - high) / (high - low + 1e-30))
        outside = [int(i) for i in np.argsort(-beyond) if beyond[i] > 0.1]
        return outside if len(outside) > STRAYS * len(beyond) else []
