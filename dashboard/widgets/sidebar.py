"""The sidebar: the data in use and its cleaning steps, then a method's settings."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from pathlib import Path

import streamlit as st

from analysis.core.errors import UserError
from analysis.core.method import Method
from analysis.core.recording import Recording
from analysis.core.settings import HIDDEN, PRESETS
from analysis.core.text import count, listing, markdown_text
from analysis.preprocess import Preprocessing
from analysis.simulate import Simulation
from analysis.workflow.methods import NAMES
from analysis.workflow.study import Study
from dashboard.state import opening
from dashboard.state.workspace import workspace
from dashboard.widgets import cleaning, display
from dashboard.widgets.controls import mirror, settings_form
from dashboard.widgets.saved_work import saved_work


def recordings_in_use(study: Study) -> tuple[Recording, ...]:
    """Show the study, run its steps, and then say what each cleaning did."""
    with st.sidebar:
        captions = data_in_use(study)
    with display.working(stop=True):
        recordings, outcomes = workspace().prepared(study)
    for number, (done, outcome) in enumerate(zip(study.cleaning, outcomes, strict=True)):
        captions[number](markdown_text(f"{number + 1}. {NAMES[done.method]}: {outcome}"))
    return recordings


def data_in_use(study: Study) -> list[Callable[[str], object]]:
    """`study` is the page's view of the open study. Returns how to reword each cleaning."""
    space = workspace()
    captions: list[Callable[[str], object]] = []
    st.subheader("Data", anchor=False)
    if study.files:
        names = listing((file.name for file in study.files), 3)
        st.markdown(f"**{count(len(study.files), 'recording')}**: {markdown_text(names)}")
    else:
        st.markdown(f":orange-badge[Simulated] Example for {NAMES[study.example].lower()}")
    if changed := study.preprocessing.differences(Preprocessing()):
        specs = Preprocessing.specs()
        labels = ", ".join(specs[name].label.lower() for name in changed)
        if _step(f"Preprocessed: {labels}", "preprocessing"):
            space.study = replace(space.study, preprocessing=Preprocessing())
            st.rerun()
    for number, done in enumerate(space.study.cleaning, start=1):
        state = "cleaning step" if number <= len(study.cleaning) else "not in this page's input"
        if _step(f"{number}. {NAMES[done.method]}: {state}", done.method, captions):
            left = tuple(other for other in space.study.cleaning if other is not done)
            example = space.study.example if left else ""
            space.study = replace(space.study, cleaning=left, example=example)
            st.rerun()
    if cleaning.is_done():
        cleaning.link()
    else:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption("Partly cleaned." if space.study.cleaning else "No artifacts removed.")
            cleaning.button(study, "clean.sidebar")
    opening.uploader("Add recordings or labels" if study.files else "Open your own recordings")
    saved_work()
    return captions


def _step(text: str, key: str, captions: list[Callable[[str], object]] | None = None) -> bool:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        caption = st.caption(markdown_text(text))
        if captions is not None:
            captions.append(caption.caption)
        return st.button("Undo", key=f"undo.{key}", type="tertiary", help="Take this step back.")


def method_settings(
    method: Method, recordings: Sequence[Recording], unused: Container[str] = ()
) -> None:
    space = workspace()
    settings = space.analysis(method.name).settings
    preset = settings.nearest_preset()

    def use_preset(name: str) -> None:
        space.settings[method.name] = space.analysis(method.name).settings.with_preset(name)

    st.subheader("Settings", anchor=False)
    if settings.paper:
        st.segmented_control(
            "Preset",
            PRESETS,
            required=True,
            width="stretch",
            help="**paper** is the method as published. **recommended** improves on it.",
            **mirror(f"{method.name}.preset", preset, use_preset),
        )
    if changed := settings.differences(settings.preset(preset)):
        specs = settings.specs()
        names = [
            "your corrections" if specs[n].group == HIDDEN else specs[n].label for n in changed
        ]
        if _step(f"Changed: {listing(dict.fromkeys(names), 3)}", "settings"):
            space.settings[method.name] = settings.preset(preset)
            st.rerun()
    else:
        st.empty()  # keeps the controls below in place
    settings_form(
        lambda: space.analysis(method.name).settings,
        lambda new: space.settings.update({method.name: new}),
        method.name,
        channels=list(dict.fromkeys(name for one in recordings for name in one.names)),
        unused=unused,
    )


def simulation() -> None:
    space = workspace()

    def store(simulation: Simulation) -> None:
        space.study = replace(space.study, simulation=simulation, example_edits={})

    settings_form(lambda: space.study.simulation, store, "simulation")


def attachment(method: Method) -> None:
    if not (kind := method.attachment):
        return
    space = workspace()
    loaded = method.name in space.attachments

    def load(paths: list[Path]) -> None:
        errors = []
        for path in paths:  # the others may be its sidecars
            try:
                space.attachments[method.name] = kind.read(path)
                return
            except UserError as error:
                errors.append(error)
        raise errors[0]

    with st.expander(kind.label, expanded=loaded):
        title = getattr(space.attachments.get(method.name), "title", f"Your {kind.keyword}")
        if loaded and _step(f"{title} is in use.", "attachment"):
            del space.attachments[method.name]
            st.rerun()
        opening.take_files(f"Load a {kind.keyword}", f"{method.name}.attachment", kind.help, load)
