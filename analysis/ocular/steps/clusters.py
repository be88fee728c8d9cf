"""Hierarchical clustering of each epoch's components, to seed a library."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.features import ACTIVITY
from analysis.ocular.steps.library import CLASSES


@dataclass(frozen=True, eq=False)
class Tree:
    """One epoch's dendrogram."""

    components: Array  # its leaves: the components that are not flat
    linkage: Array
    clusters: Array  # of each leaf, from 0; the strongest component's comes first

    def members(self) -> list[Array]:
        return [self.components[self.clusters == c] for c in np.unique(self.clusters)]


@step
def cluster(components: Components, epoch: int, n_clusters: int) -> Tree:
    """Complete linkage on the correlation distance between standardised features."""
    leaves = np.flatnonzero(components.live[epoch])
    if len(leaves) < 2:
        return Tree(leaves, np.empty((0, 4)), np.zeros(len(leaves), dtype=int))
    features = components.features[epoch, leaves]
    features = features[:, np.ptp(features, axis=0) > 0]  # neither missing nor constant
    scaled = (features - features.mean(axis=0)) / features.std(axis=0)
    linkage = hierarchy.linkage(np.nan_to_num(pdist(scaled, "correlation"), nan=1), "complete")
    return Tree(leaves, linkage, hierarchy.cut_tree(linkage, min(n_clusters, len(leaves)))[:, 0])


def cluster_name(classes: Array) -> int:
    """Ocular where most of a cluster is, and then its commonest ocular class."""
    totals = np.bincount(classes, minlength=len(CLASSES))
    return 1 + int(totals[1:].argmax()) if totals[1:].sum() > totals[0] else 0


def named_clusters(
    components: Components, classes: Array, n_clusters: int, *, by_largest: bool = False
) -> Array:
    """(epochs, components): each component takes the name of its cluster.

    A cluster is named after most of its members, or after its largest one.
    """
    named = np.zeros_like(classes)
    for epoch in track(range(len(classes)), "Clustering"):
        for members in cluster(components, epoch, n_clusters).members():
            largest = members[[components.features[epoch, members, ACTIVITY].argmax()]]
            named[epoch, members] = cluster_name(classes[epoch, largest if by_largest else members])
    return named
