"""Scalp maps."""

import base64
import io
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from PIL import Image
from plotly.colors import hex_to_rgb
from scipy.interpolate import RBFInterpolator

from analysis.core.arrays import Array
from analysis.core.electrodes import directions, flatten, placed
from analysis.core.errors import UserError
from analysis.core.recording import Channel
from analysis.core.text import plotly_text
from analysis.figures.matrices import heat_map
from analysis.figures.style import BLUE, DIVERGING, GREY, colour_bar, figure

MIN_ELECTRODES = 4
PIXELS = 160
LEVELS = 25  # odd, so that zero has a band of its own
PITCH = (2.5, 3.0)  # between heads of radius 1


def has_scalp(electrodes: Array) -> bool:
    """Whether enough electrodes, not all in a line, have `directions` for a map."""
    known = np.unique(electrodes[placed(electrodes)], axis=0)
    if len(known) < max(MIN_ELECTRODES, len(electrodes) / 2):
        return False
    xy = flatten(known)
    return bool(np.linalg.matrix_rank(xy - xy.mean(axis=0), tol=0.05) == 2)


def scalp_maps(
    maps: Array,
    positions: Array,
    channels: Sequence[str],
    titles: Sequence[str],
    *,
    unit: str = "",
    columns: int = 6,
    title_colours: Sequence[str] | None = None,
    size: int = 190,
) -> go.Figure:
    """A grid of heads, one for each row of (maps, channels), `size` pixels a row of the grid.

    With a `unit` the maps share one scale; without, each is scaled to its own peak. Where
    positions are missing, the maps are rows of a heat map instead, with a line that says why.
    A click on an electrode carries its map's index as `customdata`.
    """
    maps = np.atleast_2d(maps)
    if not len(maps):
        raise UserError("There is no map to draw. Choose at least one.")
    peaks = np.abs(maps).max(axis=None if unit else 1, keepdims=True)
    limit = float(peaks.max()) if unit else 1.0
    maps = limit * maps / np.where(peaks > 0, peaks, 1)
    where = directions(positions, channels)
    if not has_scalp(where):
        x = "Channel (too few electrode positions for scalp maps)"
        return heat_map(maps, titles, channels, x=x, unit=unit or "relative", centred=True)

    known = placed(where)
    xy = inside_head(where[known])
    columns = min(columns, len(maps))
    row, column = np.divmod(np.arange(len(maps)), columns)
    centres = np.column_stack([column * PITCH[0], -row * PITCH[1]])
    images = [
        {"source": source, "x": x - 1, "y": y + 1, "sizex": 2, "sizey": 2, "layer": "below"}
        | {"xref": "x", "yref": "y", "sizing": "stretch"}
        for source, (x, y) in zip(
            _pictures(maps[:, known] / (limit or 1), xy), centres, strict=True
        )
    ]
    outlines = (centres[:, None] + head_outline()).reshape(-1, 2).astype(np.float32)
    electrodes = (centres[:, None] + xy).reshape(-1, 2).astype(np.float32)
    names = [plotly_text(name) for name, has in zip(channels, known, strict=True) if has]
    bar = colour_bar(unit or "relative")
    bar |= {"tickvals": [-limit, 0, limit], "tickformat": ".3~r"}
    bar |= {"lenmode": "pixels", "len": 0.7 * size}
    data = [
        go.Scatter(
            x=outlines[:, 0],
            y=outlines[:, 1],
            mode="lines",
            hoverinfo="skip",
            line={"color": GREY, "width": 2},
        ),
        go.Scatter(
            x=electrodes[:, 0],
            y=electrodes[:, 1],
            mode="markers",
            marker={"size": 4 if len(xy) <= 32 else 2.5, "color": "#30343A"},
            unselected={"marker": {"opacity": 1}},
            hoverinfo="text",
            text=[f"{n}: {v:.2f}" for m in maps[:, known] for n, v in zip(names, m, strict=True)],
            customdata=np.repeat(np.arange(len(maps)), len(xy)).tolist(),
        ),
        go.Scatter(
            x=[None],
            y=[None],
            mode="markers",
            marker={"color": [0], "colorscale": DIVERGING, "cmin": -limit, "cmax": limit}
            | {"colorbar": bar},
        ),
    ]
    headings = [
        {"x": x, "y": y + 1.2, "yanchor": "bottom", "showarrow": False}
        | {"text": f"<b>{plotly_text(title)}</b>"}
        | {"font": {"color": title_colours[i]} if title_colours else {}}
        for i, (title, (x, y)) in enumerate(zip(titles, centres, strict=True))
    ]
    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    return figure(
        data,
        height=size * int(row[-1] + 1) + 20,
        images=images,
        annotations=headings,
        showlegend=False,
        margin={"t": 10, "r": 92},
        xaxis=hidden | {"range": [-1.25, centres[:, 0].max() + 1.25]},
        yaxis=hidden | {"range": [centres[-1, 1] - 1.15, 1.75], "scaleanchor": "x"},
    )


def electrode_layout(channels: Sequence[Channel]) -> go.Figure:
    """A head with the name of each electrode that has a position."""
    known = [channel for channel in channels if channel.position]
    positions = np.array([channel.position for channel in known])
    x, y = inside_head(directions(positions, [channel.name for channel in known])).T
    dots = go.Scatter(
        x=x,
        y=y,
        text=[plotly_text(channel.name) for channel in known],
        hoverinfo="text",
        mode="markers+text" if len(known) <= 80 else "markers",
        textposition="top center",
        marker={"color": [GREY if channel.bad else BLUE for channel in known], "size": 7},
        textfont_size=12 if len(known) <= 32 else 9,
    )
    head = go.Scatter(
        x=head_outline()[:, 0],
        y=head_outline()[:, 1],
        mode="lines",
        line_color=GREY,
        hoverinfo="skip",
    )
    return figure(
        [head, dots],
        height=400,
        showlegend=False,
        margin={"t": 0},
        xaxis={"visible": False},
        yaxis={"visible": False, "scaleanchor": "x"},
    )


def inside_head(electrodes: Array) -> Array:
    """(electrodes, 2) within a head of radius 1, from their `directions`."""
    xy = flatten(electrodes)
    return xy / max(1.0, 1.05 * np.hypot(*xy.T).max())


def _pictures(maps: Array, xy: Array) -> list[str]:
    """Thin-plate splines of maps within ±1, as PNG data addresses: a few kB each."""
    axis = np.linspace(-1, 1, PIXELS)
    grid = np.stack(np.meshgrid(axis, -axis), axis=-1)
    inside = np.hypot(grid[..., 0], grid[..., 1]) <= 1
    values = RBFInterpolator(xy, maps.T, smoothing=1e-6)(grid[inside])
    stops = np.array([hex_to_rgb(colour) for colour in DIVERGING])
    at = np.linspace(0, len(stops) - 1, LEVELS)
    palette = np.column_stack([np.interp(at, range(len(stops)), part) for part in stops.T])
    sources = []
    for field in values.T:
        levels = np.full(inside.shape, LEVELS, dtype=np.uint8)
        levels[inside] = np.round((field.clip(-1, 1) + 1) / 2 * (LEVELS - 1))
        picture = Image.fromarray(levels)
        picture.putpalette([*palette.astype(int).ravel().tolist(), 0, 0, 0])
        picture.save(buffer := io.BytesIO(), "png", transparency=LEVELS)
        sources.append("data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode())
    return sources


def head_outline() -> Array:
    """Head, nose and ears, parted by NaN."""
    turn = np.linspace(0, 2 * np.pi, 65)
    half = np.linspace(-np.pi / 2, np.pi / 2, 9)
    ear = np.column_stack([0.985 + 0.11 * np.cos(half), 0.18 * np.sin(half)])
    nose = np.array([[-0.16, 0.987], [0, 1.16], [0.16, 0.987]])
    parts = [np.column_stack([np.cos(turn), np.sin(turn)]), nose, ear, ear * [-1, 1]]
    return np.vstack([np.vstack([part, [np.nan, np.nan]]) for part in parts])
