"""Classifiers and validation schemes, side by side."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.figures import confusion_matrix
from analysis.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    colours,
    figure,
    named_ticks,
    styled,
)
from analysis.seizure.figures.points import CLASSES
from analysis.seizure.truth import WindowScores

MOST_POINTS = 600


@step
def confusions(runs: Mapping[str, WindowScores]) -> Chart:
    drawing = make_subplots(
        1, len(runs), shared_yaxes=True, subplot_titles=list(runs), horizontal_spacing=0.03
    )
    for panel, scores in enumerate(runs.values()):
        drawing.add_trace(confusion_matrix(scores.counts.matrix, CLASSES).data[0], 1, panel + 1)
    drawing.update_xaxes(named_ticks(CLASSES), title_text="Called")
    drawing.update_yaxes(named_ticks(CLASSES), autorange="reversed")
    caption = "Windows, and their share of each row. The diagonal is right."
    return Chart("Confusion matrices", styled(drawing, y="Label", height=290), caption)


def _thinned(x: Array, y: Array) -> dict[str, Array]:
    kept = np.unique(np.linspace(0, len(x) - 1, MOST_POINTS).round().astype(int))
    return {"x": x[kept].astype(np.float32), "y": y[kept].astype(np.float32)}


@step
def curves(runs: Mapping[str, WindowScores]) -> Chart:
    """Every run must hold both classes."""
    from sklearn.metrics import precision_recall_curve, roc_curve

    drawing = make_subplots(1, 2, horizontal_spacing=0.12)
    for (name, scores), colour in zip(runs.items(), colours(runs).values(), strict=True):
        false, true, _ = roc_curve(scores.truth, scores.probability)
        precision, recall, _ = precision_recall_curve(scores.truth, scores.probability)
        counts = scores.counts
        found, called = counts.sensitivity, counts.tp + counts.fp
        panels = (
            (_thinned(false, true), "linear", counts.fp / (counts.fp + counts.tn), found),
            (_thinned(recall, precision), "hv", found, counts.tp / called if called else None),
        )
        shared = {"name": f"{name} (AUC {scores.auc:.2f})", "legendgroup": name}
        for panel, (points, shape, x, y) in enumerate(panels, start=1):
            line = {"color": colour, "shape": shape}
            drawing.add_scatter(
                **points, **shared, mode="lines", line=line, showlegend=panel == 1, row=1, col=panel
            )
            marker = {"color": colour, "size": 11}
            drawing.add_scatter(
                x=[x], y=[y], **shared, marker=marker, showlegend=False, row=1, col=panel
            )
    chance = {"mode": "lines", "line": {"color": GREY, "dash": "dot"}, "name": "Guessing"}
    share = float(next(iter(runs.values())).truth.mean())
    drawing.add_scatter(x=[0, 1], y=[0, 1], **chance, row=1, col=1)
    drawing.add_scatter(x=[0, 1], y=[share] * 2, **chance, showlegend=False, row=1, col=2)
    drawing.update_xaxes(range=[-0.02, 1.02]).update_yaxes(range=[-0.02, 1.04])
    styled(
        drawing,
        "1 − specificity",
        "Sensitivity",
        400,
        xaxis2_title_text="Recall (sensitivity)",
        yaxis2_title_text="Precision",
    )
    caption = "Each curve tries every threshold, and the dot is the one in use. Higher is better."
    return Chart("ROC and precision–recall curves", drawing, caption)


@step
def leak(runs: Mapping[str, WindowScores]) -> Chart:
    """From random folds to the strictest scheme."""
    strict = iter([GREEN, BLUE][3 - len(runs) :] or [BLUE])
    bars = [
        go.Bar(
            x=["Sensitivity", "Specificity", "AUC"],
            y=[scores.counts.sensitivity, scores.counts.specificity, scores.auc],
            name=name,
            marker_color=ORANGE if "leak" in name else next(strict),
            texttemplate="%{y:.2f}",
            textposition="outside",
            hoverinfo="name",
        )
        for name, scores in runs.items()
    ]
    axis = {"range": [0, 1.1], "tickvals": [0, 0.25, 0.5, 0.75, 1]}
    drawing = figure(bars, y="Score on test windows", yaxis=axis, showlegend=True)
    caption = "The same windows, features and classifier. Only the choice of test windows differs."
    return Chart("What random folds hide", drawing, caption)


@step
def nearest_kin(runs: Mapping[str, Mapping[str, float]]) -> Chart:
    """A bar for each run, parted by where the nearest training window comes from."""
    kinds = list(next(iter(runs.values())))
    bars = [
        go.Bar(
            x=[shares[kind] for shares in runs.values()],
            y=list(runs),
            orientation="h",
            name=kind,
            marker_color=colour,
            texttemplate="%{x:.0%}",
            hoverinfo="name",
        )
        for kind, colour in zip(kinds, (RED, ORANGE, BLUE), strict=True)
    ]
    drawing = figure(
        bars,
        "Share of the seizure windows",
        "Windows",
        260,
        barmode="stack",
        xaxis={"range": [0, 1], "tickformat": ".0%"},
        yaxis={"autorange": "reversed"},
        legend={"traceorder": "normal"},
    )
    caption = "In random folds: where the training window most like each seizure window lies."
    return Chart("Whom the classifier asks", drawing, caption)
