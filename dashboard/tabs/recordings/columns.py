"""The first rows of a table, under what each column was taken for."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from analysis.core.digest import digest
from analysis.core.errors import UserError
from analysis.io import ReadOptions
from analysis.io.options import ROLES
from analysis.workflow.study import File
from dashboard.state.workspace import workspace

MOST_COLUMNS = 300


def meanings(file: File, store: Callable[[ReadOptions], None]) -> None:
    """A row for each column of the file. Nothing, where the format names its channels itself."""
    if not (glimpses := file.glimpses()[:MOST_COLUMNS]):
        return
    about = pd.DataFrame({"column": range(1, len(glimpses) + 1)})
    about["name in the file"] = [one.label for one in glimpses]
    about["taken for"] = [one.role for one in glimpses]
    cells = pd.DataFrame([one.cells for one in glimpses]).rename(columns=lambda i: f"row {i + 1}")
    table = about.join(cells)
    key = f"columns.{digest((str(file.path), table))[:8]}"

    def changed() -> None:
        roles = dict(entry.rsplit("=", 1) for entry in file.options.columns)
        for row, edits in st.session_state[key]["edited_rows"].items():
            roles[str(row + 1)] = edits["taken for"]
        try:
            store(file.options.replace(columns=tuple(map("=".join, roles.items()))))
        except UserError as error:
            workspace().notify(error, "error")

    st.markdown("#### What each column means", anchors=False)
    help = "Double-click to change it. A marker column gives events, and time gives the rate."
    st.data_editor(
        table,
        key=key,
        on_change=changed,
        hide_index=True,
        height=min(35 * len(table) + 38, 283),
        disabled=[name for name in table if name != "taken for"],
        column_config={
            "taken for": st.column_config.SelectboxColumn(options=ROLES, required=True, help=help)
        },
    )
