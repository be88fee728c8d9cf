"""Sweep any method's settings, and compare its runs."""

from functools import partial

import streamlit as st

from analysis.workflow.methods import NAMES, get_method
from dashboard.shell import start_page
from dashboard.state.workspace import workspace
from dashboard.tabs.tune import comparing, robustness, sweeping
from dashboard.widgets import header, questions, sidebar, tabbing
from dashboard.widgets.controls import mirror

start_page()
space = workspace()
actions = header.plain("tune", "Tune", "Does a finding survive other choices?")
questions.open_and_ask()
actions.selectbox(
    "Method",
    NAMES,
    format_func=NAMES.__getitem__,
    label_visibility="collapsed",
    width=170,
    help="The method to tune.",
    **mirror("tune.method", space.tuned, partial(setattr, space, "tuned")),
)

study = space.study.input_of(space.tuned)
recordings = sidebar.recordings_in_use(study)
with st.sidebar:
    sidebar.method_settings(get_method(space.tuned), recordings)
    if not study.files:
        st.subheader("Simulator", anchor=False)
        sidebar.simulation()

contents = {
    "Robustness": robustness.robustness_tab,
    "Sweep": sweeping.sweep_tab,
    "Pinned against current": comparing.pinned_tab,
    "Paper against recommended": comparing.presets_tab,
}
analysis = space.analysis(space.tuned)
tabbing.tabs("tune", {label: partial(tab, study, analysis) for label, tab in contents.items()})
