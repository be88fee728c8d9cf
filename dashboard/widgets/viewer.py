"""Scrolling through a recording, and marking spans on it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
import streamlit as st

from analysis.core.cache import step
from analysis.core.clock import Origins, file_time, own_time
from analysis.core.digest import digest
from analysis.core.recording import Annotation, Recording
from analysis.core.result import Chart
from analysis.figures import before_after
from analysis.workflow.study import Study
from dashboard.state.workspace import store_edits
from dashboard.widgets.controls import choose
from dashboard.widgets.display import message, show

LENGTHS = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600)
SCALES = (0, 5, 10, 20, 50, 100, 200, 500, 1000, 5000)


class View(NamedTuple):
    start: float
    length: float
    scale: float | None  # µV between rows


def jump(key: str, seconds: float) -> None:
    """From a callback: centre the view with this key on a time."""
    length = st.session_state.get(f"{key}.length", 10)
    st.session_state[f"{key}.start"] = round(max(seconds - length / 2, 0.0), 1)


def scroll(
    duration: float,
    key: str,
    *,
    start: float = 0.0,
    length: int = 10,
    scaled: bool = True,
    origins: Origins = (),
) -> View:
    """A row of controls for the stretch in view. `start` and `length` are where it opens.

    With `origins`, the slider shows the file's clock.
    """
    state = st.session_state
    place, size, *gain = st.columns([5, 1.7, 1.7] if scaled else [5, 1.3])
    state.setdefault(f"{key}.length", min(LENGTHS, key=lambda option: abs(option - length)))
    length = size.selectbox(
        "Window (s)",
        LENGTHS,
        key=f"{key}.length",
        persist_state="session",
        help="How many seconds are in view.",
    )
    first = float(file_time(0.0, origins))
    last = float(file_time(math.ceil(max(duration - length, 0) * 10) / 10, origins))
    wanted = float(min(max(state.get(f"{key}.start", file_time(start, origins)), first), last))
    if state.get(f"{key}.start") != wanted:
        state[f"{key}.start"] = wanted
    start = place.slider(
        "Start (s)",
        first,
        max(last, first + 0.1),
        step=0.1,
        format="%.1f",
        disabled=last == first,
        key=f"{key}.start",
        persist_state="session",
        help="Drag to scroll through the recording.",
    )
    scale = 0
    if scaled:
        scale = gain[0].selectbox(
            "Scale (µV)",
            SCALES,
            format_func=lambda value: str(value or "auto"),
            key=f"{key}.scale",
            persist_state="session",
            help="The voltage between two rows.",
        )
    return View(own_time(start, origins), min(length, duration), scale or None)


def cleaning_viewer(
    before: Recording,
    after: Recording,
    key: str,
    *,
    spans: Iterable[Annotation] = (),
    start: float = 0.0,
) -> View:
    """Before and after, overlaid or side by side, or what was removed."""
    place, way = st.columns([2, 1], vertical_alignment="center")
    with place:
        view = scroll(before.duration, key, start=start)
    with way:
        mode = choose("Show", list(_CAPTIONS), f"{key}.show", "The same stretch, in three ways.")
    show(cleaning_chart(before, after, view, mode, tuple(spans)), f"{key}.chart")
    return view


_CAPTIONS = {
    "overlaid": "Grey shows only where the cleaning changed the signal.",
    "side by side": "The input on the left and the cleaned signal on the right, at one scale.",
    "removed": "Before minus after. A flat line means that the signal was left alone.",
}


@step
def cleaning_chart(
    before: Recording, after: Recording, view: View, mode: str, spans: tuple[Annotation, ...]
) -> Chart:
    drawing = before_after(
        before, after, view.start, view.length, show=mode, spans=spans, scale=view.scale
    )
    return Chart("", drawing, _CAPTIONS[mode])


def mark_spans(
    study: Study,
    index: int,
    spans: Iterable[Annotation],
    description: str,
    *,
    view: tuple[float, float] | None = None,
    field: str = "labels",
    origins: Origins = (),
) -> None:
    """An editable table of one recording's spans, saved as its labels (or its `bad_spans`).

    `view` is a (start, length) that one button marks. With `origins`, the file's clock is shown.
    """

    def shown(start: float, length: float) -> tuple[float, float]:
        return file_time(start, origins), file_time(start + length, origins, ending=True)

    def save(rows: list[tuple[float, float]]) -> None:
        own = [(own_time(a, origins), own_time(b, origins)) for a, b in rows]
        _save(study, index, field, description, own)

    rows = sorted(shown(float(span[0]), float(span[1])) for span in spans)
    key = f"marks.{field}.{description}.{index}.{digest(rows)[:8]}"
    seconds = st.column_config.NumberColumn(min_value=0.0, format="%.2f", required=True)
    frame = st.data_editor(
        pd.DataFrame(rows, columns=["Start (s)", "End (s)"], dtype=float),
        column_config={"Start (s)": seconds, "End (s)": seconds},
        num_rows="dynamic",
        hide_index=True,
        key=key,
        width=420,
    )
    st.caption("Type in the last row to add a span; select a row and press Delete to remove it.")
    typed = [(float(a), float(b)) for a, b in frame.dropna().itertuples(index=False)]
    backwards = [(a, b) for a, b in typed if b <= a]
    if backwards:
        message(f"The span from {backwards[0][0]:g} s must end after it starts.", "error")
    marked = getattr(study.edits()[index], field) not in (None, ()) or (
        field == "labels" and study.edits()[index].labels == ()
    )
    with st.container(horizontal=True):
        help = "Use the table as it stands, in place of what the file says."
        if st.button("Save spans", key=f"{key}.save", disabled=bool(backwards), help=help):
            save(typed)
        if view:
            span = shown(*view)
            label = f"Mark {span[0]:g}–{span[1]:g} s"
            if st.button(label, key=f"{key}.view", help="Add the stretch that is in view."):
                save([*rows, span])
        if marked and st.button("Forget my marks", key=f"{key}.forget", help="Back to the file's."):
            store_edits(study.edited(index, **{field: None if field == "labels" else ()}))
            st.rerun()


def _save(
    study: Study, index: int, field: str, description: str, spans: list[tuple[float, float]]
) -> None:
    # Edits are kept in the file's own time, so that a later crop does not move them.
    crop = study.preprocessing
    start, stop = crop.crop_start_s, crop.crop_stop_s or math.inf
    earlier = getattr(study.edits()[index], field)
    if earlier is None:
        original = study.originals()[index]
        earlier = original.annotations if original.labels is None else original.labels
        earlier = [
            a for a in earlier if a.description == description or not start <= a.onset < stop
        ]
    kept = [
        tuple(old)
        for old in map(Annotation._make, earlier)
        if old.description != description or old.end <= start or old.onset >= stop
    ]
    new = [(a + start, b - a, description) for a, b in spans]
    store_edits(study.edited(index, **{field: (*kept, *new)}))
    st.rerun()
