"""Names and an order for the maps, by matching them to a template."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Channel
from analysis.microstates.steps.artifacts import Flaw, map_flaws
from analysis.microstates.steps.templates import CLASSIC_K, NamedMaps, Template, built_in
from analysis.microstates.steps.topography import correlations, normalised

MIN_CHANNELS = 4  # on three, any map lies close to some template
WEAK = 0.8  # |r| under which a match gives no name
SECOND_BEST = 0.1  # nor does one so far below the map's best
LATER_CLASS = 0.08  # the handicap of E–G among four maps, whose C is a blend of C and E


@dataclass(frozen=True, eq=False)
class States:
    """The microstates in their final order and polarity."""

    names: tuple[str, ...]
    maps: Array  # (k, channels), zero mean and unit length
    template_names: tuple[str, ...]  # empty where nothing could be matched
    likeness: Array  # (k, templates) |r|
    flaws: tuple[Flaw | None, ...]  # what each map is, if it is an artifact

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
def name_maps(maps: Array, channels: Sequence[Channel], template: NamedMaps | None) -> States:
    """Maps take the name and sign of the template that they match, by default one of A–G.

    An artifact, or a map with no good match, is M and its number, as a letter would claim one.
    """
    flaws, reference = map_flaws(maps, channels), template or built_in(channels)
    known = np.isfinite(reference.maps[0])
    if not known.all() and known.sum() < max(MIN_CHANNELS, len(known) / 2):
        names = tuple(f"M{i + 1}" for i in range(len(maps)))
        return States(names, maps, (), np.empty((len(maps), 0)), flaws)
    r = correlations(maps[:, known], reference.maps[:, known])
    score = np.abs(r)
    if template is None and len(maps) <= CLASSIC_K:
        score[:, CLASSIC_K:] -= LATER_CLASS
    good = (np.abs(r) >= WEAK) & (score >= score.max(axis=1, keepdims=True) - SECOND_BEST)
    good &= np.array([flaw is None for flaw in flaws])[:, None]
    wanted, matched = linear_sum_assignment((good * (score - WEAK / 2) ** 2).T, maximize=True)
    wanted, matched = wanted[kept := good[matched, wanted]], matched[kept]
    others = np.setdiff1d(np.arange(len(maps)), matched)
    order = np.r_[matched, others]
    signs = np.r_[np.where(r[matched, wanted] < 0, -1, 1), np.ones(len(others))]
    free = (name for i in count(len(matched) + 1) if (name := f"M{i}") not in reference.names)
    names = (*(reference.names[i] for i in wanted), *(next(free) for _ in others))
    return States(
        names,
        maps[order] * signs[:, None],
        reference.names,
        np.abs(r[order]),
        tuple(flaws[i] for i in order),
    )


@step
def lay_template(
    template: Template, channels: Sequence[Channel], k: int
) -> tuple[tuple[Channel, ...], States]:
    """The template's own maps, on the channels that it reaches."""
    names, maps = template.at(channels, template.exactly(k))
    reached = np.isfinite(maps[0])
    maps = normalised(maps[:, reached])
    kept = tuple(c for c, has in zip(channels, reached, strict=True) if has)
    return kept, States(names, maps, names, np.abs(maps @ maps.T), map_flaws(maps, kept))
