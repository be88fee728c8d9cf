"""Dipoles in a head of three spherical shells: brain, skull and scalp."""

import numpy as np
from numpy.polynomial import legendre
from scipy.spatial.transform import Rotation

from analysis.core.arrays import Array
from analysis.core.electrodes import standard_positions
from analysis.core.recording import Channel

BRAIN, SKULL = 0.87, 0.92  # outer radii, with the scalp at 1
SKULL_CONDUCTIVITY = 1 / 40  # relative to brain and scalp
_TERMS = 60

# Ordered so that the first 4, 8, 19, 32 and 64 each cover the head.
_ELECTRODES = """
    Fp1 Fp2 O1 O2 T7 T8 C3 C4 F7 F8 F3 F4 P7 P8 P3 P4 Fz Cz Pz
    FC5 FC6 CP5 CP6 FC1 FC2 CP1 CP2 AF3 AF4 PO3 PO4 Oz
    AF7 AF8 FT7 FT8 TP7 TP8 PO7 PO8 F5 F6 C5 C6 P5 P6 F1 F2 C1 C2 P1 P2
    FC3 FC4 CP3 CP4 Fpz AFz FCz CPz POz P9 P10 Iz
"""


def cap(n_channels: int) -> tuple[Channel, ...]:
    """Up to 64 electrodes of the 10-10 system, front to back. Nineteen are the 10-20 system."""
    where = standard_positions()
    rows = ["Fp", "AF", "F", "FT FC", "T C", "TP CP", "P", "PO", "O", "I"]
    row_of = {prefix: i for i, row in enumerate(rows) for prefix in row.split()}
    names = sorted(
        _ELECTRODES.split()[:n_channels],
        key=lambda name: (row_of[name.rstrip("z0123456789")], where[name][0]),
    )
    return tuple(Channel(name, name, position=where[name]) for name in names)


def as_worn(electrodes: Array, rng: np.random.Generator) -> Array:
    """Where a cap's unit vectors land on one person: it sits askew, and is too large or small."""
    haste = rng.uniform(0, 1.6)  # some are fitted with care
    # Turned about the left-right, front-back and upright axes; most often pulled back or forth.
    tilt = Rotation.from_rotvec(haste * rng.normal(0, [4, 2, 2]), degrees=True)
    x, y, z = electrodes.T
    polar, azimuth = np.arccos(z.clip(-1, 1)) * rng.normal(1, 0.04), np.arctan2(y, x)
    slid = np.column_stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)]
    )
    slid += rng.normal(0, 0.025 * haste, slid.shape)
    return tilt.apply(slid / np.linalg.norm(slid, axis=1, keepdims=True))


def digitised(electrodes: Array, rng: np.random.Generator) -> Array:
    """Unit vectors as a digitiser gives them: metres on a long head, from between the ears."""
    radii = rng.normal([0.08, 0.098, 0.092], 0.005) * rng.uniform(0.85, 1.05)
    centre = rng.normal([0, 0.01, 0.04], [0.002, 0.008, 0.008])
    return electrodes * radii + centre + rng.normal(0, 0.002, electrodes.shape)


def dipole_maps(electrodes: Array, locations: Array, moments: Array) -> Array:
    """Scalp potentials, (electrodes, dipoles), in arbitrary units, as a Legendre series.

    `electrodes` are unit vectors; `locations` and `moments` are (dipoles, 3), with the scalp at
    radius 1. MNE's forward model gives the same maps, and takes seconds to start.
    """
    n = np.arange(1, _TERMS + 1)
    s, odd = SKULL_CONDUCTIVITY, 2 * n + 1
    shells = (
        ((n + 1) * s + n) * (n * s / (n + 1) + 1)
        + (1 - s) * ((n + 1) * s + n) * (BRAIN**odd - SKULL**odd)
        - n * (1 - s) ** 2 * (BRAIN / SKULL) ** odd
    )
    depth = np.linalg.norm(locations, axis=1)
    outward = locations / depth[:, None]
    weights = (s * odd**3 / (n * (n + 1) * shells))[:, None] * depth ** (n[:, None] - 1)
    weights = np.vstack([np.zeros_like(depth), weights])  # no term of order 0

    cosine = electrodes @ outward.T
    radial = (moments * outward).sum(axis=1)
    tangential = electrodes @ moments.T - cosine * radial
    orders = np.arange(_TERMS + 1)[:, None]
    along = legendre.legval(cosine, orders * weights, tensor=False)
    across = legendre.legval(cosine, legendre.legder(weights), tensor=False)
    return radial * along + tangential * across


def cortex(rng: np.random.Generator, n: int, near: Array | None = None) -> tuple[Array, Array]:
    """Locations and unit moments of random cortical dipoles, anywhere or around one direction."""
    outward = rng.normal(size=(n, 3))
    if near is None:
        outward[:, 2] = np.abs(outward[:, 2]) - 0.3
    else:
        outward = near / np.linalg.norm(near) + 0.25 * outward
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    moments = outward + 0.7 * rng.normal(size=(n, 3))
    moments /= np.linalg.norm(moments, axis=1, keepdims=True)
    return outward * rng.uniform(0.5, 0.8, (n, 1)), moments
