"""What EEG Lens is, and the ways into it."""

import streamlit as st

from analysis.core.text import count, listing, markdown_text
from analysis.workflow.methods import NAMES, get_method
from dashboard.shell import ASSETS, start_page
from dashboard.state import opening
from dashboard.state.workspace import workspace
from dashboard.widgets import cleaning, header, questions
from dashboard.widgets.saved_work import saved_work

start_page()
header.plain("home", "EEG Lens", "Teach, tune and share published EEG methods.")
own, more = st.columns(2, border=True)
with own:
    st.subheader("Bring your own EEG", anchor=False)
    opening.uploader("Drop recordings, or a project that a colleague sent")
    questions.open_and_ask()
    if files := workspace().study.files:
        names = markdown_text(listing((file.name for file in files), 3))
        st.markdown(f"Every method now uses **{count(len(files), 'recording')}**: {names}")
    offer = st.container()  # filled last, so that the page does not wait for it
    label = "Check how it was read, or fetch public data"
    st.page_link("pages/recordings.py", label=label, icon=":material/table_chart:")
    st.caption("Files go to the computer that runs this dashboard, and nowhere else.")
    saved_work()
with more:
    st.subheader("I want to", anchor=False)
    for page, icon, label, line in (
        ("lessons", "school", "Teach a class", "Ten lessons. Five step through an algorithm."),
        ("quality", "mop", "Analyse a study", "Clean, find microstates, test under Tune, Share."),
        ("seizure", "search", "Find a seizure", "One recording is enough, with no labels."),
    ):
        with st.container(gap=None):
            st.page_link(f"pages/{page}.py", label=f"**{label}**", icon=f":material/{icon}:")
            st.caption(line)
    st.caption("**Sent something?** A report or a link opens by itself. Upload a project.")

st.caption("Until you open a file, each page shows a simulated example whose truth is known.")
for column, name in zip(st.columns(len(NAMES), border=True, gap="xsmall"), NAMES, strict=True):
    if (picture := ASSETS / f"{name}.png").exists():
        column.image(picture, width="stretch", alt=f"{NAMES[name]}, on simulated EEG")
    column.page_link(f"pages/{name}.py", label=f"**{NAMES[name]}**")
    column.caption(get_method(name).sentence)
with offer:
    cleaning.offer()
