"""The sequence of microstates, and the comparison of conditions."""

import streamlit as st

from analysis.core.result import Number
from analysis.core.text import csv_bytes
from analysis.microstates.figures import dynamics
from analysis.microstates.steps.conditions import annotation_names
from analysis.microstates.steps.dynamics import MEASURES
from dashboard.page import MethodPage
from dashboard.widgets.controls import mirror, pick
from dashboard.widgets.display import download, how_it_works, message, numbers, show, table

_TESTS = {
    "map": "Map",
    "first": "First",
    "second": "Second",
    "paired": "Paired",
    "n_first": "n first",
    "n_second": "n second",
    "difference": "Second − first",
    "ci_low": "95% low",
    "ci_high": "95% high",
    "effect_size": "Cohen's d",
    "p": "p",
    "p_corrected": "p corrected",
}


def sequence(page: MethodPage) -> None:
    result = page.result
    before, after = result.backfit_gev()
    means = result.dynamics.sequences.mean(numeric_only=True)
    numbers(
        [
            Number("GEV before smoothing", before, "Every sample with its best map.", "{:.1%}"),
            Number("GEV after smoothing", after, "What steadier labels leave of it.", "{:.1%}"),
            Number("Unlabelled", means["unlabelled"], "Below the least correlation.", "{:.1%}"),
            Number(
                "Entropy",
                means["entropy_bits"],
                f"Of the labels. The most, log₂ {result.k}, means equal coverage.",
                "{:.2f} bits",
            ),
        ]
    )
    left, right = st.columns(2, gap="large")
    with left:
        show(dynamics.durations(result.dynamics, result.recordings))
        by_map = result.metrics.groupby("map", sort=False)[list(MEASURES)[:4]].mean()
        table(
            by_map.reset_index().set_axis(
                ["Map", "Duration (ms)", "Coverage", "Per s", "GEV"], axis=1
            )
        )
        st.caption("Means over the recordings.")
    with right:
        area = st.container()
        choices = ["all", *result.comparison.conditions]
        help = "The recordings whose transitions are averaged."
        chosen = (
            pick("Condition", choices, "microstates.condition", help) if len(choices) > 2 else 0
        )
        with area:
            show(dynamics.transitions(result.dynamics, choices[chosen] if chosen else ""))
    how_it_works(
        "Back-fitting gives every sample the map with the highest $|r|$. Smoothing adds a pull "
        "towards the labels nearby, and a segment that is still too short is split between its "
        "neighbours where they fit best. Coverage is a map's share of the time, and occurrence "
        "its segments a second. Expected transitions keep how often each map is entered and left, "
        "so a map that merely lasts longer changes nothing."
    )


def conditions(page: MethodPage) -> None:
    result, measures = page.result, list(dynamics.TITLES)
    left, right = st.columns(2)
    with left:
        titles = list(dynamics.TITLES.values())
        measure = measures[pick("Measure", titles, "microstates.measure", "What is compared.")]
    chosen = list(page.settings.condition_annotations)
    if names := annotation_names(result.recordings):
        right.multiselect(
            "Annotations as conditions",
            names,
            help="Compare spans within each file instead.",
            **mirror("microstates.marks", chosen, lambda x: page.change(condition_annotations=x)),
        )
    show(dynamics.conditions(result.comparison, measure))
    tests = result.comparison.tests
    if len(tests):
        shown = tests[tests.measure == measure][list(_TESTS)].rename(columns=_TESTS)
        fine = st.column_config.NumberColumn(format="%.4f")
        table(shown, column_config={"p": fine, "p corrected": fine})
    else:
        message(
            "A test needs two conditions with at least two subjects each. Set subject and "
            "condition in the study table, under Recordings.",
            "info",
        )
    with st.container(horizontal=True):
        help = "A row for each recording and map: tidy, for R or JASP."
        download("Metrics (CSV)", "metrics.csv", lambda: csv_bytes(result.metrics), help)
        if len(tests):
            download("Tests (CSV)", "comparisons.csv", lambda: csv_bytes(tests), "Every measure.")
    how_it_works(
        "The subject is the unit. Where subjects repeat, the test flips the sign of each one's "
        "difference; otherwise it shuffles the groups. $p$ is the share of relabellings whose "
        "$|t|$ is at least as large. The corrected $p$ compares with the largest $|t|$ over the "
        "maps, so it holds for all maps of one measure together. It does not cover trying several "
        "measures."
    )
