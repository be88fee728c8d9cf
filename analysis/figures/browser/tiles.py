"""The samples travel in tiles: short stretches of every row, as 16-bit integers."""

import json
import math
from collections.abc import Mapping, Sequence

import numpy as np

from analysis.core.arrays import Array
from analysis.figures.browser.signals import Curve, Signals

TILE_VALUES = 2**15
VIEW_VALUES = 6_000_000  # the most that one view holds, which bounds its length
NEAR_VALUES = 500_000  # the most that is sent unasked on each side of the view
MISSING = -(2**15)


class Tiles:
    """A tile's rows are the channels, then what was removed from each, the curve and its class."""

    def __init__(self, signals: Signals) -> None:
        self.signals, self.sfreq = signals, signals.signal.sfreq
        layers = 2 if signals.before else 1
        self.n_rows = layers * len(signals.signal.channels) + (2 if signals.curve else 0)
        self.size = max(TILE_VALUES // self.n_rows, 64)  # samples
        self.count = math.ceil(signals.signal.n_samples / self.size)
        self.longest = min(max(VIEW_VALUES / self.n_rows / self.sfreq, 1), signals.duration)
        self.reach = NEAR_VALUES / self.n_rows / self.sfreq  # seconds

    def between(self, start: float, stop: float) -> range:
        first, last = (int(time * self.sfreq // self.size) for time in (start, stop))
        return range(max(first, 0), min(last + 1, self.count))

    def near(self, start: float, length: float) -> range:
        """The tiles of a view, and of a page on each side."""
        length = min(length, self.longest)
        start = min(max(start, 0), self.signals.duration - length)
        reach = min(length, self.reach) + 2 / self.sfreq
        return self.between(start - reach, start + length + reach)

    def n_bytes(self, index: int) -> int:
        samples = min(self.size, self.signals.signal.n_samples - index * self.size)
        return self.n_rows * (16 + 2 * samples)

    def message(self, header: Mapping[str, object], indices: Sequence[int]) -> bytes:
        """The length of the JSON header, the header, and the tiles that it lists."""
        indices = sorted(set(indices))
        text = json.dumps({**header, "tiles": indices}, separators=(",", ":"), allow_nan=False)
        parts = [len(text).to_bytes(4, "little"), text.encode()]
        for run in np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if indices else ():
            rows = self._rows(int(run[0]) * self.size, (int(run[-1]) + 1) * self.size)
            parts += [_pack(rows[:, i : i + self.size]) for i in range(0, rows.shape[1], self.size)]
        return b"".join(parts)

    def _rows(self, start: int, stop: int) -> Array:
        signals, stop = self.signals, min(stop, self.signals.signal.n_samples)
        layers = [after := signals.read(start, stop)]
        if signals.before:  # as a difference, so that what was left alone is exactly zero
            old = dict(zip(signals.before.names, signals.before.data[:, start:stop], strict=True))
            pairs = zip(signals.signal.channels, after, strict=True)
            layers.append(np.array([old.get(channel.name, row) - row for channel, row in pairs]))
        if signals.curve:
            layers.append(_sampled(signals.curve, np.arange(start, stop) / self.sfreq))
        return np.vstack(layers)


def _sampled(curve: Curve, times: Array) -> Array:
    """(2, times): the curve's value and its class."""
    at, rows = (times - curve.start) * curve.sfreq, np.full((2, len(times)), np.nan)
    nearest = np.round(at).astype(int)
    if (inside := (nearest >= 0) & (nearest < len(curve.values))).any():
        at, nearest = at[inside], nearest[inside]
        known = np.arange(max(nearest[0] - 1, 0), min(nearest[-1] + 2, len(curve.values)))
        between = np.interp(at, known, curve.values[known])
        rows[0, inside] = np.where(np.isfinite(between), between, curve.values[nearest])
        rows[1, inside] = -1 if curve.classes is None else curve.classes[nearest]
    return rows


def _pack(rows: Array) -> bytes:
    """Each row's offset, each row's step, then the rows in steps from their offsets."""
    known = np.isfinite(rows)
    filled = known.any(axis=1)
    low = np.where(filled, rows.min(axis=1, where=known, initial=np.inf), 0)
    high = np.where(filled, rows.max(axis=1, where=known, initial=-np.inf), 0)
    offset, step = (low + high) / 2, (high - low) / 65534
    levels = np.rint((rows - offset[:, None]) / np.where(step > 0, step, 1)[:, None])
    levels = np.where(known, levels.clip(MISSING + 1, -MISSING - 1), MISSING)
    return np.r_[offset, step].astype("<f8").tobytes() + levels.astype("<i2").tobytes()
