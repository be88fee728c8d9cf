"""Features relative to a recording's own quiet signal. No label is read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core.arrays import Array
from analysis.seizure.steps.features import Windows, quantiles

QUIET = 0.25  # a baseline is this quantile of the windows' SD: seizures and artifacts lie above
REFERENCE_UV = 10.0  # where a relative model puts every baseline
LONG_S = 300  # a shorter recording may be all seizure, and so have no background
AROUND_S, RENEWED_S = 600, 120  # a long recording's background is local, and follows its state
SEIZURE_S = 50  # of a short clip are never taken for background
CALM = 0.45  # of the other windows are, the quietest first


def baselines(levels: Array) -> Array:
    """(windows, channels) → (channels,). NaN for a channel that is flat throughout."""
    if not len(levels):
        return np.full(levels.shape[1], np.nan)
    return quantiles(levels.T, [QUIET])[:, 0]


def typical_baseline(levels: Array) -> float:
    """The median over channels."""
    return float(quantiles(baselines(levels)[None], [0.5])[0, 0])


def rescale(windows: Sequence[Windows], owners: Sequence[object], to: float) -> list[Windows]:
    """Bring each channel's baseline to `to` µV, over all the recordings of one owner."""
    pooled: dict[tuple[object, str], list[Array]] = {}
    for one, owner in zip(windows, owners, strict=True):
        for name, levels in zip(one.channels, one.levels.T, strict=True):
            pooled.setdefault((owner, name), []).append(levels)
    own = {key: baselines(np.concatenate(parts)[:, None])[0] for key, parts in pooled.items()}
    return [
        one.scaled(to / np.array([own[owner, name] for name in one.channels]))
        for one, owner in zip(windows, owners, strict=True)
    ]


def usual(values: Array, levels: Array, step_s: float) -> Array:
    """(channels, IMFs, features): the median of `Windows.recommended` in the quiet windows."""
    loudness = quantiles(np.log(levels), [0.5])[:, 0]
    n_quiet = max(round(CALM * (len(levels) - SEIZURE_S / step_s)), 1)
    quiet = values[np.argsort(loudness, kind="stable")[:n_quiet]]
    return quantiles(quiet[None], [0.5])[0, 0].astype(np.float32)


def with_background(
    windows: Sequence[Windows], owners: Sequence[object], step_s: float
) -> list[Windows]:
    """A long recording has its own background. A short one shares that of all its owner's."""
    around, renewed = round(AROUND_S / step_s), max(round(RENEWED_S / step_s), 1)
    shared: dict[object, Array] = {}
    found = []
    for one, owner in zip(windows, owners, strict=True):
        n, values = len(one.onsets), one.recommended()
        pairs = zip(windows, owners, strict=True)
        kin = [
            w
            for w, its in pairs
            if its == owner and len(w.onsets) and set(w.channels) & set(one.channels)
        ]
        borrows = n > 0 and (n + 2) * step_s < LONG_S and len(kin) > 1
        if borrows and (owner, one.channels) not in shared:
            shared[owner, one.channels] = usual(*_pooled(kin, one.channels, around), step_s)
        background = np.empty_like(values)
        for first in range(0, n, renewed):
            start = max(min(first - (around - renewed) // 2, n - around), 0)
            near = np.s_[start : start + around]
            own = usual(values[near], one.levels[near], step_s)
            background[first : first + renewed] = shared[owner, one.channels] if borrows else own
        found.append(replace(one, usual=background, borrowed=borrows))
    return found


def _pooled(kin: Sequence[Windows], channels: tuple[str, ...], most: int) -> tuple[Array, Array]:
    """The features and levels of up to `most` windows of each; NaN where one lacks a channel."""
    values, levels = [], []
    for one in (w.take(np.s_[:: -(-len(w.onsets) // most)]) for w in kin):
        columns = [one.channels.index(name) if name in one.channels else 0 for name in channels]
        there = np.where(np.isin(channels, one.channels), 1, np.nan)
        values.append(one.recommended()[:, columns] * there[:, None, None])
        levels.append(one.levels[:, columns] * there)
    return np.concatenate(values), np.concatenate(levels)
