"""The components of BSS-CCA and of TDSEP."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Channel, Recording
from analysis.core.result import Chart
from analysis.figures import scalp_maps
from analysis.figures.style import GREY, colours, figure
from analysis.measures.spectra import power_spectrum
from analysis.muscle.steps.eyes import Eyes
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.steps.tables import component_table

MOST_MAPS = 32


def _bars(values: Array, classes: Sequence[str], x: str, y: str) -> go.Figure:
    """A bar a component, coloured by class. A click carries its number as `x`."""
    numbers, kinds = np.arange(len(values)) + 1, np.array(classes)
    bars = [
        go.Bar(
            x=numbers[kinds == kind].tolist(),
            y=values[kinds == kind],
            name=kind,
            marker_color=colour,
            unselected={"marker": {"opacity": 1}},
            hovertemplate="component %{x}: %{y:.3f}<extra></extra>",
        )
        for kind, colour in colours(sorted(set(classes))).items()
    ]
    axis = {"dtick": 1 if len(values) <= 32 else 5}
    return figure(bars, x, y, 280, xaxis=axis, barmode="overlay", showlegend=True)


@step
def autocorrelations(c: Cleaning) -> Chart:
    classes = component_table(c)["class"].tolist()
    drawing = _bars(c.components.autocorrelation, classes, "Component", "Autocorrelation at 5 ms")
    caption = (
        "Muscle resembles white noise, so it gathers on the right. A component is shown as muscle "
        "if it was zeroed, or lost over a fifth of its power."
    )
    return Chart("BSS-CCA components", drawing, caption, "Click a bar to see it.")


@step
def component_maps(c: Cleaning, only: int | None = None) -> Chart:
    """One component's map, or those of the last 32. A click carries a map's place among them."""
    table, n = component_table(c), len(c.components)
    shown = list(range(max(n - MOST_MAPS, 0), n)) if only is None else [only]
    colour = colours(table["class"])
    drawing = scalp_maps(
        c.components.mixing.T[shown],
        c.eeg.positions,
        c.eeg.names,
        [str(i + 1) for i in shown],
        columns=8,
        title_colours=[colour[table["class"][i]] for i in shown],
        size=140 if only is None else 260,
    )
    caption = "Muscle is focal and lies at the rim; EEG is smooth."
    if only is not None:
        return Chart("Scalp map", drawing, caption)
    some = f" The last {MOST_MAPS} of {n} components." if n > MOST_MAPS else ""
    return Chart("Scalp maps", drawing, f"{caption} Each map has its own scale.{some}")


@step
def component_spectrum(c: Cleaning, index: int) -> Chart:
    lines = []
    for (name, colour), working in zip(
        colours(["before", "after"]).items(), (c.working, c.working_after), strict=True
    ):
        source = c.components.unmixing[[index]] @ working.data
        f, power = power_spectrum(
            Recording(source, working.sfreq, (Channel(""),), breaks=working.bad_spans)
        )
        shown = (f >= 1) & (f <= (c.settings.band[1] or 100))
        y = power[0, shown].clip(min=1e-5)
        lines.append(go.Scatter(x=f[shown], y=y, name=name, line_color=colour))
    axis = {"type": "log", "exponentformat": "power", "dtick": 1}
    drawing = figure(lines, "Frequency (Hz)", "Share of the variance (1/Hz)", 280, yaxis=axis)
    return Chart("Spectrum", drawing, "EEG falls with frequency; muscle stays level or rises.")


@step
def eye_correlations(eyes: Eyes, least: float) -> Chart:
    chosen = eyes.chosen(least)
    classes = ["ocular" if i in chosen else "EEG" for i in range(len(eyes.separation))]
    drawing = _bars(eyes.correlation, classes, "TDSEP component", "|r| below 8 Hz")
    drawing.add_hline(least, line={"color": GREY, "dash": "dot"}).update_yaxes(range=[0, 1])
    names = ", ".join(eyes.references)
    caption = f"The best correlation with {names}. Above the line it is taken for the eyes"
    rule = ", if it is also slow and largest on one of them." if eyes.stand_ins else "."
    return Chart(
        "Components that follow the eyes", drawing, caption + rule, "Click a bar to see it."
    )


def eye_maps(c: Cleaning, eyes: Eyes, index: int) -> Chart:
    maps = eyes.separation.mixing.T[[index]]
    drawing = scalp_maps(maps, c.eeg.positions, c.eeg.names, [str(index + 1)], size=260)
    return Chart(
        "Scalp map", drawing, "A blink is frontal; a sideways look is opposite at the sides."
    )
