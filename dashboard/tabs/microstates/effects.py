"""Tests of conditions, groups and covariates."""

import pandas as pd
import streamlit as st

from analysis.core.text import count, csv_bytes, markdown_text
from analysis.microstates import prose
from analysis.microstates.figures.effects import effect
from analysis.microstates.steps.conditions import annotation_names
from analysis.microstates.steps.statistics.design import ALPHA
from analysis.microstates.steps.statistics.study import TITLES
from dashboard.page import MethodPage
from dashboard.widgets.controls import mirror, pick
from dashboard.widgets.display import download, how_it_works, in_tab_line, message, show, table

TRANSITIONS, SHAPES, RELIABILITY = "Transitions", "Shapes (TANOVA)", "Split-half reliability"
FAIR_ICC = 0.6
_HEADINGS = {
    "term": "Term",
    "measure": "Measure",
    "map": "Map",
    "from_map": "From",
    "to_map": "To",
    "n": "n",
    "difference": "Difference",
    "effect_size": "Effect size",
    "effect_low": "95% from",
    "effect_high": "95% to",
    "icc": "ICC(3,1)",
    "p": "p",
    "p_corrected": "p, corrected",
}


def effects(page: MethodPage) -> None:
    result, terms = page.result, page.result.design.terms
    views = [*TITLES.values(), TRANSITIONS, *[SHAPES] * bool(terms), RELIABILITY]
    looks = {"label_visibility": "collapsed", "width": 240}
    with in_tab_line():
        chosen = pick("Measure", views, "microstates.measure", "What is compared.", **looks)
        names = [term.name for term in terms] * (chosen < len(TITLES))
        term = pick("Term", names, "microstates.term", "What it is compared by.", **looks)
    how_it_works(
        "The subject is the unit. Each term of a linear model is tested with the others held "
        "fixed: within subjects by flipping the signs of their differences, and between them by "
        "shuffling. $p$ is the share of relabellings with as large a statistic. The corrected $p$ "
        "compares with the largest over the maps, so it holds for all maps of one measure "
        "together. It does not cover trying several measures."
    )
    if chosen < len(TITLES):
        name, own = list(TITLES)[chosen], terms[term] if terms else None
        tests = result.statistics.effects(name)
        tests = tests[(tests["measure"] == name) & (tests["term"] == (own and own.name))]
        _say(prose.strongest(tests, result.design, result.states))
        show(effect(result.statistics, name, own), "microstates.effect")
        _table(tests.drop(columns=["term", "measure"]))
    else:
        {TRANSITIONS: _transitions, SHAPES: _shapes, RELIABILITY: _reliability}[views[chosen]](page)
    _design(page)


def _transitions(page: MethodPage) -> None:
    tests, model = page.result.statistics.transitions, page.settings.expected_transitions
    if not len(tests):
        message("Tests of transitions take at least two subjects.", "info")
        return
    _say(f"{_significant(tests)} Each share is taken less what is expected by {model}.")
    _table(tests.sort_values("p_corrected", kind="stable"))


def _shapes(page: MethodPage) -> None:
    tests = page.result.statistics.topographies
    _say(f"{_significant(tests)} The effect size is the RMS difference of the mean own maps.")
    _table(tests)


def _reliability(page: MethodPage) -> None:
    found = page.result.statistics.reliability.dropna(subset="icc")
    if not len(found):
        message("Reliability takes at least three recordings.", "info")
        return
    _say(
        f"Between each recording's halves, {(found['icc'] >= FAIR_ICC).sum()} of {len(found)} "
        f"measures agree at an ICC of {FAIR_ICC} or more (median {found['icc'].median():.2f})."
    )
    found = found.rename(columns={"ci_low": "effect_low", "ci_high": "effect_high"})
    _table(found.assign(measure=found["measure"].map(TITLES)))


def _significant(tests: pd.DataFrame) -> str:
    n = (tests["p_corrected"] < ALPHA).sum()
    return f"Significant after correction: {n} of {count(len(tests), 'test')}."


def _say(sentence: str) -> None:
    st.markdown(f"**{markdown_text(sentence)}**")


def _table(tests: pd.DataFrame) -> None:
    if len(tests):
        fine = st.column_config.NumberColumn(format="%.4f")
        shown = tests[[name for name in tests if name in _HEADINGS]].rename(columns=_HEADINGS)
        table(shown, column_config={"p": fine, "p, corrected": fine})


def _design(page: MethodPage) -> None:
    """The ways to change what is compared, and the tables."""
    result, chosen = page.result, list(page.settings.condition_annotations)
    if names := annotation_names(result.outlines):
        st.multiselect(
            "Annotations as conditions",
            names,
            help="Compare spans within each file instead.",
            **mirror("microstates.marks", chosen, lambda x: page.change(condition_annotations=x)),
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        help = "A row for each recording and map: tidy, for R or JASP."
        download("Metrics (CSV)", "metrics.csv", lambda: csv_bytes(result.metrics), help)
        if result.design.terms:
            help = "Every term, measure and map."
            download(
                "Tests (CSV)", "effects.csv", lambda: csv_bytes(result.statistics.all_effects), help
            )
        st.page_link("pages/recordings.py", label="Set conditions, groups and covariates")
