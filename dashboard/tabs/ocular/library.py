"""The case library, and how often it is right."""

from pathlib import Path

import streamlit as st

from analysis.core.text import markdown_text
from analysis.measures.embedding import EMBEDDINGS
from analysis.ocular import builtin_library, figures, read_library
from analysis.ocular.steps.evaluation import TRUTH
from dashboard.state import opening
from dashboard.tabs.ocular import components
from dashboard.tabs.ocular.components import Page
from dashboard.widgets.controls import choose, pick
from dashboard.widgets.display import (
    Point,
    about,
    clicked_id,
    download,
    in_tab_line,
    message,
    numbers,
    show,
    side_by_side,
)


def library(page: Page) -> None:
    result = page.result
    about("The known cases, and this recording's components among them.", _FEATURES)
    index = page.pick_recording()
    figure = st.container()
    kind = choose("Embedding", EMBEDDINGS, "ocular.embedding", "t-SNE and UMAP take longer.")
    one, classes = result.components[index], result.classes[index]

    def clicked(point: Point) -> None:
        if (flat := clicked_id(point)) is not None and flat >= 0:
            components.select(page, index, *divmod(flat, classes.shape[1]))
            st.session_state["ocular.explained"] = True

    with figure:
        chart = figures.library_embedding(result.library, one, classes, kind, page.settings.seed)
        show(chart, on_click=clicked)
    if st.session_state.get("ocular.explained"):
        components.explain(page, index, *components.selected(page, index))
    origin = "Built-in library" if page.attachment is None else "Your library"
    st.markdown(f"**{origin}:** {markdown_text(result.library.description)}.")
    _manage(page)
    show(figures.feature_distributions(result.library))


def _manage(page: Page) -> None:
    result, name = page.result, page.result.library.filename

    def merge(paths: list[Path]) -> None:
        page.attach(result.library.merge(*map(read_library, paths)))

    with st.container(horizontal=True):
        help = "With your corrections in it. Load it in the sidebar."
        download("Save", name, result.library.to_bytes, help)
        with st.popover("Build from this data", help="Each component becomes a case."):
            namings = ["vote", "cluster", *["truth"] * bool(result.against_truth)]
            help = "Its own vote, its cluster's name, or the planted truth. Your corrections win."
            naming = choose("Name each case by", namings, "ocular.naming", help)
            if st.button("Add to the library", help="Keep the present cases too."):
                page.attach(result.library.merge(result.to_library(naming)))
            if st.button("Use these alone", help="Replace the library in use."):
                page.attach(result.to_library(naming))
        with st.popover("Merge", help="Add the cases of another library."):
            opening.take_files("Saved libraries", "ocular.merge", "Their cases are added.", merge)
            if page.attachment is not None and st.button("Add the built-in one", help="Simulated."):
                page.attach(builtin_library(page.settings).merge(result.library))


def evaluation(page: Page) -> None:
    found = {one.scheme: one for one in page.result.evaluations()}
    if not found:
        message("One case cannot be tested against others. Add cases to the library.", "info")
        return
    help = "The recordings against what was planted in them, or the library against itself."
    with in_tab_line():
        chosen = pick(
            "Test", list(found), "ocular.scheme", help, label_visibility="collapsed", width=220
        )
    scheme = list(found)[chosen]
    about(
        "The decisions against the eye activity that was planted."
        if scheme == TRUTH
        else 'The library against itself. To test your data, use "Add eye artifacts".',
        "**Leave one out** classifies each case by all the others, among them the next epoch "
        "of the same component, so it flatters. **Leave one recording out** does not. Most "
        "components are EEG, so read the accuracy beside that of always answering EEG.",
    )
    side_by_side(*figures.confusions(found[scheme]), widths=[3, 2])
    numbers(found[scheme].numbers())
    show(figures.share_found(found[scheme]))


_FEATURES = r"""
| Feature | What it measures |
|---|---|
| Sample entropy | Unpredictability: $-\ln(A/B)$, of matching runs of 3 and 2 samples |
| Hurst exponent | Long memory: $\log(R/S)/\log T$ |
| Kurtosis, skewness | How peaked, and how one-sided. A blink is both |
| Activity, mobility, complexity | Hjorth's size, speed and departure from a sine |
| Mutual information | What it shares with the other components |
| Frontal weight, asymmetry, focality | Front to back, left to right, one electrode alone |
| Eye-field misfit | How far the map is from any field that two eyes can make |
| Low-frequency and slow share | Its power below 4 Hz, and below 1.2 Hz |
| Eye correlation | With the EOG channels, or their stand-ins |
| Steepness, prominence | Its sharpest step; its size against its own quiet epochs |
"""
