"""The study table's columns of numbers, such as age."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from analysis.core.recording import Recording
from analysis.io.studies.results import COVARIATE
from analysis.workflow.study import Study
from dashboard.state.workspace import store_edits

_EMPTY = "covariates.empty"  # columns that were added, and may hold no number yet


def _names(recordings: Sequence[Recording]) -> list[str]:
    filled = [name for one in recordings for name in one.covariates]
    return list(dict.fromkeys([*filled, *st.session_state.get(_EMPTY, [])]))


def columns(recordings: Sequence[Recording]) -> dict[str, pd.Series]:
    """Under a prefix, so that a covariate may have the name of another column."""
    return {
        COVARIATE + name: pd.Series([one.covariates.get(name) for one in recordings], dtype=float)
        for name in _names(recordings)
    }


def configuration(table: pd.DataFrame) -> dict[str, Any]:
    help = "A covariate. Microstates tests its effect, and allows for it in the other tests."
    return {
        name: st.column_config.NumberColumn(name.removeprefix(COVARIATE), help=help)
        for name in table
        if name.startswith(COVARIATE)
    }


def changes(recording: Recording, cells: Mapping[str, Any]) -> dict[str, dict[str, float]]:
    """The edit that a row's changed cells ask for, if any."""
    typed = {k.removeprefix(COVARIATE): x for k, x in cells.items() if k.startswith(COVARIATE)}
    kept = {name: x for name, x in {**recording.covariates, **typed}.items() if x is not None}
    return {"covariates": kept} if typed else {}


def add_or_remove(study: Study, recordings: Sequence[Recording]) -> None:
    names = _names(recordings)
    with st.popover("Covariates", help="Add or remove a column of numbers, such as age."):
        chosen = st.multiselect(
            "Columns of numbers",
            names,
            names,
            accept_new_options=True,
            placeholder="Type a name, such as age",
            help="Type a name to add a column. Remove one to take it out of the study.",
        )
    if chosen == names:
        return
    st.session_state[_EMPTY] = [name.strip() for name in chosen if name.strip()]
    for index, one in enumerate(recordings):
        if one.covariates.keys() - set(chosen):
            kept = {name: x for name, x in one.covariates.items() if name in chosen}
            study = study.edited(index, covariates=kept)
    store_edits(study)
    st.rerun()
