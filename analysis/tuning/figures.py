"""A sweep as a curve or a heat map. A click carries the index of each axis's value."""

import warnings
from typing import Any

import numpy as np
import plotly.graph_objects as go

from analysis.cleaning.trade import LEFT, LOST
from analysis.core.arrays import Array
from analysis.core.result import Chart, Number
from analysis.core.text import plotly_text
from analysis.figures import heat_map
from analysis.figures.style import BLUE, GREY, ORANGE, PALETTE, faded, figure, named_ticks
from analysis.tuning.axes import WIDE, Axis
from analysis.tuning.sweep import Sweep

VISIBLE = 0.03  # of a figure's height: a narrower spread hides behind its marker
HARDLY = 0.05  # of a score: means that differ by less are much the same
HARDLY_SHARE = 0.02  # likewise, of a score that is a percentage


def sweep_chart(sweep: Sweep, scores: Array, score: Number, current: list[Any]) -> Chart:
    """`scores` are (repeats, values[, second values]); `current` is each axis's present value."""
    title = f"{score.label} against {' and '.join(axis.label for axis in sweep.axes)}"
    _, low, high = _summary(scores)
    span = np.nanmax(high) - np.nanmin(low)
    spreads, over = bool((high - low > VISIBLE * span).any()), f"{sweep.repeats} {sweep.spread}"
    best = f"marks the best mean: {score.better} is better. " * bool(best_point(scores, score))
    if len(sweep.axes) > 1:
        caption = f"Each cell is the mean of {over}, above their range. " * spreads
        caption += f"The frame {best}" * bool(best)
        drawing = _cells(sweep.axes, scores, score)
    else:
        shown = "the band their range" if sweep.axes[0].numeric else "small ones are single runs"
        caption = f"Large points are means of {over}, and {shown}. " * spreads
        caption += f"The star {best}" * bool(best)
        drawing = _curve(sweep.axes[0], scores, score, current[0])
    return Chart(title, drawing, caption.strip() or score.help, "Click a point to use its value.")


def trade_chart(sweep: Sweep, left: Array, lost: Array, current: list[Any]) -> Chart:
    """Each point's mean artifact left against its mean brain lost, joined along the first axis."""
    first, *second = sweep.axes
    x, y = (_summary(scores)[0].reshape(len(first.values), -1) for scores in (left, lost))
    cells, data = np.arange(x.size).reshape(x.shape), []
    for i, other in enumerate(second[0].values if second else [None]):
        in_use = [[value, other][: len(current)] == current for value in first.values]
        labels = [
            first.text(v) + " (in use)" * on for v, on in zip(first.values, in_use, strict=True)
        ]
        data.append(
            go.Scatter(
                x=x[:, i],
                y=y[:, i],
                mode="lines+markers+text" if first.numeric else "markers+text",
                name=plotly_text(f"{second[0].label}: {second[0].text(other)}" if second else ""),
                text=[plotly_text(label) for label in labels],
                textposition=[("top right", "bottom left")[n % 2] for n in range(len(labels))],
                marker={"size": 12, "color": PALETTE[i % len(PALETTE)]},
                unselected={"marker": {"opacity": 1}},
                customdata=cells[:, i].tolist(),
                hovertemplate="%{text}: %{x:.1%} left, %{y:.2%} lost<extra></extra>",
                cliponaxis=False,
            )
        )
    share = {"tickformat": ".2~%"}
    drawing = figure(data, LEFT, LOST, 380, xaxis=share, yaxis=share, showlegend=bool(second))
    caption = "Shares of the planted artifact's and the true EEG's amplitude. Best is lower left."
    caption += " Artifacts that were in the quiet stretches already count as brain." * sweep.plant
    return Chart(f"What {first.label} trades", drawing, caption, "Click a point to use its value.")


def hardly_matters(scores: Array, score: Number) -> str:
    """The score's range in words, where it is too narrow to choose by; else nothing."""
    means = _summary(scores)[0]
    if np.isnan(means).any() or means.size < 2:
        return ""
    slack = max(HARDLY * np.abs(means).max(), HARDLY_SHARE * ("%}" in score.format))
    low, high = score.show(means.min()), score.show(means.max())
    span = f"at {low}" if low == high else f"between {low} and {high}"
    return f"{score.label} stays {span}" if np.ptp(means) <= slack else ""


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
    labels = [axis.text(value) for value in axis.values]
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
    columns, rows = ([axis.text(value) for value in axis.values] for axis in axes)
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
