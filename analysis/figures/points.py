"""Points, by group."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.text import plotly_text
from analysis.figures.style import colours, faded, figure


def scatter_groups(
    points: Array,
    groups: Sequence[str] | Array,
    x: str,
    y: str,
    *,
    ids: Array | None = None,
    order: Sequence[str] | None = None,
    height: int = 460,
    opacity: float = 0.75,
) -> go.Figure:
    """(n, 2) points coloured by group, as for an embedding. A click carries the point's id.

    Drawn as SVG, since browsers blank a page's WebGL charts past a few: keep n in the thousands.
    """
    groups = np.asarray(groups, dtype=str)
    ids = np.arange(len(points)) if ids is None else np.asarray(ids)
    size = 5 if len(points) > 400 else 9
    dots = [
        go.Scatter(
            x=points[chosen, 0].astype(np.float32),
            y=points[chosen, 1].astype(np.float32),
            customdata=ids[chosen].tolist(),
            mode="markers",
            name=plotly_text(name),
            marker={"color": faded(colour, opacity), "size": size},  # paints faster than opacity
            unselected={"marker": {"opacity": 1}},
            hoverinfo="name",
        )
        for name, colour in colours(order or np.unique(groups).tolist()).items()
        if (chosen := groups == name).any()
    ]
    plain = {"zeroline": False, "showgrid": False}
    return figure(dots, x, y, height, xaxis=plain, yaxis=plain, showlegend=True)
