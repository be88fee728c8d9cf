"""A recording: its cleaning, and its components by epoch."""

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Annotation, Recording
from analysis.core.result import Chart
from analysis.figures import before_after, dendrogram, scalp_maps, traces
from analysis.figures.style import GREY, colours, figure, named_ticks
from analysis.ocular.steps.clusters import cluster, cluster_name
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.features import ACTIVITY
from analysis.ocular.steps.library import CLASSES
from analysis.ocular.steps.retrieval import Vote

VIEW_S = 10
GRID_EPOCHS = 40
COLOURS = colours(CLASSES)


def busiest(events: tuple[Annotation, ...]) -> float:
    """The start of the first view that holds the most classes of event."""

    def variety(start: float) -> int:
        return len({e.description for e in events[:200] if start <= e.onset < start + VIEW_S - 1})

    return float(max((max(int(e.onset - 0.5), 0) for e in events[:200]), key=variety, default=0))


def clearest(components: Components, vote: Vote) -> tuple[int, int]:
    """The epoch and component of the largest blink, or else of whatever is nearest to one."""
    size = np.nan_to_num(components.features[..., ACTIVITY], nan=-np.inf).ravel()
    classes = vote.classes.ravel()
    best = np.lexsort([size, classes > 0, classes == CLASSES.index("blink")])[-1]
    return divmod(int(best), vote.classes.shape[1])


@step
def cleaning_chart(before: Recording, after: Recording, events: tuple[Annotation, ...]) -> Chart:
    drawing = before_after(before, after, busiest(events), VIEW_S, spans=events)
    caption = (
        f"{before.name}. Grey shows where the cleaning changed the signal; shading, the class."
    )
    return Chart("Before and after", drawing, caption)


@step
def component_maps(components: Components, classes: Array, epoch: int) -> Chart:
    """Headed by each one's commonest ocular class, in this epoch if it has an ICA of its own."""
    decomposition = components.decomposition
    eeg = decomposition.working.recording.eeg()
    counted = classes[epoch : epoch + 1] if decomposition.by_epoch else classes
    titles, tints = [], []
    for component, column in enumerate(counted.T):
        ocular = column[column > 0]
        name = CLASSES[cluster_name(ocular)]
        share = "" if decomposition.by_epoch else f" {len(ocular) / len(column):.0%}"
        titles.append(f"IC {component}" + f": {name}{share}" * bool(len(ocular)))
        tints.append(COLOURS[name] if len(ocular) else GREY)
    drawing = scalp_maps(
        decomposition.maps(epoch),
        eeg.positions,
        eeg.names,
        titles,
        title_colours=tints,
        columns=7,
        size=170,
    )
    caption = "Strongest first. Eye components lie at the front: even for blinks, left against "
    caption += "right for sideways movements."
    if decomposition.by_epoch:
        return Chart(f"Scalp maps of the ICA of {epoch_name(components, epoch)}", drawing, caption)
    caption += " A heading gives the share of epochs in which the component is ocular."
    return Chart("Scalp maps", drawing, caption)


@step
def epoch_sources(components: Components, classes: Array, epoch: int) -> Chart:
    decomposition = components.decomposition
    sizes = np.sqrt((decomposition.maps(epoch) ** 2).mean(axis=1, keepdims=True))
    sources = decomposition.sources(epoch) * sizes
    names = [f"IC {component}" for component in range(len(sources))]
    sfreq, start = decomposition.working.recording.sfreq, components.seconds[epoch, 0]
    drawing = traces({"": sources}, names, sfreq, start, y="Component")
    for line, kind in zip(drawing.data, classes[epoch], strict=True):
        line.update(line_color=COLOURS[CLASSES[kind]], line_width=2 if kind else 1)
    for name in [CLASSES[kind] for kind in np.unique(classes[epoch])]:
        drawing.add_scatter(x=[None], y=[None], mode="lines", name=name, line_color=COLOURS[name])
    drawing.update_layout(showlegend=True)
    caption = "Each at its RMS size on the scalp, in the colour of its class in this epoch."
    return Chart(f"Time courses in {epoch_name(components, epoch)}", drawing, caption)


@step
def class_grid(
    components: Components,
    vote: Vote,
    first: int = 0,
    selected: tuple[int, int] | None = None,
) -> Chart:
    """GRID_EPOCHS epochs from `first`. A click carries the epoch as x and the component as y."""
    total, n = vote.classes.shape
    shown = components.live.copy()
    shown[:first] = shown[first + GRID_EPOCHS :] = False
    size = 17 if n <= 24 else 11

    def marks(mask: Array, name: str, **marker: object) -> go.Scatter:
        epochs, rows = np.nonzero(mask & shown)
        sure = vote.shares[epochs, rows, vote.classes[epochs, rows]]
        notes = zip(components.seconds[epochs, 0], vote.classes[epochs, rows], sure, strict=True)
        return go.Scatter(
            x=epochs.tolist(),
            y=rows.tolist(),
            mode="markers",
            name=name,
            marker=marker,
            text=[f"{t:.0f} s: {CLASSES[c]}, {share:.0%} of the vote" for t, c, share in notes],
            hovertemplate="IC %{y} at %{text}<extra></extra>",
            unselected={"marker": {"opacity": marker.get("opacity", 1)}},
        )

    data = [
        marks(
            vote.classes == c, name, symbol="square", size=size, color=tint, opacity=1 if c else 0.3
        )
        for c, (name, tint) in enumerate(COLOURS.items())
    ]
    if components.truth is not None:
        wrong = vote.classes != components.truth
        line = {"width": 2, "color": "#30343A"}
        data.append(marks(wrong, "not the true class", symbol="x-thin", size=size / 2, line=line))
    ring = {"width": 1.5, "color": "#30343A"}
    data.append(marks(vote.by_user, "named by you", size=size / 2, color="white", line=ring))
    shapes = []
    if selected:
        x, y = selected
        box = {"x0": x - 0.5, "x1": x + 0.5, "y0": y - 0.5, "y1": y + 0.5}
        shapes.append({"type": "rect", "line": {"color": GREY, "width": 3}} | box)
    epochs = range(first, min(first + GRID_EPOCHS, total))
    ticks = epochs[:: 1 + len(epochs) // 21]
    drawing = figure(
        data,
        "Start of the epoch (s)",
        "Component",
        120 + n * (size + 4),
        shapes=shapes,
        xaxis=named_ticks([f"{components.seconds[e, 0]:.0f}" for e in ticks], ticks)
        | {"range": [first - 0.6, epochs[-1] + 0.6], "fixedrange": True},
        yaxis=named_ticks([f"IC {component}" for component in range(n)])
        | {"range": [n - 0.4, -0.6], "fixedrange": True},
    )
    caption = "Each square is one decision."
    if components.decomposition.by_epoch:
        caption += " Every epoch has its own ICA, so a row is a rank of size, not one source."
    if total > GRID_EPOCHS:
        caption += f" Epochs {first} to {epochs[-1]} of {total:,}."
    click = "Click one to see its cases, and to relabel it."
    return Chart("Class of each component in each epoch", drawing, caption, click)


@step
def epoch_dendrogram(components: Components, classes: Array, epoch: int, n_clusters: int) -> Chart:
    tree = cluster(components, epoch, n_clusters)
    names = [CLASSES[cluster_name(classes[epoch, members])] for members in tree.members()]
    title = f"Dendrogram of {epoch_name(components, epoch)}"
    if len(tree.components) < 2:
        return Chart(title, figure([]), "Fewer than two components vary in this epoch.")
    drawing = dendrogram(
        tree.linkage,
        [f"cluster {number + 1}: {names[number]}" for number in tree.clusters],
        "Component",
        "Correlation distance",
        leaves=[str(component) for component in tree.components],
    )
    for line in drawing.data[:-1]:  # a class keeps its colour, and dashes tell its clusters apart
        number, name = line.name.removeprefix("cluster ").split(": ")
        repeat = names[: int(number) - 1].count(name)
        line.update(line_color=COLOURS[name], line_dash=("solid", "dot", "dash")[repeat % 3])
    caption = "Components that join low down have like features. Each cluster bears the name that "
    return Chart(title, drawing, caption + "most of its members were given.")


def epoch_name(components: Components, epoch: int) -> str:
    return "{:g}–{:g} s".format(*components.seconds[epoch].round(1))
