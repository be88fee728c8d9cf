"""The timeline, the classifiers, and the validation schemes."""

import numpy as np
import pandas as pd
import streamlit as st

from analysis.core.text import markdown_text
from analysis.seizure import Training, figures
from analysis.seizure.steps.folds import SCHEMES
from analysis.seizure.truth import labelled, means_table, patient_table, score_table, window_scores
from dashboard.tabs.seizure.signals import Page, show_window
from dashboard.widgets.display import (
    Point,
    about,
    clicked_id,
    download,
    download_all,
    message,
    numbers,
    show,
    table,
)

MOST_RULES = 12
_COLUMNS = {"tp": "TP", "fn": "FN", "fp": "FP", "tn": "TN", "auc": "AUC"}
_COLUMNS |= {"false_alarms": "false alarms"}


def timeline(page: Page) -> None:
    about(
        "Each window's probability, and the events that follow.",
        "After training, each probability comes from a classifier that never saw that window. By "
        "the SzCORE rules, a seizure is found if an event lies between 30 s before it and 60 s "
        "after. Events under 90 s apart count as one.",
    )
    result, key = page.result, "seizure.window"
    if "seizure.which" not in st.session_state:
        page.show_recording(result.featured)
    index = page.pick_recording()
    track = result.tracks[index]
    if not len(track.onsets):
        message("No window of this recording was scored. Choose another.", "info")
        return
    name, number = st.session_state.get(key, ("", None))
    if name != track.name or number not in range(len(track.onsets)):
        number = int(np.argmax(track.probability))

    def clicked(point: Point) -> None:
        st.session_state[key] = track.name, clicked_id(point)

    show(figures.timeline(track, number), on_click=clicked)
    with st.container(width=320):
        page.control("threshold")
    show_window(page, index, number)
    if len(result.tracks) > 1:
        show(result.main_chart())
    _files(page)


def _files(page: Page) -> None:
    result = page.result
    with st.container(horizontal=True):
        if isinstance(result, Training):
            help = "Fitted to every window. Load it in the sidebar, or with --model."
            download("Model", "model.eeglens", lambda: result.model.to_bytes(), help)
            toy = any(getattr(source, "simulated", False) for source in result.sources)
            label = f"Detect with this {'toy ' * toy}model"
            if st.button(label, help="Then open the recordings to search."):
                page.attach(result.model)
        else:
            events = {name: f for name, f in result.files().items() if name.endswith(".tsv")}
            help = "A TSV file for each recording, and for BIDS names the tree that SzCORE reads."
            download_all("Events (SzCORE)", "events", events, help)
            if st.button("Put the model away", help="Back to training, or to the scan."):
                page.attach(None)


def classifiers(page: Page) -> None:
    about(
        "How often each classifier is right.",
        "**kNN** asks the nearest training windows. The **SVM** draws the widest smooth border. "
        "**C4.5** splits on the best gain ratio (information gained over the information in the "
        "split), then prunes by a pessimistic estimate of its error. **Extra trees** average many "
        "trees with random cuts. AUC is the area under the ROC curve.",
    )
    result = page.result
    if result.window_scores.auc is None:
        message("Scores need windows of both classes. Mark the seizures under Labels.", "info")
        return
    runs = (
        result.by_classifier
        if isinstance(result, Training)
        else {result.model.classifier.name: result.tracks}
    )
    show(figures.confusions(window_scores(runs)))
    show(figures.curves(window_scores(runs)))
    if isinstance(result, Training):
        table(score_table(runs.items(), "classifier").rename(columns=_COLUMNS))
        st.markdown("#### The C4.5 tree, as rules", anchors=False)
        _rules(result.rules)


def _rules(rules: pd.DataFrame) -> None:
    """A static table wraps its text, and each condition gets a line."""
    lines = [rule.split(" and ") for rule in rules["if"][:MOST_RULES]]
    text = ["  \n**and** ".join(map(markdown_text, conditions)) for conditions in lines]
    st.table(rules[:MOST_RULES].assign(**{"if": text}), hide_index=True, border="horizontal")
    rest = f" All {len(rules)} are in the table *rules*, under Share." * (len(rules) > MOST_RULES)
    st.caption(
        f"Fitted to every window, largest leaf first. *Wrong* counts training windows.{rest}"
    )


def validation(page: Page) -> None:
    about(
        "The scores by event, by scheme and by patient.",
        "Windows of one seizure and one patient resemble each other. In random folds each test "
        "window has such near copies in training, which is a leak. Leaving out blocks of time, "
        "recordings or patients closes it step by step. Scaling and the choice of channels come "
        "from the training folds alone.",
    )
    result = page.result
    if not labelled(result.tracks):
        message("These recordings have no labels to score against. Mark some under Labels.", "info")
        return
    numbers(result.event_numbers())
    if isinstance(result, Training):
        scheme = result.validation.scheme
        unsure = ", if it is right who is who" * (
            scheme == "patient" and not result.unseen_patients
        )
        st.markdown(f"In use: **{SCHEMES[scheme].lower()}**{unsure}.")
        show(figures.leak(window_scores(result.by_scheme)))
    st.markdown("#### By patient", anchors=False)
    table(patient_table(result.tracks).rename(columns=_COLUMNS))
    st.caption("Windows: true positives, false negatives, false positives and true negatives.")
    if result.szcore_scores:
        st.markdown("#### Mean over patients", anchors=False)
        table(means_table(result.szcore_scores), width=560)
        st.caption("As SzCORE's evaluation reports them: by event, and second by second.")
    if isinstance(result, Training) and len(chosen := result.chosen_channels()):
        st.markdown("#### Channels chosen in the training folds", anchors=False)
        table(chosen, width=320)
