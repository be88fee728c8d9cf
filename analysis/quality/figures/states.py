"""Each channel's state: on the head, over time, and against the limit for noise."""

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.electrodes import placed
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures.scalp import has_scalp, head_outline, inside_head
from analysis.figures.style import GREY, colours, faded, figure, named_ticks
from analysis.quality.steps.finding import MARKED, SOUND, STATES, STRETCH
from analysis.quality.steps.noise import least_unexplained
from analysis.quality.steps.record import Check

COLOURS = colours(STATES)
SYMBOLS = dict(
    zip(
        STATES,
        ["circle", "x", "star", "diamond", "square", "bowtie", "cross", "circle"],
        strict=False,
    )
)
MOST_NAMES = 22  # that fit beside the rows
MOST_COLUMNS, MOST_TARGETS = 300, 2500  # of the map, and of the points that take its clicks
HEIGHT = 380


def has_head(c: Check) -> bool:
    return has_scalp(_directions(c))


def head(c: Check) -> Chart:
    """A click on an electrode carries its index in `c.channels`."""
    known = np.flatnonzero(placed(_directions(c)))
    xy = dict(zip(known.tolist(), inside_head(_directions(c)[known]), strict=True))
    few = len(known) <= 32
    outline = head_outline()
    data = [go.Scatter(x=outline[:, 0], y=outline[:, 1], line_color=GREY, hoverinfo="skip")]
    for i, name in enumerate(c.channels):
        one = c.plan.faults.get(name)
        if one and one.partner and {i, j := c.channels.index(one.partner)} <= xy.keys():
            x, y = np.transpose([xy[i], xy[j]])
            line = {"color": COLOURS[one.fault], "width": 2}
            data.append(go.Scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip"))
    for trace in data:
        trace.showlegend = False
    for state, these in _by_state(c, list(xy)).items():
        names = [plotly_text(c.channels[i]) for i in these]
        size = (9 if few else 6) if state == SOUND else (15 if few else 11)
        data.append(
            go.Scatter(
                x=[xy[i][0] for i in these],
                y=[xy[i][1] for i in these],
                name=state,
                mode="markers+text" if few or state != SOUND else "markers",
                text=names,
                textposition="top center",
                textfont_size=12 if few else 10,
                marker={"color": COLOURS[state], "size": size, "symbol": SYMBOLS[state]},
                unselected={"marker": {"opacity": 1}},
                hovertext=[f"{name}: {state}" for name in names],
                hoverinfo="text",
                customdata=these,
            )
        )
    hidden = {"visible": False, "fixedrange": True, "range": [-1.15, 1.2]}
    drawing = figure(
        data,
        height=HEIGHT,
        legend={"y": 0, "yanchor": "top", "font": {"size": 12}},
        margin={"t": 0, "l": 0, "r": 0, "b": 50},
        xaxis=hidden,
        yaxis=hidden | {"scaleanchor": "x"},
    )
    caption = "Seen from above, nose up. A line joins the channels of a bridge or a swap."
    return Chart("Each electrode's state", drawing, caption, "Click one to see its signal.")


def channels_by_time(c: Check) -> Chart:
    """A click carries the time as `x`, and the index in `c.channels` as `y`."""
    names, duration = c.channels, c.before.duration
    n = int(min(np.ceil(duration), MOST_COLUMNS))
    states, width = _states(c, n), duration / n
    steps = [
        [edge / len(STATES), faded(COLOURS[state], 0.16) if state == SOUND else COLOURS[state]]
        for i, state in enumerate(STATES)
        for edge in (i, i + 1)
    ]
    cells = go.Heatmap(
        z=states,
        x0=width / 2,
        dx=width,
        zmin=-0.5,
        zmax=len(STATES) - 0.5,
        colorscale=steps,
        showscale=False,
        ygap=int(len(names) <= 64),
        hoverinfo="skip",
    )
    # Streamlit hears clicks on markers only. The brief faults get one each, the rest a grid.
    stride = -(-states.size // MOST_TARGETS)
    brief = states != np.median(states, axis=1, keepdims=True)
    brief &= brief.sum() <= MOST_TARGETS
    row, column = np.nonzero(brief | (np.arange(n) % stride == stride // 2))
    targets = go.Scatter(
        x=((column + 0.5) * width).round(1),
        y=row,
        mode="markers",
        marker={"opacity": 0, "size": 8},
        selected={"marker": {"opacity": 0}},
        unselected={"marker": {"opacity": 0}},
        text=[
            f"{plotly_text(names[i])}: {STATES[states[i, j]]}"
            for i, j in zip(row, column, strict=True)
        ],
        hovertemplate="%{text}, %{x} s<extra></extra>",
        showlegend=False,
    )
    key = [
        go.Scatter(x=[None], y=[None], name=STATES[i], mode="markers").update(
            marker={"color": COLOURS[STATES[i]], "symbol": "square"}
        )
        for i in np.unique(states[states > 0])
    ]
    named: list[int] = []  # the faulty ones first, and no two so close that they overlap
    for i in sorted(range(len(names)), key=lambda i: names[i] not in c.plan.faults):
        named += [i] * all(abs(i - other) >= len(names) / MOST_NAMES for other in named)
    ticks = named_ticks([names[i] for i in named], named)
    drawing = figure(
        [cells, targets, *key],
        "Time (s)",
        "Channel",
        HEIGHT,
        hoverdistance=100,
        legend={"font": {"size": 12}},
        margin={"t": 24},
        xaxis={"range": [0, duration], "showgrid": False, "zeroline": False},
        yaxis=ticks
        | {"range": [len(names) - 0.5, -0.5], "tickfont": {"size": 11 - len(named) // 24 * 2}},
    )
    caption = "Faint is sound. A whole row is a faulty channel, and a whole column a bad stretch."
    return Chart("Channels by time", drawing, caption, "Click anywhere to see the signal there.")


def noise_plane(c: Check, threshold: float) -> Chart | None:
    """None where the channels could not be judged by one another."""
    at = {c.channels.index(name): i for i, name in enumerate(c.found.names)}
    judged = [i for i, row in at.items() if np.isfinite(c.found.unexplained[row])]
    if not judged:
        return None
    far = max(1.3 * np.nanmax(c.found.noise), 3 * threshold)
    edge = np.array([threshold, 2 * threshold, far])
    region = go.Scatter(
        x=[threshold, *edge, far],
        y=[100, *100 * least_unexplained(edge, threshold), 100],
        fill="toself",
        fillcolor=faded(COLOURS["noisy"], 0.12),
        mode="none",
        hoverinfo="skip",
        showlegend=False,
    )
    dots = [
        go.Scatter(
            x=c.found.noise[[at[i] for i in these]],
            y=100 * c.found.unexplained[[at[i] for i in these]],
            name=state,
            mode="markers+text" if len(judged) <= 32 or state != SOUND else "markers",
            text=[plotly_text(c.channels[i]) for i in these],
            textposition="top center",
            textfont_size=11,
            marker={"color": COLOURS[state], "size": 10, "symbol": SYMBOLS[state]},
            hovertemplate="%{text}: %{x:.1f}×, %{y:.0f}%<extra></extra>",
            customdata=these,
        )
        for state, these in _by_state(c, judged).items()
    ]
    drawing = figure(
        [region, *dots],
        "Unexplained signal, over that of a usual channel (×)",
        "Share of the channel unexplained (%)",
        HEIGHT,
        xaxis={"type": "log", "tickvals": [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100]},
        yaxis={"range": [0, 108]},
    )
    caption = (
        "Each channel against what the others predict of it. One in the shaded corner is noisy."
    )
    return Chart(
        "What the other channels leave unexplained", drawing, caption, "Click one to see it."
    )


def _directions(c: Check) -> Array:
    return c.before.directions[[c.before.names.index(name) for name in c.channels]]


def _by_state(c: Check, indices: list[int]) -> dict[str, list[int]]:
    def state_of(i: int) -> str:
        return one.fault if (one := c.plan.faults.get(c.channels[i])) else SOUND

    groups = {state: [i for i in indices if state_of(i) == state] for state in STATES}
    return {state: group for state, group in groups.items() if group}


def _states(c: Check, n: int) -> Array:
    """(channels, n) indices of STATES. A column shows any fault that falls within it."""
    states = np.zeros((len(c.channels), n), dtype=np.int8)

    def columns(start: float, stop: float) -> slice:
        first, last = np.array([start, stop]) * n / c.before.duration
        return slice(int(first + 0.01), max(int(np.ceil(last - 0.01)), int(first) + 1))

    for i, name in enumerate(c.channels):
        if one := c.plan.faults.get(name):
            states[i] = STATES.index(one.fault)
        elif name not in c.plan.kept:
            glitches = c.found.glitches[c.found.names.index(name)]
            for start, state in zip(
                c.found.starts[glitches > 0], glitches[glitches > 0], strict=True
            ):
                states[i, columns(start, start + c.found.window_s)] = state
    for span in c.before.bad_spans:
        if span.duration:
            states[:, columns(span.onset, span.end)] = STATES.index(MARKED)
    for stretch in c.plan.stretches:
        states[:, columns(stretch.start, stretch.stop)] = STATES.index(STRETCH)
    return states
