"""What EEG Lens is, and the ways into it."""

import streamlit as st

from analysis.core.text import count, listing, markdown_text
from analysis.workflow.methods import NAMES, get_method
from dashboard.shell import ASSETS, start_page
from dashboard.state import opening
from dashboard.state.workspace import workspace
from dashboard.widgets import header, questions
from dashboard.widgets.saved_work import saved_work

start_page()
header.plain("home", "EEG Lens", "Teach, tune and share published EEG methods.")
st.markdown(
    "Each page opens on a simulated example "
    "whose truth is known, runs the method as in its **paper** or as **recommended**, and shows "
    "every step."
)

page = st.container()
for column, name in zip(page.columns(len(NAMES), border=True), NAMES, strict=True):
    if (picture := ASSETS / f"{name}.png").exists():
        column.image(picture, width="stretch", alt=f"{NAMES[name]}, on simulated EEG")
    column.page_link(
        f"pages/{name}.py", label=f"**{NAMES[name]}**", icon=":material/arrow_forward:"
    )
    column.caption(get_method(name).sentence)

own, more = page.columns(2, border=True)
with own:
    st.subheader("Bring your own EEG", anchor=False)
    opening.uploader("Drop recordings or a saved project here")
    questions.open_and_ask()
    if files := workspace().study.files:
        names = markdown_text(listing((file.name for file in files), 3))
        st.markdown(f"Every method now uses **{count(len(files), 'recording')}**: {names}")
    st.page_link(
        "pages/recordings.py",
        label="Check how it was read, or fetch public data",
        icon=":material/table_chart:",
    )
    st.caption("Files go to the computer that runs this dashboard, and nowhere else.")
    saved_work()
with more:
    st.subheader("Teach, tune, share", anchor=False)
    st.page_link("pages/lessons.py", label="**Lessons**", icon=":material/school:")
    st.caption("Short experiments for a lecture, each with a link for the slide.")
    st.page_link("pages/tune.py", label="**Tune**", icon=":material/tune:")
    st.caption("Sweep a setting against the true error, or compare two runs.")
    st.markdown(
        ":material/share: **Share**, at the top of a method's page, gives a report, a link, "
        "a project file and a script that repeat the result."
    )
