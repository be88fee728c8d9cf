"""Matrices as coloured cells."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.figures.style import DIVERGING, colour_bar, figure, named_ticks

SEQUENTIAL = ("#F3F7FB", "#A9D0EA", "#4B9FD5")  # light enough for dark text throughout


def heat_map(
    values: Array,
    rows: Sequence[str],
    columns: Sequence[str],
    *,
    x: str = "",
    y: str = "",
    unit: str = "",
    centred: bool = False,
    text: Sequence[Sequence[str]] | None = None,
    limits: tuple[float, float] | None = None,
    height: int | None = None,
) -> go.Figure:
    """(rows, columns) values, with `text` printed in the cells. `centred` puts zero at white."""
    cells = go.Heatmap(
        z=np.asarray(values, dtype=np.float32),
        colorscale=DIVERGING if centred else SEQUENTIAL,
        zmid=0 if centred else None,
        colorbar=colour_bar(unit),
        showscale=bool(unit),
        xgap=1,
        ygap=1,
        hovertemplate="%{z:.3g}<extra></extra>",
    )
    if limits:
        cells.update(zmin=limits[0], zmax=limits[1])
    if text is not None:
        cells.update(
            text=text, texttemplate="%{text}", textfont_size=14 if len(columns) < 7 else 10
        )
    if not centred:
        cells.update(textfont_color="#101820")
    every = -(-len(columns) // 40)
    return figure(
        [cells],
        x,
        y,
        height or int(np.clip(130 + 44 * len(rows), 220, 640)),
        xaxis=named_ticks(columns[::every], range(0, len(columns), every)),
        yaxis=named_ticks(rows) | {"autorange": "reversed"},
        margin={"t": 10},
    )


def confusion_matrix(
    counts: Array,
    rows: Sequence[str],
    columns: Sequence[str] | None = None,
    *,
    x: str = "Predicted class",
    y: str = "True class",
) -> go.Figure:
    """Counts, coloured by their share of the row, so that a rare class still shows."""
    shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
    text = [
        [f"{n:,}<br>{share:.0%}" if row.any() else "0" for n, share in zip(row, part, strict=True)]
        for row, part in zip(counts, shares, strict=True)
    ]
    height = int(np.clip(120 + 64 * len(rows), 280, 640))
    return heat_map(
        shares, rows, columns or rows, x=x, y=y, text=text, limits=(0, 1), height=height
    )
