"""Seizures: a scan that needs no labels; EMD features, four classifiers and honest validation."""

from typing import cast

import streamlit as st

from analysis.seizure import METHOD, Scan
from analysis.seizure.pipeline import unused_settings
from dashboard.page import MethodPage
from dashboard.tabs.seizure import live, review, scores, signals


def without_a_result(page: MethodPage) -> None:
    help = "Search for seizures without labels or a model."
    if page.settings.task != "scan" and st.button("Scan instead", type="primary", help=help):
        page.change(task="scan")
    signals.labels(page)


SCAN = {
    "Review": review.review,
    "Candidates": review.candidates,
    "Modes": review.modes,
    "Labels": signals.labels,
}
MODEL = {
    "Labels": signals.labels,
    "Modes": signals.modes,
    "Features": signals.features,
    "Classifiers": scores.classifiers,
    "Validation": scores.validation,
    "Timeline": scores.timeline,
    "Replay": live.live,
}

page = MethodPage(METHOD, instead=without_a_result, unused=unused_settings)
if isinstance(page.result, Scan):
    scan = cast(review.Page, page)
    with page.actions:
        review.export(scan)
    scan.tabs(SCAN, formerly=dict.fromkeys(MODEL, "Review"))
else:
    cast(signals.Page, page).tabs(MODEL, "Timeline", formerly=dict.fromkeys(SCAN, "Timeline"))
