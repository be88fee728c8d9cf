"""Scalp maps as vectors: rows of a (maps, channels) array."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.recording import Recording

TILE = 256  # samples that the kernels hold in the first-level cache


def checked(maps: ArrayLike) -> Array:
    """A float64 copy of (samples, channels), average-referenced, with its largest value near 1."""
    try:
        if np.iscomplexobj(maps):
            raise TypeError("they are complex")
        maps = np.array(maps, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise UserError(f"The maps must be an array of real numbers ({error}).") from error
    if maps.ndim != 2 or not len(maps) or maps.shape[1] < 2:
        raise UserError(
            "The maps must be an array of samples × channels, with at least one sample and two "
            f"channels; got shape {maps.shape}."
        )
    if not np.isfinite(maps).all():
        raise UserError("The maps hold NaN or infinite values. Leave those samples out.")
    maps = np.ldexp(maps, -np.frexp(np.abs(maps).max())[1], out=maps)  # exact, in any unit
    return centred(maps)


def centred(maps: Array) -> Array:
    """Average reference. A map with one value everywhere becomes exactly zero."""
    maps = maps - maps[..., :1]
    maps -= maps.mean(axis=-1, keepdims=True)
    return maps


def normalised(maps: Array) -> Array:
    """Zero mean and unit length, so that a dot product is a correlation. Flat maps stay zero."""
    maps = centred(maps)
    lengths = np.linalg.norm(maps, axis=-1, keepdims=True)
    return np.divide(maps, lengths, out=maps, where=lengths > 0)


def correlations(first: Array, second: Array) -> Array:
    """Spatial correlations, (first, second), with their signs."""
    return (normalised(first) @ normalised(second).T).clip(-1, 1)


def principal_map(maps: Array) -> Array:
    """The unit map that explains most of these, whatever their signs. Its extreme is positive."""
    vector = np.linalg.eigh(maps.T @ maps)[1][:, -1]
    return vector * np.sign(vector[np.abs(vector).argmax()])


def mean_map(maps: Array, ignore_polarity: bool) -> Array:
    """The mean, if asked after turning each map to the same side, so that they do not cancel."""
    if ignore_polarity:
        maps = maps * np.sign(maps @ principal_map(maps))[:, None]
    return maps.mean(axis=0)


def noise_variance(signals: Recording) -> float:
    """Of what differs from channel to channel: the lower quartile of the principal variances."""
    spans = [signals.data[:, start:stop] for start, stop in signals.good_spans]
    if not spans:
        return 0.0
    variances = np.linalg.eigvalsh(sum(x @ x.T for x in spans) / sum(x.shape[1] for x in spans))
    real = variances[variances > 1e-7 * variances[-1]]  # the reference and ICA take some away
    return float(real[len(real) // 4]) if len(real) else 0.0


def tiled(maps: Array) -> Array:
    """(tiles, channels, TILE) in float32, padded with zeros: samples run along the vector lanes."""
    padded = np.zeros((-(-len(maps) // TILE) * TILE, maps.shape[1]), dtype=np.float32)
    padded[: len(maps)] = maps
    return np.ascontiguousarray(padded.reshape(-1, TILE, maps.shape[1]).transpose(0, 2, 1))
