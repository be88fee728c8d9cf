"""A spectrum each second, in dB above the recording's own background. No label is read."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from analysis.core.arrays import Array
from analysis.core.progress import report
from analysis.seizure.steps.scan.leads import Leads
from analysis.seizure.steps.sources import Readable, read

WINDOW_S = 3  # so bin k is k / 3 Hz
TOP_HZ = 40
TILE_S, REACH = 120, 2  # a tile's background comes from itself and this many on each side
MARGIN_S = 12  # of the neighbouring tiles, for running medians
SMOOTH_S = 7
SEIZURE_S = 100  # of a short clip may be seizure, and so no background
BIAS_DB = 1.5  # by which a low quantile of steady noise lies under its mean


class Tile(NamedTuple):
    """Arrays are (leads, bins, seconds) in dB, and NaN where the signal is flat or bad."""

    fine: Array
    smooth: Array  # over three bins
    lasting: Array  # also over SMOOTH_S, at every other second


def frequencies(sfreq: float) -> Array:
    return np.arange(int(min(TOP_HZ, 0.48 * sfreq) * WINDOW_S) + 1) / WINDOW_S


def n_seconds(source: Readable) -> int:
    """Windows, of which one starts at each whole second."""
    return max(int((source.n_samples - round(WINDOW_S * source.sfreq)) / source.sfreq) + 1, 0)


def tile(source: Readable, leads: Leads, number: int) -> Tile:
    seconds = np.arange(number * TILE_S, min((number + 1) * TILE_S, n_seconds(source)))
    starts, length = (seconds * source.sfreq).astype(int), round(WINDOW_S * source.sfreq)
    block = read(source, starts[0], starts[-1] + length)
    starts -= starts[0]
    usable = np.zeros(len(starts), dtype=bool)
    for start, stop in block.good_spans:
        usable |= (starts >= start) & (starts + length <= stop)
    taper = signal.get_window("hann", length - 1).astype(np.float32)
    n_bins = len(frequencies(source.sfreq))
    # Slopes have no offset or drift to leak. Their tilt cancels against the background.
    slopes = (np.diff(leads.signals(block)) * source.sfreq / length).astype(np.float32)
    power = np.empty((len(slopes), n_bins, len(starts)), dtype=np.float32)
    for row, windows in enumerate(np.lib.stride_tricks.sliding_window_view(slopes, len(taper), 1)):
        power[row] = np.abs(fft.rfft(windows[starts] * taper, length)[:, :n_bins].T) ** 2
    top = power.max(axis=1, keepdims=True)
    live = usable & (top > 0)
    power += 1e-9 * top + np.float32(1e-30)
    fine, smooth = 10 * np.log10(power), 10 * np.log10(ndimage.uniform_filter1d(power, 3, axis=1))
    total, share = (
        ndimage.uniform_filter1d(x, SMOOTH_S)[..., ::2] for x in (smooth * live, live.astype("f4"))
    )
    lasting = total / np.where(share > 0.5, share, np.nan)
    return Tile(np.where(live, fine, np.nan), np.where(live, smooth, np.nan), lasting)


def background(tiles: Sequence[Tile]) -> Array:
    """(leads, bins, 1): the lower quartile, and in a short clip its quietest seconds."""
    ordered = np.sort(np.concatenate([one.lasting for one in tiles], axis=2))
    known = (~np.isnan(ordered[:, :1])).sum(axis=2, keepdims=True)
    rank = np.minimum(((known - SEIZURE_S // 2) // 4).clip(min=1), known - 1)
    return np.take_along_axis(ordered, rank, axis=2) + BIAS_DB


def shared_background(sources: Sequence[Readable], leads: Leads) -> Array:
    """That of the first minutes of several recordings together."""
    counts = (min(-(-n_seconds(source) // TILE_S), 2 * REACH + 1) for source in sources)
    pairs = zip(sources, counts, strict=True)
    return background([tile(source, leads, i) for source, n in pairs for i in range(n)])


def excess(
    source: Readable, leads: Leads, borrowed: Array | None
) -> Iterator[tuple[Array, Array, slice]]:
    """Tile by tile: the fine and the smooth excess with their margins, and the tile's own part."""
    n_tiles = -(-n_seconds(source) // TILE_S)
    numbered = lru_cache(2 * REACH + 2)(partial(tile, source, leads))
    for number in range(n_tiles):
        if n_tiles > 2 * REACH:
            report(f"Scanning {source.name}", number / n_tiles)
        first = max(min(number - REACH, n_tiles - 2 * REACH - 1), 0)
        near = [numbered(i) for i in range(first, min(first + 2 * REACH + 1, n_tiles))]
        usual = background(near) if borrowed is None else np.fmin(background(near), borrowed)
        parts = zip(range(number - 1, number + 2), np.s_[-MARGIN_S:, :, :MARGIN_S], strict=True)
        pieces = [(near[i - first], part) for i, part in parts if 0 <= i < n_tiles]
        fine = np.concatenate([one.fine[..., part] for one, part in pieces], axis=2)
        smooth = np.concatenate([one.smooth[..., part] for one, part in pieces], axis=2)
        start = MARGIN_S * (number > 0)
        yield fine - usual, smooth - usual, slice(start, start + TILE_S)
