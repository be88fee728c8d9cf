"""The paper's steps. Each is computed when its tab opens, whether or not the cleaning used it."""

import streamlit as st

from analysis.measures.embedding import EMBEDDINGS
from analysis.muscle import figures
from analysis.muscle.steps.labels import AUTOMATIC
from analysis.muscle.steps.tables import component_table
from dashboard.tabs.muscle.cleaning import BROWSER, Page, in_view
from dashboard.widgets.browser import browse, jump
from dashboard.widgets.controls import choose, mirror
from dashboard.widgets.display import Point, about, clicked_id, message, show, side_by_side

_DECISIONS = {"automatic": None, "remove": True, "keep": False}


def _about(line: str, used: bool, how: str) -> None:
    about(line if used else f"The paper's step, not applied here: {line[0].lower()}{line[1:]}", how)


def _choose_number(key: str, n: int, first: int) -> int:
    """Which of `n` components is in view, from 0. A click on its bar chooses it too."""
    if st.session_state.get(key) not in range(1, n + 1):
        st.session_state[key] = first + 1
    help = "Or click its bar above."
    return int(st.selectbox("Component", range(1, n + 1), key=key, help=help, width=160)) - 1


def eyes(page: Page) -> None:
    _about(
        "Eye activity, found by TDSEP.",
        page.settings.tdsep,
        "TDSEP whitens the channels, then finds the one rotation that makes the lagged covariances "
        r"$\langle x(t)\,x(t-\tau)^\top\rangle$ as diagonal as it can for many lags $\tau$ at "
        "once. The paper drops the components that correlate with an eye (EOG) channel. The Eye "
        "artifacts page does that job more gently.",
    )
    c, key = in_view(page), "muscle.eye"
    if not (found := c.paper_eyes):
        message(
            "TDSEP's components are compared with the eyes, and there is no EOG channel and no "
            "frontal electrode. Under Recordings, set a channel's type or give the positions.",
            "info",
        )
        return
    bars = figures.eye_correlations(found, page.settings.eye_correlation)
    show(bars, on_click=lambda point: st.session_state.update({key: int(point["x"])}))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        index = _choose_number(key, len(found.separation), int(found.correlation.argmax()))
        if not page.settings.tdsep and st.button("Apply this step", help="As the paper does."):
            page.change(tdsep=True)
    browse(figures.eye_signals(c, found, index), "muscle.eyes", height=280)
    show(figures.eye_maps(c, found, index))


def components(page: Page) -> None:
    _about(
        "Sources, from smooth to noisy.",
        page.settings.removal != "adaptive",
        r"BSS-CCA finds weights $w$ that make $w^\top x(t)$ correlate best with the channels 5 ms "
        "earlier. Brain rhythms are smooth, so they come first. Muscle is broadband, so it comes "
        "last. Your own decision on a component is applied with any removal.",
    )
    c, key = in_view(page), "muscle.component"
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
    browse(figures.component_signals(c, index), BROWSER, height=340)
    show(figures.component_maps(c))


def classifier(page: Page) -> None:
    _about(
        "A forest picks components.",
        page.settings.uses_classifier,
        "Each window has two features a component: its autocorrelation, and its power in 13–38 Hz "
        "over that in 1–45 Hz. A feature's importance is how much a tree's out-of-bag error rises "
        "when it is shuffled. The weakest goes, and the forest is fitted again. Matthews' "
        r"correlation is $\mathrm{MCC}=\frac{TP\cdot TN-FP\cdot FN}"
        r"{\sqrt{(TP+FP)(TP+FN)(TN+FP)(TN+FN)}}$. Each fold chooses its features anew.",
    )
    c = in_view(page)
    if c.obstacle:
        message(c.obstacle, "info")
        page.control("window_s")
        show(figures.strip(c))
        return

    def use_size(point: Point) -> None:
        page.change(n_features=int(point["x"]))

    def open_window(point: Point) -> None:
        if (window := clicked_id(point)) is not None:
            length = c.windows.duration
            jump(BROWSER, float(c.windows.onsets[window]) + length / 2, length=length)

    left, right = st.columns(2, gap="large")
    with left:
        show(figures.importance(c))
        show(figures.confusion(c))
        if c.labels.source == AUTOMATIC:
            st.caption("The labels are automatic, so the MCC measures agreement, not accuracy.")
    with right:
        show(figures.mcc_curve(c), on_click=use_size)
        area = st.container()
        kind = choose("Embedding", EMBEDDINGS, "muscle.embedding", "How the windows are placed.")
        with area:
            show(figures.embedding(c, kind), on_click=open_window)
    browse(figures.marked_signals(c, c.labels.spans), BROWSER, height=400)
