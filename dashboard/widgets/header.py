"""The slim row at the top of every page: its title, its actions and Share. It stays in sight."""

from typing import NamedTuple

import streamlit as st

from analysis.core.method import Method
from analysis.core.text import markdown_text
from analysis.teaching.course import lessons
from dashboard.internals import Place
from dashboard.widgets.share_menu import share_menu


class Header(NamedTuple):
    """Places to draw in."""

    beside: Place  # the title
    actions: Place  # at the right, with Share last


def header(title: str) -> Header:
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="header")
    row.title(title, anchor=False, width="content")
    beside, actions = (
        row.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", width=width, wrap=False
        )
        for width in ("stretch", "content")
    )
    return Header(beside, actions)


def plain(page: str, title: str, line: str = "") -> Place:
    """The header of a page that shows no one result. Returns the place for its actions."""
    beside, actions = header(title)
    if line:
        beside.caption(line, wrap=False)
    with actions:
        share_menu(page)
    return actions


def paper(method: Method) -> None:
    """The paper's name, which opens what the method does, its references and its lessons."""
    label = markdown_text(method.paper) or "About"
    with st.popover(f"{label} · Lessons", type="tertiary"), st.container(width=480):
        st.markdown(method.sentence)
        for lesson in (one for one, about in lessons().values() if method.name in about):
            st.page_link(
                "pages/lessons.py",
                label=f"Lesson: {lesson.question}",
                icon=":material/school:",
                query_params={"lesson": lesson.slug},
            )
        st.caption("\n\n".join(map(markdown_text, method.references)))


def footer(method: Method) -> None:
    after = f" After: {markdown_text(method.references[0])}" if method.references else ""
    st.container(key="footer").caption(method.sentence + after)
