"""The labels, each window's modes, and the features."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from analysis.core.arrays import Array
from analysis.core.method import R
from analysis.core.recording import Annotation
from analysis.core.result import Chart
from analysis.figures.browser import Signals
from analysis.measures.embedding import EMBEDDINGS
from analysis.seizure import Detection, SeizureSettings, Training, figures
from analysis.seizure.steps.emd.decomposition import VARIANTS
from analysis.seizure.steps.labels import find_seizures
from analysis.seizure.steps.scan.review import decisions
from dashboard.page import MethodPage
from dashboard.widgets.browser import Editing, browse
from dashboard.widgets.controls import choose, pick
from dashboard.widgets.display import Point, about, clicked_id, message, show, side_by_side
from dashboard.widgets.meanings import label_meanings

Page = MethodPage[SeizureSettings, Training | Detection]


def labels(page: MethodPage[SeizureSettings, R]) -> None:
    """Needs no result, so it also serves where there is nothing to train on yet."""
    about(
        "The labelled seizures. Drag over the traces to mark one.",
        "Labels come from a label file, from marks made here, from annotations such as *seizure* "
        "or *sz*, or from the condition *seizure* in the study table, which marks a whole file. "
        "A window is a seizure window when at least half of it lies in a seizure.",
    )
    recording = page.recordings[index := page.pick_recording()]
    meanings = page.settings.meanings
    seizures = find_seizures(recording, meanings)[0] or ()
    spans = [Annotation(start, stop - start, "seizure") for start, stop in seizures]
    start = max(spans[0].onset - 10, 0) if spans else 0.0
    # A review's labels keep their own words, by which its candidates find them.
    editing = Editing(
        page.study, index, "seizure", None if decisions(recording) else spans, meanings
    )
    browse(Signals(recording, start=start, length=30, file_clock=True), "seizure.labels", editing)
    label_meanings(page, "seizure", meanings)


def show_window(page: Page, recording: int, number: int) -> None:
    """One window's channels, beside the IMFs of one of them."""
    result = page.result
    one, sfreq = result.windows[recording], result.extraction.band.sfreq
    onset, loudest = float(one.onsets[number]), result.loudest_channel(recording, number)
    choices = ["the one that stands out", *one.channels]
    with st.container(width=260):
        chosen = pick("IMFs of channel", choices, "seizure.channel", "The channel to decompose.")
    kind = "seizure" if result.classes(recording)[number] else "normal"
    pair = result.pair({kind: (recording, number)}, choices[chosen] if chosen else loudest)
    signals = window_chart(page, recording, result.signals(recording, onset), one.channels, onset)
    side_by_side(signals, figures.modes(pair, sfreq, onset))


def window_chart(
    page: Page, recording: int, signals: Array, names: Sequence[str], onset: float
) -> Chart:
    """The method sorts channels by name. People read them in the recording's order."""
    order = [name for name in page.recordings[recording].names if name in names]
    rows = [names.index(name) for name in order]
    return figures.window_traces(signals[rows], order, page.result.extraction.band.sfreq, onset)


def modes(page: Page) -> None:
    about(
        "A seizure window and a normal one, split into oscillations.",
        "Empirical mode decomposition (EMD) joins the maxima with a spline, and the minima too, "
        r"and subtracts their mean: $h\leftarrow h-(e_\text{max}+e_\text{min})/2$. After some such "
        "sifts, $h$ is an intrinsic mode function (IMF): the fastest oscillation that is left. It "
        "is taken away, and the rest is sifted for the next.",
    )
    result = page.result
    index = page.pick_recording()
    windows = result.contrast(index)
    choices = ["the one that stands out", *result.windows[index].channels]
    with st.container(horizontal=True):
        with st.container(width=220):
            chosen = pick("Channel", choices, "seizure.channel", "The channel to decompose.")
        help = "EEMD and CEEMDAN average many noisy copies, with PyEMD. They are shown only here."
        variant = choose("Decomposition", VARIANTS, "seizure.variant", help)
    channel = choices[chosen] if chosen else result.loudest_channel(*next(iter(windows.values())))
    pair, band = result.pair(windows, channel, variant), result.extraction.band
    show(figures.modes(pair, band.sfreq))
    show(figures.hilbert(pair, band.sfreq, band.top))


def features(page: Page) -> None:
    about(
        "The numbers that the classifier gets, by class.",
        "Each IMF gives five numbers. The paper's are its minimum, maximum, mean, SD and energy. "
        "The recommended ones are its size (log SD), its share of the window (relative SD), its "
        "speed (zero crossings and Hjorth's mobility) and its spikiness (kurtosis). Percentiles "
        "over the channels make one row of features, whatever the montage. Δ is the change from "
        "the recording's background.",
    )
    result = page.result
    rows, names = result.feature_rows()
    scored = [i for i, track in enumerate(result.tracks) if len(track.onsets)]
    sizes = [len(one.onsets) for one in result.windows]
    owner = np.repeat(np.arange(len(sizes)), sizes)
    rows, owner = rows[np.isin(owner, scored)], owner[np.isin(owner, scored)]
    seizure = np.concatenate([result.classes(i) for i in scored])
    if any(result.tracks[i].seizures is None for i in scored):
        message("Where a recording has no labels, the classes are the model's own calls.", "info")
    area = st.container()
    chosen = st.multiselect(
        "Features",
        names,
        key="seizure.features.shown",
        max_selections=12,
        help="Leave empty for the six that differ most.",
    )
    with area:
        if chosen:
            columns = [names.index(name) for name in chosen]
            show(figures.feature_violins(rows[:, columns], chosen, seizure))
        else:
            show(figures.best_features(rows, names, seizure))
    with st.container(horizontal=True, gap="large"):
        kind = choose("Embedding", EMBEDDINGS, "seizure.embedding", "t-SNE and UMAP take longer.")
        help = "If windows clump by patient, random folds can score by knowing the patient."
        by_class = choose("Colour by", ["class", "patient"], "seizure.colouring", help) == "class"
    patients = np.array([track.subject or track.name for track in result.tracks])[owner]

    def clicked(point: Point) -> None:
        st.session_state["seizure.row"] = clicked_id(point)

    groups = None if by_class else patients
    show(figures.embedding(rows, seizure, groups, kind, page.settings.seed), on_click=clicked)
    if (row := st.session_state.get("seizure.row", -1)) in range(len(owner)):
        show_window(page, int(owner[row]), row - int(np.searchsorted(owner, owner[row])))
