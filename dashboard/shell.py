"""The frame around every page."""

from pathlib import Path

import streamlit as st

from dashboard import internals
from dashboard.state import server
from dashboard.widgets import plain_figure

ASSETS = Path(__file__).parent / "assets"


def navigate(pages: list[st.Page]) -> None:
    server.prepare()
    st.session_state["navigated"] = True
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · EEG Lens")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.html(f"<style>{internals.STYLE}{plain_figure.STYLE}</style>")
    page.run()


def start_page() -> None:
    """Every page calls this first. One that was reached without `app.py` starts again there."""
    if "navigated" not in st.session_state:
        internals.ignore_pages_folder()
        st.rerun()
