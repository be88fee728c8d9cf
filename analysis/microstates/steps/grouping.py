"""One set of maps for the whole study: from pooled peaks, or subject by subject."""

from typing import NamedTuple

import numpy as np

from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.microstates.steps.kmeans import Clustering, assign, modified_kmeans
from analysis.microstates.steps.peaks import Peaks


class Search(NamedTuple):
    """The settings that the clustering reads, apart from k."""

    two_level: bool
    n_restarts: int
    seed: int


@step
def group_maps(peaks: Peaks, k: int, search: Search) -> Clustering:
    if k >= len(peaks):
        raise UserError(
            f"k={k} needs more than the {len(peaks)} peaks that there are. Lower k or use a "
            "longer recording."
        )
    if not search.two_level:
        return modified_kmeans(peaks.maps, k, search.n_restarts, search.seed)
    own = []
    for subject, maps in peaks.by_subject().items():
        if len(maps) < k:
            raise UserError(
                f"Subject {subject} has {len(maps)} peaks, too few for {k} maps of their own. "
                'Lower k, leave that subject out or set "Group maps" to pooled.'
            )
        own.append(modified_kmeans(maps, k, search.n_restarts, search.seed).maps)
    return assign(
        peaks.maps, modified_kmeans(np.vstack(own), k, search.n_restarts, search.seed).maps
    )
