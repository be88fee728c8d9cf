"""A candidate's rhythm through time, from its IMFs: does it evolve, and is it sharp?"""

from typing import NamedTuple

import numpy as np
from scipy import signal

from analysis.core.arrays import Array
from analysis.preprocess import filter_signals
from analysis.seizure.steps.emd.decomposition import emd
from analysis.seizure.steps.scan.spectra import WINDOW_S
from analysis.seizure.steps.windows import Band, to_band

BAND = Band(128, 1.0, 32.0)
FADED_DB = 7  # under its peak, a rhythm is no longer followed
NEAR = 1.25  # times the spectrum's frequency, within which the IMFs refine it
PARTS, PART_S = 4, 4  # its course is the median frequency of so many parts, at least so long
LOST_S = 5  # without it, and what comes next is another rhythm
PEAK_S = 4  # on each side of the strongest second


class Rhythm(NamedTuple):
    course: tuple[float, ...]  # Hz, from first to last; one value where it is too brief to follow
    purity: float  # its share of the energy around it
    sharpness: float  # near 0 for waves and muscle, and above 0.4 for spikes

    @property
    def octaves(self) -> float:
        return float(np.log2(max(self.course) / min(self.course)))


def ridge(strength: Array, hz: Array, peak: int, row: int, least: float) -> dict[int, float]:
    """By second, the frequency of the crest of (frequencies, seconds) through (row, peak)."""
    least, path = max(least, float(strength[row, peak]) - FADED_DB), {peak: float(hz[row])}
    for seconds in (range(peak + 1, strength.shape[1]), range(peak - 1, -1, -1)):
        last, seen = row, peak
        for second in seconds:
            near = np.flatnonzero(np.abs(hz - hz[last]) <= max(0.08 * hz[last], 0.34))
            if (top := strength[near, second].max()) > least:
                crest = near[strength[near, second] == top]
                last, seen = crest[np.abs(crest - last).argmin()], second
                path[second] = float(hz[last])
            elif abs(second - seen) > LOST_S:
                break
    return dict(sorted(path.items()))


def follow(signals: Array, sfreq: float, path: dict[int, float], peak: int) -> Rhythm:
    """The rhythm of (leads, time) that runs near `path`, and is strongest at second `peak`."""
    wide, rate = to_band(signals, sfreq, BAND)[0], int(BAND.sfreq)
    # Without muscle and drift, the rhythm stays in one or two IMFs.
    narrow = filter_signals(wide, rate, min(path.values()) / 2, max(path.values()) * 2, order=2)
    analytic = signal.hilbert(emd(narrow, 3)).reshape(-1, wide.shape[1])
    frequency = np.angle(analytic[:, 1:] * analytic[:, :-1].conj()) * rate / (2 * np.pi)
    energy = np.abs(analytic[:, 1:]) ** 2 + 1e-30

    def measure(second: int, guess: float) -> tuple[float, float]:
        """The mean instantaneous frequency near `guess`, and its share of the energy."""
        window = np.s_[:, second * rate : (second + WINDOW_S) * rate]
        values, weights = frequency[window], energy[window]
        near = weights * ((values > guess / NEAR) & (values < guess * NEAR))
        mean = np.vdot(near, values) / near.sum() if near.any() else guess
        return float(mean), float(near.sum() / weights.sum())

    hz, share = np.transpose([measure(*point) for point in path.items()])
    parts = np.array_split(hz, min(max(len(hz) // PART_S, 1), PARTS))
    purity = np.median(share[np.abs(np.array(list(path)) - peak) <= PEAK_S])
    core = wide[:, max(peak - PEAK_S, 0) * rate : (peak + PEAK_S + WINDOW_S) * rate]
    return Rhythm(tuple(float(np.median(x)) for x in parts), float(purity), _sharpness(core, rate))


def _sharpness(signals: Array, rate: int) -> float:
    """Of the slope of the three fastest IMFs: a skewness that counts a sawtooth as a spike."""
    slopes = signal.hilbert(np.diff(emd(signals, 3).sum(axis=1)))
    windows = np.lib.stride_tricks.sliding_window_view(slopes, 2 * rate, axis=1)[:, ::rate]
    power = np.abs(windows) ** 2 + 1e-30
    skew = (windows * power).mean(axis=2) / power.mean(axis=2) ** 1.5
    # Spikes keep their shape from window to window. Jolts do not, and cancel.
    return float(np.median(np.hypot(np.median(skew.real, axis=1), np.median(skew.imag, axis=1))))
