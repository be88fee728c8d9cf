"""A figure in the form that the browser draws fastest."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.figures.style import GREY, PALETTE, faded

INK = "rgb(60, 68, 78)"  # of a saved picture. On the page, text takes the theme's colour.
STYLE = f""".main-svg text[style*="fill: {INK}"] {{fill: currentColor !important}}"""
_CLEAR = "rgba(0,0,0,0)"
_LAYOUT = {
    "paper_bgcolor": _CLEAR,
    "plot_bgcolor": _CLEAR,
    "colorway": PALETTE,
    "font": {"color": INK, "family": '"Source Sans", sans-serif'},
    "legend": {"font": {"size": 13}},
    "modebar": {"bgcolor": _CLEAR, "color": GREY, "activecolor": PALETTE[0]},
    "datarevision": 0,
}
# What Streamlit would set on a clickable chart once it is drawn, at the cost of a second drawing.
_CLICKABLE = {"clickmode": "event+select", "hovermode": "closest", "dragmode": "pan"}
_LARGE = {"font": {"size": 20}}  # for a projector
_AXIS = {
    "automargin": True,
    "gridcolor": faded(GREY, 0.22),
    "zerolinecolor": faded(GREY, 0.4),
    "tickfont": {"size": 12},
    "ticklabelstandoff": 4,
    "ticks": "",
    "title": {"font": {"size": 14}, "standoff": 10},
}


class PlainFigure(go.Figure):
    """`drawing` with no template, and with JSON lists where Plotly would send base64.

    Streamlit hands each figure to Plotly twice, and either of those would have it drawn twice.
    """

    def __init__(self, drawing: go.Figure, *, clickable: bool = False, large: bool = False) -> None:
        super().__init__(layout={"height": drawing.layout.height, "template": {}})
        self._drawing, self._large = drawing, large
        self._defaults = _LAYOUT | _CLICKABLE if clickable else _LAYOUT

    def to_dict(self) -> dict[str, Any]:
        layout = self._drawing.layout.to_plotly_json()
        layout.pop("template", None)
        axes = {
            name: _AXIS | {"showgrid": name[0] == "y"}
            for name in ("xaxis", "yaxis", *layout)
            if name[1:5] == "axis"
        }
        data = [_plain(trace.to_plotly_json()) for trace in self._drawing.data]
        layout = _merged(self._defaults | axes, layout)
        if self._large:
            sizes = {name: {"title": _LARGE, "tickfont": {"size": 17}} for name in axes}
            layout = _merged(layout, _LARGE | {"legend": _LARGE} | sizes)
        return {"data": data, "layout": layout}


def _merged(below: Any, above: Any) -> Any:
    if isinstance(below, dict) and isinstance(above, dict):
        return below | {key: _merged(below.get(key), item) for key, item in above.items()}
    return above


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return np.where(np.isfinite(value), _seven_digits(value), np.array(None)).tolist()
    return value


def _seven_digits(values: Array) -> Array:
    """All that a float32 holds. As a double it would print seventeen."""
    values = np.nan_to_num(values.astype(float), posinf=0, neginf=0)
    scale = 10 ** (6 - np.floor(np.log10(np.abs(values).clip(1e-16, 1e6))))
    return np.round(values * scale) / scale
