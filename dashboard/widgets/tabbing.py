"""Tabs of which only the open one computes."""

from collections.abc import Callable, Mapping

import streamlit as st

from analysis.core.digest import digest
from dashboard.state import links, saving
from dashboard.state.workspace import workspace
from dashboard.widgets.controls import mirror
from dashboard.widgets.display import notices, tab_line, working


@st.fragment  # a change of display reruns this alone
def tabs(
    page: str,
    contents: Mapping[str, Callable[[], None]],
    first: str = "",
    formerly: Mapping[str, str] | None = None,
) -> None:
    """`first` is open until the visitor chooses, where that is not the leftmost tab.

    `formerly` leads from a label in an old link to today's.
    """
    space, labels = workspace(), list(contents)
    if saving.catch_up(space):
        st.rerun()
    if (chosen := space.tabs.get(page)) and chosen not in labels:
        if (chosen := (formerly or {}).get(chosen, "")) in labels:
            space.tabs[page] = chosen
        else:
            lost = space.tabs.pop(page)
            if lost not in (formerly or {}):
                space.notify(f"There is no tab {lost!r} here.", "info")
    space.in_view[page] = label = space.tabs.get(page) or first or labels[0]
    notices()
    key = f"{page}.tab.{digest(labels)[:8]}"
    # Changed tabs take a new key and the other of two places. Otherwise the browser may look up
    # the open tab's number among the old tabs, and show its neighbour, empty.
    last, second = st.session_state.get("tabs.place", (key, False))
    st.session_state["tabs.place"] = key, (second := second != (key != last))
    if second:
        st.empty()
    containers = st.tabs(labels, **mirror(key, label, lambda tab: space.tabs.update({page: tab})))
    if not second:
        st.empty()
    links.show_in_address_bar(page)
    with containers[labels.index(label)], tab_line(), working():
        contents[label]()
    saving.keep(space)
