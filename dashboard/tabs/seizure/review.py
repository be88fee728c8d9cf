"""A scan's candidates: stepping through them, deciding, and learning from the decisions."""

from dataclasses import replace

import numpy as np
import streamlit as st

from analysis.core.recording import Annotation
from analysis.core.text import markdown_text
from analysis.seizure import Scan, SeizureSettings, figures
from analysis.seizure.figures.views import own_span
from analysis.seizure.steps.scan.candidates import Candidate
from analysis.seizure.steps.scan.findings import candidate_modes, candidates_table
from analysis.seizure.steps.scan.review import LABELS
from dashboard.page import MethodPage
from dashboard.state.workspace import store_edits
from dashboard.widgets.browser import Decision, Editing, browse, jump
from dashboard.widgets.controls import pick
from dashboard.widgets.display import (
    Point,
    about,
    clicked_id,
    download_all,
    in_tab_line,
    message,
    show,
    table,
)

Page = MethodPage[SeizureSettings, Scan]
KEY = "seizure.review"
NONE_FOUND = "No candidate in this recording. That does not rule out a seizure: read the signal."
HOW = (
    "Each second's spectrum is compared with the recording's own background. A **candidate** is a "
    "rhythm or a train of spikes that rises above it in several leads, and lasts. Its score adds "
    "points for strength, duration, a frequency that **evolves**, **sharp** waves and **spread**. "
    "What looks like alpha, spindles or tremor keeps 40% of its points."
)


def _recording(page: Page) -> int:
    if "seizure.which" not in st.session_state:
        page.show_recording(page.result.featured)
    return page.pick_recording()


def _go_to(page: Page, index: int, candidate: Candidate) -> None:
    onset, duration = own_span(candidate.start, candidate.stop, page.recordings[index].origins)
    jump(KEY, onset + min(duration / 2, 5))


def _keep_scanning(page: Page) -> None:
    """Else the first accepted seizure would turn the page to training, and a model to detection."""
    page.space.settings["seizure"] = page.settings.replace(task="scan")


def export(page: Page) -> None:
    """The reader's seizures once there are decisions, and until then the alarms."""
    files = page.result.files()
    decided = {
        n.removeprefix("reviewed/"): f for n, f in files.items() if n.startswith("reviewed/")
    }
    what = "accepted seizures of the reviewed recordings" if decided else "alarms"
    label = "Export accepted" if decided else "Export alarms"
    download_all(label, "events", decided or files, f"The {what}, as SzCORE's events.tsv.")


def review(page: Page) -> None:
    about("Click the traces: **N** next, **A** accept, **R** reject, **S** and **E** adjust.", HOW)
    index = _recording(page)
    recording, track = page.recordings[index], page.result.tracks[index]
    view = figures.candidates_view(recording, track)
    saved = {
        i: Annotation(event.onset, event.duration, LABELS[event.status])
        for i, event in enumerate(view.candidates)
        if track.candidates[i].decided
    }

    def decide(decision: Decision) -> None:
        found, span = track.candidates[decision.index], (decision.onset, decision.duration)
        moved = not np.allclose(span, own_span(found.start, found.stop, recording.origins), 0, 0.01)
        old = saved.pop(decision.index, None)
        if decision.status or moved:
            saved[decision.index] = Annotation(*span, LABELS[decision.status])
        editing = Editing(page.study, index).on(page.space.study)
        store_edits(editing.with_mark(recording, old, saved.get(decision.index)).study)
        _keep_scanning(page)

    def clicked(point: Point) -> None:
        if (place := clicked_id(point)) is not None:
            _go_to(page, index, track.candidates[place])

    with in_tab_line():
        _learn(page, index)
    show(replace(figures.trend(track, 190), title=""), "seizure.trend", on_click=clicked)
    if not track.candidates:
        message(NONE_FOUND, "info")
    browse(view, KEY, on_review=decide)


def _learn(page: Page, index: int) -> None:
    help = "Train a model of this patient on the accepted seizures, and rank the rest with it."
    ready = any(page.result.tracks[i].seizures for i in page.result.of_patient(index))
    if st.button("Train and rank", help=help, disabled=not ready):
        model = page.result.learn(index)
        _keep_scanning(page)
        page.attach(model)


def candidates(page: Page) -> None:
    about("Every candidate, the highest score first. Click one to review it.", HOW)
    result, key = page.result, "seizure.candidates"
    listed = sorted(
        ((i, one) for i, track in enumerate(result.tracks) for one in track.candidates),
        key=lambda pair: -pair[1].score,
    )
    if not listed:
        message(NONE_FOUND, "info")
        return

    def clicked() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            page.show_recording(listed[row][0])
            _go_to(page, *listed[row])
            page.space.tabs["seizure"] = "Review"

    frame = candidates_table(result.tracks).drop(columns="channels")
    frame = frame[[*frame.columns.drop("reason"), "reason"]]
    if "decision" in frame:
        frame = frame.fillna({"decision": "open"})
    column = st.column_config
    table(
        frame if len(result.tracks) > 1 else frame.drop(columns="recording"),
        column_config={
            "onset": column.NumberColumn("onset (s)", format="%.0f"),
            "duration": column.NumberColumn("length (s)", format="%.0f"),
            "score": column.NumberColumn(format="%.1f"),
            "reason": column.TextColumn(width="large"),
        },
        row_height=76,
        key=key,
        on_select=clicked,
        selection_mode="single-cell",
    )
    if len(result.tracks) > 1:
        show(result.main_chart())
    if model := result.model:
        help = "Load it in the sidebar, or with --model."
        download_all("Model", "model", {model.filename: model.to_bytes}, help)


def modes(page: Page) -> None:
    about(
        "A candidate's strongest lead, split into its oscillations.",
        "Empirical mode decomposition peels off the fastest oscillation that is left, again and "
        "again. The rhythm's **evolution** is the drift of its mode's instantaneous frequency. Its "
        "**sharpness** is the skewness of the fast modes' slope: spikes all point one way.",
    )
    index = _recording(page)
    track = page.result.tracks[index]
    if not track.candidates:
        message(NONE_FOUND, "info")
        return
    names = [f"{one.start:.0f}–{one.stop:.0f} s, score {one.score:.1f}" for one in track.candidates]
    with st.container(width=300):
        one = track.candidates[pick("Candidate", names, "seizure.candidate", "By score.")]
    name, start, sfreq, rows = candidate_modes(page.recordings[index], track.search.leads, one)
    title = {f"candidate: {name}": rows}
    show(figures.hilbert(title, sfreq, 25, start))
    st.markdown(markdown_text(one.reason))
    show(figures.modes(title, sfreq, start))
