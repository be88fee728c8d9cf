"""Windows as points in the space of features."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.figures import distributions, scatter_groups
from analysis.measures.embedding import embed

CLASSES = ("normal", "seizure")
MOST_POINTS = 1500


def class_names(seizure: Array) -> Array:
    return np.array(CLASSES)[seizure.astype(int)]


@step
def feature_violins(rows: Array, names: Sequence[str], seizure: Array, columns: int = 3) -> Chart:
    drawing = distributions(
        dict(zip(names, rows.T, strict=True)), class_names(seizure), order=CLASSES, columns=columns
    )
    caption = "Each shape is the spread of one feature. The less two overlap, the more it tells."
    return Chart("Features by class", drawing, caption)


@step
def best_features(rows: Array, names: Sequence[str], seizure: Array, most: int = 6) -> Chart:
    """Those whose ranks differ most between the classes. For display: no model uses this choice."""
    ranks = rankdata(np.nan_to_num(rows), axis=0) - (len(rows) + 1) / 2
    best = np.argsort(-np.abs(ranks[seizure].sum(axis=0)), kind="stable")[:most]
    chart = feature_violins(rows[:, best], [names[i] for i in best], seizure)
    return Chart("The features that differ most", chart.figure, chart.caption)


@step
def embedding(rows: Array, seizure: Array, groups: Array | None, kind: str, seed: int) -> Chart:
    """Coloured by `groups`, or by class. A click carries the row."""
    rng = np.random.default_rng(seed)  # rare seizures would all but vanish from an even draw
    rare = rng.permutation(np.flatnonzero(seizure))[: MOST_POINTS // 2]
    common = rng.permutation(np.flatnonzero(~seizure))[: MOST_POINTS - len(rare)]
    shown = np.sort(np.r_[rare, common])
    values = np.ma.masked_invalid(rows[shown].astype(np.float64))
    standard = ((values - values.mean(axis=0)) / values.std(axis=0)).filled(0)
    points = embed(standard, kind, most=MOST_POINTS, seed=seed).points
    names, order = (class_names(seizure), CLASSES) if groups is None else (groups, None)
    drawing = scatter_groups(points, names[shown], f"{kind} 1", f"{kind} 2", ids=shown, order=order)
    caption = "Each dot is a window, near those with similar features."
    if len(shown) < len(rows):
        caption += f" A seeded subsample that favours seizures: {len(shown):,} of {len(rows):,}."
    return Chart("Map of the windows", drawing, caption)
