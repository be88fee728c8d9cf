"""How good the clusters are: against k, peak by peak, embedded, and by other methods."""

import numpy as np

from analysis.cache import step
from analysis.figures import confusion_matrix, dendrogram, scatter_groups
from analysis.figures.style import BLUE, GREY, ORANGE, faded, figure, named_ticks, panels
from analysis.microstates.figures.maps import heads, tints
from analysis.microstates.result import MicrostateResult
from analysis.microstates.steps.alternatives import KMEANS, grow_trees, rand_index
from analysis.microstates.steps.kmeans import assign
from analysis.result import Chart
from analysis.scores import confusion
from analysis.text import plotly_text

COLOURINGS = ("microstate", "subject", "condition")
PROFILE_POINTS = 200  # of one cluster's outline


def _which(with_outliers: bool) -> str:
    return "with outliers" if with_outliers else "without outliers"


@step
def criteria(result: MicrostateResult) -> Chart:
    """A click carries k."""
    s = result.selection
    curves = {
        "Mean silhouette": (s.silhouette, s.by_silhouette),
        "CV criterion (µV²)": (s.cv, s.by_cv),
        "GEV at the peaks": (s.gev, None),
    }
    star = {"symbol": "star", "size": 20, "color": ORANGE}
    columns = [
        [
            {"x": s.ks, "y": y, "mode": "lines+markers", "customdata": s.ks.tolist()}
            | {"line": {"color": BLUE}, "marker": {"size": 9}}
            | {"hovertemplate": "k = %{x}: %{y:.3f}<extra></extra>"},
            {"x": s.ks[s.ks == best], "y": y[s.ks == best], "mode": "markers", "marker": star}
            | {"hoverinfo": "skip"},
        ]
        for y, best in curves.values()
    ]
    drawing = panels(columns, [("Number of maps, k", y) for y in curves], showlegend=False)
    drawing.update_xaxes(dtick=1)
    caption = f"Stars mark the highest silhouette and the lowest CV. Suggested: k = {s.suggested}. "
    return Chart("How many maps?", drawing, caption + s.reason)


@step
def silhouettes(result: MicrostateResult, with_outliers: bool) -> Chart:
    profile = result.profile(with_outliers)
    data, middles, names, top = [], [], [], 0.0
    for state, (name, colour) in enumerate(zip(result.names, tints(result), strict=True)):
        if not len(own := np.sort(profile.values[profile.labels == state])[::-1]):
            continue
        at = np.linspace(0, len(own) - 1, min(len(own), PROFILE_POINTS)).round().astype(int)
        data.append(
            {"x": np.r_[0, own[at], 0], "y": top + np.r_[0, at, len(own) - 1], "fill": "toself"}
            | {"line": {"color": colour, "width": 1}, "fillcolor": faded(colour, 0.6)}
            | {"mode": "lines", "name": plotly_text(name), "hoverinfo": "name"}
        )
        middles.append(top + len(own) / 2)
        names.append(f"{name}: {profile.negative_share(state):.0%} negative")
        top += len(own) + 0.02 * len(profile.values)
    drawing = figure(
        data, "Silhouette", "Peaks, by microstate", 420, showlegend=False, margin={"t": 10},
        yaxis=named_ticks(names, middles) | {"autorange": "reversed"},
    )  # fmt: skip
    if np.isfinite(profile.mean):
        drawing.add_vline(profile.mean, line={"color": GREY, "dash": "dot"})
    caption = (
        f"The dotted line is the mean, {profile.mean:.3f}. Below 0, another cluster is nearer."
    )
    if len(profile.values) < profile.total:
        caption += f" A seeded subsample: {len(profile.values):,} of {profile.total:,} peaks."
    return Chart(f"Silhouettes {_which(with_outliers)}", drawing, caption)


@step
def embedding(result: MicrostateResult, kind: str, colouring: str, with_outliers: bool) -> Chart:
    """A click carries the peak's index."""
    found = result.embedding(kind, with_outliers)
    ids = np.flatnonzero(with_outliers | ~result.outliers)[found.index]
    order = list(result.names) if colouring == "microstate" else None
    groups = {
        "microstate": np.array(result.names)[assign(result.peaks.maps[ids], result.maps).labels],
        "subject": result.peaks.subject[ids],
        "condition": result.peak_conditions[ids],
    }[colouring]
    drawing = scatter_groups(found.points, groups, f"{kind} 1", f"{kind} 2", ids=ids, order=order)
    polarity = "ignored" if result.settings.ignore_polarity else "kept, so each map appears twice"
    caption = f"Alike maps lie close; the axes have no unit. Polarity is {polarity}. {found.note}"
    return Chart(f"{kind} {_which(with_outliers)}", drawing, caption.strip())


@step
def tree(result: MicrostateResult, method: str) -> Chart:
    grown = grow_trees(sample := result.sample())[method]
    groups = np.array(result.names)[result.partition(method).labels]
    distance = "1 − |r|" if sample.ignore_polarity else "1 − r"
    caption = (
        f"Cut into {result.k} clusters. Cophenetic correlation {grown.cophenetic:.2f}: near 1, the "
        f"tree keeps the distances. {sample.note}"
    )
    drawing = dendrogram(grown.linkage, groups, "Peaks", f"Height ({distance})")
    return Chart(f"Dendrogram, {method}", drawing, caption.strip())


@step
def prototypes(result: MicrostateResult, method: str) -> Chart:
    found = result.partition(method)
    sizes = np.bincount(found.labels, minlength=result.k)
    titles = [f"{name}: {n:,}" for name, n in zip(result.names, sizes, strict=True)]
    drawing = heads(
        result, found.prototypes, titles, title_colours=tints(result), size=150, columns=4
    )
    what = "Each map" if method == KMEANS else "Each cluster's mean map"
    return Chart(
        f"Maps by {method}", drawing, f"{what}, and how many of the compared peaks it has."
    )


@step
def agreement(result: MicrostateResult, first: str, second: str) -> Chart:
    a, b = result.partition(first), result.partition(second)
    drawing = confusion_matrix(
        confusion(a.labels, b.labels, result.k), result.names,
        x=f"Cluster by {second}", y=f"Cluster by {first}",
    )  # fmt: skip
    caption = f"Adjusted Rand index {rand_index(a, b):.2f}: 1 is the same clustering, 0 is chance."
    return Chart("Agreement", drawing, f"{caption} {result.sample().note}".strip())
