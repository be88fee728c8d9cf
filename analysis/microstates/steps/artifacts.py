"""Maps that are no microstates: blinks, eye movements and single electrodes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator

from analysis.core.arrays import Array
from analysis.core.electrodes import placed, sites
from analysis.core.recording import Channel, Recording
from analysis.microstates.steps.templates import pole
from analysis.microstates.steps.topography import correlations, normalised

BLINK, EYE_MOVEMENT, ELECTRODE = "blink", "eye movement", "one electrode"
FEW_CHANNELS = 8  # fewer cannot tell an artifact from a brain map
LIKE_BLINK, LIKE_EYE_MOVEMENT = 0.92, 0.87  # |r|; published classes stay under 0.85 and 0.75
FOREHEAD = 0.5  # no brain map has this share of its power on Fp and AF
MUCH_OF_EYES, MUCH_OF_ONE = 0.1, 1 / 3  # of a recording's variance at its peaks
SILENT, OFTEN = 0.05, 0.2  # of the median channel's activity, in this share of the seconds
PLAUSIBLE = 0.9  # of the typical channel's RMS, between a channel and the field around it


class Flaw(NamedTuple):
    kind: str
    channel: str = ""  # where it is one electrode

    def __str__(self) -> str:
        return f"electrode {self.channel}" if self.channel else self.kind

    @property
    def described(self) -> str:
        return f"one electrode ({self.channel})" if self.channel else f"{self.kind}s"


def map_flaws(maps: Array, channels: Sequence[Channel]) -> tuple[Flaw | None, ...]:
    """For each of (maps, channels): what it is, if it is an artifact."""
    kinds, strongest = _kinds(maps, channels, forehead=True)
    return tuple(
        Flaw(kind, channels[column].name * (kind == ELECTRODE)) if kind else None
        for kind, column in zip(kinds.tolist(), strongest, strict=True)
    )


def recording_flaws(peaks: Array, channels: Sequence[Channel]) -> tuple[Flaw, ...]:
    """The artifacts that hold much of the variance of one recording's (peaks, channels)."""
    kinds, strongest = _kinds(peaks, channels, forehead=False)
    power = np.einsum("sc,sc->s", peaks, peaks)
    shares = power / (power.sum() or 1)
    eyes = [Flaw(k) for k in (BLINK, EYE_MOVEMENT) if shares[kinds == k].sum() > MUCH_OF_EYES]
    by_channel = np.bincount(strongest, shares * (kinds == ELECTRODE), len(channels))
    lone = [
        Flaw(ELECTRODE, channels[i].name) for i in np.flatnonzero(by_channel > MUCH_OF_ONE).tolist()
    ]
    return (*eyes, *lone)


def _kinds(maps: Array, channels: Sequence[Channel], *, forehead: bool) -> tuple[Array, Array]:
    """Each map's kind of artifact or "", and its strongest channel.

    The share on the `forehead` tells a blink in a cluster's map, but not in one noisy peak.
    """
    n, shares = len(channels), normalised(maps) ** 2
    kinds = np.full(len(maps), "", dtype=object)
    if n < FEW_CHANNELS:
        return kinds, shares.argmax(axis=1)
    # The fewer the electrodes, the more of a brain map one of them may hold.
    lone = shares.max(axis=1) > np.interp(n, (10, 16, 24, 64), (0.8, 0.5, 0.5, 0.3))
    kinds[lone] = ELECTRODE
    where = sites(channels).directions
    known = placed(where)
    if known.sum() >= max(FEW_CHANNELS, n / 2):
        front, (x, y, _) = where[:, 1] > 0.75, where[known].T
        blinks, sideways = (
            np.abs(correlations(maps[:, known], fields)).max(axis=1)
            for fields in _eye_fields(where[known])
        )
        if min(x[y > 0.3].max(initial=0), -x[y > 0.3].min(initial=0)) > 0.6:
            kinds[sideways > LIKE_EYE_MOVEMENT] = EYE_MOVEMENT
        if front.any() and y.min() < 0:
            if forehead and front.mean() <= 0.2:
                kinds[(shares[:, front].sum(axis=1) > FOREHEAD) & (kinds == "")] = BLINK
            kinds[blinks > LIKE_BLINK] = BLINK
    return kinds, shares.argmax(axis=1)


def _eye_fields(where: Array) -> tuple[Array, Array]:
    """Fields that fall steeply from the eyes: a narrow and a wide blink, and sideways looks."""

    def fall(name: str, degrees: float = 32) -> Array:
        return np.exp(-np.arccos((where @ pole(name)).clip(-1, 1)) / np.radians(degrees))

    blinks = [fall("Fpz"), fall("AF7", 28) + fall("Fpz", 28) + fall("AF8", 28)]
    blinks.append(np.exp(4 * where[:, 1]))
    return np.array(blinks), np.array([fall("F9") - fall("F10"), fall("AF7") - fall("AF8")])


def dead_channels(recording: Recording, prepared: Recording) -> tuple[str, ...]:
    """Silent channels, apart from one that the field around it shows to be the reference."""
    second = max(round(recording.sfreq), 2)
    if not len(starts := recording.windows(second, second)):
        return ()
    seconds = starts[:: -(-len(starts) // 300), None] + np.arange(second)
    rows = [recording.names.index(name) for name in prepared.names]
    activity = np.array([np.diff(recording.data[row, seconds]).std(axis=1) for row in rows])
    silent = (activity <= SILENT * np.median(activity, axis=0)).mean(axis=1) > OFTEN
    if silent.sum() == 1 and _off_field(prepared, int(silent.argmax())) < PLAUSIBLE:
        return ()
    return tuple(name for name, flat in zip(prepared.names, silent, strict=True) if flat)


def _off_field(prepared: Recording, row: int) -> float:
    """How far a channel is from a spline through the others, in the typical channel's RMS."""
    where = sites(prepared.channels).directions
    others = placed(where) & (np.arange(len(where)) != row)
    if not placed(where)[row] or np.linalg.matrix_rank(where[others], tol=0.5) < 3:
        return np.inf
    spline = RBFInterpolator(where[others], np.eye(others.sum()), kernel="linear", smoothing=1e-6)
    data = prepared.data[:, ~prepared.bad_mask]
    error = data[row] - spline(where[[row]])[0] @ data[others]
    return float(error.std() / np.median(data.std(axis=1)))
