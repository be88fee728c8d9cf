"""Amplitudes relative to a patient's own quiet signal. No label is read."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array
from analysis.seizure.steps.features import Windows, quantiles

QUIET = 0.25  # a baseline is this quantile of the windows' SD: seizures and artifacts lie above
REFERENCE_UV = 10.0  # where a relative model puts every baseline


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
