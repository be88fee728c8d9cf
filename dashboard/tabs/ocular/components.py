"""The components, the class of each, and the ways to correct one."""

from collections.abc import Iterable

import numpy as np
import streamlit as st

from analysis.core.text import count, listing
from analysis.figures.browser import Signals
from analysis.ocular import CLASSES, OcularResult, OcularSettings, figures
from analysis.ocular.figures.recording import GRID_EPOCHS, epoch_name
from analysis.ocular.steps.clusters import cluster, cluster_name
from dashboard.page import MethodPage
from dashboard.widgets.browser import Editing, browse
from dashboard.widgets.controls import mirror
from dashboard.widgets.display import Point, about, in_tab_line, show, side_by_side

Page = MethodPage[OcularSettings, OcularResult]
_SELECTED = "ocular.selected"


def select(page: Page, index: int, epoch: int, component: int) -> None:
    st.session_state[_SELECTED] = page.recordings[index].name, epoch, component


def selected(page: Page, index: int) -> tuple[int, int]:
    """The epoch and component last chosen in this recording, or else its clearest artifact."""
    one = page.result.components[index]
    name, epoch, component = st.session_state.get(_SELECTED, ("", 0, 0))
    if name != one.recording.name or epoch >= len(one.live) or component >= one.live.shape[1]:
        epoch, component = figures.clearest(one, page.result.votes[index])
        select(page, index, epoch, component)  # so that it stays in view once it is relabelled
    return epoch, component


def _pick_epoch(page: Page) -> tuple[int, int]:
    """The recording and the epoch in view. Both controls stand in the tab's first line."""
    index = page.pick_recording()
    one, (epoch, component) = page.result.components[index], selected(page, index)
    in_tab_line().selectbox(
        "Epoch",
        range(len(one.live)),
        format_func=lambda e: epoch_name(one, e),
        width=130,
        help="The epoch in view.",
        label_visibility="collapsed",
        **mirror("ocular.epoch", epoch, lambda new: select(page, index, new, component)),
    )
    return index, epoch


def ica(page: Page) -> None:
    about(
        "The sources that ICA found.",
        "Independent component analysis (ICA) writes the channels as $x=As$, with sources $s$ that "
        "are as independent as it can make them. Each column of $A$ is a scalp map, and each "
        "source an independent component (IC). There are never more than the rank of the data.",
    )
    index, epoch = _pick_epoch(page)
    one, classes = page.result.components[index], page.result.classes[index]
    show(figures.component_maps(one, classes, epoch))
    show(figures.epoch_sources(one, classes, epoch))


def decisions(page: Page) -> None:
    about(
        "Each component's class, and why.",
        r"The distance to a case is $d=\sum_f w_f\,|x_f-c_f|/\mathrm{range}_f \big/ \sum_f w_f$, "
        r"over the features $f$. The nearest cases vote with weight $1/d^2$. Your correction "
        "becomes a case: it decides this component outright, even if it is a rhythm, and counts "
        "five times for others like it.",
    )
    index, epoch = _pick_epoch(page)
    one, component = page.result.components[index], selected(page, index)[1]

    def clicked(point: Point) -> None:
        select(page, index, int(point["x"]), int(point["y"]))

    first = epoch // GRID_EPOCHS * GRID_EPOCHS
    grid = figures.class_grid(one, page.result.votes[index], first, (epoch, component))
    show(grid, on_click=clicked)
    explain(page, index, epoch, component)


def explain(page: Page, index: int, epoch: int, component: int) -> None:
    """One component beside its nearest cases, with a control to relabel it."""
    result = page.result
    one, vote = result.components[index], result.votes[index]
    name = CLASSES[vote.classes[epoch, component]]

    def relabel(epochs: int | Iterable[int], new: str) -> None:
        page.change(corrections=result.corrected(epochs, component, new, index).corrections)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Component",
            range(one.live.shape[1]),
            format_func="IC {}".format,
            width=110,
            help="Or click one above.",
            **mirror("ocular.ic", component, lambda new: select(page, index, epoch, new)),
        )
        if not one.live[epoch, component]:
            st.caption("This component is flat in this epoch, so it has no class.")
            return
        st.segmented_control(
            f"Class of IC {component} in {epoch_name(one, epoch)}",
            CLASSES,
            required=True,
            help="Choose another to correct it. The correction becomes a case in the library.",
            **mirror("ocular.class", name, lambda new: relabel(epoch, new)),
        )
        help = f"Call this component {name} in all epochs."
        if not one.decomposition.by_epoch and st.button("Same in every epoch", help=help):
            relabel(np.flatnonzero(one.live[:, component]), name)
        if (n := len(page.settings.corrections)) and st.button(
            f"Forget {count(n, 'correction')}", help="Go back to the library's own decisions."
        ):
            page.change(corrections=())
    charts = figures.explanation(one, vote, result.library, epoch, component)
    for pair in (charts[:2], charts[2:]):
        side_by_side(*pair)


def clusters(page: Page) -> None:
    about(
        "The paper's way to name many cases.",
        "The features are standardised, and two components are $1-r$ apart, with $r$ the "
        "correlation of their features. Complete linkage joins the two clusters whose farthest "
        "members are nearest. Naming a cluster labels many cases at once, right or wrong. The "
        "clusters decide nothing until you confirm one.",
    )
    index, epoch = _pick_epoch(page)
    result, n_clusters = page.result, page.settings.n_clusters
    one, classes = result.components[index], result.classes[index]
    show(figures.epoch_dendrogram(one, classes, epoch, n_clusters))
    with st.container(width=240):
        page.control("n_clusters")
    for number, members in enumerate(cluster(one, epoch, n_clusters).members(), start=1):
        suggested = CLASSES[cluster_name(classes[epoch, members])]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox(
                f"Cluster {number}: IC {listing(members, 12)}",
                CLASSES,
                CLASSES.index(suggested),
                key=f"ocular.cluster.{index}.{epoch}.{number}.{suggested}",
                width=420,
                help="The suggestion is the name that most of its members were given.",
            )
            help = "Each of its components becomes a case with this name."
            if st.button("Confirm", key=f"ocular.confirm.{number}", help=help):
                page.change(corrections=result.corrected(epoch, members, name, index).corrections)
            if len(others := members[classes[epoch, members] != CLASSES.index(name)]):
                st.caption(f"This would relabel IC {listing(others)}.")
    show(figures.epoch_sources(one, classes, epoch))


def before_and_after(page: Page) -> None:
    result, index = page.result, page.pick_recording()
    left, removed, *_ = result.by_recording()[index].numbers
    blinks = f"{left} of a blink left" if left.defined else "no blink to check"
    about(
        f"Here: {blinks}, {removed} of the variance removed.",
        r"The cleaned signal is $x-\sum_k a_k\,g_k(t)\,s_k(t)$, over the ocular components. With "
        "**whole epochs** the gate $g$ is 1 throughout each ocular epoch. With **where it occurs** "
        "it opens smoothly only while the component is large and stands out from the waves around "
        "it, only slow activity passes, and the map $a$ is refitted to each event. What is left of "
        "the blinks is measured by a detector that knows nothing of ICA or the cases.",
    )
    events = result.events[index]
    before, after = result.originals[index], result.cleaned[index]
    view = Signals(after, before, events, start=figures.busiest(events))
    browse(view, "ocular", Editing(page.study, index))
