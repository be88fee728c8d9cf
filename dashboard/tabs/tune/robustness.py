"""Does the finding survive? Choose it, edit the choices, and read the curve as it grows."""

from dataclasses import replace
from functools import partial

import streamlit as st

from analysis.core.errors import UserError
from analysis.core.result import Result
from analysis.core.text import csv_bytes, markdown_text
from analysis.tuning import curve
from analysis.tuning.axes import Axis, Band, Cleaning, Setting
from analysis.tuning.findings import Seen
from analysis.tuning.grid import Job
from analysis.tuning.robustness import NO_P_VALUE, RobustnessResult
from analysis.tuning.specifications import (
    Specifications,
    default_choices,
    offered,
    specifications,
    usual_values,
)
from analysis.workflow.methods import NAMES
from analysis.workflow.study import Analysis, Study
from dashboard.state.workspace import workspace
from dashboard.tabs.tune import running
from dashboard.widgets.controls import mirror, pick
from dashboard.widgets.display import Point, about, clicked_id, download, message, show, table

HOW = """Every combination of the choices is a whole analysis. Steps that they share run once.

Maps are paired one to one with those of the main analysis by shape (|r| ≥ 0.8), whatever their
letters. Events are the same where they overlap. A choice matters by the share of the variance of
the results that it explains alone (η²). After Simonsohn, Simmons and Nelson (2020)."""


def robustness_tab(study: Study, analysis: Analysis) -> None:
    space, method = workspace(), analysis.method
    about("Does a finding survive other defensible choices?", HOW)
    run = partial(analysis.run, space.recordings(study))
    own = space.hold("result", (study, analysis), run)
    row = st.container(horizontal=True, vertical_alignment="center")
    with row:
        first = st.container()
        with st.popover("Choices", icon=":material/tune:"), st.container(width=480):
            wanted = _choices(study, analysis, own)
        job = running.job_for(space.robustness, method, wanted)
    bar = running.Progress()
    if job:
        found = space.hold(
            "robustness", (id(job), len(job.outcomes)), lambda: RobustnessResult.of(job)
        )
        if found.surveys:
            with first:
                names = list(found.surveys)
                help = "The strongest of the main analysis comes first."
                name = names[
                    pick("Finding", names, f"tune.{method}.finding", help, **running.IN_ROW)
                ]
            _results(job, found, name)
        running.remarks(job, study, analysis)
        if found.surveys:
            _every_finding(found)
            _way_back(found.grid, study, analysis)
    bar.advance(job)


def _choices(study: Study, analysis: Analysis, own: Result) -> Specifications | None:
    """The user's edits are kept as text, over the defaults."""
    axes, defaults = offered(study, analysis), default_choices(study, analysis, own)
    key = f"tune.{analysis.method}.vary"
    edits = workspace().choices.setdefault(key, {})

    def change(axis: Axis, texts: list[str]) -> None:
        edits[axis.name] = list(map(axis.text, axis.over(texts).values))

    def add(name: str) -> None:
        edits[name] = list(map(axes[name].text, usual_values(axes[name], study, analysis)))

    vary = {name: list(map(axes[name].text, values)) for name, values in defaults.items()} | edits
    for name, texts in vary.items():
        axis = axes[name]
        others = [*usual_values(axis, study, analysis), *_further(axis)]
        st.multiselect(
            axis.title,
            list(dict.fromkeys([*texts, *map(axis.text, others)])),
            accept_new_options=True,
            placeholder="As in the main analysis",
            help="Choose or type the values to try.",
            **mirror(f"{key}.{name}", texts, partial(change, axis)),
        )
    st.selectbox(
        "Also vary",
        [name for name in axes if name not in vary],
        format_func=lambda name: axes[name].title,
        index=None,
        help="Any other setting.",
        **mirror(f"{key}.add", None, add),
    )
    st.button("Default choices", type="tertiary", disabled=not edits, on_click=edits.clear)
    try:
        return specifications(study, analysis, own, vary)
    except UserError as error:
        message(error)
        return None


def _further(axis: Axis) -> list[object]:
    if isinstance(axis, Cleaning):
        return [*axis.methods(), "ocular+muscle"]
    if isinstance(axis, Band):
        return ["2-20", "1-30", "1-40", "2-40"]
    return list(axis.spec.choices) if isinstance(axis, Setting) else []


def _results(job: Job[Seen], found: RobustnessResult, name: str) -> None:
    survey, method = found.surveys[name], job.grid.analysis.method
    opened = f"tune.{method}.opened"

    def clicked(point: Point) -> None:
        if number := clicked_id(point):
            st.session_state[opened] = running.use(job.grid, found.trial(number).values)

    if st.session_state.pop(opened, False):  # a callback cannot change the page
        st.switch_page(f"pages/{method}.py")
    st.markdown(markdown_text(survey.sentence()))
    show(replace(curve.specification_curve(survey), title=""), "tune.curve", on_click=clicked)
    message(NO_P_VALUE, "info")


def _every_finding(found: RobustnessResult) -> None:
    method = found.grid.analysis.method
    judged = [survey for survey in found.surveys.values() if survey.verdicts]

    def clicked(point: Point) -> None:
        if (index := clicked_id(point)) is not None:
            st.session_state[f"tune.{method}.finding"] = judged[index].name

    if judged:
        show(curve.every_finding(judged), "tune.findings", on_click=clicked)
    with st.expander("Every finding in numbers", expanded=not judged):
        table(found.findings.rename(columns=lambda name: name.replace("_", " ").capitalize()))
    with st.container(horizontal=True, vertical_alignment="center"):
        help = "A row for each analysis and each finding."
        download(
            "Analyses (CSV)", "specifications.csv", lambda: csv_bytes(found.specifications), help
        )
        help = "Its report, under Share, now holds this curve."
        st.page_link(f"pages/{method}.py", label=f"Share it from {NAMES[method]}", help=help)


def _way_back(grid: Specifications, study: Study, analysis: Analysis) -> None:
    """After a click has opened another analysis."""
    moved = not (grid.study.same_as(study) and grid.analysis.same_as(analysis))
    if moved and grid.same_ground(study, analysis):
        values = [axis.current(grid.study, grid.analysis) for axis in grid.axes]
        help = "Give the method's page the settings from which these runs started."
        if st.button("Back to the main analysis", help=help):
            running.use(grid, values)
            st.rerun()
