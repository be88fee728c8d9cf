"""Which part of an ocular component's time course is the eyes' doing."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from analysis.cleaning import smooth_gate
from analysis.core.arrays import Array, runs, window_means
from analysis.ocular.steps.ica import Decomposition
from analysis.preprocess import filter_signals

SLOWEST_HZ = 0.5  # a component's size is judged above this, so that drift does not count
QUIET_WINDOW_S, QUIET_QUANTILE = 1.0, 0.15
CAP = 1.5  # times the other EEG
SPILL_S = 0.5  # an event may run on this far into an epoch that was called EEG
FOOT = 0.35  # of the limit: an event reaches down to this
EDGE_S, LEGACY_EDGE_S = 0.3, 0.5
FADE, FADE_S = 0.5, 0.08  # at this share of the limit, half is taken; the RMS is this smooth
MARK_S = 0.15  # an event is listed this far around its peak
BASELINE_S = 2.0

EYE_HZ = 5.0  # below it a blink keeps its height, and a spike does not
RHYTHM_HZ, RHYTHM_S, RHYTHM_MARGIN_S = (2.0, 20.0), 3.0, 1.0
STANDS_OUT = 8.0  # times the median size of the waves around it. A sine's peak is 1.4 times.
WIDTH_S = (0.07, 0.7)  # of an eye's wave, at half height
ROUGH_HZ, ROUGHNESS = 9.0, 0.06  # its RMS above this frequency, over its height
ONE_SIDED = 0.45  # its largest swing to the other side, over its height
FEWEST_WAVES = 2
ALIKE = 3.0  # the waves of a flurry are within this factor of their usual height
LEAN_S, LEAN = 5.0, 0.15  # and have this skewness over this long. A sine has none.


class Events(NamedTuple):
    """Of one component, in one unbroken piece of signal."""

    course: Array  # what is to be subtracted
    named: Array  # the class at each sample that is listed as an event, and otherwise 0
    spared: Array  # True where it is large, and was left for being a rhythm


def background(decomposition: Decomposition, fit: int, component: int) -> float:
    """The component's size in its quiet stretches.

    Where the eyes never rest it has none, so the other EEG at its strongest electrode caps that.
    """
    eeg, copy = decomposition.working.eeg, decomposition.working.recording
    weights = decomposition.mixing[fit][:, component]
    row, source = np.abs(weights).argmax(), decomposition.unmixing[fit, component] @ eeg
    own, other = (
        _quiet_deviation(x, copy.good_spans, round(QUIET_WINDOW_S * copy.sfreq))
        for x in (source, eeg[row] / weights[row] - source)
    )
    return min(own, CAP * other)


def rhythm_level(
    source: Array, named: Array, pieces: list[tuple[int, int]], sfreq: float, limit: float
) -> tuple[Array, Array]:
    """At each sample, the size that an eye event must reach, and whether the source does.

    The eyes' waves stand alone, and a rhythm's or a seizure's do not. Blinks in quick succession
    do not either, but they lean to one side and are about as tall as the other blinks.
    """
    wide = filter_signals(source, sfreq, low=SLOWEST_HZ, pieces=pieces, order=1)
    size = np.abs(filter_signals(wide, sfreq, high=EYE_HZ, pieces=pieces, order=2))
    waves = np.abs(filter_signals(source, sfreq, *RHYTHM_HZ, pieces=pieces, order=2))
    level = np.zeros_like(size)
    for start, stop in pieces:
        around = ndimage.median_filter(
            waves[start:stop], min(_samples(RHYTHM_S, sfreq), stop - start)
        )
        wider = ndimage.maximum_filter1d(around, _samples(2 * RHYTHM_MARGIN_S, sfreq))
        level[start:stop] = STANDS_OUT * wider

    wide = filter_signals(wide, sfreq, high=RHYTHM_HZ[1], pieces=pieces, order=2)
    wide = wide * np.sign((wide[named > 0] ** 3).sum())
    peaks = _eye_waves(wide, named > 0, size > level, sfreq, limit)
    if len(peaks) >= FEWEST_WAVES:
        usual, length = np.median(size[peaks]), _samples(LEAN_S, sfreq)
        cubes, squares = (ndimage.uniform_filter1d(x, length) for x in (wide**2 * wide, wide**2))
        leaning = cubes > LEAN * np.abs(squares) ** 1.5
        # Or one blink would make a flurry of the rhythm beside it.
        flurry = ndimage.minimum_filter1d(leaning, _samples(RHYTHM_S, sfreq))
        flurry &= ndimage.maximum_filter1d(size, _samples(1, sfreq)) < ALIKE * usual
        level = np.where(flurry, level.clip(max=usual / ALIKE), level)
    return level, ndimage.maximum_filter1d(size >= level, _samples(0.1, sfreq))


def _eye_waves(trace: Array, ocular: Array, lone: Array, sfreq: float, limit: float) -> Array:
    """Peaks that are surely the eyes': smooth, and either lone or one-sided."""
    peaks, _ = signal.find_peaks(
        trace,
        height=limit,
        distance=max(0.3 * sfreq, 1),
        width=np.multiply(WIDTH_S, sfreq),
        wlen=_samples(2, sfreq),
    )
    fast = trace - filter_signals(trace, sfreq, high=ROUGH_HZ)
    rough = ndimage.uniform_filter1d(fast**2, _samples(0.6, sfreq)) > (ROUGHNESS * trace) ** 2
    one_sided = -ndimage.minimum_filter1d(trace, _samples(1, sfreq)) < ONE_SIDED * trace
    return peaks[(ocular & ~rough & (lone | one_sided))[peaks]]


def find_events(
    course: Array,
    named: Array,
    level: Array,
    alone: Array,
    sfreq: float,
    limit: float,
    legacy: bool,
) -> Events:
    """The excursions from the quiet baseline, in and around the samples that are `named` ocular.

    `level` and `alone` are from `rhythm_level`.
    """
    size = np.abs(filter_signals(course, sfreq, low=SLOWEST_HZ, order=1))
    large = size >= limit
    suspect = large & (named > 0)
    near = ndimage.maximum_filter1d(named > 0, _samples(2 * SPILL_S, sfreq))
    feet = near & (size >= FOOT * level.clip(min=limit))
    active = ndimage.binary_propagation(suspect & alone, mask=feet)
    edge = round((LEGACY_EDGE_S if legacy else EDGE_S) * sfreq)
    gate = smooth_gate(active, edge, [(0, len(course))])
    excursion = course - _baseline(course, 1 - gate, sfreq)
    if not legacy:  # beside a blink, the component soon holds more brain than eye
        strength = ndimage.gaussian_filter1d(excursion**2, FADE_S * sfreq) ** 2
        gate *= strength / (strength + (FADE * limit) ** 4 + 1e-300)

    listed = np.zeros_like(named)
    for a, b in runs(ndimage.maximum_filter1d(active & large, _samples(2 * MARK_S, sfreq))):
        if (sizes := size[a:b] * (named[a:b] > 0)).any():
            listed[a:b] = named[a + sizes.argmax()]
    return Events(gate * excursion, listed, suspect & (gate == 0))


def _samples(seconds: float, sfreq: float) -> int:
    """An odd number, so that a window of them has a middle."""
    return 2 * round(seconds * sfreq / 2) + 1


def _quiet_deviation(trace: Array, pieces: list[tuple[int, int]], length: int) -> float:
    """The RMS of the quietest stretches, which stays low even if the eyes seldom rest."""
    length = min(length, max(stop - start for start, stop in pieces))
    hop = max(length // 4, 1)
    starts = np.concatenate([np.arange(a, b - length + 1, hop) for a, b in pieces])
    return float(np.sqrt(np.quantile(window_means(trace**2, starts, length), QUIET_QUANTILE)))


def _baseline(course: Array, quiet: Array, sfreq: float) -> Array:
    """A running mean of the quiet samples: the offset and drift, which are not the eyes' doing."""
    weights = quiet + 1e-2  # where nothing is quiet, the plain running mean
    sums = np.array([course * weights, weights])
    for _ in range(3):
        sums = ndimage.uniform_filter1d(sums, _samples(BASELINE_S, sfreq))
    return sums[0] / sums[1]
