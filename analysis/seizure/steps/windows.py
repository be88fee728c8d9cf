"""Resample, filter and cut a recording into windows, a block at a time.

A recording in memory and a file on disk go through the same blocks, so they give the same
answer, and memory does not grow with the signal.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy import signal

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.clock import file_time, own_time
from analysis.core.errors import UserError
from analysis.core.progress import report, track
from analysis.core.recording import Recording
from analysis.core.text import listing
from analysis.io.sources import Readable, step_in_memory
from analysis.preprocess import filter_signals
from analysis.seizure.settings import LONGEST_WINDOW_S, SeizureSettings
from analysis.seizure.steps.features import STATISTICS, Windows, measure_rows
from analysis.seizure.steps.sources import bare, read

FEWEST_TO_AVERAGE = 6  # channels
TRIMMED = 0.1  # of the channels, at each end, are left out of the average
BLOCK_VALUES = 2**22  # channels × samples read at a time, margins aside
SHORTEST_BLOCK_S = 120
MOVING = 0.02  # of its samples must differ from the last, or a channel is flat in that window
NOTCHES = {"50 and 60 Hz": (50.0, 60.0), "50 Hz": (50.0,), "60 Hz": (60.0,), "off": ()}


@dataclass(frozen=True)
class Band:
    """The rate, filters and reference that every recording is brought to. Zero is off."""

    sfreq: float
    high_pass_hz: float = 0.0
    low_pass_hz: float = 0.0
    notches_hz: tuple[float, ...] = ()
    average: bool = False

    @property
    def top(self) -> float:
        return self.low_pass_hz or self.sfreq / 2

    @property
    def settling_s(self) -> float:
        """After this long, a filter has forgotten where its input began."""
        return min(max(8 / (self.high_pass_hz or 8), 2), 100)


@dataclass(frozen=True)
class Extraction:
    """All that decides a window's statistics."""

    band: Band
    window_s: float
    step_s: float
    n_imfs: int
    n_sifts: int
    engine: str = "compiled"

    @classmethod
    def of(cls, settings: SeizureSettings, sources: Sequence[Readable]) -> "Extraction":
        slowest = min(source.sfreq for source in sources)
        band = Band(sfreq := float(min(settings.resample_hz or slowest, slowest)))
        if settings.filter:
            low_pass = settings.low_pass_hz * (settings.low_pass_hz < sfreq / 2)
            notches = tuple(hum for hum in NOTCHES[settings.notch] if hum < sfreq / 2)
            band = Band(sfreq, settings.high_pass_hz, low_pass, notches)
        average = settings.reference == "average" and all(map(reference_channels, sources))
        band = replace(band, average=average)
        step_s = round(settings.window_s * (1 - settings.overlap / 100), 6)
        sifting = settings.n_imfs, settings.n_sifts, settings.engine
        return cls(band, settings.window_s, step_s, *sifting)

    @property
    def length(self) -> int:
        return max(round(self.window_s * self.band.sfreq), 2)


def reference_channels(source: Readable) -> tuple[str, ...]:
    """The good EEG, sorted. Empty where it is too few to average, or bipolar."""
    names = sorted(c.name for c in source.channels if c.type == "eeg" and not c.bad)
    return tuple(names) if can_average(names) else ()


def can_average(names: Sequence[str]) -> bool:
    leads = [pair for name in names if len(pair := name.split("-")) == 2]
    # Fp1-A1 and F3-A1 share a reference; in Fp1-F7 and F7-T7, one's reference is another's site.
    chained = {first for first, _ in leads} & {second for _, second in leads}
    return len(names) >= FEWEST_TO_AVERAGE and not chained


def trimmed_mean(signals: Array) -> Array:
    """(channels, time) → (time,). It shifts with the reference as a mean does."""
    cut = math.ceil(TRIMMED * len(signals))
    return np.sort(signals, axis=0)[cut:-cut].mean(axis=0)


def to_band(signals: Array, sfreq: float, band: Band) -> tuple[Array, float]:
    """Unbroken (channels, time) at the band's rate, filtered; and new samples per old one."""
    # Within 0.05% of the true ratio, which could need a filter of a million taps.
    ratio = Fraction(band.sfreq / sfreq).limit_denominator(1000)
    if ratio != 1:
        offset = signals.mean(axis=1, keepdims=True)  # ripple would turn it into a tone
        up, down = ratio.as_integer_ratio()
        signals = signal.resample_poly(signals - offset, up, down, axis=1, padtype="edge") + offset
    first, *others = band.notches_hz or (0.0,)
    signals = filter_signals(signals, band.sfreq, band.high_pass_hz, band.low_pass_hz, first)
    for hum in others:
        signals = filter_signals(signals, band.sfreq, notch=hum)
    return signals, float(ratio)


def prepare(
    block: Recording, channels: tuple[str, ...], start: int, stop: int, band: Band
) -> tuple[Array, float]:
    """As `to_band`, for some channels of an unbroken stretch, and in the band's reference."""
    common = reference_channels(block) if band.average else ()
    names = [*common, *(name for name in channels if name not in common)]
    rows = [block.names.index(name) for name in names]
    signals, ratio = to_band(block.data[rows, start:stop], block.sfreq, band)
    if common:
        signals[: len(common)] -= trimmed_mean(signals[: len(common)])
    return signals[[names.index(name) for name in channels]], ratio


_prepared = step(prepare)


def moving(raw: Array, starts: Array, length: int) -> Array:
    """(windows, channels) False where a channel is flat, or stuck at its limit, throughout."""
    changes = np.zeros(raw.shape, dtype=np.int32)
    np.cumsum(raw[:, 1:] != raw[:, :-1], axis=1, out=changes[:, 1:])
    return MOVING * length < (changes[:, starts + length - 1] - changes[:, starts]).T


@step_in_memory
def measure(source: Readable, channels: tuple[str, ...], how: Extraction) -> Windows:
    """The statistics of every window that lies in unbroken signal."""
    empty = (
        np.empty(0),
        np.empty(0, dtype=np.int64),
        np.empty((0, len(channels))),
        np.empty((0, len(channels), how.n_imfs, len(STATISTICS)), dtype=np.float32),
    )
    parts = [empty, *_measure_blocks(source, channels, how)]
    onsets, stretches, levels, statistics = map(np.concatenate, zip(*parts, strict=True))
    if source.origins:
        half = how.window_s / 2  # a window's middle is safely on one side of a gap
        onsets = np.array([file_time(onset + half, source.origins) - half for onset in onsets])
    return Windows(channels, onsets, stretches, levels, statistics)


def _measure_blocks(
    source: Readable, channels: tuple[str, ...], how: Extraction
) -> Iterator[tuple[Array, ...]]:
    sfreq = source.sfreq
    size = max(BLOCK_VALUES // len(source.channels), round(SHORTEST_BLOCK_S * sfreq))
    margin, hop = round(how.band.settling_s * sfreq), how.step_s * sfreq
    length, reach = max(round(how.window_s * sfreq), 2), round(LONGEST_WINDOW_S * sfreq) + margin
    since = 0  # where the stretch began that runs into this block
    for first in range(0, source.n_samples, size):
        if source.n_samples > size:
            report(f"Decomposing {source.name}", first / source.n_samples)
        offset = max(first - margin, 0)
        block = read(source, offset, first + size + reach)
        carried = since
        for start, stop in block.good_spans:
            anchor = carried if offset + start < first else offset + start
            if offset + start < first + size <= offset + stop:
                since = anchor
            counts = np.arange(max((first - anchor) // hop, 0), (first + size - anchor) / hop + 1)
            at = anchor + np.round(counts * hop).astype(np.int64)
            at = at[(at >= first) & (at < first + size) & (at + length <= offset + stop)]
            if not len(at):
                continue
            within = at - offset - start
            live = moving(block.pick(channels).data[:, start:stop], within, length)
            signals, ratio = _prepared(block, channels, start, stop, how.band)
            levels, statistics = _measure_stretch(signals, np.round(within * ratio), how)
            live &= levels > 0
            levels[~live], statistics[~live] = np.nan, np.nan
            kept = live.any(axis=1)
            yield at[kept] / sfreq, np.full(kept.sum(), anchor), levels[kept], statistics[kept]


def _measure_stretch(signals: Array, starts: Array, how: Extraction) -> tuple[Array, Array]:
    signals = at_least(signals, how.length)
    starts = starts.astype(np.int64).clip(max=signals.shape[1] - how.length)
    return measure_rows(
        signals, starts, how.length, how.band.sfreq, how.n_imfs, how.n_sifts, how.engine
    )


def at_least(signals: Array, length: int) -> Array:
    """Resampling may round a stretch of one window down by a sample."""
    short = length - signals.shape[1]
    return np.pad(signals, ((0, 0), (0, short)), mode="edge") if short > 0 else signals


def window_signals(
    source: Readable,
    onset: float,
    channels: tuple[str, ...],
    how: Extraction,
    *,
    ahead: bool = True,
) -> Array:
    """One window as the classifier sees it, (channels, time). Without `ahead`, from the past."""
    onset = own_time(onset + how.window_s / 2, source.origins) - how.window_s / 2
    first, length = round(onset * source.sfreq), round(how.window_s * source.sfreq)
    margin = round(how.band.settling_s * source.sfreq)
    block = read(source, first - margin, first + length + margin * ahead)
    first = min(first, margin)
    middle = min(first + length // 2, block.n_samples - 1)
    start, stop = next(piece for piece in block.pieces if piece[1] > middle)
    raw = block.pick(channels).data[:, start:stop]
    signals, ratio = prepare(block, channels, start, stop, how.band)
    signals = at_least(signals, how.length)
    at = int(np.clip(round((first - start) * ratio), 0, signals.shape[1] - how.length))
    live = moving(
        at_least(raw, length), np.clip([first - start], 0, max(stop - start - length, 0)), length
    )
    return signals[:, at : at + how.length] * live.T


def measure_all(
    sources: Sequence[Readable], channels: Sequence[tuple[str, ...]], how: Extraction
) -> tuple[Windows, ...]:
    pairs = list(zip(map(bare, sources), channels, strict=True))
    windows = tuple(measure(*pair, how) for pair in track(pairs, "Decomposing the windows"))
    if not any(len(one.onsets) for one in windows):
        raise UserError(
            f"No {how.window_s:g} s window of unbroken signal fits in "
            f"{listing((source.name for source in sources), 3)} (the longest recording lasts "
            f"{max(source.duration for source in sources):.4g} s; flat and bad spans do not "
            "count). Use a longer recording, or train with a shorter window."
        )
    return windows
