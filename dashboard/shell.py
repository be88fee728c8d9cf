"""The frame around every page."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from dashboard.state import server
from dashboard.widgets import plain_figure

ASSETS = Path(__file__).parent / "assets"
_STYLE = """
[data-testid="stMainBlockContainer"] {padding: 4.2rem 2.5rem 4rem; max-width: 1500px}
[data-testid="stSidebarContent"] [data-testid="stVerticalBlock"] {gap: 0.6rem}
[data-testid="stCaptionContainer"] {opacity: 0.8}
/* A place that is kept for messages and progress takes no room while it is empty. */
[data-testid="stLayoutWrapper"]:has(> [data-testid="stVerticalBlock"]):not(
  :has([data-testid="stElementContainer"] > :not([data-testid="stEmpty"]), button, details)
) {display: none}
"""


def navigate(pages: list[StreamlitPage]) -> None:
    server.prepare()
    st.session_state["navigated"] = True
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · EEG Lens")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.html(f"<style>{_STYLE}{plain_figure.STYLE}</style>")
    page.run()


def start_page() -> None:
    """Every page calls this first.

    A fresh server runs a deep-linked file of `pages/` without `app.py`, until `st.navigation` has
    been called once. So call it, and start again through `app.py`.
    """
    if "navigated" not in st.session_state:
        from streamlit.runtime.pages_manager import PagesManager

        PagesManager.uses_pages_directory = False
        st.rerun()
