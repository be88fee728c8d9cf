"""One look for every figure. The colours read on light and on dark, and with colour blindness."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from analysis.core.text import plotly_text

# Okabe and Ito's palette, then colours from Paul Tol's.
BLUE, ORANGE, GREEN, PINK = "#1F83C4", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, YELLOW = "#56B4E9", "#D55E00", "#C9BC2A"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, "#8866CC", "#999933", "#AA4499", "#44AA99")
GREY = "#858D96"
DIVERGING = ("#2166AC", "#67A9CF", "#F7F7F7", "#EF8A62", "#B2182B")

_CLASSES = {
    **dict(zip("ABCDEFGHIJK", PALETTE, strict=True)),
    **dict.fromkeys(("EEG", "clean", "normal", "after"), BLUE),
    **dict.fromkeys(("muscle", "noisy", "seizure", "ocular", "removed"), RED),
    **dict.fromkeys(("before", "bad", "outlier", "unlabelled"), GREY),
    **{"blink": ORANGE, "eye movement": GREEN, "saccade": PINK, "truth": GREEN},
}


def colours(names: Iterable[str]) -> dict[str, str]:
    """A known class has its own colour everywhere. Other names take free colours in order."""
    names = list(dict.fromkeys(names))
    taken = {_CLASSES[name] for name in names if name in _CLASSES}
    free = [colour for colour in PALETTE if colour not in taken] or list(PALETTE)
    others = [name for name in names if name not in _CLASSES]
    chosen = _CLASSES | {name: free[i % len(free)] for i, name in enumerate(others)}
    return {name: chosen[name] for name in names}


def faded(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*hex_to_rgb(colour), opacity)


def figure(
    data: Sequence[object], x: str = "", y: str = "", height: int = 360, **layout: Any
) -> go.Figure:
    """A figure with these axis titles. `layout` is merged over the house style."""
    return styled(go.Figure(list(data)), x, y, height, **layout)


def styled(
    drawing: go.Figure, x: str = "", y: str = "", height: int = 360, **layout: Any
) -> go.Figure:
    """Give the house style to a figure made elsewhere, as by `make_subplots`."""
    drawing.update_layout(
        height=height,
        legend={
            "orientation": "h",
            "x": 0,
            "y": 1.0,
            "yanchor": "bottom",
            "itemsizing": "constant",
        },
        font={"size": 14},
    )
    for axis, title in (("xaxis", x), ("yaxis", y)):
        if title:
            drawing.layout[axis].title.text = plotly_text(title)
    drawing.update_layout(layout)
    return drawing.update_layout(margin=_margins(drawing) | layout.get("margin", {}))


def _margins(drawing: go.Figure) -> dict[str, int]:
    """Room for the labels, in pixels. Plotly widens a narrow margin, but by drawing all again."""
    x, y = drawing.layout.xaxis, drawing.layout.yaxis
    letters = 4 if y.ticktext is None else max(map(len, y.ticktext), default=0)
    left = 10 if y.visible is False else 20 + 7 * min(letters, 30) + 32 * bool(y.title.text)
    bottom = 10 if x.visible is False else 60 if x.title.text else 36
    bar = any(getattr(trace, "showscale", False) for trace in drawing.data)
    return {"l": left, "r": 100 if bar else 20, "t": 44, "b": bottom}


def panels(
    columns: Sequence[Sequence[Mapping[str, object]]],
    titles: Sequence[tuple[str, str]],
    height: int = 340,
    *,
    gap: float = 0.08,
    **layout: Any,
) -> go.Figure:
    """Panels in a row, each with its traces (as dictionaries) and its x and y titles."""
    width, data, axes = (1 - gap * (len(columns) - 1)) / len(columns), [], {}
    for i, (traces, (x, y)) in enumerate(zip(columns, titles, strict=True)):
        n, left = str(i + 1) * (i > 0), i * (width + gap)
        data += [{**trace, "xaxis": f"x{n}", "yaxis": f"y{n}"} for trace in traces]
        domain = [left, min(left + width, 1)]
        axes[f"xaxis{n}"] = {"domain": domain, "anchor": f"y{n}", "title": {"text": plotly_text(x)}}
        axes[f"yaxis{n}"] = {"anchor": f"x{n}", "title": {"text": plotly_text(y), "standoff": 4}}
    return styled(go.Figure(data, axes), height=height, **layout)


def named_ticks(names: Sequence[str], at: Iterable[float] | None = None) -> dict[str, object]:
    """Axis settings that show names as they are, never read as numbers or dates."""
    return {
        "tickmode": "array",
        "tickvals": list(range(len(names)) if at is None else at),
        "ticktext": [plotly_text(name) for name in names],
        "showgrid": False,
        "zeroline": False,
    }


def colour_bar(unit: str) -> dict[str, object]:
    title = {"text": unit, "side": "right", "font": {"size": 13}}
    return {"title": title, "tickfont": {"size": 12}, "thickness": 10, "outlinewidth": 0}
