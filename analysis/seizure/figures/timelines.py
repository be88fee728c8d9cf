"""Probability through time, with the true and the detected events."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from analysis.core.arrays import Array, merge_spans
from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.figures.style import BLUE, GREEN, GREY, RED, faded, figure, named_ticks
from analysis.seizure.steps.events import Track

MOST_POINTS = 3000
MOST_ROWS = 16
PROBABILITY_AXIS = {"range": [-0.04, 1.2], "tickvals": [0, 0.25, 0.5, 0.75, 1], "zeroline": False}


def boxes(
    spans: Iterable[tuple[float, ...]], low: Any, high: Any, name: str, colour: str
) -> dict[str, Any]:
    """Filled rectangles as one trace, which stays in the legend even when there is none."""
    ends = np.array([span[:2] for span in spans], dtype=np.float32).reshape(-1, 2)
    gap, (bottom, top) = np.full(len(ends), np.nan), np.broadcast_arrays(low, high, ends[:, 0])[:2]
    x = np.column_stack([*ends.T[[0, 0, 1, 1, 0]], gap]).astype(np.float32).ravel()
    y = np.column_stack([bottom, top, top, bottom, bottom, gap]).astype(np.float32).ravel()
    points = {"x": x, "y": y} if len(ends) else {"x": [None], "y": [None]}
    look = {"mode": "lines", "line": {"width": 0}, "fill": "toself", "fillcolor": colour}
    return {"type": "scatter", "name": name, "hoverinfo": "skip"} | points | look


def _peaks(track: Track, most: int) -> Array:
    """Every window, or of a long recording the highest of each few, so that no alarm is lost."""
    width = max(-(-len(track.onsets) // most), 1)
    padded = np.pad(track.probability, (0, -len(track.onsets) % width), constant_values=-1)
    return padded.reshape(-1, width).argmax(axis=1) + np.arange(0, len(padded), width)


def _line(track: Track, rows: Array) -> tuple[Array, Array, Array]:
    """Window centres, probabilities and window numbers, with a break at each gap."""
    group = np.searchsorted([g[0] for g in track.unbroken if len(g)], rows, side="right")
    gaps = np.flatnonzero(np.diff(group)) + 1
    x, y = track.onsets[rows] + track.window_s / 2, track.probability[rows]
    return np.insert(x, gaps, np.nan), np.insert(y, gaps, np.nan), np.insert(rows, gaps, 0)


def visible(spans: Iterable[tuple[float, ...]], duration: float) -> list[tuple[float, float]]:
    """Spans wide enough to see, joined where no pixel would part them."""
    least = duration / 800
    return merge_spans(((s[0], max(s[1], s[0] + least)) for s in spans), gap=least)


@step
def timeline(track: Track, selected: int | None = None) -> Chart:
    x, y, ids = _line(track, _peaks(track, MOST_POINTS))
    length = track.stop - track.start
    edges = [track.start, *(t for span in track.scored_spans for t in span), track.stop]
    unscored = [
        (a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b - a > track.step_s
    ]
    data = [
        {"type": "scatter", "mode": "lines+markers", "name": "Probability", "x": x}
        | {"y": y.astype(np.float32), "customdata": ids.tolist()}
        | {"line": {"color": BLUE, "width": 1.5}, "marker": {"size": 7 if len(x) < 200 else 3}}
        | {"unselected": {"marker": {"opacity": 1}}}
        | {"hovertemplate": "%{x:.0f} s: %{y:.2f}<extra></extra>"},
        threshold_line(track.threshold, track.start, track.stop),
        boxes(visible(track.events, length), 1.06, 1.16, "Detected event", RED),
    ]
    if track.seizures is not None:
        seizures = visible(track.seizures, length)
        data.insert(0, boxes(seizures, -0.04, 1.2, "Labelled seizure", faded(GREEN, 0.22)))
    if unscored:
        gaps = visible(unscored, length)
        data.insert(0, boxes(gaps, -0.04, 1.2, "Not scored", faded(GREY, 0.22)))
    if selected is not None:
        centre = track.onsets[selected] + track.window_s / 2
        data.append(
            {"type": "scatter", "mode": "markers", "name": "Window shown below", "x": [centre]}
            | {"y": [track.probability[selected]], "hoverinfo": "skip"}
            | {"marker": {"symbol": "circle-open", "size": 16, "color": RED, "line": {"width": 2}}}
        )
    drawing = figure(
        data,
        "Time (s)",
        "Probability of a seizure",
        340,
        xaxis={"range": [track.start, track.stop]},
        yaxis=PROBABILITY_AXIS,
        legend={"traceorder": "normal"},
    )
    caption = (
        f"Each dot is a {track.window_s:g} s window; {track.min_windows} in a row at or above the "
        "threshold make an event."
    )
    return Chart("Probability through time", drawing, caption, "Click one to open that window.")


def threshold_line(threshold: float, start: float, stop: float) -> dict[str, Any]:
    line = {"color": GREY, "dash": "dash", "width": 1.5}
    points = {"x": [start, stop], "y": [threshold] * 2, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "name": "Threshold", "line": line} | points


@step
def overview(tracks: Sequence[Track]) -> Chart:
    """One row a recording. A click carries [recording, window]."""
    scored = [i for i, track in enumerate(tracks) if len(track.onsets)]
    errors = {i: np.mean(tracks[i].called != tracks[i].truth) for i in scored}
    shown = sorted(sorted(scored, key=lambda i: -errors[i])[:MOST_ROWS])
    start, stop = min(tracks[i].start for i in shown), max(tracks[i].stop for i in shown)
    data = []
    for spans_of, low, high, name, colour in (
        (lambda t: t.seizures or (), 0.0, 0.9, "Labelled seizure", faded(GREEN, 0.25)),
        (lambda t: t.events, 0.78, 0.9, "Detected event", RED),
    ):
        placed = [
            (*s, -row)
            for row, i in enumerate(shown)
            for s in visible(spans_of(tracks[i]), stop - start)
        ]
        level = np.array([span[2] for span in placed])
        data.append(boxes(placed, level + low, level + high, name, colour))
    for row, i in enumerate(shown):
        x, y, ids = _line(tracks[i], _peaks(tracks[i], 2 * MOST_POINTS // max(len(shown), 4)))
        data.append(
            {"type": "scatter", "mode": "lines+markers", "name": "Probability", "x": x}
            | {"y": (0.72 * y - row).astype(np.float32), "showlegend": row == 0}
            | {"customdata": [[i, window] for window in ids.tolist()], "legendgroup": "line"}
            | {"line": {"color": BLUE, "width": 1.5}, "marker": {"size": 3}}
            | {"unselected": {"marker": {"opacity": 1}}}
            | {"hovertemplate": "%{x:.0f} s<extra></extra>"}
        )
    ticks = named_ticks([tracks[i].name[-28:] for i in shown], 0.4 - np.arange(len(shown)))
    drawing = figure(
        data,
        "Time (s)",
        "Recording",
        max(120 + 44 * len(shown), 240),
        xaxis={"range": [start, stop]},
        yaxis=ticks | {"range": [0.9 - len(shown), 1]},
        legend={"traceorder": "normal"},
    )
    caption = "Each row is one recording's probability of a seizure, from 0 to 1."
    if len(shown) < len(scored):
        caption += f" Of {len(scored)}, the {len(shown)} with the most wrong or unlabelled calls."
    return Chart("Seizures and detections", drawing, caption)
