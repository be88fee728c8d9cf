"""Principal components of the peaks, and outliers by Mahalanobis distance."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.microstates.steps.peaks import Peaks

RANK_TOLERANCE = 1e-10  # of the first component's variance; less is rounding


@dataclass(frozen=True, eq=False)
class Spread:
    explained: Array  # (rank,) each component's share of the variance
    scores: Array  # (peaks, 3) in µV; zero beyond the rank
    distances: Array  # (peaks,) Mahalanobis

    @property
    def rank(self) -> int:
        """The chi-square's degrees of freedom: channels − 1, or fewer after ICA."""
        return len(self.explained)

    def limit(self, p: float) -> float:
        """The distance that Gaussian maps exceed with probability `p`."""
        return float(np.sqrt(special.chdtri(self.rank, p))) if self.rank else np.inf

    def outliers(self, p: float) -> Array:
        return self.distances > self.limit(p)


@step
def measure_spread(peaks: Peaks) -> Spread:
    deviations = peaks.maps - peaks.maps.mean(axis=0)
    variances, axes = np.linalg.eigh(deviations.T @ deviations / (len(peaks) - 1))
    real = np.flatnonzero(variances > RANK_TOLERANCE * variances[-1])[::-1]
    variances, scores = variances[real], deviations @ axes[:, real]
    first = np.pad(scores[:, :3], ((0, 0), (0, max(3 - len(real), 0))))
    return Spread(variances / variances.sum(), first, np.sqrt(scores**2 @ (1 / variances)))


@step
def inliers(peaks: Peaks, spread: Spread, p: float) -> Peaks:
    return peaks.only(~spread.outliers(p))
