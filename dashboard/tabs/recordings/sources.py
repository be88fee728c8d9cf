"""Where data comes from: uploads, the server's offer, public sets and the simulator."""

from dataclasses import replace

import streamlit as st

from analysis.core.text import markdown_text, unique
from analysis.io import ReadOptions
from analysis.io.studies import public
from analysis.workflow.methods import FIRST, NAMES
from analysis.workflow.study import File, Study
from dashboard.internals import Place
from dashboard.state import opening, server
from dashboard.state.workspace import workspace
from dashboard.widgets import sidebar
from dashboard.widgets.controls import mirror
from dashboard.widgets.display import working


def study_in_view() -> Study:
    study = workspace().study
    return study if study.files or study.example else replace(study, example=FIRST)


def ways_in(actions: Place) -> None:
    """Beside the sidebar's uploader."""
    with actions:
        with st.popover(
            "A whole folder", icon=":material/folder:", help="Such as a BIDS data set."
        ):
            opening.uploader("Choose a folder", folder=True)
        with st.popover("Public data", icon=":material/public:", help="Real EEG from PhysioNet."):
            chosen = _public_sets()
        if server.offered()[0]:
            with st.popover("On this server", icon=":material/dns:", help="Offered at start-up."):
                _offer()
    if chosen:
        with working():
            opening.add(File.of(row, ReadOptions()) for row in public.fetch(chosen))
            st.rerun()


def _public_sets() -> public.PublicSet | None:
    chosen = None
    for one in public.PUBLIC_SETS:
        st.markdown(f"**{markdown_text(one.title)}** · {markdown_text(one.suits)}")
        st.caption(markdown_text(one.credit))
        if st.button(
            f"Download {one.megabytes:,.0f} MB and open",
            key=f"public.{one.key}",
            help="Fetched from physionet.org on this click, checked, and kept for next time.",
        ):
            chosen = one
    return chosen


def _offer() -> None:
    offered = server.offered()[0]
    names = unique(file.name for file in offered)
    chosen = st.multiselect("Files", names, help="Leave empty for all of them.")
    if st.button("Open", key="offer.open", help="Add these to the study."):
        opening.add(f for f, name in zip(offered, names, strict=True) if name in (chosen or names))
        st.rerun()


def example_settings() -> None:
    space = workspace()
    if space.study.files:
        return
    st.subheader("Example", anchor=False)

    def choose(name: str) -> None:
        space.study = replace(space.study, example=name if name in NAMES else "")

    st.selectbox(
        "Simulated data",
        ["own", *NAMES],
        format_func=lambda n: NAMES.get(n, "Each page's own"),
        help="Choose one example to see it here and to use it on every page.",
        **mirror("example", space.study.example or "own", choose),
    )
    sidebar.simulation()
