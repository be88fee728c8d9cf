"""Choose a sweep, read its curve, and apply a point of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
import streamlit as st

from analysis.cleaning.trade import LEFT, LOST
from analysis.core.arrays import Array
from analysis.core.result import Number
from analysis.core.text import csv_bytes, markdown_text, unique
from analysis.tuning.axes import Setting, spaced, sweepable, usual_range
from analysis.tuning.figures import best_point, hardly_matters, sweep_chart, trade_chart
from analysis.tuning.grid import Job
from analysis.tuning.sweep import Scores, Spread, Sweep
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import Analysis, Study
from dashboard.state.workspace import workspace
from dashboard.tabs.tune import running
from dashboard.widgets.controls import pick, remembered
from dashboard.widgets.display import Point, about, clicked_id, download, message, show, table

NONE, TRADE = "none", "Artifact left against brain lost"
HOW = """Each point is a whole run with the sidebar's other settings. Steps that do not read the
swept setting come from the cache. On the example, each seed is also a newly simulated study.

In your own recordings, a simulated artifact is added to the seconds that have no large artifact of
their own. There the cleaned EEG is regressed on the true EEG and the artifact: *artifact left* is
the weight of the artifact, and *brain lost* is one minus that of the EEG. Small artifacts that
were there already count as brain."""


def sweep_tab(study: Study, analysis: Analysis) -> None:
    method, key = analysis.method, f"tune.{analysis.method}"
    about("How does a score move with a setting?", HOW)
    offered = sorted(sweepable(study, analysis), key=lambda axis: not axis.numeric)
    named = dict(zip(unique(axis.title for axis in offered), offered, strict=True))
    with st.container(horizontal=True, vertical_alignment="center"):
        titles = list(named)
        first = named.pop(
            titles[pick("Sweep", titles, f"{key}.Sweep", "The setting to vary.", **running.IN_ROW)]
        )
        scoring = st.container()
        with st.popover("Values", icon=":material/tune:"), st.container(width=480):
            axes = [_values(first, study, analysis)]
            titles, help = [NONE, *named], "With a second setting, the result is a heat map."
            if index := pick("Second setting", titles, f"{key}.Second setting", help):
                axes.append(_values(named[titles[index]], study, analysis))
            wanted = _sweep(study, analysis, axes)
        job = running.job_for(workspace().sweeps, method, wanted)
    bar = running.Progress()
    if job:
        found = (one for one in job.outcomes.values() if not isinstance(one, str))
        if numbers := {number.label: number for scores in found for number in scores}:
            labels = [*[TRADE] * (LEFT in numbers), *numbers]
            with scoring:
                label = labels[
                    pick(
                        "Score",
                        labels,
                        f"{key}.score",
                        "Changing it repeats no run.",
                        **running.IN_ROW,
                    )
                ]
            current = [axis.current(study, analysis) for axis in job.grid.axes]
            _results(
                job, [numbers[x] for x in ((LEFT, LOST) if label == TRADE else [label])], current
            )
        running.remarks(job, study, analysis)
    bar.advance(job)


def _sweep(study: Study, analysis: Analysis, axes: list[Setting]) -> Sweep | None:
    key, n = f"tune.{analysis.method}", len(study.edits())
    spreads: list[Spread] = ["seeds", "recordings"] if n > 1 else ["seeds"]
    help = "Repeat each point with other seeds, or on each recording by itself."
    spread = spreads[pick("Spread over", spreads, f"{key}.spread", help)]
    if spread == "seeds":
        help = "How often each point is repeated."
        n = st.number_input("Seeds", 1, 20, help=help, **remembered(f"{key}.seeds", 3))
    help = "So that there is a truth to score against. Your data stays as it is."
    plant = bool(study.files and get_method(analysis.method).plant) and st.toggle(
        "Plant an artifact in the quiet stretches", help=help, **remembered(f"{key}.plant", True)
    )
    ready = all(axis.values for axis in axes)
    return Sweep(study, analysis, tuple(axes), spread, n, plant) if ready else None


def _values(axis: Setting, study: Study, analysis: Analysis) -> Setting:
    spec, key = axis.spec, f"tune.{analysis.method}.{axis.title}"
    help = markdown_text(spec.help)
    if not axis.numeric:
        options = list(spec.choices or (False, True))
        kept = remembered(f"{key}.values", options)
        return axis.over(
            st.multiselect("Values", options, format_func=axis.text, help=help, **kept)
        )
    cells = st.columns(3)
    shape: dict[str, Any] = {
        "min_value": spec.kind(spec.low),
        "max_value": spec.kind(spec.high),
        "step": spec.increment,
        "format": "%d" if spec.kind is int else "%g",
        "help": help,
    }
    low, high = (
        cell.number_input(label, **shape, **remembered(f"{key}.{label}", value))
        for cell, label, value in zip(
            cells, ("From", "To"), usual_range(spec, axis.current(study, analysis)), strict=False
        )
    )
    help = "Evenly spaced, or geometrically over a wide range; rounded to the setting's step."
    n = cells[2].number_input("Points", 2, 25, help=help, **remembered(f"{key}.points", 6))
    return replace(axis, values=spaced(spec, low, high, n))


def _results(job: Job[Scores], numbers: list[Number], current: list[object]) -> None:
    sweep = cast(Sweep, job.grid)
    scores = [sweep.scores(job.outcomes, number.label) for number in numbers]
    if np.isnan(scores).all():
        message(f"{numbers[0].label} is not applicable to this data. Choose another score.", "info")
        return

    def use(at: Sequence[int] | Array) -> None:
        running.use(sweep, [axis.values[i] for axis, i in zip(sweep.axes, at, strict=True)])

    def clicked(point: Point) -> None:
        if (cell := clicked_id(point)) is not None:
            use(np.array(np.unravel_index(cell, scores[0].shape[1:])))

    narrow = list(map(hardly_matters, scores, numbers))
    if all(narrow):
        what = " and ".join(axis.label for axis in sweep.axes)
        st.markdown(
            markdown_text(
                f"{what} hardly matter{'s' * (len(sweep.axes) == 1)} here. {'; '.join(narrow)}."
            )
        )
    best = None
    if len(numbers) > 1:
        chart = trade_chart(sweep, scores[0], scores[1], current)
    else:
        chart, best = (
            sweep_chart(sweep, scores[0], numbers[0], current),
            best_point(scores[0], numbers[0]),
        )
    show(replace(chart, title=""), "tune.chart", on_click=clicked)
    message(
        "The best score of a sweep is optimistic: it was chosen on the data that scored it. "
        "Confirm it on other recordings before you report it.",
        "info",
    )
    frame, method = sweep.table(job.outcomes), sweep.analysis.method
    with st.container(horizontal=True, vertical_alignment="center"):
        if best:
            help = "Give the method's page the marked value."
            st.button("Use the best", help=help, on_click=use, args=(best,))
        download("Scores (CSV)", "sweep.csv", lambda: csv_bytes(frame), "A row for each run.")
        st.page_link(f"pages/{method}.py", label=f"Go to {NAMES[method]}", help="Its page.")
    with st.expander("Every run"):
        table(frame)
