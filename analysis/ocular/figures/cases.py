"""Why a component got its class: the component beside its nearest cases."""

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.figures import heat_map, scalp_maps
from analysis.figures.scalp import has_scalp
from analysis.figures.style import GREY, figure, named_ticks
from analysis.ocular.figures.recording import COLOURS, epoch_name
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.features import FEATURES
from analysis.ocular.steps.library import CLASSES, MAP_POINTS, Library
from analysis.ocular.steps.retrieval import Vote, contributions, normalised
from analysis.simulate.head import cap

MOST_CASES = 5


@step
def explanation(
    components: Components, vote: Vote, library: Library, epoch: int, component: int
) -> list[Chart]:
    """Traces, scalp maps, features, and each feature's part in the distance."""
    at = epoch, component
    cases = vote.cases[at][np.isfinite(vote.distances[at])][:MOST_CASES]
    nearest, name = library.take(cases), CLASSES[vote.classes[at]]
    title = f"IC {component} in {epoch_name(components, epoch)}"
    features = components.features[at]
    return [
        _traces(components, at, name, nearest, vote.weights[at], title),
        _maps(components, at, name, nearest),
        _features(features, nearest, library),
        _parts(contributions(features, library, cases), nearest),
    ]


def _labels(nearest: Library) -> list[str]:
    return [f"{rank}. {CLASSES[kind]}" for rank, kind in enumerate(nearest.classes, start=1)]


def _traces(
    components: Components,
    at: tuple[int, int],
    name: str,
    nearest: Library,
    weights: Array,
    title: str,
) -> Chart:
    ours = components.decomposition.sources(at[0])[at[1]]
    rows = [ours / (np.abs(ours).max() or 1), *(nearest.traces / 127)]
    names = [name, *(CLASSES[kind] for kind in nearest.classes)]
    lines = [
        go.Scatter(
            x=np.linspace(0, 100, len(row), dtype=np.float32),
            y=(0.6 * row - place).astype(np.float32),
            mode="lines",
            hoverinfo="skip",
            showlegend=False,
            line={"color": COLOURS[kind], "width": 1.5 if place else 3},
        )
        for place, (row, kind) in enumerate(zip(rows, names, strict=True))
    ]
    votes = [f"{label}, {w:.0%}" for label, w in zip(_labels(nearest), weights, strict=False)]
    ticks = named_ticks([f"IC {at[1]}", *votes], range(0, -len(rows), -1))
    drawing = figure(
        lines, "Time (% of the epoch)", height=130 + 42 * len(rows), yaxis=ticks, margin={"t": 10}
    )
    caption = "The component, then its nearest cases with their shares of the vote. Each is scaled "
    caption += "to its own peak; the sign means nothing."
    if not nearest.traces.any(axis=1).all():
        caption += " A flat line is a correction whose recording is not open."
    return Chart(f"{title}: {name}", drawing, caption)


def _maps(components: Components, at: tuple[int, int], name: str, nearest: Library) -> Chart:
    """The component on its own electrodes, and the cases on the 10-20 system."""
    eeg = components.decomposition.working.recording.eeg()
    ours = components.decomposition.maps(at[0])[at[1]]
    titles = [f"IC {at[1]}", *_labels(nearest)]
    tints = [COLOURS[name], *(COLOURS[CLASSES[kind]] for kind in nearest.classes)]
    if not has_scalp(eeg.directions):
        drawing = scalp_maps(ours, eeg.positions, eeg.names, titles[:1])
        return Chart("Weight on each channel", drawing, "How strongly it shows on each channel.")
    standard = cap(MAP_POINTS)
    positions, names = np.array([c.position for c in standard]), [c.name for c in standard]
    maps = np.vstack([np.zeros(MAP_POINTS), nearest.maps])
    layout = {"columns": 3, "size": 160, "title_colours": tints}
    drawing = scalp_maps(maps, positions, names, titles, **layout)  # type: ignore[arg-type]
    own = scalp_maps(ours, eeg.positions, eeg.names, titles[:1])
    drawing.layout.images[0].source = own.layout.images[0].source
    dots = drawing.data[1]
    dots.update(x=dots.x[MAP_POINTS:], y=dots.y[MAP_POINTS:], text=dots.text[MAP_POINTS:])
    drawing.add_trace(own.data[1])
    caption = "Each scaled to its own peak. A blank head is a case whose map is not known."
    return Chart("Scalp maps", drawing, caption)


def _features(features: Array, nearest: Library, library: Library) -> Chart:
    names = FEATURES[library.feature_set]
    rows = np.arange(len(names))
    cases = zip(_labels(nearest), nearest.features, nearest.classes, strict=True)
    dots = [
        go.Scatter(
            x=normalised(values, library),
            y=rows,
            mode="markers",
            name=label,
            text=values,
            marker={"color": COLOURS[CLASSES[kind]], "size": 9, "opacity": 0.7},
            showlegend=False,
            hovertemplate="%{text:.3g}",
        )
        for label, values, kind in cases
    ]
    ours = go.Scatter(
        x=normalised(features, library),
        y=rows,
        mode="markers",
        name="this component",
        text=features,
        hovertemplate="%{text:.3g}",
        showlegend=False,
        marker={"symbol": "diamond-open", "size": 14, "color": GREY, "line": {"width": 2.5}},
    )
    drawing = figure(
        [*dots, ours],
        "Value (0 to 1 is the library's range)",
        height=_height(len(names)),
        yaxis=named_ticks(names) | {"range": [len(names) - 0.5, -0.5], "showgrid": True},
        xaxis={"autorangeoptions": {"include": [0, 1]}, "zeroline": False},
        margin={"t": 10},
    )
    caption = "The diamond is the component and the dots are its cases. A row without a diamond "
    return Chart("Features", drawing, caption + "could not be measured, and does not count.")


def _parts(parts: Array, nearest: Library) -> Chart:
    names, percent = FEATURES[nearest.feature_set], 100 * parts
    columns = [f"case {rank + 1}: {total:.1f}" for rank, total in enumerate(percent.sum(axis=1))]
    drawing = heat_map(
        percent.T,
        names,
        columns,
        x="Case, and its distance (% of the range)",
        text=[[f"{part:.1f}" for part in row] for row in percent.T],
        height=_height(len(names)),
    )
    drawing.update_traces(textfont_size=12)
    caption = "A column adds up to that case's distance. Dark cells are where the two differ most."
    return Chart("Each feature's part in the distance", drawing, caption)


def _height(n_features: int) -> int:
    return 110 + 24 * n_features
