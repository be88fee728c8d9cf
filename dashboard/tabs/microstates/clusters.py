"""The maps, their number, and checks on the clusters."""

import streamlit as st

from analysis.core.text import csv_bytes
from analysis.measures.embedding import EMBEDDINGS
from analysis.microstates.figures import clusters, maps
from analysis.microstates.steps.alternatives import KMEANS, KMEDOIDS, LINKAGES
from dashboard.page import MethodPage
from dashboard.tabs.microstates.peaks import show_peaks
from dashboard.widgets.controls import choose, pick
from dashboard.widgets.display import (
    Point,
    clicked_id,
    download,
    how_it_works,
    message,
    show,
    side_by_side,
    table,
)


def number_of_maps(page: MethodPage) -> None:
    if page.result.fitted_to_template:
        message("The template sets the maps. These curves are for the recordings' own.", "info")

    def clicked(point: Point) -> None:
        if k := clicked_id(point):
            page.change(k=k)

    show(clusters.criteria(page.result.selection), on_click=clicked)
    st.caption("Click a point to use that k.")
    how_it_works(
        r"The cross-validation criterion is $\mathrm{CV}=\hat\sigma^2\left(\frac{C-1}{C-1-k}"
        r"\right)^2$, with $\hat\sigma^2$ the residual variance and $C$ the number of channels. "
        "Global explained variance (GEV) always rises with $k$, so it cannot choose by itself."
    )


def microstate_maps(page: MethodPage) -> None:
    result = page.result
    show(result.main_chart())
    charts = []
    if result.states.template_names and not result.fitted_to_template:
        charts.append(maps.template_match(result.states, result.template))
    if result.recovery:
        charts.append(maps.state_confusion(result.recovery, result.names))
        show(maps.planted_maps(result.recovery, result.recordings[0].channels))
    if charts:
        side_by_side(*charts)
    help = "Load it under Template, in the sidebar, to fit other recordings to these maps."
    download("Maps (CSV)", "maps.csv", lambda: csv_bytes(result.maps_table()), help)
    how_it_works(
        r"Modified k-means gives each peak $x$ to the map $a_k$ with the largest $(a_k^\top x)^2$, "
        "so the sign does not count. Each map then becomes the first eigenvector of its peaks, "
        r"until nothing changes. $\mathrm{GEV}=\sum (a_{k}^\top x)^2 / \sum \lVert x\rVert^2$. "
        "Names come from a one-to-one match to the classic A–D, built as tilted planes."
    )


def silhouettes(page: MethodPage) -> None:
    result = page.result
    side_by_side(*(clusters.silhouettes(result.profile(x), result.names, x) for x in (True, False)))
    how_it_works(
        r"$s=\frac{b-a}{\max(a,b)}$, where $a$ is a peak's mean distance $1-|r|$ to its own "
        "cluster and $b$ to the nearest other. Both profiles use the same maps."
    )


def embedding(page: MethodPage) -> None:
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        help = "PCA is linear and quick. t-SNE and UMAP keep neighbours together, and take longer."
        kind = choose("Embedding", EMBEDDINGS, "microstates.embedding", help)
        colouring = choose(
            "Colour by",
            clusters.COLOURINGS,
            "microstates.colouring",
            "Clumps of one subject mean that people differ more than microstates do.",
        )
    show_peaks(page, *(page.result.embedding_chart(kind, colouring, x) for x in (True, False)))
    how_it_works(
        "The distance between two maps is $1-|r|$ where polarity is ignored, and otherwise $1-r$. "
        r"PCA takes no distance, so to ignore polarity it works on $xx^\top$, which $-x$ shares. "
        "In t-SNE and UMAP, the sizes of clusters and the gaps between them mean little."
    )


def other_clusterings(page: MethodPage) -> None:
    result, methods = page.result, [KMEANS, *LINKAGES, KMEDOIDS]
    sample, states, channels = result.sample(), result.states, result.recordings[0].channels
    left, right = st.columns(2, gap="large")
    with left:
        first = methods[pick("Compare", methods, "microstates.first", "The rows of the matrix.")]
        show(clusters.prototypes(sample, states, channels, first), "microstates.prototypes.first")
    with right:
        others = [method for method in methods[::-1] if method != first]
        second = others[pick("With", others, "microstates.second", "The columns of the matrix.")]
        show(clusters.prototypes(sample, states, channels, second), "microstates.prototypes.second")
    left, right = st.columns(2, gap="large")
    with left:
        show(clusters.agreement(sample, states, first, second))
    with right:
        st.markdown("#### Each against the microstates", anchors=False)
        titles = ["Clustering", "Adjusted Rand index", "Cophenetic correlation"]
        table(result.clusterings_table().set_axis(titles, axis=1))
    linkage = choose(
        "Dendrogram", list(LINKAGES)[::-1], "microstates.tree", "How clusters are joined."
    )
    show(clusters.tree(sample, states, linkage))
    how_it_works(
        "k-medoids picks $k$ of the peaks as centres. Hierarchical clustering keeps joining the "
        "two nearest clusters, judged by their mean distance (average), their farthest pair "
        "(complete) or the growth in spread (Ward). The adjusted Rand index counts the pairs of "
        "peaks on which two clusterings agree, less what chance would give."
    )
