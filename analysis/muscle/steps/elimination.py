"""Rank the features, drop them one by one, and score each number of them out of fold."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.threads import thread_map
from analysis.measures.scores import Counts
from analysis.muscle.steps.forest import random_forest

TOLERANCE = 0.02  # of MCC, given up for fewer features
ONE_BY_ONE = 48  # above this many features, a tenth go at a time
MOST_WINDOWS = 720  # to train on: an hour of the paper's, and twice what it used
NEIGHBOURS, CLUSTERS = 5, 2


@dataclass(frozen=True, eq=False)
class Elimination:
    ranking: Array  # (features,) best first, from all the windows
    importance: Array  # (features,) with every feature present
    sizes: Array  # (steps,) numbers of features, falling to 1
    votes: Array  # (steps, windows) out of fold, ranked within each fold
    labels: Array  # (windows,)
    priors: Array  # (windows,) the share of noisy windows among those that trained its forest
    own_steps: Array  # (windows,) the step that those windows alone would choose

    @property
    def mcc(self) -> Array:
        """(steps,) the curve on which the size is chosen, so its best point is too high."""
        return _mcc_curve(self.labels, self.predicted)

    @property
    def predicted(self) -> Array:
        return self.votes > 0.5

    def chosen_size(self, wanted: int = 0) -> int:
        """`wanted`, or with 0 the fewest features that come close to the best MCC."""
        return min(wanted, len(self.ranking)) if wanted else int(self.sizes[_fewest(self.mcc)])

    def counts(self, wanted: int = 0) -> Counts:
        """At `wanted` features, or with 0 at a number chosen without the fold that is scored."""
        steps = np.abs(self.sizes - wanted).argmin() if wanted else self.own_steps
        votes = self.votes[steps, np.arange(len(self.labels))]
        return Counts.of(self.labels, _calls(votes, self.priors))

    def components(self, size: int) -> tuple[int, ...]:
        """The components to which the best `size` features belong."""
        return tuple(np.unique(self.ranking[:size] % (len(self.ranking) // 2)).tolist())


class _Fold(NamedTuple):
    ranking: Array
    importance: Array
    votes: Array
    prior: float
    step: int


@step
def eliminate(
    features: Array, labels: Array, ranking: str, n_trees: int, n_folds: int, seed: int
) -> Elimination:
    """Backward elimination on (windows, features), in folds of consecutive windows."""
    sizes = [features.shape[1]]
    while sizes[-1] > 1:
        sizes.append(
            max(sizes[-1] * 9 // 10, ONE_BY_ONE) if sizes[-1] > ONE_BY_ONE else sizes[-1] - 1
        )
    fold_of = np.arange(len(labels)) * n_folds // len(labels)

    def run_fold(fold: int) -> _Fold:
        rng = np.random.default_rng([seed, fold])
        train = np.flatnonzero(fold_of != fold)
        train = train[subsample(len(train), MOST_WINDOWS, seed)]
        x, y, unseen = features[train], labels[train], features[fold_of == fold]
        scores = mcfs(x) if ranking == "mcfs" else None
        order = np.arange(x.shape[1]) if scores is None else np.argsort(-scores, kind="stable")
        forests = []
        for size in sizes:
            kept = order[:size]
            forests.append(random_forest(x[:, kept], y, unseen[:, kept], n_trees, rng))
            if scores is None:
                order[:size] = kept[np.argsort(-forests[-1].importance, kind="stable")]
        out_of_bag = np.array([forest.out_of_bag for forest in forests])
        return _Fold(
            order,
            forests[0].importance if scores is None else scores,
            np.array([forest.votes for forest in forests]),
            y.mean(),
            _fewest(_mcc_curve(y, _calls(out_of_bag, y.mean()))),
        )

    # The last run holds nothing out: it gives the ranking that is shown and used.
    *folds, whole = thread_map(run_fold, range(n_folds + 1), "Ranking features")
    return Elimination(
        ranking=whole.ranking,
        importance=whole.importance,
        sizes=np.array(sizes),
        votes=np.hstack([fold.votes for fold in folds]),
        labels=labels,
        priors=np.array([fold.prior for fold in folds])[fold_of],
        own_steps=np.array([fold.step for fold in folds])[fold_of],
    )


def _calls(votes: Array, prior: Array) -> Array:
    """Noisy where more trees say so than would by chance.

    A fold rich in one class leaves the others poor in it, so a plain majority would score noise
    below zero.
    """
    return (votes > prior) | (votes == 1)


def _mcc_curve(labels: Array, calls: Array) -> Array:
    return np.array([Counts.of(labels, row).mcc or 0.0 for row in calls])


def _fewest(mcc: Array) -> int:
    """The last step that comes close to the best."""
    return int(np.flatnonzero(mcc >= mcc.max() - TOLERANCE)[-1])


def mcfs(features: Array) -> Array:
    """Multi-cluster feature selection (Cai et al., 2010): a score a feature, without labels.

    The windows' neighbour graph is embedded by Laplacian eigenmaps, and each axis is regressed on
    the features by least-angle regression. A score is the feature's largest coefficient.
    """
    from scipy.linalg import eigh
    from sklearn.linear_model import lars_path
    from sklearn.neighbors import kneighbors_graph

    spread = features.std(axis=0)
    x = (features - features.mean(axis=0)) / np.where(spread > 0, spread, 1)
    graph = kneighbors_graph(x, min(NEIGHBOURS, len(x) - 1)).toarray()
    # A faint link between all windows leaves one constant eigenvector, even where clusters part.
    graph = np.maximum(graph, graph.T) + 1e-6
    degree = np.diag(graph.sum(axis=1))
    _, axes = eigh(degree - graph, degree, subset_by_index=(1, CLUSTERS - 1))
    axes = (axes - axes.mean(axis=0)) / axes.std(axis=0)
    steps = max(min(x.shape[1], len(x)) // 2, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that redundant features end the path early
        weights = [lars_path(x, axis, max_iter=steps, method="lasso")[2][:, -1] for axis in axes.T]
    # Features that the regression leaves out follow in the order of their correlation.
    return np.abs(weights).max(axis=0) + 1e-6 * np.abs(x.T @ axes).max(axis=1) / len(x)
