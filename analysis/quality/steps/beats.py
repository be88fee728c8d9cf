"""The times of the heart's beats: from an ECG channel, or else from the EEG alone.

In whitened EEG the heart is a faint, brief pattern that recurs steadily. From several guesses at
its map, peaks give a template, and the template's matched filter gives better peaks.
"""

import numpy as np
from scipy import ndimage, signal

from analysis.core.arrays import Array, blocks
from analysis.preprocess import filter_signals

QRS_FROM_HZ, QRS_S = 8.0, 0.06  # its band, and half its length
SLOWEST, FASTEST = 40, 160  # beats a minute
REFRACTORY_S = 0.3
SEARCH_S = 120  # of a long recording, in which the pattern is learnt
ROUNDS = 4
STEADY, SWAY = 0.65, 0.15  # the share of time in intervals that lie so near their neighbours'
CLEAR = 6.0  # deviations: beats that stand out so in an ECG need not be steady
FEWEST = 12


def qrs_band(signals: Array, sfreq: float, spans: list[tuple[int, int]]) -> Array:
    """(channels, samples) in single precision."""
    band = np.empty(signals.shape, np.float32)
    for rows in blocks(*signals.shape):
        band[rows] = filter_signals(signals[rows], sfreq, QRS_FROM_HZ, pieces=spans, order=2)
    return band


def whitener(signals: Array, ridge: float = 1e-3) -> tuple[Array, Array]:
    """The whitening matrix and its inverse. Samples count less where the signals are loud."""
    loudness = ndimage.uniform_filter1d(np.einsum("ct,ct->t", signals, signals), 51)
    usual = np.median(loudness[loudness > 0])
    weighted = signals * (usual / np.maximum(loudness, usual))
    variances, axes = np.linalg.eigh((weighted @ signals.T).astype(float) / (loudness > 0).sum())
    roots = np.sqrt(variances.clip(min=0) + ridge * variances.mean())
    return (axes / roots).T, axes * roots


def find_beats(band: Array, sfreq: float, guesses: Array, *, is_ecg: bool = False) -> Array | None:
    """Fractional samples, or None. `band` is (channels, samples), `guesses` (maps, channels)."""
    present = np.flatnonzero(band.any(axis=0))
    if len(present) < FEWEST * REFRACTORY_S * sfreq:
        return None
    first = present[max(len(present) - round(SEARCH_S * sfreq), 0) // 2]
    part = np.s_[first : first + round(SEARCH_S * sfreq)]
    whitening = whitener(band[:, part])[0].astype(np.float32)
    white = whitening @ band
    # Muscle bursts would outshine any beat.
    loudness = ndimage.uniform_filter1d(np.einsum("ct,ct->t", white, white), round(sfreq))
    white /= np.sqrt(np.maximum(loudness / np.median(loudness[present]), 1))
    z, seconds = white[:, part], band[:, part].any(axis=0).sum() / sfreq

    best, best_template = 0.0, None
    for guess in (guesses @ whitening.T).astype(np.float32):
        trace = guess @ z
        peaks = _peaks(trace * np.sign((trace**3).sum()), sfreq, seconds)
        for _ in range(ROUNDS):
            if len(peaks) < FEWEST:
                break
            template = _template(z, peaks, round(QRS_S * sfreq))
            score = _match(z, template)
            peaks = _peaks(score, sfreq, seconds)
        if len(peaks) >= FEWEST:
            steady = _steadiness(peaks / sfreq, seconds)
            steady = max(steady, STEADY * (is_ecg and np.median(score[peaks]) > CLEAR))
            if steady > best:
                best, best_template = steady, template
            if best > 0.9:
                break
    if best_template is None or best < STEADY:
        return None
    return _track(_match(white, best_template), sfreq, len(present) / sfreq)


def _peaks(score: Array, sfreq: float, seconds: float) -> Array:
    """Those near the height of the tallest, of which the slowest heart would give so many."""
    peaks, _ = signal.find_peaks(score, 0, distance=REFRACTORY_S * sfreq)
    tallest = np.sort(score[peaks])[-max(round(seconds * SLOWEST / 60), 1) :]
    return peaks[score[peaks] > 0.6 * np.median(tallest)] if len(peaks) else peaks


def _template(z: Array, peaks: Array, half: int) -> tuple[Array, Array]:
    """The mean beat as two maps, (2, channels), and their time courses, (2, samples)."""
    around = (peaks[:, None] + np.arange(-half, half + 1)).clip(0, z.shape[1] - 1)
    maps, sizes, courses = np.linalg.svd(z[:, around].mean(axis=1), full_matrices=False)
    return maps[:, :2].T, sizes[:2, None] * courses[:2]


def _match(z: Array, template: tuple[Array, Array]) -> Array:
    """The matched filter's output, in its own robust deviations."""
    maps, courses = template
    score = np.sum([np.correlate(*pair, "same") for pair in zip(maps @ z, courses, strict=True)], 0)
    return np.asarray(score / (1.4826 * np.median(np.abs(score[score != 0]))))


def _steadiness(times: Array, seconds: float) -> float:
    intervals = np.diff(times)
    usual = ndimage.median_filter(intervals, 7, mode="mirror")
    steady = (
        (np.abs(intervals / usual - 1) < SWAY) & (usual < 60 / SLOWEST) & (usual > 60 / FASTEST)
    )
    return float(intervals[steady].sum() / seconds)


def _track(score: Array, sfreq: float, seconds: float) -> Array:
    """The likeliest series of beats: a faint one counts where it is due, a stray peak does not."""
    sure = _peaks(score, sfreq, seconds)
    height = np.median(score[sure])
    periods = ndimage.median_filter(np.diff(sure), 15, mode="mirror")
    peaks, _ = signal.find_peaks(score, height / 4, distance=max(0.05 * sfreq, 1))
    period = np.interp(peaks, sure[1:], periods)
    evidence = height * (score[peaks].clip(max=1.5 * height) - height / 2)  # the log likelihood
    total, earlier = evidence.copy(), np.full(len(peaks), -1)
    allowed = np.searchsorted(peaks, peaks - REFRACTORY_S * sfreq)
    for i, last in enumerate(allowed.tolist()):
        if last:
            before = np.arange(max(last - 30, 0), last)
            surprise = (np.log((peaks[i] - peaks[before]) / period[i]) / 0.1) ** 2 / 2
            options = total[before] - surprise.clip(max=6)  # a heart does skip and jump
            earlier[i], total[i] = before[options.argmax()], total[i] + options.max()
    chosen = [int(total.argmax())]
    while earlier[chosen[-1]] >= 0:
        chosen.append(earlier[chosen[-1]])
    at = peaks[chosen[::-1]]
    left, top, right = score[at - 1], score[at], score[at + 1]
    return np.asarray(at + (right - left) / (2 * (2 * top - left - right)).clip(min=1e-9))
