"""Clean in one step: the offer after an upload, the button, and what came of it."""

from dataclasses import replace

import streamlit as st

from analysis.core.errors import UserError
from analysis.core.text import count, markdown_text
from analysis.quality import QualityResult
from analysis.workflow.clean_result import CleanResult
from analysis.workflow.methods import CHAIN, NAMES
from analysis.workflow.study import Study
from dashboard.state.workspace import workspace
from dashboard.widgets import display, overview

TAB = "Whole cleaning"
LOOK_AT_MEGABYTES = 200  # of files. A larger study is checked only when asked.


def is_done() -> bool:
    return set(CHAIN) <= {done.method for done in workspace().study.cleaning}


def button(study: Study, key: str) -> None:
    """Puts the chain's steps, with each page's settings, in place of the study's."""
    help = "Repairs channels, hum and heartbeat, then removes eye and muscle artifacts."
    if not st.button("Clean", key=key, type="primary", icon=":material/mop:", help=help):
        return
    with display.working(), st.spinner("Cleaning"):
        clean(study)
        st.rerun()


def clean(study: Study) -> None:
    space, study = workspace(), replace(study, cleaning=())
    recordings = space.recordings(study)
    in_use = {done.method: done for done in space.study.cleaning}
    for name in CHAIN:
        analysis = in_use.get(name) or space.analysis(name)
        try:
            recordings = analysis.run(recordings).cleaned  # type: ignore[attr-defined]
            study = replace(study, cleaning=(*study.cleaning, analysis))
        except UserError as error:
            space.notify(f"{NAMES[name]} was left out of the cleaning. {error}")
    space.study = study


def link() -> None:
    label = "What was done, and what is left"
    if st.button(
        label, type="tertiary", icon=":material/checklist:", help="A row for each recording."
    ):
        workspace().tabs["quality"] = TAB
        st.switch_page("pages/quality.py")


def offer() -> None:
    """What a first look at the user's own files finds, until they are cleaned."""
    space = workspace()
    study = space.study
    if not study.files or study.cleaning:
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
        line = st.empty()
        button(study, "clean.offer")
    if sum(file.path.stat().st_size for file in study.files) > LOOK_AT_MEGABYTES * 1e6:
        line.markdown("These files are large, so they are checked only under **Quality**.")
        return
    analysis = space.analysis("quality")

    def look() -> str:
        try:
            result = analysis.run(space.recordings(study))
        except UserError as error:
            return str(error)
        assert isinstance(result, QualityResult)
        blinks = sum(c.n_blinks or 0 for c in result.checks)
        return result.finding() + f" {count(blinks, 'blink')} can be removed." * bool(blinks)

    line.caption("Checking the channels…")
    with display.working():
        line.markdown(markdown_text(space.hold("offer", (study, analysis), look)))


def outcome(view: Study) -> None:
    """A row for each recording of the cleaned study. `view` stands in while there is none."""
    space = workspace()
    study = space.study
    if not study.cleaning:
        study = replace(view, cleaning=tuple(map(space.analysis, CHAIN)))
        with display.in_tab_line():
            button(view, "clean.tab")
    names = [done.method for done in study.cleaning]
    result = space.hold(
        "chain", study, lambda: CleanResult.of(dict(zip(names, study.cleanings(), strict=True)))
    )
    in_use = "In use" if space.study.cleaning else "A preview, not yet in use"
    steps = " → ".join(NAMES[name].lower() for name in names)
    display.about(
        f"{in_use}: {steps}.",
        "A faulty electrode would take over ICA, so channels are repaired first. Blinks hide the "
        "muscle beside them, so they go next. What each step left is measured by other means than "
        "it cleans by. The sidebar has an Undo for each step.",
    )
    st.markdown(markdown_text(result.finding()))
    overview.table(result.by_recording(), result.cautions, "chain", lambda name: None)
    for caution in result.cautions:
        if caution.is_doubt:
            display.message(caution)
    display.download_all("Cleaned recordings", "cleaned", result.files(), "As FIF, for MNE.")
