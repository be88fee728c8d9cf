"""The study table, the channel table, and how each file was read."""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from analysis.core.cautions import Doubt, gather, inherited
from analysis.core.digest import digest
from analysis.core.errors import UserError
from analysis.core.recording import CHANNEL_TYPES, Recording
from analysis.core.result import Chart
from analysis.core.text import listing, markdown_text, unique
from analysis.figures import electrode_layout
from analysis.io import ReadOptions
from analysis.io.options import STUDY_TABLE
from analysis.io.snapshot import SUFFIX
from analysis.io.studies.design import guessed_design
from analysis.workflow.edits import edit
from analysis.workflow.study import File, Study
from dashboard.state import opening
from dashboard.state.workspace import store_edits, workspace
from dashboard.tabs.recordings import columns, covariates
from dashboard.widgets.controls import pick_recording, settings_form
from dashboard.widgets.display import about, message, show

Column = st.column_config
_TEXTS = ("subject", "condition", "group")


def _edited(study: Study) -> list[Recording]:
    pairs = zip(study.originals(), study.edits(), strict=True)
    return [edit(recording, **dict(edits)) for recording, edits in pairs]


def _pick(study: Study) -> int:
    names = unique(recording.name for recording in study.originals())
    return pick_recording(names, "recordings.which")


def study_table(study: Study) -> None:
    about("A row for each recording: whose it is, and in which condition.")
    recordings = _edited(study)
    names = [file.name for file in study.files] or [one.name for one in recordings]
    table = pd.DataFrame(
        {
            "file": names,
            "subject": [one.subject for one in recordings],
            "condition": [one.condition for one in recordings],
            "group": [one.group for one in recordings],
            **covariates.columns(recordings),
            "format": [one.format for one in recordings],
            "EEG channels": [len(one.indices()) for one in recordings],
            "rate (Hz)": [one.sfreq for one in recordings],
            "length (s)": [round(one.duration, 1) for one in recordings],
            "labels": [len(one.labels or ()) for one in recordings],
            "notes": [len(one.notes) for one in recordings],
        }
    )
    if study.files:
        table["close"] = False
    key, numeric = f"study.{digest(table)[:8]}", covariates.configuration(table)

    def changed() -> None:
        edited, closed = study, []
        for row, cells in st.session_state[key]["edited_rows"].items():
            texts = {name: (cells[name] or "").strip() for name in cells.keys() & set(_TEXTS)}
            edited = edited.edited(row, **texts, **covariates.changes(recordings[row], cells))
            edited = edited.confirmed() if texts.keys() - {"group"} else edited
            closed += [row] if cells.get("close") else []
        store_edits(
            replace(edited, files=tuple(f for i, f in enumerate(edited.files) if i not in closed))
        )
        st.rerun()

    st.data_editor(
        table,
        key=key,
        on_change=changed,
        hide_index=True,
        disabled=[name for name in table if name not in (*_TEXTS, *numeric, "close")],
        column_config={
            **numeric,
            "group": Column.TextColumn(help="Whom the subject belongs to, such as patients."),
            "subject": Column.TextColumn(help="Recordings of one subject are paired."),
            "condition": Column.TextColumn(help="What is compared. seizure marks a whole file."),
            "labels": Column.NumberColumn(help="Spans from a label file, or marked by you."),
            "notes": Column.NumberColumn(help="What was assumed or repaired: see Reading."),
            "close": Column.CheckboxColumn(help="Take this recording out of the study."),
        },
    )
    st.caption("Double-click a subject, a condition, a group or a covariate to change it.")
    covariates.add_or_remove(study, recordings)
    for guess in guessed_design(recordings):
        message(guess.message.replace(f"with {STUDY_TABLE}", "in the table above"))
        if st.button("Confirm subjects and conditions", help="They are right as they stand."):
            store_edits(study.confirmed())
            st.rerun()
    for name, one in list(zip(names, recordings, strict=True))[:200]:
        if not one.indices():
            message(f"{name} has no EEG channel. Set the types under Channels, or close it.")
    cautions = gather(inherited(recordings))
    for doubt in [caution for caution in cautions if caution.is_doubt][:20]:
        message(doubt)
    noted = [caution for caution in cautions if not caution.is_doubt]
    if noted:
        with st.expander("Assumed or repaired on reading", expanded=len(noted) <= 6):
            for note in noted[:60]:
                whose = markdown_text(listing(note.recordings, 3))
                st.markdown(f"**{whose}**: {markdown_text(note.message)}")
            st.caption("The Reading tab has each file's notes, and the options that overrule them.")
    if study.files and st.button("Close all", help="Go back to the simulated examples."):
        workspace().study = Study(simulation=study.simulation)
        st.rerun()


def channel_table(study: Study) -> None:
    about("Rename a channel, set its type, or tick it as bad.")
    index = _pick(study)
    original, recording = study.originals()[index], _edited(study)[index]
    left, right = st.columns([3, 2])
    everywhere = len(study.edits()) > 1 and left.toggle(
        "Change every recording that has the channel",
        help="Off, an edit touches this recording alone.",
    )
    table = pd.DataFrame(
        {
            "name": recording.names,
            "type": [channel.type for channel in recording.channels],
            "bad": [channel.bad for channel in recording.channels],
            "label in the file": [channel.label for channel in recording.channels],
            "position": ["known" if c.position else "none" for c in recording.channels],
            "SD": recording.data.std(axis=1).round(1),
            "unit": [channel.unit for channel in recording.channels],
        }
    )
    # Under one key the table keeps its place, and with it every edit so far.
    key = f"channels.{index}.{st.session_state.get('channels.round', 0)}"
    earlier = deepcopy(st.session_state.get(key, {}).get("edited_rows", {}))

    def changed() -> None:
        changes: dict[str, dict[str, Any]] = {}
        for row, cells in st.session_state[key]["edited_rows"].items():
            for column, value in cells.items() - earlier.get(row, {}).items():
                changes.setdefault(original.names[row], {})[column] = "" if value is None else value
        try:
            store_edits(_with_channels(study, changes, None if everywhere else index))
        except UserError as error:
            st.session_state["channels.round"] = st.session_state.get("channels.round", 0) + 1
            workspace().notify(error, "error")
        st.rerun()

    with left:
        st.data_editor(
            table,
            key=key,
            on_change=changed,
            hide_index=True,
            height=440,
            disabled=list(table.columns[3:]),
            column_config={
                "name": Column.TextColumn(help="A standard name, such as Cz, brings its position."),
                "type": Column.SelectboxColumn(
                    options=CHANNEL_TYPES, required=True, help="The methods analyse eeg alone."
                ),
                "bad": Column.CheckboxColumn(help="A bad channel is left out of every analysis."),
                "SD": Column.NumberColumn(help="Standard deviation of the unfiltered channel."),
            },
        )
        if study.files:
            _positions(study, index if not everywhere else None)
    with right:
        if any(channel.position for channel in recording.channels):
            caption = "Seen from above, nose up. Bad channels are grey."
            show(Chart("Electrodes", electrode_layout(recording.channels), caption))
        else:
            message(
                "No electrode has a position, so there are no scalp maps. Give standard names, "
                "choose a montage under Reading, or upload a positions file.",
                "info",
            )


def _with_channels(study: Study, changes: dict[str, Any], only: int | None) -> Study:
    for index, original in enumerate(study.originals()):
        if only in (None, index):
            channels = dict(study.edits()[index].channels)
            for name in changes.keys() & set(original.names):
                channels[name] = channels.get(name, {}) | changes[name]
            edit(original, channels=channels)  # raises before anything is kept
            study = study.edited(index, channels=channels)
    return study


def _change_files(study: Study, only: int | None, **changes: Any) -> None:
    """Keep a change only if every file that it touches still reads."""
    files: list[File] = []
    for index, file in enumerate(study.files):
        if only in (None, index):
            file = replace(file, **changes)
            names = file.read().names
            kept = {name: edits for name, edits in file.edits.channels.items() if name in names}
            file = replace(file, edits=file.edits.model_copy(update={"channels": kept}))
        files.append(file)
    workspace().study = replace(workspace().study, files=tuple(files))
    st.rerun()


def _positions(study: Study, only: int | None) -> None:
    def load(paths: list[Path]) -> None:
        _change_files(study, only, positions=paths[0])

    help = "A table of name, x, y, z, or a montage file such as .elc, .sfp, .loc or .bvef."
    opening.take_files("Electrode positions", "positions", help, load)
    if any(file.positions for file in study.files) and st.button(
        "Forget the positions file", help="Go back to the recording's own positions."
    ):
        _change_files(study, only, positions=None)


def reading(study: Study) -> None:
    about("What was assumed on reading a file, and how to overrule it.")
    if not study.files:
        message("The example is simulated, so nothing had to be assumed. Add a recording.", "info")
        return
    index = _pick(study)
    file, recording = study.files[index], study.originals()[index]
    columns.meanings(file, lambda new: _change_files(study, index, options=new))
    notes, options = st.columns([3, 2], gap="large")
    with notes:
        st.markdown("#### What was assumed or repaired", anchors=False)
        for note in recording.notes or ["Nothing: the file states all that is needed."]:
            message(note, "warning" if isinstance(note, Doubt) else "info")
        st.markdown("#### Labels", anchors=False)
        help = "A table of spans, events.tsv, an annotation EDF, a CHB-MIT summary or TUH csv_bi."
        opening.take_files(
            "Label file for this recording",
            "labels",
            help,
            lambda paths: _change_files(study, index, labels=paths[0]),
        )
        if file.labels and st.button(
            markdown_text(f"Forget {file.labels.name}"), help="Use the annotations instead."
        ):
            _change_files(study, index, labels=None)
    with options:
        st.markdown("#### Overrule", anchors=False)
        if file.path.suffix == SUFFIX:
            message("A project holds this recording as it was read. Open the file itself.", "info")
            return
        everywhere = len(study.files) > 1 and st.toggle(
            "Use for every recording", help="On the next change, all files take these options."
        )

        def store(new: ReadOptions) -> None:
            _change_files(study, None if everywhere else index, options=new)

        settings_form(lambda: file.options, store, f"reading.{index}", channels=recording.names)
