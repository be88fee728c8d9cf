"""From the IMFs of each window and channel to one row of features."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.arrays import Array
from analysis.core.threads import thread_map
from analysis.seizure.steps.emd.decomposition import batches, sift

# Name → the power of the signal's gain that it grows with.
STATISTICS = {
    "minimum (µV)": 1,
    "maximum (µV)": 1,
    "mean (µV)": 1,
    "SD (µV)": 1,
    "energy (µV²·s)": 2,
    "relative SD": 0,
    "zero-crossing rate (Hz)": 0,
    "kurtosis": 0,
    "mobility (Hz)": 0,
}
KINDS = {
    "paper": tuple(STATISTICS)[:5],
    "recommended": (
        "log₁₀ SD (µV)",
        "relative SD",
        "zero-crossing rate (Hz)",
        "log₁₀ kurtosis",
        "mobility (Hz)",
    ),
}
KINDS["background"] = tuple(f"Δ {name}".replace(" (µV)", "") for name in KINDS["recommended"])
POOLS = {"10th percentile": 0.1, "median": 0.5, "90th percentile": 0.9}
ABSENT = 1e-4  # of the window's SD: stands in for the SD of an IMF that does not exist


@dataclass(frozen=True, eq=False)
class Windows:
    """One recording's scorable windows. A channel that is flat in a window is NaN there."""

    channels: tuple[str, ...]  # sorted, so that their order in the file does not matter
    onsets: Array  # (windows,) seconds by the file's clock
    stretches: Array  # (windows,) equal where no gap, join or bad span lies between
    levels: Array  # (windows, channels) SD of the filtered signal
    statistics: Array  # (windows, channels, IMFs, STATISTICS)
    usual: Array | None = None  # as `recommended`, of each window's background
    borrowed: bool = False  # that background includes the patient's other recordings

    def take(self, rows: Array | slice) -> "Windows":
        arrays = self.onsets, self.stretches, self.levels, self.statistics
        onsets, stretches, levels, statistics = (array[rows] for array in arrays)
        return Windows(self.channels, onsets, stretches, levels, statistics)

    def recommended(self) -> Array:
        """(windows, channels, IMFs, 5)."""
        values = self.statistics[..., [3, 5, 6, 7, 8]]
        values[..., 0] = np.log10(np.maximum(values[..., 0], ABSENT * self.levels[..., None]))
        values[..., 3] = np.log10(values[..., 3])
        return values

    def scaled(self, gains: Array) -> "Windows":
        """As if each channel had been multiplied by its gain: EMD scales with its input."""
        factors = (gains[:, None, None] ** np.array(list(STATISTICS.values()))).astype(np.float32)
        return replace(self, levels=self.levels * gains, statistics=self.statistics * factors)


@dataclass(frozen=True)
class Layout:
    """Which features make a row."""

    kind: str  # a key of KINDS
    pooled: bool
    channels: tuple[str, ...] = ()  # empty for all that a recording has

    def names(self, n_imfs: int) -> list[str]:
        return [
            f"IMF {mode + 1} {name}, {where}"
            for where in (POOLS if self.pooled else self.channels)
            for mode in range(n_imfs)
            for name in KINDS[self.kind]
        ]

    def rows(self, windows: Windows) -> Array:
        """(windows, features), in the order of `names`."""
        columns = [windows.channels.index(name) for name in self.channels or windows.channels]
        values = windows.statistics[..., :5] if self.kind == "paper" else windows.recommended()
        if self.kind == "background":
            values -= windows.usual
        values = values[:, columns]
        if self.pooled:
            values = quantiles(values, list(POOLS.values()))
        return values.reshape(len(values), np.prod(values.shape[1:])).astype(np.float32)


def quantiles(values: Array, shares: Sequence[float]) -> Array:
    """Along axis 1, leaving out NaN: `np.nanquantile` without its loop over rows."""
    ordered = np.sort(values, axis=1)
    last = ((~np.isnan(ordered)).sum(axis=1, keepdims=True) - 1).clip(min=0)
    found = []
    for share in shares:
        place = share * last
        below, above = (
            np.take_along_axis(ordered, edge(place).astype(int), 1) for edge in (np.floor, np.ceil)
        )
        found.append(below + (above - below) * (place % 1))
    return np.concatenate(found, axis=1)


def describe(imfs: Array, levels: Array, sfreq: float) -> Array:
    """(rows, IMFs, time) → (rows, IMFs, STATISTICS)."""
    from analysis.seizure.steps.emd.moments import describe_imfs

    out = np.empty((*imfs.shape[:2], len(STATISTICS)), dtype=np.float32)
    describe_imfs(imfs, levels, float(sfreq), out)
    return out


def measure_rows(
    signals: Array,
    starts: Array,
    length: int,
    sfreq: float,
    n_imfs: int,
    n_sifts: int,
    engine: str,
) -> tuple[Array, Array]:
    """The levels and statistics of (channels, time) windows. The IMFs are never all in memory."""
    view = np.lib.stride_tricks.sliding_window_view(signals, length, axis=1)
    window, channel = np.divmod(np.arange(len(starts) * len(signals)), len(signals))
    levels = np.empty(len(window))
    statistics = np.empty((len(window), n_imfs, len(STATISTICS)), dtype=np.float32)

    def work(part: slice) -> None:
        rows = view[channel[part], starts[window[part]]]
        imfs = np.empty((len(rows), n_imfs, length))
        sift(rows, n_sifts, imfs, engine)
        levels[part] = rows.std(axis=1)
        statistics[part] = describe(imfs, levels[part], sfreq)

    slow = "Decomposing with PyEMD" if engine == "PyEMD" else ""
    thread_map(work, batches(len(window), length * n_imfs), slow)
    shape = (len(starts), len(signals))
    return levels.reshape(shape), statistics.reshape(*shape, *statistics.shape[1:])
