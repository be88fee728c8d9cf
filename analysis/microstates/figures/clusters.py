"""How good the clusters are: against k, peak by peak, embedded, and by other methods."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Channel
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures import confusion_matrix, dendrogram, scatter_groups
from analysis.figures.style import BLUE, GREY, ORANGE, colours, faded, figure, named_ticks, panels
from analysis.measures.embedding import Embedding
from analysis.measures.scores import confusion
from analysis.microstates.figures.maps import heads
from analysis.microstates.steps.alternatives import (
    KMEANS,
    Sample,
    grow_trees,
    partition,
    rand_index,
)
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.number_of_maps import CRITERIA, CV, SILHOUETTE, Profile, Selection

COLOURINGS = ("microstate", "subject", "condition")
PROFILE_POINTS = 200  # of one cluster's outline
IN_USE = {"color": GREY, "dash": "dot"}


def _which(with_outliers: bool) -> str:
    return "with outliers" if with_outliers else "without outliers"


@step
def criteria(s: Selection, k: int) -> Chart:
    """`k` is the one in use. A click carries another."""
    curves = {
        "Mean silhouette": s.silhouette,
        "CV criterion (µV²)": s.cv,
        "GEV at the peaks": s.gev,
    }
    best = s.best(SILHOUETTE, s.smallest), s.best(CV, s.smallest), None
    star = {"symbol": "star", "size": 20, "color": ORANGE}
    columns = [
        [
            {"x": s.ks, "y": y, "mode": "lines+markers", "customdata": s.ks.tolist()}
            | {"line": {"color": BLUE}, "marker": {"size": 9}}
            | {"hovertemplate": "k = %{x}: %{y:.3f}<extra></extra>"},
            {"x": s.ks[s.ks == at], "y": y[s.ks == at], "mode": "markers", "marker": star}
            | {"hoverinfo": "skip"},
        ]
        for y, at in zip(curves.values(), best, strict=True)
    ]
    drawing = panels(columns, [("Number of maps, k", y) for y in curves], showlegend=False)
    drawing.update_xaxes(dtick=1).add_vline(k, line=IN_USE)
    caption = f"Stars mark the best from k = {s.smallest} up. The dotted line is the k in use, {k}."
    return Chart("Silhouette, CV and GEV", drawing, caption, "Click a point to use that k.")


@step
def votes(s: Selection, k: int) -> Chart:
    """A row for each criterion, with a dot for each k that is larger where it is better."""
    data = []
    for row, (name, (title, higher)) in enumerate(CRITERIA.items()):
        known = np.isfinite(s.criteria[name])
        ks, values = s.ks[known], s.criteria[name][known]
        chosen, rank = ks == s.votes.get(name), (values if higher else -values).argsort().argsort()
        marker = {
            "size": np.where(chosen, 22, 5 + 9 * rank / max(len(ks) - 1, 1)),
            "symbol": np.where(chosen, "star", "circle"),
            "color": np.where(chosen, ORANGE, np.where(ks < s.smallest, faded(GREY, 0.5), BLUE)),
            "opacity": 1,
            "line": {"width": 0},
        }
        data.append(
            {"x": ks, "y": np.full(len(ks), row), "mode": "markers", "marker": marker}
            | {"customdata": ks.tolist(), "text": [f"{title}: {x:.3g}" for x in values]}
            | {"hovertemplate": "k = %{x}. %{text}<extra></extra>"}
        )
    rows = named_ticks([title.split(" (")[0] for title, _ in CRITERIA.values()])
    axes = {"xaxis": {"dtick": 1}, "yaxis": rows | {"autorange": "reversed"}}
    drawing = figure(data, "Number of maps, k", "Criterion", 300, showlegend=False, **axes)
    drawing.add_vline(k, line=IN_USE, annotation_text="in use", annotation_position="top")
    caption = f"Each star is a vote; larger dots rank higher. Suggested: k = {s.suggested}. "
    return Chart("How many maps?", drawing, caption + s.reason, "Click a dot to use that k.")


@step
def silhouettes(profile: Profile, names: Sequence[str], with_outliers: bool) -> Chart:
    data, middles, ticks, top = [], [], [], 0.0
    for state, (name, colour) in enumerate(colours(names).items()):
        if not len(own := np.sort(profile.values[profile.labels == state])[::-1]):
            continue
        at = np.linspace(0, len(own) - 1, min(len(own), PROFILE_POINTS)).round().astype(int)
        data.append(
            {"x": np.r_[0, own[at], 0], "y": top + np.r_[0, at, len(own) - 1], "fill": "toself"}
            | {"line": {"color": colour, "width": 1}, "fillcolor": faded(colour, 0.6)}
            | {"mode": "lines", "name": plotly_text(name), "hoverinfo": "name"}
        )
        middles.append(top + len(own) / 2)
        ticks.append(f"{name}: {profile.negative_share(state):.0%} negative")
        top += len(own) + 0.02 * len(profile.values)
    drawing = figure(
        data,
        "Silhouette",
        "Peaks, by microstate",
        420,
        showlegend=False,
        margin={"t": 10},
        yaxis=named_ticks(ticks, middles) | {"autorange": "reversed"},
    )
    if np.isfinite(profile.mean):
        drawing.add_vline(profile.mean, line={"color": GREY, "dash": "dot"})
    caption = (
        f"The dotted line is the mean, {profile.mean:.3f}. Below 0, another cluster is nearer."
    )
    if len(profile.values) < profile.total:
        caption += f" A seeded subsample: {len(profile.values):,} of {profile.total:,} peaks."
    return Chart(f"Silhouettes {_which(with_outliers)}", drawing, caption)


@step
def embedding(
    found: Embedding,
    kind: str,
    groups: Array,
    order: Sequence[str] | None,
    kept: Array | None,
    ignore_polarity: bool,
) -> Chart:
    """`groups` is for every peak, and `kept` masks those embedded. A click carries the peak."""
    ids = found.index if kept is None else np.flatnonzero(kept)[found.index]
    drawing = scatter_groups(
        found.points, groups[ids], f"{kind} 1", f"{kind} 2", ids=ids, order=order
    )
    polarity = "ignored" if ignore_polarity else "kept, so each map appears twice"
    caption = f"Alike maps lie close; the axes have no unit. Polarity is {polarity}. {found.note}"
    return Chart(f"{kind} {_which(kept is None)}", drawing, caption.strip())


@step
def tree(sample: Sample, states: States, method: str) -> Chart:
    grown = grow_trees(sample)[method]
    groups = np.array(states.names)[partition(sample, states.maps, method).labels]
    distance = "1 − |r|" if sample.ignore_polarity else "1 − r"
    kept = "well" if grown.cophenetic >= 0.8 else "partly" if grown.cophenetic >= 0.5 else "poorly"
    caption = (
        f"Cut into {len(states.names)} clusters. The tree keeps the distances {kept}: its "
        f"cophenetic correlation is {grown.cophenetic:.2f}, where 1 is exact. {sample.note}"
    )
    # Ward's height is the cost of a merger, which grows with the clusters' sizes.
    height = (
        "Ward's merging cost (no unit)" if method.startswith("Ward") else f"Height ({distance})"
    )
    drawing = dendrogram(grown.linkage, groups, "Peaks", height)
    return Chart(f"Dendrogram, {method}", drawing, caption.strip())


@step
def prototypes(sample: Sample, states: States, channels: Sequence[Channel], method: str) -> Chart:
    found = partition(sample, states.maps, method)
    sizes = np.bincount(found.labels, minlength=len(states.names))
    titles = [f"{name}: {n:,}" for name, n in zip(states.names, sizes, strict=True)]
    drawing = heads(found.prototypes, channels, titles, tinted_as=states.names, size=150, columns=4)
    what = "Each map" if method == KMEANS else "Each cluster's mean map"
    return Chart(
        f"Maps by {method}", drawing, f"{what}, and how many of the compared peaks it has."
    )


@step
def agreement(sample: Sample, states: States, first: str, second: str) -> Chart:
    a, b = (partition(sample, states.maps, method) for method in (first, second))
    drawing = confusion_matrix(
        confusion(a.labels, b.labels, len(states.names)),
        states.names,
        x=f"Cluster by {second}",
        y=f"Cluster by {first}",
    )
    caption = f"Adjusted Rand index {rand_index(a, b):.2f}: 1 is the same clustering, 0 is chance."
    return Chart("Agreement", drawing, f"{caption} {sample.note}".strip())
