"""Named reference maps: the built-in A–G, and templates that a user loads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator

from analysis.core.arrays import Array
from analysis.core.electrodes import placed, same_electrodes, sites, standard_positions
from analysis.core.errors import UserError
from analysis.core.recording import Channel
from analysis.core.text import listing
from analysis.microstates.steps.prepare import MIN_CHANNELS

# Three classes are close to a tilted plane: a potential that rises evenly along one axis.
AXES = {
    "A": ("P9", "F4"),  # left posterior to right frontal
    "B": ("P8", "AF7"),  # right posterior to left frontal
    "C": ("POz", "AFz"),  # back to front
}
# The others are a broad hill around one electrode.
HILLS = {"D": "FCz", "E": "Pz", "F": "C3", "G": "C4"}
CLASSIC_K = 4
MIN_TO_INTERPOLATE = 16  # electrodes of a template; fewer leave too much of the scalp to guess


class NamedMaps(NamedTuple):
    names: tuple[str, ...]
    maps: Array  # (names, channels); NaN at a channel that they do not reach


def pole(electrode: str) -> Array:
    position = np.array(standard_positions()[electrode])
    return position / np.linalg.norm(position)


def built_in(channels: Sequence[Channel]) -> NamedMaps:
    """A–G at these electrodes, from their geometry alone."""
    where = sites(channels).directions
    planes = [where @ (pole(high) - pole(low)) for low, high in AXES.values()]
    hills = [np.exp(where @ pole(top)) for top in HILLS.values()]
    return NamedMaps((*AXES, *HILLS), np.array(planes + hills))


@dataclass(frozen=True, eq=False, repr=False)
class Template:
    """Saved maps, as `read_template` returns them. A file may hold sets of several sizes."""

    sets: Mapping[int, NamedMaps]  # by k
    channels: tuple[Channel, ...]
    filename: str
    content: bytes  # the file as it was read

    def __repr__(self) -> str:
        return f"<Template {self.filename!r}: k = {listing(self.sets)}>"

    def to_bytes(self) -> bytes:
        return self.content

    def exactly(self, k: int) -> int:
        """The size of the set to fit. For 0, the classic four or the nearest to it."""
        if k and k not in self.sets:
            raise UserError(
                f"{self.filename} has no set of {k} maps; it has k = {listing(self.sets)}. Choose "
                'one of those or auto, or set "Use of a loaded template" to name.'
            )
        return k or self.nearest(CLASSIC_K)

    def nearest(self, k: int) -> int:
        """The smallest set with at least `k` maps, or else the largest."""
        return min((size for size in self.sets if size >= k), default=max(self.sets))

    def at(self, channels: Sequence[Channel], k: int) -> NamedMaps:
        """One set at these electrodes: its own values where it has them, and else a spline's."""
        names, maps = self.sets[k]
        values = np.full((k, len(channels)), np.nan)
        source, target = sites(self.channels).directions, sites(channels).directions
        if (known := placed(source)).sum() >= MIN_TO_INTERPOLATE:
            spline = RBFInterpolator(source[known], maps[:, known].T, smoothing=1e-6)
            values[:, placed(target)] = spline(target[placed(target)]).T
        same = same_electrodes(channels, self.channels)
        values[:, list(same)] = maps[:, list(same.values())]
        if np.isfinite(values[0]).sum() < MIN_CHANNELS:
            raise UserError(
                f"{self.filename} cannot be laid over these recordings: its channels are "
                f"{listing(c.name for c in self.channels)}, and theirs are "
                f"{listing(c.name for c in channels)}. Give the channels matching names or "
                "electrode positions."
            )
        return NamedMaps(names, values)
