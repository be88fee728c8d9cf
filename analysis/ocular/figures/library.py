"""The library: its features by class, and a recording's place in it."""

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.figures import distributions, scatter_groups
from analysis.figures.style import GREY
from analysis.measures.embedding import embed
from analysis.ocular.figures.recording import COLOURS
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.features import FEATURES, UNITS
from analysis.ocular.steps.library import CLASSES, Library
from analysis.ocular.steps.retrieval import feature_weights, normalised

CASES_SHOWN, COMPONENTS_SHOWN = 900, 300


@step
def feature_distributions(library: Library) -> Chart:
    features = {
        name + (f" ({UNITS[name]})" if name in UNITS else ""): values
        for name, values in zip(FEATURES[library.feature_set], library.features.T, strict=True)
    }
    drawing = distributions(features, np.array(CLASSES)[library.classes], order=CLASSES)
    caption = f"The library: {library.description}. A feature helps where its violins part."
    return Chart("Features by class", drawing, caption)


@step
def library_embedding(
    library: Library, components: Components, classes: Array, kind: str, seed: int
) -> Chart:
    """A click on one of the recording's components carries its flat index as `customdata`."""
    cases = subsample(len(library), CASES_SHOWN, seed)
    live, flat = np.flatnonzero(components.live), classes.ravel()
    ocular, eeg = live[flat[live] > 0], live[flat[live] == 0]
    ours = np.concatenate(
        [x[subsample(len(x), COMPONENTS_SHOWN // 2, seed)] for x in (eeg, ocular)]
    )
    measured = components.features.reshape(len(flat), -1)[ours]
    points = normalised(np.vstack([library.features[cases], measured]), library)
    known = ~np.isnan(points[len(cases) :]).all(axis=0) & ~np.isnan(points[: len(cases)]).all(
        axis=0
    )
    points = (points * (1 if kind == "PCA" else feature_weights(library)))[:, known]
    points = np.where(np.isnan(points), np.nanmedian(points, axis=0), points)
    xy = embed(points, kind, metric="manhattan", seed=seed).points.astype(np.float32)

    names = np.array(CLASSES)[library.classes[cases]]
    axes = [f"{kind} {axis} (no unit)" for axis in (1, 2)]
    ids = np.full(len(cases), -1)
    drawing = scatter_groups(
        xy[: len(cases)], names, *axes, ids=ids, order=CLASSES, height=520, opacity=0.45
    )
    x, y = xy[len(cases) :].T
    marker = {"symbol": "diamond", "size": 9, "line": {"width": 1, "color": "#30343A"}}
    drawing.add_traces(
        [
            go.Scatter(
                x=x,
                y=y,
                mode="markers",
                customdata=ours.tolist(),
                showlegend=False,
                marker=marker | {"color": [COLOURS[CLASSES[c]] for c in flat[ours]]},
                text=["epoch {}, IC {}".format(*divmod(i, classes.shape[1])) for i in ours],
                hoverinfo="text",
                unselected={"marker": {"opacity": 1}},
            ),
            go.Scatter(
                x=[None],
                y=[None],
                mode="markers",
                name="this recording",
                marker=marker | {"color": GREY},
            ),
        ]
    )
    caption = (
        f"Dots are {len(cases):,} of the library's {len(library):,} cases; diamonds are "
        f"{len(ours):,} of the {len(live):,} components of {components.recording.name}, drawn "
        "with a seed. Diamonds far from any dot are unlike all that the library knows."
    )
    return Chart("This recording among the cases", drawing, caption, "Click one to see its signal.")
