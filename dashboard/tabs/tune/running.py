"""A grid of analyses on the page: it runs a little at a time, and can be stopped or opened."""

import time
from collections.abc import Sequence
from typing import TypeVar

import streamlit as st

from analysis.core import progress
from analysis.core.errors import UserError
from analysis.core.text import count, markdown_text
from analysis.tuning.axes import applied
from analysis.tuning.grid import Grid, Job
from analysis.workflow.methods import NAMES
from analysis.workflow.study import Analysis, Study
from dashboard.state.workspace import workspace
from dashboard.widgets.display import message

T = TypeVar("T")
REDRAW_SECONDS = 2.0
IN_ROW = {"label_visibility": "collapsed"}  # of a list beside the buttons


def job_for(jobs: dict[str, Job[T]], method: str, wanted: Grid[T] | None) -> Job[T] | None:
    """The buttons that start, stop and continue. On new data, a job starts by itself."""

    def start() -> None:
        assert wanted
        jobs[method] = Job(wanted)

    if wanted and (method not in jobs or _data(jobs[method].grid.study) != _data(wanted.study)):
        start()
    job = jobs.get(method)
    runs = count(len(wanted.trials()), "run") if wanted else ""
    if job and job.running:
        help = "What is done is kept."
        st.button(
            "Stop",
            icon=":material/stop:",
            help=help,
            on_click=setattr,
            args=(job, "running", False),
        )
    else:
        new = not (job and wanted and job.grid.trials() == wanted.trials())
        help = "Start afresh with the present choices."
        st.button(
            f"Start {runs}",
            type="primary" if new else "secondary",
            disabled=not wanted,
            on_click=start,
            help=help,
        )
        if job and job.left():
            st.button(
                "Continue", help="Run the rest.", on_click=setattr, args=(job, "running", True)
            )
    return job


def _data(study: Study) -> list[object]:
    return [study.example, *(file.path for file in study.files)]


def remarks(job: Job[T], study: Study, analysis: Analysis) -> None:
    if job.left() and not job.running:
        message(f"Stopped after {len(job.outcomes)} of {len(job.grid.trials())} runs.", "info")
    if not job.grid.same_ground(study, analysis):
        message("The data or another setting has changed since these runs. Start again.")
    if faults := job.faults():
        message(f"{count(len(faults), 'run')} gave no result. The first says: {faults[0]}")


class Progress:
    """A bar above the results, moved by the work that follows them."""

    def __init__(self) -> None:
        self._bar, self._due = st.empty(), 0.0

    def advance(self, job: Job[T] | None) -> None:
        """Work for a moment, then run the page again to draw what is new. A click interrupts."""
        if not (job and job.running):
            return
        total, began = len(job.grid.trials()), time.monotonic()

        def draw(label: str = "", fraction: float = 0.0) -> None:
            if time.monotonic() >= self._due:
                done = len(job.outcomes)
                text = markdown_text(f"Run {done + 1} of {total}. {label}")
                self._bar.progress(done / total, text)
                self._due = time.monotonic() + 0.3

        with progress.listening(draw):
            for trial in job.left():
                draw()
                job.outcomes[trial] = job.grid.run(trial)
                if time.monotonic() - began > REDRAW_SECONDS:
                    break
        job.running = bool(job.left())
        st.rerun()


def use(grid: Grid[T], values: Sequence[object]) -> bool:
    """Give the method's page the analysis at one point of the grid."""
    space, method = workspace(), grid.analysis.method
    try:
        space.study, analysis = applied(space.study, space.analysis(method), grid.axes, values)
    except UserError as error:
        space.notify(error, "error")
        return False
    space.settings[method] = analysis.settings
    pairs = zip(grid.axes, values, strict=True)
    changes = "; ".join(f"{axis.label}: {axis.text(value)}" for axis, value in pairs)
    space.notify(f"The {NAMES[method]} page now uses {changes}.", "success")
    return True
