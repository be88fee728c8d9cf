"""Durations and transitions."""

import numpy as np

from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures import heat_map
from analysis.figures.style import colours, figure
from analysis.microstates.steps.dynamics import Dynamics


@step
def durations(dynamics: Dynamics, lowest_sfreq: float) -> Chart:
    segments = dynamics.segments
    segments = segments[segments.complete]
    sample_ms = 1000 / lowest_sfreq
    top = segments.duration_ms.quantile(0.995) if len(segments) else sample_ms
    width = sample_ms * np.ceil(top / 30 / sample_ms)  # whole samples, or the bars would beat
    edges = np.arange(sample_ms / 2, top + width, width)
    data = []
    for name, colour in colours(dynamics.names).items():
        own = segments.duration_ms[segments["map"] == name]
        data.append(
            {"x": edges[1:] - width / 2, "y": np.histogram(own, edges)[0] / max(len(own), 1)}
            | {"name": plotly_text(name), "line": {"color": colour}, "mode": "lines"}
        )
    drawing = figure(data, "Duration (ms)", "Share of segments", yaxis={"tickformat": ".0%"})
    caption = "Over all recordings. Segments cut by an edge or a bad span are left out."
    return Chart("How long each map holds", drawing, caption)


@step
def transitions(dynamics: Dynamics, model: str, condition: str = "") -> Chart:
    table = dynamics.transitions
    table = table[table.condition == condition] if condition else table
    names = dynamics.names
    means = table.groupby(["from_map", "to_map"])[["observed", "expected"]].mean()
    observed, expected = (
        100 * means[column].unstack().reindex(index=names, columns=names).to_numpy()
        for column in means
    )
    text = [
        ["" if np.isnan(a) else f"{a:.1f}<br>({b:.1f})" for a, b in zip(*rows, strict=True)]
        for rows in zip(observed, expected, strict=True)
    ]
    reach = max(float(np.nan_to_num(np.abs(observed - expected)).max()), 1.0)
    drawing = heat_map(
        observed - expected,
        names,
        names,
        x="To map",
        y="From map",
        text=text,
        centred=True,
        unit="observed − expected (%)",
        limits=(-reach, reach),
        height=max(360, 44 * len(names)),
    )
    caption = f"Per cent of all transitions. In brackets, what a random order gives, by {model}."
    return Chart("Transitions", drawing, caption)
