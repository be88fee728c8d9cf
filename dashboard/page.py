"""The outline that every method's page follows."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Generic, Self, cast

import streamlit as st

from analysis.cleaning import CleaningResult
from analysis.core.cautions import Remedy
from analysis.core.errors import UserError
from analysis.core.method import Method, R, S, Saved
from analysis.core.recording import Recording
from analysis.core.result import Result
from analysis.share import Run
from analysis.tuning.comparison import Pin
from dashboard.shell import start_page
from dashboard.state import links
from dashboard.state.workspace import store_edits, workspace
from dashboard.widgets import (
    cautions,
    cleaning,
    display,
    header,
    overview,
    questions,
    sidebar,
    tabbing,
)
from dashboard.widgets.controls import control, pick_recording, remembered
from dashboard.widgets.share_menu import share_menu


class MethodPage(Generic[S, R]):
    """Gets the study and the settings, runs the method and shows the headline numbers.

    Where the method cannot run, it says why and the page ends there, with its sidebar and
    whatever way on `instead` draws. `unused` names the settings that a run on these recordings,
    with or without an attachment, does not read.
    """

    def __init__(
        self,
        method: Method[S, R],
        instead: Callable[[Self], None] | None = None,
        unused: Callable[[Sequence[Recording], S, bool], Container[str]] = lambda *_: (),
    ) -> None:
        name = method.name
        start_page()
        self.method = method
        self.space = workspace()
        self.analysis = self.space.analysis(name)
        self.settings = cast(S, self.analysis.settings)
        self.attachment = self.analysis.attachment

        beside, self.actions = header.header(method.title)
        with beside:
            header.paper(method)
        questions.open_and_ask()
        self.study = self.space.study.input_of(name)
        self.recordings = sidebar.recordings_in_use(self.study)
        with st.sidebar:
            comparing = self._asks_to_compare()
            hidden = unused(self.recordings, self.settings, self.attachment is not None)
            sidebar.method_settings(self.method, self.recordings, hidden)
            sidebar.attachment(self.method)
        headlines, uncleaned = None, []
        with display.working(), st.spinner(_WAIT):
            run = partial(self.analysis.run, self.recordings)
            self.result = cast(R, self.space.hold("result", (self.study, self.analysis), run))
            headlines = self.result.headlines()
            if comparing:
                before = replace(self.study, cleaning=()).recordings()
                uncleaned = self.analysis.run(before).headlines()
        if headlines is None:
            links.show_in_address_bar(name)
            with self.actions:
                share_menu(name)
            with display.working():
                (instead or _other_data)(self)
            header.footer(method)
            st.stop()
        with self.actions:
            share_menu(name, Run(self.study, self.analysis, self.result))
            self._pin()
            if isinstance(self.result, CleaningResult):
                self._hand_on()
        cautions.doubts(self.result.cautions, self._apply)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            display.numbers(headlines, uncleaned, "without cleaning", slim=True)
            cautions.notes(self.result.cautions, self._apply)

    def tabs(
        self,
        contents: Mapping[str, Callable[[Self], None]],
        first: str = "",
        *,
        detail: str = "",
        formerly: Mapping[str, str] | None = None,
    ) -> None:
        """As `tabbing.tabs`, after an overview of several recordings, whose rows open `detail`."""
        name, first = self.method.name, first or next(iter(contents))
        bound = {label: partial(content, self) for label, content in contents.items()}
        if which := self.space.choices.get(f"{name}.which"):
            st.session_state.setdefault(f"{name}.which", which)
        formerly = {overview.TAB: first, **(formerly or {})}  # for a link to a larger study
        if len(self.recordings) > 1 and type(self.result).by_recording is not Result.by_recording:
            whole = detail not in ("", first)  # the first tab is about the whole study
            bound = {overview.TAB: partial(self._overview, detail or first, whole), **bound}
            first = overview.TAB if len(self.study.files) >= overview.MANY else first
        tabbing.tabs(name, bound, first, formerly)
        header.footer(self.method)

    def pick_recording(self) -> int:
        """The index of the recording that a tab shows. All tabs share the choice."""
        return pick_recording(self.recordings, f"{self.method.name}.which")

    def show_recording(self, index: int) -> None:
        """From a callback, or before `pick_recording`: make this the recording in view."""
        st.session_state[f"{self.method.name}.which"] = self.recordings[index].name

    def change(self, **settings: object) -> None:
        """Change settings from within a tab, and run the page again."""
        try:
            current = self.space.analysis(self.method.name).settings
            self.space.settings[self.method.name] = current.replace(**settings)
        except UserError as error:
            self.space.notify(error, "error")
        st.rerun()

    def control(self, name: str) -> None:
        """A second control for one of the sidebar's settings, beside the figure that it moves."""
        spec, key = self.settings.specs()[name], f"{self.method.name}.beside.{name}"
        control(spec, getattr(self.settings, name), key, lambda x: self.change(**{name: x}))

    def attach(self, attachment: Saved | None) -> None:
        """Use this template, library or model (None for none), and run the page again."""
        self.space.attachments.pop(self.method.name, None)
        if attachment is not None:
            self.space.attachments[self.method.name] = attachment
        st.rerun()

    def _apply(self, remedy: Remedy) -> None:
        space, study = self.space, self.study
        if remedy.settings:
            space.settings[self.method.name] = self.settings.replace(**remedy.settings)
        for index, recording in enumerate(self.recordings):
            if names := remedy.bad_channels.get(recording.name):
                study = study.with_bad_channels(index, names)
        store_edits(study)
        if remedy.clean == "clean":
            cleaning.clean(study)
        elif remedy.clean and remedy.clean not in (done.method for done in space.study.cleaning):
            later = space.study.cleaning[len(study.cleaning) :]
            chain = (*study.cleaning, space.analysis(remedy.clean), *later)
            space.study = replace(study, cleaning=chain)

    def _overview(self, detail: str, with_chart: bool) -> None:
        name, names = self.method.name, [recording.name for recording in self.recordings]

        def choose(recording: str) -> None:
            if recording in names:
                self.show_recording(names.index(recording))
            self.space.tabs[name] = detail

        rows = self.space.hold("rows", (self.study, self.analysis), self.result.by_recording)
        overview.overview(rows, self.result.cautions, f"{name}.overview", choose)
        if with_chart:
            display.show(self.result.main_chart())

    def _asks_to_compare(self) -> bool:
        return bool(self.study.cleaning and not self.method.cleans) and st.toggle(
            "Compare with the data before cleaning",
            help="Runs the method again without the cleaning steps.",
            **remembered(f"{self.method.name}.uncleaned", False),
        )

    def _pin(self) -> None:
        name, help = self.method.name, "Keep this run, to compare it with later ones under Tune."
        if st.button("Pin", icon=":material/keep:", help=help):
            self.space.pins[name] = Pin.of(self.study, self.analysis, self.result)
            self.space.tuned, self.space.tabs["tune"] = name, "Pinned against current"
            st.toast("Pinned. Change a setting, then compare under Tune.")

    def _hand_on(self) -> None:
        steps = self.space.study.cleaning
        in_use = any(d.method == self.method.name and d.same_as(self.analysis) for d in steps)
        if st.button(
            "Other pages use this" if in_use else "Use as input on other pages",
            icon=":material/check:" if in_use else None,
            help="Adds this cleaning, with its present settings, to the data in use.",
            disabled=in_use,
        ):
            later = steps[len(self.study.cleaning) + 1 :]
            chain = (*self.study.cleaning, self.analysis, *later)
            self.space.study = replace(self.study, cleaning=chain)
            st.rerun()


def _other_data(page: MethodPage[S, R]) -> None:
    st.page_link("pages/recordings.py", label="Check or change the data under Recordings")


_WAIT = "Running. The first run after installing also compiles the kernels, once."
