"""Where the muscle is, and what cleaning did to the channels."""

import numpy as np
import plotly.graph_objects as go

from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.result import Chart
from analysis.figures import before_after, spectra
from analysis.figures.style import GREY, RED, colour_bar, colours, faded, figure, named_ticks
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.steps.tables import fit_table

COLUMNS = 600
VIEW_S = 10


def busiest_start(c: Cleaning) -> float:
    """The start of a view around the most muscle. It does not depend on what was removed."""
    frames = c.bursts.frames
    loudest = frames.smooth(c.bursts.level.mean(axis=0), 12).argmax()
    centre = frames.centres[loudest] / frames.sfreq
    return round(float(np.clip(centre - VIEW_S / 2, 0, max(c.before.duration - VIEW_S, 0))), 1)


@step
def largest_burst(c: Cleaning) -> Chart:
    drawing = before_after(c.before, c.after, busiest_start(c), VIEW_S, spans=c.bursts.spans)
    caption = "The stretch with the most muscle. Grey shows only where the signal was changed."
    return Chart("Before and after", drawing, caption)


@step
def strip(c: Cleaning, view: tuple[float, float] | None = None) -> Chart:
    """A click carries a time as `x`. `view` is a (start, length) to outline."""
    bursts, duration, names = c.bursts, c.before.duration, c.eeg.names
    n = max(min(COLUMNS, int(duration * bursts.frames.sfreq / bursts.frames.hop) - 1), 1)
    column = bursts.frames.centres * n // c.before.n_samples
    filled, first = np.unique(column, return_index=True)
    decibels, noisy = np.full((len(names), n), np.nan, dtype=np.float32), np.full(n, np.nan)
    decibels[:, filled] = 10 * np.log10(np.maximum.reduceat(bursts.level, first, axis=1).clip(1))
    noisy[column[bursts.noisy]] = 1
    time = {"x0": duration / n / 2, "dx": duration / n, "hoverinfo": "skip"}
    band = max(len(names) / 12, 0.6)  # the height of the row of bursts
    # A heat map takes no clicks, so a row of unseen markers takes them for each column.
    x = np.linspace(0, duration, 121, dtype=np.float32)
    data = [
        go.Heatmap(
            time,
            z=decibels,
            zmin=3,
            zmax=24,
            colorscale=[faded(RED, 0), faded(RED, 1)],
            colorbar=colour_bar("dB"),
        ),
        go.Heatmap(time, z=[noisy], y=[-1 - band, -1], colorscale=[GREY, GREY], showscale=False),
        go.Scatter(
            x=x,
            y0=len(names) / 2,
            dy=0,
            mode="markers",
            marker={"opacity": 0, "size": 14},
            selected={"marker": {"opacity": 0}},
            hovertemplate="%{x:.1f} s<extra></extra>",
            showlegend=False,
        ),
    ]
    shapes = []
    if view:
        box = {"x0": view[0], "x1": sum(view), "y0": 0, "y1": 1, "yref": "paper"}
        shapes.append(
            {"type": "rect", "line": {"color": colours(["EEG"])["EEG"], "width": 2}} | box
        )
    every = -(-len(names) // 20)
    ticks = named_ticks(["bursts", *names[::every]], [-1 - band / 2, *range(0, len(names), every)])
    drawing = figure(
        data,
        "Time (s)",
        "Channel",
        110 + 11 * int(np.clip(len(names), 9, 20)),
        shapes=shapes,
        xaxis={"range": [0, duration]},
        margin={"t": 6, "r": 100},
        hovermode="x",
        yaxis=ticks | {"range": [len(names) - 0.5, -1.2 - band], "tickfont": {"size": 10}},
    )
    caption = "Each channel's 24–46 Hz power over its quiet level. The top row marks the bursts."
    return Chart("Where the muscle is", drawing, caption, "Click to see that time.")


@step
def spectra_chart(c: Cleaning) -> Chart:
    caption = (
        "The mean over channels, with a band over the middle 80% of them. Where the lines "
        "coincide, nothing was taken."
    )
    return Chart("Spectra", spectra({"before": c.before, "after": c.after}), caption)


@step
def fit(c: Cleaning, against: str = "input") -> Chart:
    if not len(c.windows):
        raise UserError(
            f"{c.before.name} has no unbroken stretch of {c.settings.window_s:g} s to compare. "
            "Shorten the window."
        )
    table, names = fit_table(c), c.eeg.names
    bars = [
        go.Bar(
            y=table[f"fit_to_{against}"][table["windows"] == kind].to_numpy(),
            name=f"{kind} windows",
            marker_color=colour,
            hovertemplate="%{y:.3f}",
        )
        for kind, colour in colours(["clean", "noisy"]).items()
    ]
    drawing = figure(bars, "Channel", "1 − NMSE", xaxis=named_ticks(names), showlegend=True)
    caption = {
        "input": "1 means unchanged. It falls on the channels that had muscle: in noisy windows "
        "for bursts, and in clean ones too for steady muscle.",
        "truth": "1 means that the cleaned channel equals the EEG without the planted muscle.",
    }[against]
    return Chart(f"Fit to the {against}, by channel", drawing, caption)
