"""EEG Lens: the entry script. Each method named in `analysis.workflow.methods` has a page."""

import streamlit as st

from analysis.workflow.methods import NAMES
from dashboard.shell import navigate

navigate(
    [
        st.Page("pages/home.py", title="Home", default=True),
        st.Page("pages/recordings.py", title="Recordings"),
        *(st.Page(f"pages/{name}.py", title=title) for name, title in NAMES.items()),
        st.Page("pages/tune.py", title="Tune"),
        st.Page("pages/lessons.py", title="Lessons"),
    ]
)
