"""Durations, transitions, and the conditions side by side."""

from collections.abc import Sequence

import numpy as np

from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures import heat_map
from analysis.figures.style import GREY, colours, faded, figure, named_ticks
from analysis.microstates.steps.dynamics import MEASURES, SEQUENCE_MEASURES, Dynamics
from analysis.microstates.steps.statistics.comparison import ALL_MAPS, ALPHA, Comparison

TITLES = MEASURES | SEQUENCE_MEASURES


@step
def durations(dynamics: Dynamics, recordings: Sequence[Recording]) -> Chart:
    segments = dynamics.segments
    segments = segments[segments.complete]
    sample_ms = 1000 / min(recording.sfreq for recording in recordings)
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
def transitions(dynamics: Dynamics, condition: str = "") -> Chart:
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
    caption = "Per cent of all transitions, and in brackets what a random order of segments gives."
    return Chart("Transitions", drawing, caption)


@step
def conditions(comparison: Comparison, measure: str) -> Chart:
    """Every subject as a point, joined across conditions, with the mean as a bar."""
    values, tests = comparison.values[measure], comparison.tests
    names, colour = list(values.columns), colours(comparison.conditions)
    width = 0.8 / len(colour)
    offsets = {name: (i + 0.5) * width - 0.4 for i, name in enumerate(colour)}
    subjects = list(values.index.unique("subject"))
    jitter = dict(zip(subjects, np.linspace(-0.15, 0.15, len(subjects)) * width, strict=True))
    links: list[tuple[float, float]] = []
    for subject, own in values.groupby(level="subject", sort=False):
        for place, name in enumerate(names if len(own) > 1 else ()):
            points = [(place + offsets[c] + jitter[subject], y) for (c, _), y in own[name].items()]
            links += [*sorted(points), (np.nan, np.nan)]
    x, y = np.array(links, dtype=np.float32).reshape(-1, 2).T
    data: list[dict[str, object]] = [
        {"x": x, "y": y, "mode": "lines", "line": {"color": faded(GREY, 0.5), "width": 1}}
        | {"showlegend": False, "hoverinfo": "skip"}
    ]
    for condition, offset in offsets.items():
        own, places = values.xs(condition), np.arange(len(names)) + offset
        data += [
            {"type": "bar", "x": places, "y": own.mean().to_numpy(), "width": 0.9 * width}
            | {"marker": {"color": faded(colour[condition], 0.3)}, "name": plotly_text(condition)}
            | {"hovertemplate": "mean %{y:.3g}"},
            {"x": (places + own.index.map(jitter).to_numpy()[:, None]).ravel(), "mode": "markers"}
            | {"y": own.to_numpy().ravel(), "marker": {"color": colour[condition], "size": 7}}
            | {"text": [plotly_text(s) for s in own.index for _ in names], "showlegend": False}
            | {"hovertemplate": "%{text}: %{y:.3g}<extra></extra>"},
        ]
    least = tests[tests.measure == measure].groupby("map").p_corrected.min()
    labels = ["all maps" if name == ALL_MAPS else name for name in names]
    labels = [
        f"{x} *" if least.get(n, 1) < ALPHA else x for x, n in zip(labels, names, strict=True)
    ]
    drawing = figure(
        data,
        "Microstate",
        TITLES[measure],
        420,
        xaxis=named_ticks(labels),
        barmode="overlay",
        showlegend=True,
    )
    caption = "Each point is a subject, and each bar their mean."
    if len(least):
        caption += f" A star marks a corrected p below {ALPHA}."
    return Chart(f"{TITLES[measure].split(' (')[0]} by condition", drawing, caption)
