"""The windows, and the forest that tells noisy from clean."""

import numpy as np
import plotly.graph_objects as go

from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.figures import confusion_matrix, scatter_groups
from analysis.figures.style import BLUE, GREY, RED, figure, named_ticks
from analysis.measures.embedding import embed
from analysis.muscle.steps.labels import AUTOMATIC
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.steps.tables import feature_table

MOST_FEATURES = 20


@step
def importance(c: Cleaning) -> Chart:
    table, forest = feature_table(c)[:MOST_FEATURES], c.settings.ranking == "forest"
    bars = [
        go.Bar(
            x=part["importance"].to_numpy(),
            y=part.index.to_numpy(),
            orientation="h",
            name=name,
            marker_color=colour,
            hovertemplate="%{x:.3f}<extra></extra>",
        )
        for name, colour, chosen in (("chosen", RED, True), ("dropped", GREY, False))
        if len(part := table[table["chosen"] == chosen])
    ]
    drawing = figure(
        bars,
        "Importance" if forest else "MCFS score",
        "Feature and component",
        460,
        yaxis=named_ticks(table["feature"].tolist()) | {"autorange": "reversed"},
        barmode="overlay",
        showlegend=True,
    )
    order = "in the order in which they survived elimination" if forest else "ranked without labels"
    caption = f"The best {len(table)} of {len(c.elimination.ranking)} features, {order}."
    return Chart("Feature importance", drawing, caption)


@step
def mcc_curve(c: Cleaning) -> Chart:
    """A click carries a number of features as `x`."""
    elimination, size = c.elimination, c.n_features
    hover = "%{x} features: %{y:.3f}<extra></extra>"
    lines = [
        go.Scatter(
            x=elimination.sizes.tolist(),
            y=elimination.mcc,
            mode="lines+markers",
            name="out of fold",
            line_color=BLUE,
            hovertemplate=hover,
            unselected={"marker": {"opacity": 1}},
        ),
        go.Scatter(
            x=[size],
            y=[elimination.mcc[np.abs(elimination.sizes - size).argmin()]],
            mode="markers",
            name=f"chosen: {size}",
            marker={"color": RED, "size": 15, "symbol": "diamond"},
            hovertemplate=hover,
        ),
    ]
    axis = {"range": [min(elimination.mcc.min(), 0) - 0.05, 1.05]}
    drawing = figure(lines, "Number of features", "MCC", 460, yaxis=axis)
    caption = (
        "Agreement with the automatic labels, not accuracy. "
        if c.labels.source == AUTOMATIC
        else "1 is perfect and 0 is chance. "
    )
    caption += "The point is chosen on this curve, so it is too high; the MCC reported is not."
    return Chart("MCC against the number of features", drawing, caption, "Click a point to use it.")


@step
def confusion(c: Cleaning) -> Chart:
    counts = c.elimination.counts(c.settings.n_features)
    drawing = confusion_matrix(counts.matrix, ["clean", "noisy"], x="Predicted", y="Label")
    caption = (
        "Each window is judged by a forest whose features were chosen and fitted without it. "
        f"Labels: {c.labels.source}."
    )
    return Chart("Out-of-fold confusion matrix", drawing, caption)


@step
def embedding(c: Cleaning, kind: str) -> Chart:
    """A click carries the window's index as `customdata`."""
    features = c.features
    if len(features):
        spread = features.std(axis=0)
        features = (features - features.mean(axis=0)) / np.where(spread > 0, spread, 1)
    picture = embed(features, kind, perplexity=15, seed=c.settings.seed)
    drawing = scatter_groups(
        picture.points,
        c.windows.classes[picture.index],
        f"{kind} 1 (no unit)",
        f"{kind} 2 (no unit)",
        ids=picture.index,
        order=["clean", "noisy"],
        height=400,
    )
    caption = f"A point a window, placed by its {features.shape[1]} features. {picture.note}"
    return Chart(
        "The windows in two dimensions", drawing, caption.strip(), "Click a window to see it."
    )
