"""The tabs of the Muscle artifacts page."""

import streamlit as st

from analysis.measures.embedding import EMBEDDINGS
from analysis.muscle import figures
from analysis.muscle.steps.labels import AUTOMATIC
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.steps.tables import component_table, fit_table
from dashboard.page import MethodPage
from dashboard.widgets.controls import choose, mirror
from dashboard.widgets.display import Point, clicked_id, how_it_works, message, show, side_by_side
from dashboard.widgets.meanings import label_meanings
from dashboard.widgets.viewer import View, cleaning_chart, cleaning_viewer, jump, mark_spans, scroll

_DECISIONS = {"automatic": None, "remove": True, "keep": False}


def _cleaning(page: MethodPage) -> Cleaning:
    return page.result.cleanings[page.pick_recording()]


def _strip(c: Cleaning) -> None:
    show(figures.strip(c), on_click=lambda point: jump("muscle", float(point["x"])))


def _choose_number(key: str, n: int, first: int) -> int:
    """Which of `n` components is in view, from 0. A click on its bar chooses it too."""
    if st.session_state.get(key) not in range(1, n + 1):
        st.session_state[key] = first + 1
    help = "Or click its bar above."
    return int(st.selectbox("Component", range(1, n + 1), key=key, help=help, width=160)) - 1


def eyes(page: MethodPage) -> None:
    c, key = _cleaning(page), "muscle.eye"
    if not c.eyes:
        message(
            "The paper first removes eye activity with TDSEP. It is not in use: it is off, or no "
            "channel lies near the eyes. The Eye artifacts page does that job more gently.",
            "info",
        )
        if not page.settings.tdsep and st.button("Turn it on", help="As in the paper preset."):
            page.change(tdsep=True)
    else:
        bars = figures.eye_correlations(c.eyes, page.settings.eye_correlation)
        show(bars, on_click=lambda point: st.session_state.update({key: int(point["x"])}))
        index = _choose_number(key, len(c.eyes.separation), int(c.eyes.correlation.argmax()))
        view = scroll(c.before.duration, "muscle", scaled=False)
        course = figures.eye_traces(c, c.eyes, index, view.start, view.length)
        side_by_side(course, figures.eye_maps(c, c.eyes, index), widths=[3, 1])
    how_it_works(
        "TDSEP whitens the channels, then finds the one rotation that makes the lagged covariances "
        r"$\langle x(t)\,x(t-\tau)^\top\rangle$ as diagonal as it can for many lags $\tau$ at "
        "once. Components that correlate with an eye (EOG) channel are dropped."
    )


def components(page: MethodPage) -> None:
    c, key = _cleaning(page), "muscle.component"
    bars = figures.autocorrelations(c)
    show(bars, on_click=lambda point: st.session_state.update({key: int(point["x"])}))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        index = _choose_number(key, len(c.components), len(c.components) - 1)

        def decide(word: str) -> None:
            changed = page.settings.overrule(c.before.name, index, _DECISIONS[word])
            page.change(**changed.differences(page.settings))

        decision = component_table(c)["decision"][index]
        st.segmented_control(
            "Your decision",
            list(_DECISIONS),
            required=True,
            help="Remove takes it out from end to end, and keep protects it.",
            **mirror("muscle.decision", decision, decide),
        )
    side_by_side(
        figures.component_spectrum(c, index), figures.component_maps(c, index), widths=[2, 1]
    )
    view = scroll(c.before.duration, "muscle", start=figures.busiest_start(c), scaled=False)
    show(figures.component_traces(c, index, view.start, view.length))
    show(figures.component_maps(c))
    how_it_works(
        r"BSS-CCA finds weights $w$ that make $w^\top x(t)$ correlate best with the channels 5 ms "
        "earlier. Brain rhythms are smooth, so they come first. Muscle is broadband, so it comes "
        "last."
    )


def windows(page: MethodPage) -> None:
    c = page.result.cleanings[index := page.pick_recording()]
    _strip(c)
    view = cleaning_viewer(
        c.before, c.after, "muscle", spans=c.labels.spans, start=figures.busiest_start(c)
    )
    n, noisy = len(c.windows), int(c.windows.noisy.sum())
    st.markdown("#### Labels", anchors=False)
    st.caption(
        f"{noisy} of {n} windows of {page.settings.window_s:g} s are noisy, by {c.labels.source}. "
        "Change the spans and save them to use your own, or add a label file under Recordings."
    )
    mark_spans(page.study, index, c.labels.spans, "muscle", view=view[:2])
    label_meanings(page, "muscle", page.settings.label_meanings)
    how_it_works(
        "Without labels, a burst is where a channel's 24–46 Hz power rises over its quiet level, "
        "across the whole band, which spikes and spindles do not. A window is noisy if a span "
        "covers a tenth of it, or has its middle there."
    )


def classifier(page: MethodPage) -> None:
    c = _cleaning(page)
    if c.obstacle:
        message(c.obstacle, "info")
        return
    if c.labels.source == AUTOMATIC:
        message("The labels are automatic, so the MCC measures agreement, not accuracy.", "info")
    if not page.settings.uses_classifier:
        st.caption("The present removal does not use this classifier. The paper preset does.")

    def use_size(point: Point) -> None:
        page.change(n_features=int(point["x"]))

    def open_window(point: Point) -> None:
        st.session_state["muscle.window"] = clicked_id(point)

    left, right = st.columns(2, gap="large")
    with left:
        show(figures.importance(c))
        show(figures.confusion(c))
    with right:
        show(figures.mcc_curve(c), on_click=use_size)
        area = st.container()
        kind = choose("Embedding", EMBEDDINGS, "muscle.embedding", "Click a window to see it.")
        with area:
            show(figures.embedding(c, kind), on_click=open_window)
    if (window := st.session_state.get("muscle.window")) in range(len(c.windows)):
        view = View(float(c.windows.onsets[window]), c.windows.duration, None)
        show(cleaning_chart(c.before, c.after, view, "overlaid", c.labels.spans), "muscle.clicked")
    how_it_works(
        "Each window has two features a component: its autocorrelation, and its power in 13–38 Hz "
        "over that in 1–45 Hz. A feature's importance is how much a tree's out-of-bag error rises "
        "when it is shuffled. The weakest goes, and the forest is fitted again. Matthews' "
        r"correlation is $\mathrm{MCC}=\frac{TP\cdot TN-FP\cdot FN}"
        r"{\sqrt{(TP+FP)(TP+FN)(TN+FP)(TN+FN)}}$. Each fold chooses its features anew."
    )


def before_and_after(page: MethodPage) -> None:
    c = _cleaning(page)
    cleaning_viewer(
        c.before, c.after, "muscle", spans=c.bursts.spans, start=figures.busiest_start(c)
    )
    _strip(c)
    how_it_works(
        "**Adaptive** removal contrasts each burst's covariance with that of quiet EEG, which "
        "gives its muscles' scalp patterns. It subtracts each source with the Wiener gain "
        r"$\frac{\text{muscle}}{\text{muscle}+\text{EEG}}$, by time and frequency. **Gated** "
        "zeroes BSS-CCA components within bursts, and **everywhere** throughout, as the paper does."
    )


def fit(page: MethodPage) -> None:
    c = _cleaning(page)
    show(figures.spectra_chart(c))
    show(figures.fit(c))
    if "fit_to_truth" in fit_table(c):
        show(figures.fit(c, "truth"))
    how_it_works(
        r"The normalised mean squared error is $\mathrm{NMSE}=\sum(x-\hat x)^2/\sum(x-\bar x)^2$, "
        "so $1-\\mathrm{NMSE}$ is the share of a channel's variance that the cleaned one keeps."
    )
