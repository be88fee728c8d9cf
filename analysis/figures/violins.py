"""Distributions, by group."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from scipy.ndimage import gaussian_filter1d

from analysis.core.arrays import Array
from analysis.core.text import plotly_text
from analysis.figures.signals import round_scale
from analysis.figures.style import GREY, colours, faded, figure

LEVELS = 48  # along a violin
LEFT, HEIGHT = 0.2, 0.76  # of a panel: the room for its ticks, and that for its violins
_GAP = np.full((1, 2), np.nan)


def outline(values: Array) -> Array:
    """(points, 2) around a Gaussian density of `values`, at most 1 wide, then across their mean."""
    low, high = values.min(), values.max()
    y, half = np.linspace(low, high, LEVELS), np.full(LEVELS, 0.5)
    if high > low:
        step = y[1] - y[0]
        counts = np.bincount(np.round((values - low) / step).astype(int)).astype(float)
        spread = min(values.std(), np.ptp(np.quantile(values, [0.25, 0.75])) / 1.349)
        silverman = 1.059 * spread * len(values) ** -0.2
        density = gaussian_filter1d(counts, max(silverman / step, 0.7), mode="constant")
        half *= density / density.max()
    mean = values.mean()
    across = np.interp(mean, y, half)
    around = np.column_stack([np.r_[half, -half[::-1], half[0]], np.r_[y, y[::-1], y[0]]])
    return np.vstack([around, _GAP, [[-across, mean], [across, mean]], _GAP])


def distributions(
    features: Mapping[str, Array],
    groups: Sequence[str] | Array,
    *,
    order: Sequence[str] | None = None,
    columns: int = 4,
) -> go.Figure:
    """A panel for each feature (named with its unit), with a violin for each group.

    The panels lie on one pair of hidden axes: Plotly takes seconds over a subplot for each.
    """
    groups = np.asarray(groups, dtype=str)
    colour = colours(order or np.unique(groups).tolist())
    columns = min(columns, len(features))
    width = (1 - LEFT) / len(colour)
    shapes = {name: [_GAP] for name in colour}
    ticks: list[tuple[float, float, str]] = []
    titles: list[tuple[float, float, str]] = []
    for panel, (title, values) in enumerate(features.items()):
        row, column = divmod(panel, columns)
        titles.append((column + (1 + LEFT) / 2, HEIGHT + 0.02 - row, plotly_text(title)))
        if not (known := np.isfinite(values)).any():
            continue
        low, reach = values[known].min(), np.ptp(values[known]) or 1.0
        step = round_scale(reach / 3.5)
        for n in range(int(np.ceil(low / step)), int(np.floor((low + reach) / step)) + 1):
            height = HEIGHT * (n * step - low) / reach - row
            ticks.append((column + LEFT - 0.02, height, f"{n * step:g}"))
        for place, name in enumerate(colour):
            if (own := known & (groups == name)).any():
                corner = (column + LEFT + (place + 0.5) * width, -row)
                shape = outline((values[own] - low) / reach) * (0.85 * width, HEIGHT)
                shapes[name].append(shape + corner)

    rules = [[[x + 0.02, y], [x + 1.02 - LEFT, y], *_GAP] for x, y, _ in ticks]
    data = [_lines(np.reshape(rules, (-1, 2)), faded(GREY, 0.25)) | {"showlegend": False}]
    data += [
        _lines(np.vstack(shapes[name]), tint)
        | {"name": plotly_text(name), "fill": "toself", "fillcolor": faded(tint, 0.4)}
        for name, tint in colour.items()
    ]
    data += [_labels(ticks, "middle left", 11), _labels(titles, "top center", 13)]
    rows, hidden = -(-len(features) // columns), {"visible": False, "fixedrange": True}
    return figure(
        data,
        height=50 + 190 * rows,
        xaxis=hidden | {"range": [0, columns]},
        yaxis=hidden | {"range": [0.95 - rows, HEIGHT + 0.18]},
    )


def _lines(points: Array, colour: str) -> dict[str, object]:
    x, y = points.astype(np.float32).T
    line = {"color": colour, "width": 1}
    return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"}


def _labels(
    labels: Sequence[tuple[float, float, str]], position: str, size: int
) -> dict[str, object]:
    x, y, text = ([label[i] for label in labels] for i in range(3))
    style = {"textposition": position, "textfont": {"size": size}, "cliponaxis": False}
    return {"x": x, "y": y, "text": text, "mode": "text", "hoverinfo": "skip"} | (
        style | {"showlegend": False}
    )
