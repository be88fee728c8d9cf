"""Tabs of which only the open one computes."""

from collections.abc import Callable, Mapping

import streamlit as st

from dashboard.state import links
from dashboard.state.workspace import workspace
from dashboard.widgets.controls import mirror
from dashboard.widgets.display import notices, working


@st.fragment  # a change of display reruns this alone
def tabs(
    page: str,
    contents: Mapping[str, Callable[[], None]],
    first: str = "",
    formerly: Mapping[str, str] | None = None,
) -> None:
    """`first` is the tab that is open on arrival, where that is not the leftmost.

    `formerly` leads from a label in an old link to today's.
    """
    space, labels = workspace(), list(contents)
    if formerly and space.tabs.get(page) in formerly.keys() - labels:
        space.tabs[page] = formerly[space.tabs[page]]
    if space.tabs.get(page) not in labels:
        if page in space.tabs:
            space.notify(f"There is no tab {space.tabs[page]!r} here.", "info")
        space.tabs[page] = first or labels[0]
    notices()
    mirrored = mirror(f"{page}.tab", space.tabs[page], lambda tab: space.tabs.update({page: tab}))
    containers = st.tabs(labels, **mirrored)
    links.show_in_address_bar(page)
    for container, content in zip(containers, contents.values(), strict=True):
        if container.open:
            with container, working():
                content()
