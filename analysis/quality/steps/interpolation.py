"""Spherical splines (Perrin et al., 1989), by MNE."""

import numpy as np

from analysis.core.arrays import Array
from analysis.core.electrodes import HEAD_RADIUS


def spline_weights(sources: Array, targets: Array) -> Array:
    """(targets, sources): the signals at these directions from those at the others."""
    import mne

    n, where = len(sources), HEAD_RADIUS * np.vstack([sources, targets])
    info = mne.create_info(len(where), 1.0, "eeg")
    for channel, position in zip(info["chs"], where, strict=True):
        channel["loc"][:3] = position
    info["bads"] = info.ch_names[n:]
    # Interpolation is linear, so its answer to one source at a time is its matrix.
    unit = mne.EvokedArray(np.eye(len(where), n), info, verbose="error")
    return np.asarray(unit.interpolate_bads(origin=(0, 0, 0), verbose="error").data[n:])
