"""Whiten the channels, gate an artifact's estimate, and take it from the recording."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from analysis.core.arrays import Array
from analysis.core.recording import Recording

RANK_TOLERANCE = 1e-7  # of the largest variance; below it lies rounding, as in a 16-bit file

# Pairs of a first sample and (channels, samples), which add up to one signal.
Parts = Iterable[tuple[int, Array]]


def whitening(covariance: Array, most: int | None = None) -> tuple[Array, Array]:
    """The whitening matrix, (rank, channels) with the strongest first, and its inverse."""
    variances, axes = np.linalg.eigh(covariance)
    keep = np.flatnonzero(variances > RANK_TOLERANCE * variances[-1])[::-1][:most]
    axes, scale = axes[:, keep], np.sqrt(variances[keep])
    # Fix each sign by a rule that does not depend on the order of the channels.
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(len(keep))])
    return (axes / scale).T, axes * scale


def smooth_gate(active: Array, edge: int, pieces: Sequence[tuple[int, int]]) -> Array:
    """1 where (..., time) is active, easing to 0 over `edge` samples outside, within each piece."""
    gate = np.zeros(active.shape)
    width = 2 * (edge // 2) + 1
    for start, stop in pieces:
        wide = ndimage.maximum_filter1d(active[..., start:stop].astype(float), width)
        gate[..., start:stop] = ndimage.uniform_filter1d(wide, width)
    return np.where(gate > 1e-9, np.sin(np.pi / 2 * gate) ** 2, 0)


def subtract(recording: Recording, artifact: Array | Parts, kinds: Collection[str]) -> Recording:
    """Take an estimate, (good EEG channels, samples) or its `Parts`, from the recording.

    The planted artifacts of these kinds leave the truth, as they are no longer as planted.
    """
    data, rows = recording.data, recording.indices()
    for start, part in [(0, artifact)] if isinstance(artifact, np.ndarray) else artifact:
        if data is recording.data:  # with nothing to remove, the samples are shared
            data = data.copy()
        for row, values in zip(rows, part, strict=True):
            data[row, start : start + len(values)] -= values
    truth = recording.truth
    if truth:
        left = {kind: x for kind, x in truth.artifacts.items() if kind not in kinds}
        truth = replace(truth, artifacts=left)
    return replace(recording, data=data, truth=truth)
