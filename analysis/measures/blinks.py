"""Find blinks by their shape and their place on the scalp, and measure what a cleaning left.

There is no ICA, case library or simulated eye here, so this can check a cleaner that has them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from analysis.core.arrays import Array, blocks

BAND_HZ = (0.5, 8.0)
RATE_HZ = 100.0  # at least this many samples a second are kept of the filtered signals
HEIGHT = 5.0  # in standard deviations of the quiet stretches
NEVER_QUIET = 3.0  # times the median electrode: the most that counts as quiet, as in flutter
WIDTH_S = (0.06, 0.7)  # at half height
SPACING_S = 0.3
ONE_SIDED = 0.75  # the largest swing to the other side nearby, over the peak
LIKENESS = 0.85  # the cosine between a peak's map and the fall from the forehead
FOREHEAD = np.array([0, 0.95, 0.31])  # Fpz
REACH = np.radians(50)  # from there: as far as Fz, F3 and F4
FALL = np.radians(32)  # a blink falls by a factor of e over this angle
FEWEST_BEHIND = 2
DEAD = 0.15  # of the median channel's size
# Chance peaks barely pass HEIGHT. Blinks must pass it by this many deviations in all.
EXCESS, EXCESS_A_MINUTE = 8.0, 3.0

Spans = Sequence[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Blinks:
    peaks: Array  # samples
    heights: Array  # in the signals' unit, against the back of the head
    channel: int  # the row on which they were measured

    def __len__(self) -> int:
        return len(self.peaks)


def can_find_blinks(where: Array) -> bool:
    """Whether these (channels, 3) directions hold a frontal electrode and some far behind it."""
    return len(_front(where)) > 0 and _back(where).sum() >= FEWEST_BEHIND


def find_blinks(signals: Array, sfreq: float, where: Array, spans: Spans | None = None) -> Blinks:
    """The blinks in (channels, samples), whatever the reference, unit and polarity.

    `where` holds unit vectors in the standard frame, NaN for a row to be ignored, and must pass
    `can_find_blinks`. Only the `spans` of samples are searched. Blinks that are no larger than
    the frontal EEG are missed.
    """
    slow, hop = _against_the_back(signals, sfreq, where, spans)
    sfreq, spans = (
        sfreq / hop,
        [(-(-a // hop), -(-b // hop)) for a, b in _usable(signals, spans, hop)],
    )
    found = [Blinks(np.empty(0, dtype=int), np.empty(0), 0)]
    if not spans:
        return found[0]
    sizes = np.array([np.abs(np.diff(row)).mean() for row in signals])
    typical = np.median(sizes[np.isfinite(where[:, 0])])
    where = np.where(sizes[:, None] > DEAD * typical, where, np.nan)
    minutes = sum(stop - start for start, stop in spans) / sfreq / 60
    quiets = _quiet_deviations(slow, round(sfreq), spans)
    # Any one electrode may be dead or noisy, so the one that shows the most blink is taken.
    for channel in _front(where):
        quiet = min(quiets[channel], NEVER_QUIET * np.median(quiets[np.isfinite(where[:, 0])]))
        for sign in (1, -1):
            peaks = _peaks(sign * slow[channel], HEIGHT * quiet, sfreq, spans)
            peaks = peaks[_likeness(sign * slow[:, peaks], where) > LIKENESS]
            excess = (sign * slow[channel, peaks] - HEIGHT * quiet).sum()
            if excess > quiet * max(EXCESS, EXCESS_A_MINUTE * minutes):
                found.append(Blinks(hop * peaks, slow[channel, peaks], int(channel)))
    return max(found, key=lambda blinks: abs(blinks.heights.sum()))


def blink_residue(
    blinks: Blinks, cleaned: Array, sfreq: float, where: Array, spans: Spans | None = None
) -> float | None:
    """The mean height at the blinks' peaks, after over before. None where there is no blink."""
    if not len(blinks):
        return None
    slow, hop = _against_the_back(cleaned, sfreq, where, spans)
    return float(abs(slow[blinks.channel, blinks.peaks // hop].sum() / blinks.heights.sum()))


def _angles(where: Array) -> Array:
    return np.arccos((where @ FOREHEAD).clip(-1, 1))


def _front(where: Array) -> Array:
    """Up to six rows, nearest the forehead first. Below the eyes a blink changes its sign."""
    angles = np.where(where[:, 2] > 0, _angles(where), np.nan)
    return np.argsort(angles)[: min((angles < REACH).sum(), 6)]


def _back(where: Array) -> Array:
    return where[:, 1] < 0.1


def _usable(signals: Array, spans: Spans | None, hop: int) -> Spans:
    return [
        (a, b) for a, b in ([(0, signals.shape[1])] if spans is None else spans) if b - a > 2 * hop
    ]


def _against_the_back(
    signals: Array, sfreq: float, where: Array, spans: Spans | None
) -> tuple[Array, int]:
    """The placed rows in the blinks' band, at every `hop`-th sample, and that hop."""
    hop = max(int(sfreq / RATE_HZ), 1)
    sos = signal.butter(2, np.minimum(BAND_HZ, 0.45 * sfreq), "bandpass", fs=sfreq, output="sos")
    slow = np.zeros(signals[:, ::hop].shape, dtype=np.float32)
    known = np.flatnonzero(np.isfinite(where[:, 0]))
    for rows in (known[some] for some in blocks(len(known), signals.shape[1])):
        for start, stop in _usable(signals, spans, hop):
            pad = min(round(3 * sfreq / BAND_HZ[0]), stop - start - 1)
            part = signal.sosfiltfilt(sos, signals[rows, start:stop], padtype="even", padlen=pad)
            slow[rows, -(-start // hop) : -(-stop // hop)] = part[:, -start % hop :: hop]
    slow -= np.median(slow[_back(where)], axis=0, overwrite_input=True)
    return slow, hop


def _quiet_deviations(signals: Array, length: int, spans: Spans) -> Array:
    """Each row's lower quartile over windows of this length, or over the spans that are shorter."""
    parts = [np.array_split(signals[:, a:b], max((b - a) // length, 1), axis=1) for a, b in spans]
    return np.quantile([window.std(axis=1) for part in parts for window in part], 0.25, axis=0)


def _peaks(trace: Array, height: float, sfreq: float, spans: Spans) -> Array:
    """Peaks that are tall, as wide as a blink, and not one wave of a rhythm."""
    second, found = max(round(sfreq), 2), []
    for start, stop in spans:
        part = trace[start:stop]
        peaks, _ = signal.find_peaks(
            part,
            height=height,
            distance=max(SPACING_S * sfreq, 1),
            width=np.multiply(WIDTH_S, sfreq),
            wlen=2 * second,
        )
        troughs = [part[max(peak - second // 2, 0) : peak + second // 2].min() for peak in peaks]
        found.append(start + peaks[-np.array(troughs) < ONE_SIDED * part[peaks]])
    return np.concatenate(found)


def _likeness(maps: Array, where: Array) -> Array:
    """Of (channels, peaks) to a blink, without the electrode that agrees least."""
    above = where[:, 2] > 0
    maps, field = maps[above].astype(float), np.exp(-_angles(where)[above, None] / FALL)
    products, squares, fields = (
        terms.sum(axis=0) - terms for terms in (maps * field, maps**2, field**2)
    )
    return (products / np.sqrt(squares * fields + 1e-300)).max(axis=0)
