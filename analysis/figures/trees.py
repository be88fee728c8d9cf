"""Dendrograms."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from scipy.cluster import hierarchy

from analysis.core.arrays import Array
from analysis.core.text import plotly_text
from analysis.figures.style import GREY, colours, figure, named_ticks


def dendrogram(
    linkage: Array,
    groups: Sequence[str] | Array,
    x: str,
    y: str,
    *,
    leaves: Sequence[str] | None = None,
    height: int = 340,
) -> go.Figure:
    """SciPy's linkage, with a branch in its group's colour where all its leaves share one."""
    n = len(linkage) + 1
    order = hierarchy.leaves_list(linkage)
    place, level = np.zeros(2 * n - 1), np.r_[np.zeros(n), linkage[:, 2]]
    place[order] = np.arange(n)
    group: list[str | None] = [str(name) for name in groups]
    # A branch of one colour is one stroke, walked there and back: each gap costs an SVG element.
    strokes: dict[str | None, list[tuple[float, float]]] = {}
    walks = {leaf: [(place[leaf], 0.0)] for leaf in range(n)}
    for node, children in enumerate(linkage[:, :2].astype(int), start=n):
        left, right = children
        place[node] = place[children].mean()
        group.append(group[left] if group[left] == group[right] else None)
        walks[node] = [top := (place[node], level[node])]
        for child in children:
            corner = (place[child], level[node])
            walk = [corner, *walks.pop(child), corner, top]
            if group[child] == group[node]:
                walks[node] += walk
            else:
                strokes.setdefault(group[child], []).extend([*walk, (np.nan, np.nan)])
    strokes.setdefault(group[-1], []).extend(walks[2 * n - 2])
    lines = []
    for name, colour in [*colours(sorted(map(str, groups))).items(), (None, GREY)]:
        xs, ys = np.array(strokes.get(name, []), dtype=np.float32).reshape(-1, 2).T
        line = {"color": colour, "width": 2.5 if leaves else 1}
        lines.append(
            go.Scatter(
                x=xs,
                y=ys,
                mode="lines",
                line=line,
                hoverinfo="y",
                name=plotly_text(name),
                showlegend=name is not None,
            )
        )
    ticks = named_ticks([leaves[i] for i in order] if leaves else [])
    return figure(lines, x, y, height, xaxis=ticks, yaxis={"rangemode": "tozero"})
