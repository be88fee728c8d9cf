"""Reading the queued files, and asking what they do not say themselves."""

from dataclasses import replace

import streamlit as st

from analysis.core.errors import UserError
from analysis.core.progress import track
from analysis.core.text import count, listing
from analysis.io import MissingOption, ReadOptions
from analysis.workflow.study import File
from dashboard.state import opening
from dashboard.state.workspace import workspace
from dashboard.widgets.controls import settings_form
from dashboard.widgets.display import message, notices, working

MAX_SHOWN = 5


def open_and_ask() -> None:
    """Near the top of every page, before the study is used."""
    space = workspace()
    with st.container():
        if space.incoming:
            with working():
                for file in track(list(space.incoming), "Reading the recordings"):
                    opening.admit(file)
        notices()
        if space.awaited:
            _awaited()
        asked: dict[str, list[tuple[File, UserError]]] = {}
        for file, error in space.unread:
            option = error.option if isinstance(error, MissingOption) else ""
            asked.setdefault(option, []).append((file, error))
        faults = asked.pop("", [])
        for option, cases in asked.items():
            _ask(option, cases)
        for file, fault in faults[:MAX_SHOWN]:
            _refusal(file, fault)
        if more := [file for file, _ in faults[MAX_SHOWN:]]:
            message(f"Not read either: {listing(file.name for file in more)}.", "error")
            _dismiss([file for file, _ in faults], "all", "Dismiss all")


def _awaited() -> None:
    space = workspace()
    assert space.awaited
    message(
        f"This {space.awaited.what} was made with {listing(space.awaited.names)}. Upload the same "
        f"{'file' if len(space.awaited.names) == 1 else 'files'} in the sidebar or under "
        "Recordings, and it opens by itself. Until then, the data below is not its data."
    )
    if st.button("Go on without", help=f"Stop waiting for this {space.awaited.what}'s files."):
        space.awaited = None
        st.rerun()


def _ask(option: str, cases: list[tuple[File, UserError]]) -> None:
    files, spec = [file for file, _ in cases], ReadOptions.specs()[option]
    others = f" The same goes for {count(len(files) - 1, 'other file')}." if len(files) > 1 else ""
    message(f"{cases[0][1]}{others}")
    with st.form(f"ask.{option}", border=False):
        row = st.container(horizontal=True, vertical_alignment="bottom")
        answer: object
        if spec.choices:
            choices = [choice for choice in spec.choices if choice != "auto"]
            answer = row.selectbox(spec.title, choices, help=spec.help, width=260)
        else:
            answer = row.text_input(spec.title, help=spec.help, width=260)
        if row.form_submit_button("Open", type="primary", help="Read the files with this answer."):
            try:
                opening.add(
                    replace(f, options=f.options.replace(**{option: answer})) for f in files
                )
            except UserError as error:
                workspace().notify(error, "error")
            st.rerun()
        if row.form_submit_button("Leave out", help="Do not open these files."):
            _forget(files)


def _refusal(file: File, error: UserError) -> None:
    message(error, "error")
    key = f"retry.{workspace().unread.index((file, error))}"
    with st.container(horizontal=True):
        with st.popover("Try other reading options", help="Such as a time range, or the layout."):
            settings_form(
                lambda: file.options,
                lambda options: opening.add([replace(file, options=options)]),
                key,
            )
        _dismiss([file], key, "Dismiss")


def _dismiss(files: list[File], key: str, label: str) -> None:
    if st.button(label, key=f"dismiss.{key}", help="Leave it out. The open data is unchanged."):
        _forget(files)


def _forget(files: list[File]) -> None:
    space = workspace()
    space.unread = [(file, error) for file, error in space.unread if file not in files]
    st.rerun()
