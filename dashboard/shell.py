"""The frame around every page."""

from pathlib import Path

import streamlit as st

from dashboard import internals
from dashboard.state import saving, server
from dashboard.widgets import plain_figure

ASSETS = Path(__file__).parent / "assets"
SIDEBAR_PIXELS = 256


def navigate(pages: list[st.Page]) -> None:
    server.prepare()
    st.session_state["navigated"] = True
    st.set_page_config(
        page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=SIDEBAR_PIXELS
    )
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · EEG Lens")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    light, dark = (st.get_option(f"theme.{one}.backgroundColor") for one in ("light", "dark"))
    colours = f".stApp {{--page: light-dark({light or 'white'}, {dark or '#0E1117'})}}"
    st.html(f"<style>{colours}{internals.STYLE}{plain_figure.STYLE}</style>")
    space = saving.attend(page.url_path or "home")
    try:
        page.run()
    finally:
        saving.keep(space)


def start_page() -> None:
    """Every page calls this first. One that was reached without `app.py` starts again there."""
    if "navigated" not in st.session_state:
        internals.ignore_pages_folder()
        st.rerun()
