"""The heart's field in the EEG: two maps with a mean beat each, subtracted at every beat."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from analysis.core.arrays import Array, subsample
from analysis.core.electrodes import placed
from analysis.core.recording import Recording
from analysis.preprocess import filter_signals
from analysis.quality.steps.beats import FEWEST, QRS_FROM_HZ, QRS_S, find_beats, qrs_band, whitener
from analysis.quality.steps.prepare import HIGH_HZ, WORKING_RATE, Working

BEAT_S = (-0.22, 0.45)  # from the P wave to the end of the T wave
MOST_BEATS = 400  # in one mean, as the field changes with posture
ABOVE_CHANCE = 1.6  # the QRS over the same mean with every other beat inverted
WAVE = 0.9  # a discharge of the brain has a slow wave as large as its spike; a T wave is less
WIDEST_S = 0.055  # at half height
LOWEST_RATE = 0.9 * WORKING_RATE


@dataclass(frozen=True, eq=False)
class Part:
    """The heart over some minutes."""

    times: Array  # of its beats, in seconds
    maps: Array  # (channels, 1 or 2)
    courses: Array  # (1 or 2, lags)


@dataclass(frozen=True, eq=False)
class Heartbeat:
    rows: list[int]  # of the recording: the channels of the maps
    lags: Array  # seconds from a beat, at the recording's rate
    parts: tuple[Part, ...]
    source: str  # the ECG channel; empty where the beats were found in the EEG

    @property
    def times(self) -> Array:
        return np.concatenate([part.times for part in self.parts])

    @property
    def rate(self) -> float:
        """Beats a minute."""
        return float(60 / np.median(np.diff(self.times)))

    @property
    def beat(self) -> Array:
        """(channels, lags) in µV, where it is largest."""
        return max((part.maps @ part.courses for part in self.parts), key=lambda x: np.ptp(x))

    @property
    def size(self) -> float:
        return float(np.abs(self.beat).max())


def find_heartbeat(
    recording: Recording, w: Working, sound: Array, usable: Array
) -> Heartbeat | None:
    if recording.sfreq < LOWEST_RATE or not sound.any():
        return None
    present = np.zeros(w.slow.shape[1], dtype=bool)
    present[w.starts[usable, None] + np.arange(w.length)] = True
    if present.sum() < FEWEST * w.sfreq:
        return None
    band = qrs_band(w.slow[sound] + w.fast[sound], w.sfreq, w.spans)
    band *= present
    beats, source = _ecg_beats(recording, w, present)
    if beats is None:
        beats = find_beats(band, w.sfreq, _guesses(w.where[sound]))
    if beats is None or len(beats) < FEWEST:
        return None

    times, rows = beats / w.sfreq, np.array(w.rows)[sound].tolist()
    room = min(np.median(np.diff(times)) / 0.75, 1)  # so that one beat ends before the next
    lags = np.arange(*np.round(np.multiply(BEAT_S, room * recording.sfreq))) / recording.sfreq
    parts = []
    for some in np.array_split(times, -(-len(times) // MOST_BEATS)):
        part = np.s_[max(int((some[0] - 1) * w.sfreq), 0) : int((some[-1] + 1) * w.sfreq)]
        maps = _maps(band[:, part], some * w.sfreq - part.start, round(QRS_S * w.sfreq))
        if maps.shape[1]:
            bands = (w.slow[sound, part] * present[part], band[:, part])
            filters = [_spatial_filter(x, maps) for x in bands]
            parts.append(Part(some, maps, _courses(recording, rows, filters, some, lags)))
    heart = Heartbeat(rows, lags, tuple(parts), source)
    return heart if parts and heart.size and (source or _is_qrs(heart)) else None


def remove_heartbeat(signals: Array, recording: Recording, heart: Heartbeat) -> None:
    """In place, outside the bad spans."""
    sfreq, n = recording.sfreq, len(heart.lags)
    for part in heart.parts:
        exact = (part.times + heart.lags[0]) * sfreq
        samples = np.ceil(exact).astype(int)[:, None] + np.arange(n)
        inside = (samples >= 0) & (samples < recording.n_samples)
        inside[inside] = ~recording.bad_mask[samples[inside]]
        at, lags = samples[inside], (samples - exact[:, None])[inside]
        first = at.min()
        waves = [np.bincount(at - first, ndimage.map_coordinates(c, [lags])) for c in part.courses]
        for row, weights in zip(heart.rows, part.maps, strict=True):
            signals[row, first : at.max() + 1] -= weights @ waves


def _ecg_beats(recording: Recording, w: Working, present: Array) -> tuple[Array | None, str]:
    for row in recording.indices("ecg"):
        ecg = filter_signals(
            recording.data[row], recording.sfreq, 0, HIGH_HZ, pieces=recording.pieces
        )
        band = qrs_band(ecg[None, :: w.stride], w.sfreq, w.spans) * present
        if np.ptp(recording.data[row]) > 0:
            beats = find_beats(band, w.sfreq, np.array([[1], [-1]]), is_ecg=True)
            if beats is not None:
                return beats, recording.names[row]
    return None, ""


def _guesses(where: Array) -> Array:
    """The heart is far off, so its map is nearly a plane. Without positions, each channel tries."""
    ones = np.ones(len(where))
    if placed(where).mean() < 0.5:
        single = np.eye(len(where))[subsample(len(where), 16, seed=0)]
        return np.vstack([ones, ones - single])
    x, y, z = np.nan_to_num(where).T
    return np.array(
        [ones, x, y, z, x + y, x - y, x + z, x - z, y + z, y - z, x + 1, x - 1, y + 1, y - 1]
    )


def _epochs(signals: Array, centres: Array, lags: Array) -> Array:
    """(rows, beats, lags) at fractional samples."""
    at = (centres[:, None] + lags)[None]
    return np.array([ndimage.map_coordinates(row, at, mode="nearest") for row in signals])


def _maps(band: Array, beats: Array, half: int) -> Array:
    """(channels, 0 to 2): the QRS's patterns that stand above chance."""
    whitening, colouring = whitener(band)
    epochs = np.tensordot(whitening, _epochs(band, beats, np.arange(-half, half + 1)), 1)
    weights = 1 / np.maximum(power := (epochs**2).mean(axis=(0, 2)), np.median(power))
    mean = np.tensordot(weights / weights.sum(), epochs, (0, 1))
    signs = np.resize([1, -1], len(beats))
    chance = np.tensordot(signs * weights / weights.sum(), epochs - mean[:, None], (0, 1))
    maps, sizes, _ = np.linalg.svd(mean, full_matrices=False)
    clear = sizes[:2] > ABOVE_CHANCE * np.linalg.norm(chance, 2)
    return np.asarray(colouring @ maps[:, :2][:, clear])


def _spatial_filter(signals: Array, maps: Array) -> Array:
    """(maps, channels): passes each map whole, and the least of these signals."""
    whitening = whitener(signals, ridge=0.01)[0]
    return np.asarray(np.linalg.pinv(whitening @ maps) @ whitening)


def _courses(
    recording: Recording, rows: list[int], filters: list[Array], times: Array, lags: Array
) -> Array:
    """(maps, lags): the mean beat below and above 8 Hz, each shrunk within its error."""
    sfreq = recording.sfreq
    first, last = max(int((times[0] - 2) * sfreq), 0), int((times[-1] + 2) * sfreq)
    data = recording.data[:, first:last]
    inner = [(max(a, first) - first, min(b, last) - first) for a, b in recording.pieces]
    pieces = [(a, b) for a, b in inner if b > a]
    total = np.zeros((len(filters[0]), len(lags)))
    for is_fast, weights in enumerate(filters):
        spread = np.zeros((len(weights), len(data)))
        spread[:, rows] = weights
        sources = spread @ data
        slow = filter_signals(sources, sfreq, 0, QRS_FROM_HZ, pieces=pieces, order=2)
        epochs = _epochs(sources - slow if is_fast else slow, times * sfreq - first, lags * sfreq)
        if not is_fast:  # the heart rests between beats
            epochs -= np.linspace(epochs[..., 0], epochs[..., -1], len(lags), axis=-1)
        power = (epochs**2).mean(axis=2, keepdims=True).clip(min=1e-30)
        share = 1 / np.maximum(power, np.median(power, axis=1, keepdims=True))
        share /= share.sum(axis=1, keepdims=True)
        mean = (share * epochs).sum(axis=1)
        error = (share**2 * (epochs - mean[:, None]) ** 2).sum(axis=1).mean(axis=1, keepdims=True)
        local = ndimage.uniform_filter1d(mean**2, round((0.04 if is_fast else 0.1) * sfreq))
        total += mean * (1 - 1.5 * error / local.clip(min=1e-30)).clip(min=0)
    return np.asarray(total * signal.windows.tukey(len(lags), 0.15))


def _is_qrs(heart: Heartbeat) -> bool:
    """Not a periodic discharge of the brain, which is wider or has a large slow wave."""
    size = np.linalg.norm(heart.beat, axis=0)
    peak = size.argmax()
    width = signal.peak_widths(np.pad(size, 1), [peak + 1])[0][0] * (heart.lags[1] - heart.lags[0])
    away = np.abs(heart.lags) > 1.5 * QRS_S
    return bool(width < WIDEST_S and size[away].max() < WAVE * size[peak])
