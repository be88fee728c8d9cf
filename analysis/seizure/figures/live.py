"""A replay in progress."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.result import Chart
from analysis.figures.style import BLUE, GREEN, RED, faded, figure
from analysis.seizure.figures.timelines import PROBABILITY_AXIS, boxes, threshold_line
from analysis.seizure.steps.events import Track


def live_timeline(track: Track, now: Array, probability: Array, alarm: Array, end: float) -> Chart:
    """The answers given so far, each at the moment that its window ended."""
    start = now[0] - track.window_s
    past = [(a, min(b, now[-1])) for a, b in track.seizures or () if a < now[-1]]
    line = {"color": BLUE, "width": 1.5}
    data = [
        *[boxes(past, -0.04, 1.2, "Labelled seizure", faded(GREEN, 0.22))] * bool(track.seizures),
        threshold_line(track.threshold, start, end),
        go.Scatter(x=now, y=probability, mode="lines+markers", name="Probability", line=line),
        go.Scatter(
            x=now[alarm],
            y=np.full(alarm.sum(), 1.11),
            mode="markers",
            name="Alarm",
            marker={"color": RED, "size": 11, "symbol": "triangle-down"},
        ),
    ]
    drawing = figure(
        data,
        "Time (s)",
        "Probability of a seizure",
        280,
        xaxis={"range": [start, end + track.step_s]},
        yaxis=PROBABILITY_AXIS,
        legend={"traceorder": "normal"},
    )
    return Chart("", drawing, "Each answer is drawn when its window ends, from the past alone.")


def stage_times(stages: Sequence[str], seconds: Array, step_s: float) -> Chart:
    """`seconds` is (windows, stages)."""
    typical = 1000 * np.median(seconds, axis=0)
    bars = go.Bar(
        x=typical,
        y=list(stages),
        orientation="h",
        marker_color=BLUE,
        hoverinfo="skip",
        texttemplate="%{x:.2f} ms",
        textposition="outside",
        cliponaxis=False,
    )
    drawing = figure(
        [bars],
        "Median time for one window (ms)",
        "Stage",
        240,
        xaxis={"range": [0, 1.25 * typical.max()]},
        yaxis={"autorange": "reversed"},
        margin={"t": 10},
    )
    caption = (
        f"A window takes {typical.sum():.1f} ms on one core of this machine, and the next is due "
        f"in {1000 * step_s:,.0f} ms."
    )
    return Chart("Time taken by each stage", drawing, caption)
