"""Choose a sweep, run it with a way to stop, and apply a point of it."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from analysis.core import progress
from analysis.core.errors import UserError
from analysis.core.text import count, csv_bytes, markdown_text, unique
from analysis.tuning.figures import best_point, sweep_chart
from analysis.tuning.sweep import Axis, Spread, Sweep, applied, spaced, sweepable, usual_range
from analysis.workflow.methods import NAMES
from analysis.workflow.study import Analysis, Study
from dashboard.state.workspace import Sweeping, workspace
from dashboard.widgets.controls import pick
from dashboard.widgets.display import (
    Point,
    clicked_id,
    download,
    how_it_works,
    message,
    show,
    table,
)

REDRAW_SECONDS = 1.5
NONE = "none"


def sweep_tab(study: Study, analysis: Analysis) -> None:
    space, method = workspace(), analysis.method
    with st.container(border=True):
        axes = _choose_axes(study, analysis)
        last_row = st.container(horizontal=True, vertical_alignment="bottom")
    with last_row:
        wanted = _choose_repeats(study, analysis, axes)
        if method not in space.sweeps and not study.files and wanted:  # open on a result
            space.sweeps[method] = Sweeping(wanted)
        state = space.sweeps.get(method)
        _buttons(wanted, state, method)
    bar = st.empty()
    if state:
        _results(state, study, analysis)
    how_it_works(
        "Each point is a whole run with the sidebar's other settings. Steps that do not read the "
        "swept setting come from the cache. Where the truth is known, the first score is the "
        "true error: on simulated data, or with artifacts added to your own recording in the "
        "sidebar. On the example, each seed is also a newly simulated study."
    )
    if state and state.running:
        _advance(state, bar)


def _choose_axes(study: Study, analysis: Analysis) -> tuple[Axis, ...]:
    offered, key = sweepable(study, analysis), f"tune.{analysis.method}"
    named = dict(zip(unique(axis.title for axis in offered), offered, strict=True))
    numbers_first = sorted(named, key=lambda title: not named[title].numeric)
    axes: list[Axis] = []
    for label, help in _AXES.items():
        which, values = st.columns([2, 3], vertical_alignment="bottom")
        titles = [t for t in numbers_first if all(named[t].spec is not a.spec for a in axes)]
        titles = [NONE, *titles] if axes else titles
        with which:
            title = titles[pick(label, titles, f"{key}.{label}", help)]
        if title != NONE:
            with values:
                axis = named[title]
                axes.append(_values(axis, axis.current(study, analysis), f"{key}.{title}"))
    return tuple(axes)


def _choose_repeats(study: Study, analysis: Analysis, axes: tuple[Axis, ...]) -> Sweep | None:
    key, n_recordings = f"tune.{analysis.method}", len(study.edits())
    spreads: list[Spread] = ["seeds", "recordings"] if n_recordings > 1 else ["seeds"]
    spread = st.selectbox(
        "Spread over",
        spreads,
        width=180,
        key=f"{key}.spread",
        persist_state="session",
        help="Repeat each point with other seeds, or on each recording by itself.",
    )
    n = n_recordings
    if spread == "seeds":
        n = st.number_input(
            "Seeds",
            1,
            20,
            3,
            key=f"{key}.seeds",
            persist_state="session",
            width=160,
            help="How often each point is repeated.",
        )
    return Sweep(study, analysis, axes, spread, n) if all(a.values for a in axes) else None


_AXES = {
    "Sweep": "The setting along the horizontal axis.",
    "Second setting": "With a second setting, the result is a heat map.",
}


def _values(axis: Axis, current: Any, key: str) -> Axis:
    spec = axis.spec
    remembered: dict[str, Any] = {"persist_state": "session"}
    if not axis.numeric:
        options = list(spec.choices or (False, True))
        chosen = st.multiselect(
            "Values",
            options,
            options,
            format_func=spec.to_text,
            key=f"{key}.values",
            help=markdown_text(spec.help),
            **remembered,
        )
        return replace(axis, values=tuple(chosen))
    cells, bounds = st.columns(3), (spec.kind(spec.low), spec.kind(spec.high))
    usual = usual_range(spec, current)
    low, high = (
        cell.number_input(
            label,
            *bounds,
            value,
            spec.increment,
            "%d" if spec.kind is int else "%g",
            key=f"{key}.{label}",
            help=markdown_text(spec.help),
            **remembered,
        )
        for cell, label, value in zip(cells, ("From", "To"), usual, strict=False)
    )
    n = cells[2].number_input(
        "Points",
        2,
        25,
        6,
        key=f"{key}.points",
        **remembered,
        help="Evenly spaced, or geometrically over a wide range; rounded to the setting's step.",
    )
    return replace(axis, values=spaced(spec, low, high, n))


def _buttons(wanted: Sweep | None, state: Sweeping | None, method: str) -> None:
    def start() -> None:
        assert wanted
        workspace().sweeps[method] = Sweeping(wanted)

    def switch() -> None:
        assert state
        state.running = not state.running

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Run sweep",
            type="primary",
            icon=":material/play_arrow:",
            disabled=not wanted,
            on_click=start,
            help="Start afresh with the choices above.",
        )
        if state and state.left():
            st.button(
                "Stop" if state.running else "Continue",
                key=f"tune.running.{state.running}",
                on_click=switch,
                help="The points that are done are kept.",
            )
        st.caption(count(len(wanted.trials()), "run") if wanted else "Choose at least one value.")


def _advance(state: Sweeping, bar: Any) -> None:
    """Work for a moment, then run the page again to draw what is new. A click interrupts."""
    total, began = len(state.sweep.trials()), time.monotonic()
    due = began

    def draw(label: str = "", fraction: float = 0.0) -> None:
        nonlocal due
        if time.monotonic() >= due:
            done = len(state.outcomes)
            bar.progress(done / total, markdown_text(f"Run {done + 1} of {total}. {label}"))
            due = time.monotonic() + 0.2

    with progress.listening(draw):
        for trial in state.left():
            draw()
            state.outcomes[trial] = state.sweep.run(trial)
            if time.monotonic() - began > REDRAW_SECONDS:
                break
    state.running = bool(state.left())
    st.rerun()


def _results(state: Sweeping, study: Study, analysis: Analysis) -> None:
    sweep, outcomes = state.sweep, state.outcomes
    if state.left() and not state.running:
        message(f"Stopped after {len(outcomes)} of {len(sweep.trials())} runs.", "info")
    if not sweep.same_ground(study, analysis):
        message("The data or another setting has changed since this sweep. Run it again.", "info")
    if faults := [outcome for outcome in outcomes.values() if isinstance(outcome, str)]:
        message(f"{count(len(faults), 'run')} gave no result. The first says: {faults[0]}")
    numbers = {
        n.label: n for found in outcomes.values() if not isinstance(found, str) for n in found
    }
    if not numbers:
        return
    labels = list(numbers)
    which, meaning = st.columns([2, 3], vertical_alignment="bottom")
    with which:
        score = numbers[labels[pick("Score", labels, f"tune.{analysis.method}.score", _SCORE)]]
    meaning.caption(markdown_text(score.help))
    scores = sweep.scores(outcomes, score.label)
    if np.isnan(scores).all():
        message(f"{score.label} is not applicable to this data. Choose another score.", "info")
        return

    def clicked(point: Point) -> None:
        if (cell := clicked_id(point)) is not None:
            _apply(sweep, np.unravel_index(cell, scores.shape[1:]))

    current = [axis.current(study, analysis) for axis in sweep.axes]
    show(sweep_chart(sweep, scores, score, current), "tune.chart", on_click=clicked)
    message(
        "The best score of a sweep is optimistic: it was chosen on the data that scored it. "
        "Confirm it on other recordings before you report it."
    )
    frame = sweep.table(outcomes)
    with st.container(horizontal=True, vertical_alignment="center"):
        if (best := best_point(scores, score)) and st.button(
            "Use the best", help="Give the method's page the marked value."
        ):
            _apply(sweep, best)
        download("Scores (CSV)", "sweep.csv", lambda: csv_bytes(frame), "A row for each run.")
        title = NAMES[analysis.method]
        st.page_link(f"pages/{analysis.method}.py", label=f"Go to {title}", help="Its page.")
    with st.expander("Every run"):
        table(frame)


_SCORE = "What is plotted. Changing it repeats no run."


def _apply(sweep: Sweep, at: Any) -> None:
    space, method = workspace(), sweep.analysis.method
    values = [axis.values[index] for axis, index in zip(sweep.axes, at, strict=True)]
    try:
        space.study, analysis = applied(space.study, space.analysis(method), sweep.axes, values)
    except UserError as error:
        space.notify(error, "error")
    else:
        space.settings[method] = analysis.settings
        pairs = zip(sweep.axes, values, strict=True)
        changes = " and ".join(f"{axis.spec.label}: {axis.spec.to_text(v)}" for axis, v in pairs)
        space.notify(f"The {NAMES[method]} page now uses {changes}.", "success")
    st.rerun()
