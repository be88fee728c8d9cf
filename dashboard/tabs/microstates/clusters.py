"""The maps, their number, and checks on the clusters."""

import streamlit as st

from analysis.core.text import csv_bytes, markdown_text
from analysis.measures.embedding import EMBEDDINGS
from analysis.microstates.figures import clusters, maps
from analysis.microstates.steps.alternatives import KMEANS, KMEDOIDS, LINKAGES
from dashboard.page import MethodPage
from dashboard.tabs.microstates.peaks import show_peaks
from dashboard.widgets.controls import choose, pick
from dashboard.widgets.display import (
    Point,
    about,
    clicked_id,
    download,
    show,
    side_by_side,
    table,
)


def number_of_maps(page: MethodPage) -> None:
    result = page.result
    about(
        "The template sets the maps. These votes are for the recordings' own."
        if result.fitted_to_template
        else f"Seven criteria each vote for a number of maps. In use: **k = {result.k}**.",
        r"The cross-validation criterion is $\mathrm{CV}=\hat\sigma^2\left(\frac{C-1}{C-1-k}"
        r"\right)^2$, with $\hat\sigma^2$ the residual variance and $C$ the number of channels. "
        "Krzanowski–Lai looks for a knee. The others compare distances within and between "
        "clusters. Global explained variance (GEV) always rises with $k$, so it has no vote.",
    )

    def clicked(point: Point) -> None:
        if k := clicked_id(point):
            page.change(k=k)

    show(clusters.votes(result.selection, result.k), on_click=clicked)
    show(clusters.criteria(result.selection, result.k), on_click=clicked)


def microstate_maps(page: MethodPage) -> None:
    result, channels = page.result, page.result.signals.channels
    about(
        markdown_text(result.main_effect() if result.design.terms else result.finding()),
        r"Modified k-means gives each peak $x$ to the map $a_k$ with the largest $(a_k^\top x)^2$, "
        "so the sign does not count. Each map then becomes the first eigenvector of its peaks, "
        r"until nothing changes. $\mathrm{GEV}=\sum (a_{k}^\top x)^2 / \sum \lVert x\rVert^2$. "
        "Letters come from a one-to-one match to A–G, built as tilted planes and broad hills.",
    )
    show(result.main_chart())
    views = {
        "Match to the templates": result.states.template_names and not result.fitted_to_template
    }
    views |= {"True maps": result.recovery, "Each recording's own": len(result.parts) > 1}
    help = "Checks on the maps above."
    names = [*(name for name, there in views.items() if there), "Subjects' mean maps"]
    match choose("Check", names, "microstates.check", help):
        case "Match to the templates":
            show(maps.template_match(result.states, result.template))
        case "True maps":
            show(maps.planted_maps(result.recovery, channels))
            show(maps.state_confusion(result.recovery, result.names))
        case "Each recording's own":
            _own_maps(page)
        case _:
            show(maps.subject_maps(result.peaks, channels, result.settings.ignore_polarity))
    help = "Load it under Template, in the sidebar, to fit other recordings to these maps."
    download("Maps (CSV)", "maps.csv", lambda: csv_bytes(result.maps_table()), help)


def _own_maps(page: MethodPage) -> None:
    result, key = page.result, "microstates.own"
    own, names = result.statistics.own_maps, result.part_names

    def clicked(point: Point) -> None:
        if (part := clicked_id(point)) is not None:
            st.session_state[key] = names[part]

    show(maps.own_likeness(own, result.states, names), on_click=clicked)
    part = pick("Maps of", names, key, "The recording that is drawn below the group.")
    show(maps.own_maps(own, result.states, result.signals.channels, part, names[part]))


def silhouettes(page: MethodPage) -> None:
    result = page.result
    about(
        "How much nearer each peak is to its own microstate than to the next.",
        r"$s=\frac{b-a}{\max(a,b)}$, where $a$ is a peak's mean distance $1-|r|$ to its own "
        "cluster and $b$ to the nearest other. Both profiles use the same maps.",
    )
    side_by_side(*(clusters.silhouettes(result.profile(x), result.names, x) for x in (True, False)))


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
    about(
        "The peaks on a plane, with alike maps close together.",
        "The distance between two maps is $1-|r|$ where polarity is ignored, and otherwise $1-r$. "
        r"PCA takes no distance, so to ignore polarity it works on $xx^\top$, which $-x$ shares. "
        "In t-SNE and UMAP, the sizes of clusters and the gaps between them mean little.",
    )


def other_clusterings(page: MethodPage) -> None:
    result, methods = page.result, [KMEANS, *LINKAGES, KMEDOIDS]
    sample, states, channels = result.sample(), result.states, result.signals.channels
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
    about(
        "Do other ways of clustering find the same microstates?",
        "k-medoids picks $k$ of the peaks as centres. Hierarchical clustering keeps joining the "
        "two nearest clusters, judged by their mean distance (average), their farthest pair "
        "(complete) or the growth in spread (Ward). The adjusted Rand index counts the pairs of "
        "peaks on which two clusterings agree, less what chance would give.",
    )
