"""A study at a glance: a row for each recording, worst on top."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from analysis.core.cautions import Caution
from analysis.core.result import NOT_APPLICABLE, Row, doubts_by_recording, worst_first
from analysis.core.text import markdown_text, readable
from dashboard.widgets.display import about

TAB = "Overview"
MANY = 3  # from this many files on, a page opens on this tab
IN_VIEW = 12  # rows


def overview(
    rows: Sequence[Row], cautions: Sequence[Caution], key: str, choose: Callable[[str], None]
) -> None:
    """`choose` gets the name of the recording whose row was clicked."""
    meanings = _meanings(rows)
    score = next((row.score for row in rows if row.score), None)
    about(
        "A row for each recording, worst on top. Click one to open it.",
        "Recordings go by how many doubts name them"
        + (f", then by **{markdown_text(score.label)}**." if score else ".")
        + "".join(f"\n- **{markdown_text(k)}:** {markdown_text(v)}" for k, v in meanings.items()),
    )
    table(rows, cautions, key, choose)


def _meanings(rows: Sequence[Row]) -> dict[str, str]:
    return {number.label: number.help for row in rows for number in row.numbers}


def table(
    rows: Sequence[Row], cautions: Sequence[Caution], key: str, choose: Callable[[str], None]
) -> None:
    rows, doubts = worst_first(rows, cautions), doubts_by_recording(cautions)
    meanings = _meanings(rows)
    numbers = [{number.label: number for number in row.numbers} for row in rows]
    frame = pd.DataFrame({"Recording": [readable(row.recording) for row in rows]})
    if any(doubts[row.recording] for row in rows):
        frame["Doubts"] = [doubts[row.recording] for row in rows]
    shown = {}
    for label in meanings:
        # Numbers, so that a column sorts by value; each shown in its own format.
        frame[label] = pd.Series(
            [n[label].value if label in n else None for n in numbers], dtype=float
        )
        shown[label] = next(n[label] for n in numbers if label in n).show
    if any(row.remark for row in rows):
        frame["Remark"] = [readable(row.remark) for row in rows]

    def clicked() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            choose(rows[row].recording)

    st.dataframe(
        frame.style.format(shown),
        hide_index=True,
        placeholder=NOT_APPLICABLE,
        row_height=30,
        height=37 + 30 * min(len(rows), IN_VIEW),
        column_config={
            k: st.column_config.Column(help=markdown_text(v)) for k, v in meanings.items()
        },
        key=key,
        on_select=clicked,
        selection_mode="single-cell",
        alt="A row for each recording, worst on top",
    )
