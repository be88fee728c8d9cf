"""The table of what each label was taken to mean, which the user can change."""

from collections.abc import Sequence

import streamlit as st

from analysis.core.digest import digest
from analysis.io.meanings import OTHER, OVERRULED, TITLE, Target, meanings_table
from dashboard.page import MethodPage
from dashboard.widgets.display import message


def label_meanings(page: MethodPage, target: Target, chosen: Sequence[str]) -> None:
    table = meanings_table(page.recordings, target, chosen)
    if table.empty:
        return
    st.markdown(f"#### {TITLE}", anchors=False)
    meaning = st.column_config.SelectboxColumn(options=[target, OTHER], required=True)
    edited = st.data_editor(
        table,
        column_config={"meaning": meaning, "found_in": "found in"},
        disabled=table.columns.drop("meaning"),
        hide_index=True,
        key=f"{target}.meanings.{digest((table.to_numpy().tolist(), chosen))[:8]}",
    )
    st.caption(f"Double-click a meaning to change it. What is not understood is no {target}.")
    own = page.settings.label_meanings
    changed = edited[edited.meaning != table.meaning]
    if (changed.reason == OVERRULED).any():
        message("Annotations count only once you forget the label file, or your marks.", "info")
    if len(changed := changed[changed.reason != OVERRULED]):
        new = dict(zip(changed.description, changed.meaning, strict=True))
        kept = [entry for entry in own if entry.rpartition("=")[0] not in new]
        page.change(label_meanings=(*kept, *map("=".join, new.items())))
    if own and st.button("Forget my meanings", help="Read the labels by their words again."):
        page.change(label_meanings=())
