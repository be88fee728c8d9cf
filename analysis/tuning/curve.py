"""The figures of a robustness analysis. A marker's `customdata` is its specification."""

from collections.abc import Sequence
from textwrap import wrap

import numpy as np
import plotly.graph_objects as go

from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures.style import BLUE, GREY, ORANGE, faded, figure, named_ticks
from analysis.tuning.findings import ALPHA, FOUND, NEGATIVE, POSITIVE, UNCLEAR
from analysis.tuning.verdict import ABSENT, Survey

COLOURS = {POSITIVE: BLUE, NEGATIVE: ORANGE, UNCLEAR: GREY, FOUND: BLUE, "": BLUE}
COLOURS[ABSENT] = faded(GREY, 0.35)
CURVE_HEIGHT, ROW_HEIGHT = 170, 16  # pixels
MOST_FINDINGS = 24


def specification_curve(survey: Survey) -> Chart:
    table = survey.table.assign(x=np.arange(1, len(survey.table) + 1))
    choices = survey.choices.loc[table.index]
    options = [(axis, value) for axis in survey.axes for value in axis.values]
    rows = np.arange(len(options)) + 0.5 * np.array([survey.axes.index(a) for a, _ in options])
    taken = np.array([choices[axis.name] == value for axis, value in options]).T
    labels = np.array([f"{axis.label}: {axis.text(value)}" for axis, value in options])
    table["hover"] = [
        "<br>".join(
            map(plotly_text, [survey.show(value) if value == value else ABSENT, *labels[own]])
        )
        for value, own in zip(table["value"], taken, strict=True)
    ]
    intervals = survey.is_effect and "low" in table
    size = float(np.clip(500 / len(table), 3, 9))
    data = []
    for verdict, part in table.groupby("verdict", sort=False):
        colour = COLOURS[str(verdict)]
        common = {"mode": "markers", "hoverinfo": "text", "legendgroup": verdict}
        common |= {"unselected": {"marker": {"opacity": 1}}}
        if intervals:
            above, below = part["high"] - part["value"], part["value"] - part["low"]
            bars = {
                "array": above,
                "arrayminus": below,
                "color": colour,
                "thickness": 1,
                "width": 0,
            }
        data.append(
            go.Scatter(
                x=part["x"],
                y=part["value"],
                error_y=bars if intervals else None,
                marker={"color": colour, "size": size},
                name=f"{verdict} ({len(part)})",
                showlegend=bool(verdict),
                text=part["hover"],
                customdata=part.index.tolist(),
                **common,
            )
        )
        which, option = np.nonzero(taken[part["x"] - 1])
        cells = part.iloc[which]
        data.append(
            go.Scatter(
                x=cells["x"],
                y=rows[option],
                yaxis="y2",
                marker={"color": colour, "size": size, "symbol": "square"},
                showlegend=False,
                text=cells["hover"],
                customdata=cells.index.tolist(),
                **common,
            )
        )
    below_px = ROW_HEIGHT * (rows[-1] + 1)
    split = below_px / (below_px + CURVE_HEIGHT)
    percent = survey.score is not None and "%}" in survey.score.format
    drawing = figure(
        data,
        "Analyses, from the lowest value to the highest",
        "",
        round(below_px) + CURVE_HEIGHT + 80,
        xaxis={"anchor": "y2", "range": [0.3, len(table) + 0.7], "showticklabels": False},
        yaxis={"domain": [split + 0.04, 1], "tickformat": "~%" if percent else None},
        yaxis2=named_ticks(labels.tolist(), rows)
        | {
            "domain": [0, split],
            "range": [rows[-1] + 0.6, -0.6],
            "showgrid": True,
            "tickfont": {"size": 12},
        },
        margin={"l": 20 + 6 * min(max(map(len, labels)), 50), "t": 30, "b": 36},
    )
    drawing.layout.yaxis.title.text = "<br>".join(map(plotly_text, wrap(survey.unit, 22)))
    caption = "Each column is one analysis: its result above, and its choices below."
    if survey.is_effect:
        caption += f" Bars are 95% intervals, uncorrected; colour is by corrected p < {ALPHA:g}."
    if (own := survey.own) is not None and np.isfinite(own["value"]):
        drawing.add_hline(own["value"], line={"color": GREY, "dash": "dot", "width": 1.5})
        caption += " The dotted line is the main analysis."
    return Chart(survey.name, drawing, caption, "Click one to open it.")


def every_finding(surveys: Sequence[Survey]) -> Chart:
    """`customdata` is the finding's place in `surveys`."""
    shown = surveys[:MOST_FINDINGS]
    data = [
        go.Bar(
            x=[survey.verdicts.get(verdict, 0) for survey in shown],
            y=list(range(len(shown))),
            orientation="h",
            name=verdict,
            marker_color=COLOURS[verdict],
            customdata=list(range(len(shown))),
            hovertemplate="%{x} analyses",
        )
        for verdict in shown[0].verdicts
    ]
    names = [survey.name for survey in shown]
    drawing = figure(
        data,
        "Analyses",
        height=110 + 22 * len(shown),
        barmode="stack",
        legend_traceorder="normal",
        yaxis=named_ticks(names) | {"autorange": "reversed"},
        margin={"l": 20 + 6 * min(max(map(len, names)), 50)},
    )
    some = f" These are the first {len(shown)} of {len(surveys)}." * (len(shown) < len(surveys))
    caption = (
        f"How many analyses reach each verdict. The main analysis's strongest is on top.{some}"
    )
    return Chart("Every finding", drawing, caption, "Click one to draw its curve.")
