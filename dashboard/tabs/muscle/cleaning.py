"""Where the muscle is, how the adaptive filter takes it, and what remains."""

from typing import Any

import streamlit as st

from analysis.muscle import MuscleResult, MuscleSettings, figures
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.steps.tables import fit_table
from dashboard.page import MethodPage
from dashboard.widgets.browser import Editing, browse, jump
from dashboard.widgets.controls import pick, remembered
from dashboard.widgets.display import Point, about, clicked_id, message, show
from dashboard.widgets.meanings import label_meanings

Page = MethodPage[MuscleSettings, MuscleResult]
BROWSER = "muscle"  # the tabs share their place in time


def in_view(page: Page) -> Cleaning:
    return page.result.cleanings[page.pick_recording()]


def _strip(c: Cleaning) -> None:
    show(figures.strip(c), on_click=lambda point: jump(BROWSER, float(point["x"])))


def bursts(page: Page) -> None:
    s = page.settings
    about(
        "Where the muscle is. Mark spans on the signal to overrule it.",
        how="A burst is where a channel's 24–46 Hz power rises over its quiet level, across the "
        "whole band, which spikes and spindles do not. Labels take the place of that rule, and "
        "then only the labelled spans are cleaned. For the paper's classifier, a window is noisy "
        "if a span covers a tenth of it, or has its middle there.",
    )
    c = page.result.cleanings[index := page.pick_recording()]
    _strip(c)
    spans = c.labels.spans if c.given or s.uses_classifier else c.bursts.spans
    editing = Editing(page.study, index, "muscle", spans, meanings=s.label_meanings)
    browse(figures.marked_signals(c, spans), BROWSER, editing, height=440)
    if s.uses_classifier:
        n, noisy = len(c.windows), int(c.windows.noisy.sum())
        st.caption(f"{noisy} of {n} windows of {s.window_s:g} s are noisy, by {c.labels.source}.")
    label_meanings(page, "muscle", s.label_meanings)


def adaptive_filter(page: Page) -> None:
    about(
        "The muscle's sources in one stretch, and how much of each goes.",
        how=r"A burst's patterns solve $C_\text{burst}\,w=\lambda\,C_\text{quiet}\,w$ above 13 Hz. "
        r"Steady muscle has no quiet stretch, so its patterns solve "
        r"$C_\text{30–45 Hz}\,w=\lambda\,C_\text{4–13 Hz}\,w$. Each source is subtracted with the "
        r"Wiener gain $\frac{\text{muscle}}{\text{muscle}+\text{EEG}}$, by time and frequency. "
        "Muscle is broadband, so a narrow peak is left in.",
    )
    c = in_view(page)
    if not (found := figures.stretches(c)):
        message("The filter found no burst and no steady muscle here, and took nothing.", "success")
        _strip(c)
        return
    names, key = [stretch.name for stretch in found], "muscle.source"
    with st.container(horizontal=True):
        state = remembered("muscle.stretch", names[figures.loudest(found)], names)
        looks: dict[str, Any] = {"label_visibility": "collapsed"}
        help = "A burst, or the steady muscle of the whole recording."
        number = names.index(st.selectbox("Stretch", names, help=help, **state, **looks, width=240))
        sources = [f"Source {i + 1}" for i in range(figures.n_sources(c, number))]
        source = pick("Source", sources, key, "The strongest comes first.", **looks, width=140)

    def open_source(point: Point) -> None:
        st.session_state[key] = sources[clicked_id(point) or 0]

    left, right = st.columns([3, 2], gap="medium")
    with left:
        show(figures.filter_gain(c, number, source))
    with right:
        show(figures.filter_spectrum(c, number, source))
    show(figures.filter_maps(c, number), on_click=open_source)


def before_and_after(page: Page) -> None:
    about(
        "The cleaned EEG, over what it was.",
        how="**Adaptive** removal subtracts each burst's sources, and those of steady muscle, with "
        r"the Wiener gain $\frac{\text{muscle}}{\text{muscle}+\text{EEG}}$. **Gated** zeroes "
        "BSS-CCA components within bursts, and **everywhere** throughout, as the paper does.",
    )
    browse(figures.cleaned_signals(c := in_view(page)), BROWSER)
    _strip(c)


def spectra(page: Page) -> None:
    about(
        "What the cleaning took, by frequency and by channel.",
        how="The normalised mean squared error is "
        r"$\mathrm{NMSE}=\sum(x-\hat x)^2/\sum(x-\bar x)^2$"
        ", so $1-\\mathrm{NMSE}$ is the share of a channel's variance that the cleaned one keeps.",
    )
    show(figures.spectra_chart(c := in_view(page)))
    show(figures.fit(c))
    if "fit_to_truth" in fit_table(c):
        show(figures.fit(c, "truth"))
