"""Signals against time, and their spectra."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.electrodes import flatten, placed
from analysis.core.recording import Annotation, Recording
from analysis.core.text import plotly_text
from analysis.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    colours,
    faded,
    figure,
    named_ticks,
)
from analysis.measures.spectra import power_spectrum

POINTS_A_FIGURE = 96_000  # as text, about 770 kB
POINTS_A_TRACE = 2400
MAX_SPANS = 150
UNSEEN = 0.005  # of the distance between rows: a fraction of a pixel


def min_max(signals: Array, most: int) -> tuple[Array, float]:
    """(..., time) cut to `most` points with its spikes intact, and the samples a point."""
    n = signals.shape[-1]
    if n <= most:
        return signals, 1
    width = -(-n // (most // 2))
    edges = np.arange(0, n, width)
    extremes = [reduce.reduceat(signals, edges, axis=-1) for reduce in (np.minimum, np.maximum)]
    return np.stack(extremes, axis=-1).reshape(*signals.shape[:-1], -1), width / 2


def round_scale(value: float) -> float:
    """The nearest of 1, 2, 5, 10, 20…"""
    if not value > 0:
        return 1.0
    steps = 10.0 ** np.floor(np.log10(value)) * np.array([1, 2, 5, 10])
    return float(steps[np.abs(np.log(steps / value)).argmin()])


def span_marks(spans: Iterable[Annotation], start: float, stop: float) -> dict[str, list[Any]]:
    """Layout entries that shade and name the spans in view."""
    spans = [span._replace(description="bad") if span.is_bad else span for span in spans]
    colour = colours(sorted(span.description for span in spans))
    shown = sorted(span for span in spans if span.onset <= stop and span.end >= start)[:MAX_SPANS]
    shapes, labels, free_from = [], [], -np.inf
    for onset, duration, description in shown:
        left, tint = max(onset, start), colour[description]
        shapes.append(
            {"type": "rect", "x0": left, "x1": min(onset + duration, stop), "y0": 0, "y1": 1}
            | {"yref": "paper", "layer": "below", "fillcolor": faded(tint, 0.14)}
            | {"line": {"width": 0 if duration > (stop - start) / 500 else 1, "color": tint}}
        )
        if left >= free_from:  # leave out a name that would overprint the last
            name = description[:24]
            free_from = left + (stop - start) * 0.009 * (len(name) + 1)
            labels.append(
                {"x": left, "y": 1, "yref": "paper", "text": plotly_text(name), "showarrow": False}
                | {"xanchor": "left", "yanchor": "bottom", "font": {"color": tint, "size": 12}}
            )
    return {"shapes": shapes, "annotations": labels}


def traces(
    layers: Mapping[str, Array],
    names: Sequence[str],
    sfreq: float,
    start: float = 0.0,
    *,
    spans: Iterable[Annotation] = (),
    scale: float | None = None,
    unit: str = "µV",
    y: str = "Channel",
    side_by_side: bool = False,
    height: int | None = None,
) -> go.Figure:
    """Stacked rows with a scale bar. Each layer is (rows, samples) from `start` seconds.

    `scale` is the distance between rows, in `unit`; by default it suits the last layer.
    An empty `unit` leaves out the scale bar.
    """
    overlaid = list(layers) == ["before", "after"] and not side_by_side
    centred = {
        name: x - np.median(layers["after"] if overlaid else x, axis=1, keepdims=True)
        for name, x in layers.items()
    }
    last = list(centred.values())[-1]
    scale = scale or round_scale(6 * float(np.median(last.std(axis=1))))
    stop = start + last.shape[1] / sfreq
    most = min(POINTS_A_TRACE, POINTS_A_FIGURE // (len(names) * len(layers)))
    colour = colours(layers) if len(layers) > 1 else dict.fromkeys(layers, BLUE)
    if "before" in colour and not side_by_side:
        colour["before"] = faded(GREY, 0.55)  # so that the result stands out over it

    lines = []
    for panel, (layer, signals) in enumerate(centred.items()):
        reduced, stride = min_max(signals, most)
        for row, name in enumerate(names):
            part, dx = slice(0, None), stride / sfreq
            if overlaid and layer == "before":  # the rest would lie hidden under "after"
                part = _extent(np.abs(signals[row] - last[row]) > UNSEEN * scale, stride)
            lines.append(
                {"type": "scatter", "mode": "lines", "x0": start + part.start * dx, "dx": dx}
                | {"y": (reduced[row, part] / scale - row).round(3).astype(np.float32)}
                | {"line": {"color": colour[layer], "width": 1}, "name": plotly_text(layer)}
                | {"legendgroup": str(panel), "showlegend": row == 0 and len(layers) > 1}
                | {"hovertemplate": f"{plotly_text(name)}, %{{x:.2f}} s<extra></extra>"}
                | {"xaxis": f"x{panel + 1}" if side_by_side and panel else "x"}
            )

    layout: dict[str, Any] = span_marks(spans, start, stop)
    time_axis = {"range": [start, stop], "title": {"text": "Time (s)"}}
    layout["xaxis"] = time_axis
    if side_by_side:
        shapes, width = list(layout["shapes"]), 1 / len(layers)
        layout["xaxis"] = time_axis | {"domain": [0, width - 0.015]}
        for panel in range(1, len(layers)):
            place = {"domain": [panel * width, (panel + 1) * width - 0.015], "matches": "x"}
            layout[f"xaxis{panel + 1}"] = time_axis | place | {"anchor": "y"}
            layout["shapes"] += [shape | {"xref": f"x{panel + 1}"} for shape in shapes]
    bottom = 1 - len(names)
    if unit:
        at = {"xref": "paper", "x0": 1.006, "x1": 1.006, "y0": bottom - 0.5, "y1": bottom + 0.5}
        layout["shapes"].append({"type": "line", "line": {"color": GREY, "width": 3}} | at)
        layout["annotations"].append(
            {"xref": "paper", "x": 1.008, "y": bottom, "xanchor": "left", "showarrow": False}
            | {"text": f"{scale:g} {unit}"}
        )
    height = height or int(np.clip(120 + 26 * len(names), 340, 1000))
    every = -(-len(names) * 13 // (height - 100))  # as many names as there is room for
    ticks = named_ticks(names[::every], range(0, -len(names), -every))
    # Room for a blink on the top row, but not for a burst that would crush all the others.
    top = np.clip(max(float(x[0].max()) for x in centred.values()) / scale + 0.1, 1.2, 3.5)
    return figure(
        lines,
        y=y,
        height=height,
        yaxis=ticks | {"range": [bottom - 1.2, top]},
        margin={"r": 72 if unit else 10, "t": 62},
        legend={"y": 1 + 20 / (height - 100), "traceorder": "normal"},
        **layout,
    )


def _extent(marked: Array, stride: float) -> slice:
    """The points, `stride` samples each, from just before the first mark to just after the last."""
    at = np.flatnonzero(marked) / stride
    return slice(max(int(at[0]) - 2, 0), int(at[-1]) + 3) if len(at) else slice(0, 1)


def window(recording: Recording, start: float, length: float) -> slice:
    """The samples of a view, moved back inside the recording where it would overhang."""
    count = min(max(round(length * recording.sfreq), 2), recording.n_samples)
    first = min(max(round(start * recording.sfreq), 0), recording.n_samples - count)
    return slice(first, first + count)


def before_after(
    before: Recording,
    after: Recording,
    start: float,
    length: float,
    *,
    show: str = "overlaid",
    spans: Iterable[Annotation] = (),
    scale: float | None = None,
) -> go.Figure:
    """The EEG around a cleaning. `show` is "overlaid", "side by side" or "removed"."""
    rows, view = before.indices(), window(before, start, length)
    old, new = before.data[rows, view], after.data[rows, view]
    scale = scale or round_scale(6 * float(np.median(new.std(axis=1))))
    layers = {"before": old, "after": new}
    return traces(
        {"removed": old - new} if show == "removed" else layers,
        [before.names[row] for row in rows],
        before.sfreq,
        view.start / before.sfreq,
        spans=[*spans, *before.bad_spans],
        scale=scale,
        side_by_side=show == "side by side",
    )


def spectra(recordings: Mapping[str, Recording], highest: float = 100.0) -> go.Figure:
    """Each recording's mean EEG spectrum, with a band over the middle 80% of its channels."""
    lines = []
    for name, colour in colours(recordings).items():
        frequencies, power = power_spectrum(recordings[name].eeg())
        shown = (frequencies > 0) & (frequencies <= highest)
        x, power = frequencies[shown], power[:, shown].clip(min=1e-8)
        low, high = np.quantile(power, [0.1, 0.9], axis=0) if shown.any() else (x, x)
        band = {"x": np.r_[x, x[::-1]], "y": np.r_[low, high[::-1]], "fill": "toself"}
        lines += [
            go.Scatter(
                band, mode="none", fillcolor=faded(colour, 0.15), showlegend=False, hoverinfo="skip"
            ),
            go.Scatter(x=x, y=power.mean(axis=0), name=plotly_text(name), line_color=colour),
        ]
    axis = {"type": "log", "exponentformat": "power", "dtick": 1}
    return figure(lines, "Frequency (Hz)", "Power (µV²/Hz)", yaxis=axis, showlegend=len(lines) > 2)


def channel_spectra(recording: Recording, highest: float = 100.0) -> go.Figure:
    """A line for each EEG channel, coloured by its part of the scalp, and their median."""
    good, (frequencies, power) = recording.eeg().names, power_spectrum(recording)
    shown = (frequencies > 0) & (frequencies <= highest)
    x = {"x0": frequencies[shown][:1].sum(), "dx": frequencies[1:2].sum()}
    power = power[:, shown].clip(min=1e-8).astype(np.float32)
    rows = [i for i, channel in enumerate(recording.channels) if channel.type == "eeg"]
    tints = {"front": ORANGE, "centre": GREEN, "sides": PINK, "back": BLUE, "channels": BLUE}
    groups = {
        row: region if recording.names[row] in good else "bad"
        for row, region in zip(rows, _regions(recording.directions[rows]), strict=True)
    }
    lines = []
    for group, colour in (tints | {"bad": GREY}).items():
        line = {"color": colour, "width": 1.2, "dash": "dot" if group == "bad" else "solid"}
        for number, row in enumerate(row for row in rows if groups[row] == group):
            label = f"{plotly_text(recording.names[row])}: %{{y:.3g}} µV²/Hz at %{{x:.1f}} Hz"
            lines.append(
                {"type": "scatter", "mode": "lines", **x, "y": power[row], "line": line}
                | {"name": group, "legendgroup": group, "showlegend": not number}
                | {"opacity": 0.75, "hovertemplate": f"{label}<extra></extra>"}
            )
    usable = power[recording.indices()]
    median = np.median(usable, axis=0)
    lines.append({"type": "scatter", "mode": "lines", **x, "y": median, "name": "median"})
    lines[-1] |= {"line": {"color": RED, "width": 3}}
    axis: dict[str, object] = {"type": "log", "exponentformat": "power", "dtick": 1}
    if shown.any():  # a flat channel would take most of the axis
        axis["range"] = np.log10([median.min() / 100, 2 * power[rows].max()]).tolist()
    return figure(lines, "Frequency (Hz)", "Power (µV²/Hz)", 440, yaxis=axis, hovermode="closest")


def _regions(directions: Array) -> list[str]:
    """The part of the scalp that each electrode lies on, where it has a position."""
    x, y = flatten(directions).T
    parts = [~placed(directions), y > 0.25, y < -0.25, np.abs(x) > 0.6]
    return np.select(parts, ["channels", "front", "back", "sides"], "centre").tolist()
