"""The maps, their match to the templates, and the truth where it is known."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Channel
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures import confusion_matrix, heat_map, scalp_maps
from analysis.figures.style import GREY, colours, faded, figure, named_ticks
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.statistics.own_maps import OwnMaps
from analysis.microstates.steps.templates import Template
from analysis.microstates.steps.topography import mean_map
from analysis.microstates.truth import Recovery

MOST_SUBJECTS = 24


@step
def heads(
    maps: Array,
    channels: Sequence[Channel],
    titles: Sequence[str],
    *,
    tinted_as: Sequence[str] = (),
    unit: str = "",
    columns: int = 6,
    size: int = 190,
) -> go.Figure:
    """Scalp maps on these electrodes, with titles in the colours of the maps `tinted_as`."""
    positions = np.array([channel.position or (np.nan,) * 3 for channel in channels])
    names, tints = [channel.name for channel in channels], list(colours(tinted_as).values())
    return scalp_maps(
        maps, positions, names, titles, unit=unit, columns=columns, title_colours=tints, size=size
    )


def microstate_maps(states: States, channels: Sequence[Channel]) -> Chart:
    names, k = states.names, len(states.names)
    columns = k if k <= 6 else -(-k // (2 if k <= 12 else 3))
    titles = [f"{n}: {flaw}" if flaw else n for n, flaw in zip(names, states.flaws, strict=True)]
    drawing = heads(states.maps, channels, titles, tinted_as=names, columns=columns, size=230)
    caption = "Red and blue are opposite signs. A microstate is the pattern, or its negative."
    return Chart("Microstate maps", drawing, caption)


def template_match(states: States, template: Template | None) -> Chart:
    text = [
        [
            f"<b>{r:.2f}</b> ✓" if name == other else f"{r:.2f}"
            for other, r in zip(states.template_names, row, strict=True)
        ]
        for name, row in zip(states.names, states.likeness, strict=True)
    ]
    source = template.filename if template else "Built-in template"
    drawing = heat_map(
        states.likeness,
        states.names,
        states.template_names,
        x=source,
        y="Map found",
        text=text,
        limits=(0, 1),
    )
    caption = "Spatial correlation |r|. A tick marks the template that gave a map its name."
    if len(states.matches) < len(states.names):
        caption += " An artifact or a weak match gets a number, and no letter."
    return Chart("Match to the templates", drawing, caption)


@step
def subject_maps(peaks: Peaks, channels: Sequence[Channel], unsigned: bool) -> Chart:
    means = {name: mean_map(maps, unsigned) for name, maps in peaks.by_subject().items()}
    names = list(means)[:MOST_SUBJECTS]
    drawing = heads(
        np.array([means[n] for n in names]), channels, names, unit="µV", columns=8, size=150
    )
    caption = "The mean of each subject's peaks, " + (
        "each turned to the same polarity first. One unlike the rest may have a bad channel."
        if unsigned
        else "with their signs. Opposite polarities cancel, so little is left."
    )
    if len(means) > len(names):
        caption += f" The first {len(names)} of {len(means)} subjects."
    return Chart("Each subject's mean map", drawing, caption)


def own_maps(
    own: OwnMaps, states: States, channels: Sequence[Channel], part: int, name: str
) -> Chart:
    """The group's maps, above one recording's."""
    titles = [f"{n}: r = {r:.2f}" for n, r in zip(states.names, own.likeness[part], strict=True)]
    maps, k = np.vstack([states.maps, np.nan_to_num(own.maps[part])]), len(states.names)
    drawing = heads(maps, channels, [*states.names, *titles], columns=k, size=150)
    caption = f"Above, the group's maps. Below, those of {name} alone"
    if np.isnan(own.maps[part]).any():
        caption += ", which has too few peaks for any"
    elif own.outliers[part]:
        caption += f", an outlier: it {own.outliers[part]}"
    return Chart("Its own maps", drawing, f"{caption}.")


def own_likeness(own: OwnMaps, states: States, parts: Sequence[str]) -> Chart:
    """A click carries the part."""
    places = np.arange(len(parts))
    data = [
        {"x": places, "y": own.likeness[:, i], "mode": "markers", "name": plotly_text(name)}
        | {"marker": {"color": colour, "size": 9}, "customdata": places.tolist()}
        | {"text": list(map(plotly_text, parts)), "hovertemplate": "%{text}: %{y:.2f}"}
        for i, (name, colour) in enumerate(colours(states.names).items())
    ]
    every = -(-len(parts) // 40)
    ticks = named_ticks(parts[::every], range(0, len(parts), every))
    drawing = figure(data, "Recording", "r with the group's map", 340, xaxis=ticks)
    for place in np.flatnonzero([bool(reason) for reason in own.outliers]):
        drawing.add_vrect(place - 0.45, place + 0.45, fillcolor=faded(GREY, 0.25), line_width=0)
    caption = "How like the group's maps each recording's own are. Outliers are shaded."
    return Chart("Each recording's own maps", drawing, caption, "Click a dot to see those maps.")


def planted_maps(recovery: Recovery, channels: Sequence[Channel]) -> Chart:
    titles = [
        f"{name}: |r| = {r:.3f}" if r else f"{name}: missed"
        for name, r in zip(recovery.planted.names, recovery.likeness, strict=True)
    ]
    caption = "The simulator's maps, averaged over subjects, each with its match to the map found."
    return Chart("True maps", heads(recovery.planted.maps, channels, titles), caption)


def state_confusion(recovery: Recovery, names: Sequence[str]) -> Chart:
    shown = len(names) + bool(recovery.counts[:, -1].any())
    drawing = confusion_matrix(
        recovery.counts[:, :shown],
        recovery.planted.names,
        [*names, "unlabelled"][:shown],
        x="Label found",
        y="True state",
    )
    caption = f"Samples by true state and label: {recovery.accuracy:.1%} are right."
    return Chart("Labels against the true states", drawing, caption)
