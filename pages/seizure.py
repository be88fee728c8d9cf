"""Seizures: EMD features, four classifiers and honest validation."""

import streamlit as st

from analysis import seizure
from analysis.seizure import METHOD
from analysis.workflow.study import Study
from dashboard.page import MethodPage
from dashboard.tabs.seizure import live, scores, signals


def without_a_result(page: MethodPage) -> None:
    help = "Trained on the simulated patients. It shows the method, and no more."
    if page.attachment is None and st.button("Try the example's model", help=help):
        page.attach(seizure.run(Study(example="seizure").recordings()).model)
    signals.labels(page)


MethodPage(METHOD, instead=without_a_result).tabs(
    {
        "Labels": signals.labels,
        "Modes": signals.modes,
        "Features": signals.features,
        "Classifiers": scores.classifiers,
        "Validation": scores.validation,
        "Timeline": scores.timeline,
        "Replay": live.live,
    },
    first="Timeline",
)
