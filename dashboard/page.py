"""The outline that every method's page follows."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Generic, Self, cast

import streamlit as st

from analysis.cleaning import CleaningResult
from analysis.core.cautions import Remedy
from analysis.core.errors import UserError
from analysis.core.method import Method, R, S, Saved
from analysis.core.result import Number
from analysis.share import Run
from analysis.tuning.comparison import Pin
from dashboard.shell import start_page
from dashboard.state import links
from dashboard.state.workspace import workspace
from dashboard.widgets import cautions, display, questions, sidebar, tabbing
from dashboard.widgets.controls import control
from dashboard.widgets.share_menu import share_menu
from dashboard.widgets.viewer import pick_recording, store_edits


class MethodPage(Generic[S, R]):
    """Gets the study and the settings, runs the method and shows the headline numbers.

    Where the method cannot run, it says why and the page ends there, with its sidebar and
    whatever way on `instead` draws.
    """

    def __init__(self, method: Method[S, R], instead: Callable[[Self], None] | None = None) -> None:
        name = method.name
        start_page()
        links.follow(name)
        self.method = method
        self.space = workspace()
        self.analysis = self.space.analysis(name)
        self.settings = cast(S, self.analysis.settings)
        self.attachment = self.analysis.attachment

        st.title(self.method.title, anchor=False)
        st.markdown(self.method.sentence)
        self.actions = st.container(horizontal=True)
        questions.open_and_ask()
        self.study = self.space.study.input_of(name)
        self.recordings = sidebar.recordings_in_use(self.study)
        with st.sidebar:
            sidebar.method_settings(self.method, self.recordings)
            sidebar.attachment(self.method)
        headlines = None
        with display.working(), st.spinner(_WAIT):
            run = partial(self.analysis.run, self.recordings)
            self.result = cast(R, self.space.hold("result", (self.study, self.analysis), run))
            headlines = self.result.headlines()
        if headlines is None:
            links.show_in_address_bar(name)
            with display.working():
                (instead or _other_data)(self)
            st.stop()
        with st.container():
            cautions.doubts(self.result.cautions, self._apply)
        self._headlines(headlines)
        with st.container():
            cautions.notes(self.result.cautions, self._apply)
            if isinstance(self.result, CleaningResult):
                self._cleaned_data(self.result)
        with st.sidebar:
            share_menu(Run(self.study, self.analysis, self.result))
            help = "Keep this run, to compare it with later ones on the Tune page."
            if st.button("Pin this run", icon=":material/keep:", width="stretch", help=help):
                self.space.pins[name] = Pin.of(self.study, self.analysis, self.result)
                self.space.tuned, self.space.tabs["tune"] = name, "Pinned against current"
                st.toast("Pinned. Change a setting, then compare under Tune.")

    def tabs(
        self,
        contents: Mapping[str, Callable[[Self], None]],
        first: str = "",
        *,
        detail: str = "",
        formerly: Mapping[str, str] | None = None,
    ) -> None:
        bound = {label: partial(content, self) for label, content in contents.items()}
        tabbing.tabs(self.method.name, bound, first, formerly)

    def pick_recording(self) -> int:
        """The index of the recording that a tab shows. All tabs share the choice."""
        with st.container(width=420):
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
        if remedy.clean and remedy.clean not in (done.method for done in space.study.cleaning):
            later = space.study.cleaning[len(study.cleaning) :]
            chain = (*study.cleaning, space.analysis(remedy.clean), *later)
            space.study = replace(study, cleaning=chain)

    def _headlines(self, headlines: list[Number]) -> None:
        row, uncleaned = st.container(), []
        with st.container():
            if (self.study.cleaning and not self.method.cleans) and st.toggle(
                "Compare with the data before cleaning",
                key=f"{self.method.name}.uncleaned",
                help="Runs the method again without the cleaning steps.",
                persist_state="session",
            ):
                with display.working():
                    recordings = replace(self.study, cleaning=()).recordings()
                    uncleaned = self.analysis.run(recordings).headlines()
        with row:
            display.numbers(headlines, uncleaned, "without cleaning")

    def _cleaned_data(self, result: CleaningResult) -> None:
        steps = self.space.study.cleaning
        in_use = any(d.method == self.method.name and d.same_as(self.analysis) for d in steps)
        with st.container(horizontal=True):
            if st.button(
                "Other pages use this cleaned data" if in_use else "Use as input on other pages",
                icon=":material/check:" if in_use else ":material/arrow_forward:",
                help="Adds this cleaning, with its present settings, to the data in use.",
                disabled=in_use,
            ):
                later = steps[len(self.study.cleaning) + 1 :]
                chain = (*self.study.cleaning, self.analysis, *later)
                self.space.study = replace(self.study, cleaning=chain)
                st.rerun()
            identify = st.session_state.get("identify", False)
            for form in ("FIF", "EDF"):
                files = result.files(identify=identify, edf=form == "EDF")
                cleaned = {n: f for n, f in files.items() if n.endswith(f".{form.lower()}")}
                help = f"The cleaned EEG as {form}. Several recordings come as one zip."
                display.download_all(f"Cleaned {form}", f"cleaned_{form.lower()}", cleaned, help)


def _other_data(page: MethodPage[S, R]) -> None:
    st.page_link("pages/recordings.py", label="Check or change the data under Recordings")


_WAIT = "Running. The first run after installing also compiles the kernels, once."
