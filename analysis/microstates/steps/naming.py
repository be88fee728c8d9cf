"""Names and an order for the maps, by matching them to a template."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count
from string import ascii_uppercase

import numpy as np
from scipy.optimize import linear_sum_assignment

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Channel
from analysis.microstates.steps.templates import NamedMaps, Template
from analysis.microstates.steps.topography import correlations, normalised

MIN_CHANNELS = 4  # on three, any map lies close to some template


@dataclass(frozen=True, eq=False)
class States:
    """The microstates in their final order and polarity."""

    names: tuple[str, ...]
    maps: Array  # (k, channels), zero mean and unit length
    template_names: tuple[str, ...]  # empty where nothing could be matched
    likeness: Array  # (k, templates) |r|

    @property
    def matches(self) -> dict[str, float]:
        """Each map's |r| with the template that it is named after."""
        return {
            name: float(row[self.template_names.index(name)])
            for name, row in zip(self.names, self.likeness, strict=True)
            if name in self.template_names
        }


def pair_up(reference: Array, maps: Array) -> tuple[Array, Array]:
    """Rows of each, one to one, with the highest total |r|."""
    return linear_sum_assignment(np.abs(correlations(reference, maps)), maximize=True)


@step
def name_maps(maps: Array, template: NamedMaps) -> States:
    """Matched maps take their template's name and sign. The rest take the next free letters.

    Without a match the names are M1, M2…, since a letter would claim one.
    """
    known = np.isfinite(template.maps[0])
    if not known.all() and known.sum() < max(MIN_CHANNELS, len(known) / 2):
        names = tuple(f"M{i + 1}" for i in range(len(maps)))
        return States(names, maps, (), np.empty((len(maps), 0)))
    r = correlations(maps[:, known], template.maps[:, known])
    wanted, matched = pair_up(template.maps[:, known], maps[:, known])
    others = np.setdiff1d(np.arange(len(maps)), matched)
    order = np.r_[matched, others]
    signs = np.r_[np.where(r[matched, wanted] < 0, -1, 1), np.ones(len(others))]
    spare = chain(ascii_uppercase, (f"M{i}" for i in count(1)))
    free = (name for name in spare if name not in template.names)
    names = (*(template.names[i] for i in wanted), *(next(free) for _ in others))
    return States(names, maps[order] * signs[:, None], template.names, np.abs(r[order]))


@step
def lay_template(
    template: Template, channels: Sequence[Channel], k: int
) -> tuple[tuple[Channel, ...], States]:
    """The template's own maps, on the channels that it reaches."""
    names, maps = template.at(channels, template.exactly(k))
    reached = np.isfinite(maps[0])
    maps = normalised(maps[:, reached])
    kept = tuple(c for c, has in zip(channels, reached, strict=True) if has)
    return kept, States(names, maps, names, np.abs(maps @ maps.T))
