"""How long the work is kept, the way to other saved work, and the way to delete it all."""

import time

import streamlit as st

from analysis.core.errors import UserError
from analysis.core.text import count, listing, markdown_text
from analysis.workflow.methods import NAMES
from dashboard.state import saving
from dashboard.state.desks import Desk
from dashboard.state.workspace import workspace


def saved_work() -> None:
    saving.keep(space := workspace())
    desk = space.desk
    others = {n: t for n, t in desk.names().items() if n != desk.name} if desk else {}
    with st.container(key="saved", gap="xxsmall"):
        if desk and desk.main in others:
            _beside(desk)
        if desk and (trouble := desk.fault or desk.home.trouble):
            lost = "Not saved" if desk.fault else "Not saved over a restart"
            st.warning(markdown_text(f"{lost}: {trouble}."))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if not (desk and desk.fault):
                st.caption(_how_long(desk), width="content")
            with st.popover("Start afresh", type="tertiary"), st.container(width=320):
                st.markdown(
                    "Deletes your uploads from this server, with your marks, steps, settings and "
                    "notes, in every tab. Your original files are not touched."
                )
                help = "This cannot be undone. Share › Project keeps the work in a file."
                label = "Delete my files and work"
                st.button(label, type="primary", on_click=saving.start_afresh, help=help)
            if desk and others:
                menu = st.popover("Other work", type="tertiary", key="desks", on_change="rerun")
                with menu, st.container(width=420):
                    _others(desk, others if menu.open else {})


def _how_long(desk: Desk | None) -> str:
    if not desk:
        return "Lost on a reload."
    days = desk.home.days
    return f"Kept for {days:g} day{'s' * (days != 1)}." if days else "Kept for this visit."


def _beside(desk: Desk) -> None:
    what = "A link's work" if workspace().from_link else "Earlier work"
    st.info(f"{what} is open. Your own is kept.")
    with st.container(horizontal=True, gap="xsmall"):
        help = "This stays under Other work."
        st.button("Back to mine", on_click=saving.go_to, args=(desk.main,), help=help)
        help = "New tabs then open this. What you had stays under Other work."
        st.button("Keep this", on_click=desk.make_main, help=help)


def _others(desk: Desk, times: dict[str, float]) -> None:
    for name, saved in times.items():
        try:
            plain = desk.read(name)
            files = [file["name"] for file in plain["study"]["files"].values()]
            changed = listing(NAMES.get(method, method) for method in plain["analyses"])
        except (UserError, LookupError, TypeError, AttributeError):
            continue
        what = listing(files, 2) or "The examples"
        origin = "from a link" if plain.get("from_link") else changed
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            when = " · ".join(filter(None, (_ago(time.time() - saved), origin)))
            st.markdown(f"**{markdown_text(what)}**  \n{markdown_text(when)}", width="stretch")
            help = "What is open now stays in this list."
            st.button("Open", key=f"desk.{name}", on_click=saving.go_to, args=(name,), help=help)


def _ago(seconds: float) -> str:
    for unit, length in (("day", 86400), ("hour", 3600), ("minute", 60)):
        if seconds >= length:
            return f"{count(int(seconds // length), unit)} ago"
    return "just now"
