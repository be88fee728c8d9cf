"""A sweep as a curve or a heat map. A click carries the index of each axis's value."""

import warnings
from typing import Any

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.result import Chart, Number
from analysis.core.text import plotly_text
from analysis.figures import heat_map
from analysis.figures.style import BLUE, GREY, ORANGE, faded, figure, named_ticks
from analysis.tuning.sweep import WIDE, Axis, Sweep


def sweep_chart(sweep: Sweep, scores: Array, score: Number, current: list[Any]) -> Chart:
    """`scores` are (repeats, values[, second values]); `current` is each axis's present value."""
    way = f" {score.better.capitalize()} is better." if score.better else ""
    title = f"{score.label} against {' and '.join(axis.spec.label for axis in sweep.axes)}"
    over = f"{sweep.repeats} {sweep.spread}"
    if len(sweep.axes) == 1:
        spread = f"The line is the mean of {over}, and the band their range. " * (sweep.repeats > 1)
        caption = f"{spread}The star is the best mean.{way} Click a point to use its value."
        return Chart(title, _curve(sweep.axes[0], scores, score, current[0]), caption)
    spread = f"Each cell is the mean of {over}, over their range. " * (sweep.repeats > 1)
    caption = f"{spread}The frame marks the best mean.{way} Click a cell to use its values."
    return Chart(title, _cells(sweep.axes, scores, score), caption)


def best_point(scores: Array, score: Number) -> tuple[int, ...] | None:
    """Indices of the best mean, among the values that have the most repeats."""
    mean, counts = _summary(scores)[0], np.isfinite(scores).sum(axis=0)
    if not (score.better and counts.any()):
        return None
    merit = np.where(
        counts == counts.max(), mean * (1 if score.better == "higher" else -1), -np.inf
    )
    return tuple(map(int, np.unravel_index(merit.argmax(), merit.shape)))


def _summary(scores: Array) -> tuple[Array, Array, Array]:
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # not yet run
        return np.nanmean(scores, axis=0), np.nanmin(scores, axis=0), np.nanmax(scores, axis=0)


def _curve(axis: Axis, scores: Array, score: Number, current: Any) -> go.Figure:
    mean, low, high = _summary(scores)
    x = np.array(axis.values if axis.numeric else range(len(axis.values)), dtype=float)
    known = np.isfinite(mean)
    labels = [axis.spec.to_text(value) for value in axis.values]
    hover = [plotly_text(f"{at}: {score.show(y)}") for at, y in zip(labels, mean, strict=True)]
    data = [
        go.Scatter(
            x=np.r_[x[known], x[known][::-1]],
            y=np.r_[low[known], high[known][::-1]],
            fill="toself",
            mode="none",
            fillcolor=faded(BLUE, 0.15),
            hoverinfo="skip",
            visible=axis.numeric,
        ),
        go.Scatter(
            x=np.tile(x, len(scores)),
            y=scores.ravel(),
            mode="markers",
            hoverinfo="skip",
            marker={"color": faded(BLUE, 0.45), "size": 6},
        ),
        go.Scatter(
            x=x,
            y=mean,
            mode="lines+markers" if axis.numeric else "markers",
            line_color=BLUE,
            marker_size=13,
            unselected={"marker": {"opacity": 1}},
            customdata=list(range(len(x))),
            text=hover,
            hoverinfo="text",
        ),
    ]
    if best := best_point(scores, score):
        star = {"symbol": "star", "size": 20, "color": ORANGE}
        data.append(
            go.Scatter(x=x[[*best]], y=mean[[*best]], mode="markers", marker=star, hoverinfo="skip")
        )
    ticks = named_ticks(labels) | {"range": [-0.5, len(x) - 0.5]}
    if axis.numeric:
        ticks = named_ticks([f"{value:g}" for value in axis.values], axis.values)
        ticks |= {"type": "log"} if 0 < WIDE * x[0] <= x[-1] else {}
    drawing = figure(data, axis.title, score.label, 420, xaxis=ticks, showlegend=False)
    drawing.update_yaxes(tickformat="~%" if "%}" in score.format else None)
    at = current if axis.numeric else [*axis.values, current].index(current)
    if x[0] <= at <= x[-1]:
        drawing.add_shape(
            type="line",
            x0=at,
            x1=at,
            yref="paper",
            y0=0,
            y1=1,
            layer="below",
            line={"color": GREY, "dash": "dot"},
            label={"text": " in use", "textposition": "end", "textangle": 0, "yanchor": "bottom"},
        )
    return drawing


def _cells(axes: tuple[Axis, ...], scores: Array, score: Number) -> go.Figure:
    mean, low, high = (part.T for part in _summary(scores))
    text = np.full(mean.shape, "", dtype=object)
    for cell in zip(*np.nonzero(np.isfinite(mean)), strict=True):
        spread = f"<br><sub>{score.show(low[cell])} – {score.show(high[cell])}</sub>"
        text[cell] = score.show(mean[cell]) + spread * (len(scores) > 1)
    columns, rows = ([axis.spec.to_text(value) for value in axis.values] for axis in axes)
    drawing = heat_map(
        mean,
        rows,
        columns,
        x=axes[0].title,
        y=axes[1].title,
        unit=score.label,
        text=text.tolist(),
        height=130 + 56 * len(rows),
    )
    # Streamlit reports clicks on markers only.
    row, column = np.indices(mean.shape).reshape(2, -1)
    drawing.update_traces(hoverinfo="skip", hovertemplate=None)
    drawing.add_scatter(
        x=column,
        y=row,
        mode="markers",
        marker={"size": 48, "symbol": "square", "opacity": 0},
        selected={"marker": {"opacity": 0}},
        customdata=(column * len(rows) + row).tolist(),
        hoverinfo="none",
        showlegend=False,
    )
    drawing.update_xaxes(range=[-0.5, len(columns) - 0.5])
    drawing.update_yaxes(range=[len(rows) - 0.5, -0.5], autorange=False)
    if best := best_point(scores, score):
        x, y = best
        frame = {"color": ORANGE, "width": 4}
        drawing.add_shape(type="rect", x0=x - 0.5, x1=x + 0.5, y0=y - 0.5, y1=y + 0.5, line=frame)
    return drawing
