"""Where electrodes sit on the head, in one frame whatever the cap or the digitiser.

Caps disagree on where the equator is: Fpz, T7 and Oz lie 72° from the vertex in `spherical_1005`,
and about 90° on a real head. A recording keeps its file's positions. Whatever computes or draws
with them goes through `directions`, whose frame is that of `spherical_1005`.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from analysis.core.arrays import Array

HEAD_RADIUS = 0.095  # metres
RING = np.radians(72)  # from the vertex to Fpz, T7 and Oz
REAL_SQUEEZE = 72 / 90
# MNE's caps whose names say nothing of a place. Those with Cz include the ones without.
NUMBERED_CAPS = (
    *(f"biosemi{n}" for n in (128, 160, 256)),
    *(f"GSN-HydroCel-{n}" for n in ("32", "65_1.0", "129", "257")),
    *("EGI_256", "easycap-M10", "easycap-M43", "mgh60", "mgh70"),
)
MAX_MISFIT = 0.15  # RMS in head radii, between a cap as worn and as drawn
MAX_TILT = np.radians(40)
MAX_APART = np.radians(10)  # the median, between two wearers of one cap
SOCKET = re.compile(r"(?:\d-)?[A-H]\d{1,2}")
_RENAMED = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
EARS = ("A1", "A2", "M1", "M2")
_UNPLACED = ("T1", "T2", "Nz", "O9", "O10", "CB1", "CB2", "Sp1", "Sp2")


class Electrode(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def position(self) -> tuple[float, float, float] | None: ...


class Sites(NamedTuple):
    directions: Array  # (channels, 3)
    standard: Array  # (channels,) True where the name is that 10-05 electrode's, not a socket's


@cache
def montage_positions(name: str) -> dict[str, tuple[float, float, float]]:
    """One of MNE's montages, by channel name."""
    from mne.channels import make_standard_montage

    positions = make_standard_montage(name, head_size=HEAD_RADIUS).get_positions()["ch_pos"]
    return {name: (float(x), float(y), float(z)) for name, (x, y, z) in positions.items()}


def standard_positions() -> dict[str, tuple[float, float, float]]:
    """The 10-05 system on an ideal sphere, by name."""
    return montage_positions("spherical_1005")


@cache
def _spellings() -> dict[str, str]:
    return {name.lower(): name for name in (*standard_positions(), *EARS, *_UNPLACED)} | _RENAMED


def standard_name(label: str) -> str | None:
    """`FP1` is Fp1 and `T3` is T7. None for anything but an electrode."""
    return _spellings().get(label.strip(" .").lower())


def placed(positions: Array) -> Array:
    """(channels,) True where the position is known."""
    return np.asarray(np.isfinite(positions).all(axis=1))


def are_sockets(labels: Sequence[str]) -> bool:
    """BioSemi counts A1, A2, A3… and so has a C3 and an F3 that are not those electrodes."""
    present = {re.sub(r"^\d-", "", label.strip()) for label in labels}
    return any(pair <= present for pair in ({"A3", "A4"}, {"B1", "B2"}, {"C7", "C8"}))


def directions(positions: Array, names: Sequence[str] = ()) -> Array:
    """(channels, 3) unit vectors in the one frame: x right, y nose, z up. NaN stays NaN.

    An electrode of the 10-05 system or of a known cap takes its usual place. Any other is placed
    among those, or failing that by the head's sphere and the file's own axes.
    """
    return _locate(positions, names).directions.copy()


def standard_sites(positions: Array, names: Sequence[str]) -> Array:
    """(channels,) True where the name means that electrode of the 10-05 system, not a socket."""
    return _locate(positions, names).standard.copy()


def sites(channels: Sequence[Electrode]) -> Sites:
    """`directions` and `standard_sites`, with a standard name in place of a missing position."""
    names = [channel.name for channel in channels]
    found, standard = _locate(np.array([c.position or (np.nan,) * 3 for c in channels]), names)
    by_name = _unit(_look_up(standard_positions(), names))
    return Sites(np.where(standard[:, None], by_name, found), standard.copy())


def same_electrodes(first: Sequence[Electrode], second: Sequence[Electrode]) -> dict[int, int]:
    """Rows of `first` → rows of `second` with the same name for the same place.

    BioSemi's socket C3 is not the electrode C3, and E11 is another place on each of EGI's nets.
    """
    ours, theirs = sites(first), sites(second)
    rows = {channel.name: j for j, channel in enumerate(second)}
    pairs = {i: rows[channel.name] for i, channel in enumerate(first) if channel.name in rows}
    standard = {i: j for i, j in pairs.items() if ours.standard[i] and theirs.standard[j]}
    others = {i: j for i, j in pairs.items() if not (ours.standard[i] or theirs.standard[j])}
    cosines = (ours.directions[list(others)] * theirs.directions[list(others.values())]).sum(axis=1)
    known = cosines[np.isfinite(cosines)]
    return standard if len(known) and np.median(known) < np.cos(MAX_APART) else standard | others


def on_sphere(positions: Array) -> Array:
    """Unit vectors from the centre of the best sphere: the head's own geometry, not the frame."""
    return _unit(positions - _centre(positions[placed(positions)]))


def flatten(directions: Array) -> Array:
    """(channels, 2) as seen from above, nose up, with the equator at radius 1."""
    x, y, _ = directions.T
    radius, angle = _polar(directions) / (np.pi / 2), np.arctan2(y, x)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _locate(positions: Array, names: Sequence[str]) -> Sites:
    content = np.asarray(positions, dtype=np.float64).tobytes()
    return _located(content, tuple(names) or ("",) * len(positions))


@lru_cache(maxsize=256)
def _located(content: bytes, names: tuple[str, ...]) -> Sites:
    positions = np.frombuffer(content).reshape(-1, 3)
    known = placed(positions)
    by_name = _look_up(standard_positions(), names)
    as_named = np.linalg.norm(positions - by_name, axis=1) < 1e-6
    cap = {} if as_named[known].all() else _recognise(positions, names)
    sockets = are_sockets(names)
    numbered = [n in cap or (sockets and bool(SOCKET.fullmatch(n))) for n in names]
    standard = as_named | placed(by_name) & ~np.array(numbered, dtype=bool)
    found = _unit(np.where(standard[:, None], by_name, _look_up(cap, names)))
    found[~known] = np.nan
    if not placed(found)[known].all():
        found[known] = _fit(positions[known], found[known])
    return Sites(found, standard)


def _recognise(positions: Array, names: Sequence[str]) -> dict[str, Array]:
    """The directions of the known cap that has these names in this shape. Empty if none has."""
    misfits = {}
    for cap in NUMBERED_CAPS:
        drawn = _look_up(montage_positions(cap), names)
        both = placed(drawn) & placed(positions)
        if both.sum() >= max(3, placed(positions).sum() / 2):
            misfits[cap] = _misfit(positions[both], drawn[both])
    best = min(misfits, key=lambda cap: misfits[cap], default="")
    return _cap_directions(best) if best and misfits[best] < MAX_MISFIT else {}


def _misfit(worn: Array, drawn: Array) -> float:
    """What is left after shifting, scaling and tilting one onto the other, in head radii."""
    worn, drawn = worn - worn.mean(axis=0), drawn - drawn.mean(axis=0)
    if not worn.any():
        return np.inf
    worn = worn * np.linalg.norm(drawn) / np.linalg.norm(worn)
    left, _, right = np.linalg.svd(worn.T @ drawn + 1e-3 * (drawn**2).sum() * np.eye(3))
    turn = left @ right
    if (np.trace(turn) - 1) / 2 < np.cos(MAX_TILT):
        return np.inf
    # Of a small patch, any other small patch is within a few millimetres.
    size = min(HEAD_RADIUS, 1.5 * np.sqrt((drawn**2).sum(axis=1).mean()))
    return float(np.sqrt(((worn @ turn - drawn) ** 2).sum(axis=1).mean()) / size)


@cache
def _cap_directions(cap: str) -> dict[str, Array]:
    names = list(drawn := montage_positions(cap))
    vertex = _look_up({"Cz": (0, 0, 1)}, names)
    found = _fit(np.array(list(drawn.values())), vertex)
    return {name: at for name, at in zip(names, found, strict=True) if name != "Cz"}


def _fit(positions: Array, anchors: Array) -> Array:
    """`anchors` with their NaN rows filled in from `positions`.

    Fits a sphere, a tilt, and a squeeze of each angle from the vertex, so that the anchors fall
    into place. What they leave open stays as on a usual head.
    """
    ideal = np.array(list(standard_positions().values()))
    if cdist(positions, ideal).min(axis=1).max() < 1e-4:
        return np.where(np.isnan(anchors), _unit(positions), anchors)
    held = placed(anchors)
    start = _centre(positions)
    radius = np.median(np.linalg.norm(positions - start, axis=1))
    if not start.any():  # too few for a sphere, and the origin may lie as low as the ears
        radius = np.clip(HEAD_RADIUS, radius / 1.6, radius * 1.6)
    points = (positions - start) / radius
    # A whole cap reaches the ring. One that stops short of 90° was drawn on the ideal sphere.
    reach = np.percentile(_polar(_unit(points)), 90) if len(points) >= 16 else np.pi
    squeeze = np.clip(RING / reach, REAL_SQUEEZE, 1)
    usual = np.array([0, 0, 0, 1, 0, 0, 0, squeeze])  # centre, radius, tilt, squeeze
    leeway = np.array([0.4, 0.4, 0.4, 0.15, 0.2, 0.2, 0.2, 0.1])

    def project(p: Array) -> Array:
        turned = _unit(Rotation.from_rotvec(p[4:7]).apply(points - p[:3]))
        polar, angle = p[7] * _polar(turned), np.arctan2(turned[:, 1], turned[:, 0])
        across = np.sin(polar)
        return np.column_stack([across * np.cos(angle), across * np.sin(angle), np.cos(polar)])

    def errors(p: Array) -> Array:
        off_sphere = np.linalg.norm(points - p[:3], axis=1) - p[3]
        off_anchor = (project(p) - anchors)[held].ravel()
        return np.concatenate([off_sphere / 0.05, off_anchor / 0.05, (p - usual) / leeway])

    fitted = project(least_squares(errors, usual, loss="soft_l1").x)
    return np.where(held[:, None], anchors, fitted)


def _centre(known: Array) -> Array:
    if len(known) >= 8:  # fewer do not pin a sphere down
        design = np.column_stack([2 * known, np.full(len(known), np.abs(known).max())])
        solution, _, rank, _ = np.linalg.lstsq(design, (known**2).sum(axis=1), rcond=0.02)
        if rank == 4:
            return solution[:3]
    return np.zeros(3)


def _look_up(table: Mapping[str, Sequence[float] | Array], names: Sequence[str]) -> Array:
    return np.array([table.get(name, (np.nan,) * 3) for name in names], dtype=float).reshape(-1, 3)


def _polar(directions: Array) -> Array:
    return np.asarray(np.arccos(directions[:, 2].clip(-1, 1)))


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1e-12)
