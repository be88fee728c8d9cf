"""Open recordings, look at them and prepare them."""

from functools import partial

import streamlit as st

from dashboard.shell import start_page
from dashboard.tabs.recordings import files, signals, sources
from dashboard.widgets import cleaning, header, questions, sidebar, tabbing

start_page()
sources.ways_in(header.plain("recordings", "Recordings", "Every method uses what is open here."))
questions.open_and_ask()
study = sources.study_in_view()
with st.sidebar:
    sidebar.data_in_use(study)
    sources.example_settings()

offer = st.container()  # filled last, so that the page does not wait for it
contents = {
    "Study": files.study_table,
    "Signals": signals.signals,
    "Spectrum": signals.spectrum,
    "Channels": files.channel_table,
    "Reading": files.reading,
    "Preprocessing": signals.preprocessing,
}
tabbing.tabs("recordings", {label: partial(tab, study) for label, tab in contents.items()})
with offer:
    cleaning.offer()
