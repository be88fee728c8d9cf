"""Principal components of the peaks, and their outliers."""

from itertools import combinations

import numpy as np
from scipy import stats

from analysis.core.arrays import subsample
from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.figures.style import BLUE, GREY, RED, faded, figure, panels
from analysis.microstates.steps.outliers import Spread

MOST_POINTS = 600


@step
def principal_components(spread: Spread, p: float, seed: int) -> Chart:
    """A click carries the peak's index."""
    shown = subsample(len(spread.scores), MOST_POINTS, seed)
    scores, shares = spread.scores.astype(np.float32), np.r_[spread.explained, 0, 0]
    far = spread.outliers(p)[shown]
    groups = {"ordinary": (BLUE, ~far), "outlier": (RED, far)}
    pairs = list(combinations(range(3), 2))
    columns = [
        [
            {"x": scores[shown[own], a], "y": scores[shown[own], b], "mode": "markers"}
            | {"customdata": shown[own].tolist(), "name": name, "legendgroup": name}
            | {"marker": {"color": faded(colour, 0.6), "size": 4}, "hoverinfo": "name"}
            | {"showlegend": (a, b) == pairs[0], "unselected": {"marker": {"opacity": 1}}}
            for name, (colour, own) in groups.items()
        ]
        for a, b in pairs
    ]
    titles = [tuple(f"PC {i + 1} (µV), {shares[i]:.0%}" for i in pair) for pair in pairs]
    caption = f"Each point is a peak. These three hold {shares[:3].sum():.1%} of the variance."
    if len(shown) < len(spread.scores):
        caption += f" A seeded subsample: {len(shown):,} of {len(spread.scores):,} peaks."
    drawing = panels(columns, [(x, y) for x, y in titles], 370)
    return Chart("Principal components", drawing, caption)


@step
def variance_explained(spread: Spread) -> Chart:
    shares = spread.explained[:20]
    numbers = np.arange(1, len(shares) + 1)
    data = [
        {"type": "bar", "x": numbers, "y": shares, "name": "each", "marker": {"color": BLUE}},
        {"x": numbers, "y": shares.cumsum(), "name": "running total", "line": {"color": GREY}},
    ]
    drawing = figure(data, "Component", "Variance explained", yaxis={"tickformat": ".0%"})
    return Chart("Variance explained", drawing, "A steep start means that few patterns dominate.")


@step
def distances(spread: Spread, p: float) -> Chart:
    limit = spread.limit(p)
    top = max(float(np.quantile(spread.distances, 0.998)), 1.2 * limit)
    width = limit / np.ceil(50 * limit / top)  # so that the limit falls between two bars
    edges = np.arange(0, top + width, width)
    counts, middles = np.histogram(spread.distances.clip(max=top), edges)[0], edges[1:] - width / 2
    expected = len(spread.distances) * np.diff(stats.chi.cdf(edges, spread.rank))
    data = [
        {"type": "bar", "x": middles[own], "y": counts[own], "name": name, "width": width}
        | {"marker": {"color": colour}}
        for name, colour, own in (
            ("ordinary", BLUE, middles < limit),
            ("outlier", RED, middles > limit),
        )
    ]
    data.append({"x": middles, "y": expected, "name": "if Gaussian", "line": {"color": GREY}})
    caption = (
        f"{spread.outliers(p).mean():.1%} of the peaks lie beyond {limit:.1f}, where Gaussian maps "
        f"would leave {100 * p:g}%. The last bar holds all that are farther."
    )
    drawing = figure(data, "Mahalanobis distance (SD)", "Peaks", barmode="overlay")
    return Chart("Outliers", drawing, caption)
