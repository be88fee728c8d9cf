"""Any method's lesson: a question, its controls, a live figure and a takeaway."""

from functools import partial

import streamlit as st

from analysis.core.method import Lesson, Method
from analysis.core.settings import Settings
from analysis.share.link import settings_from_query, settings_query
from analysis.workflow.methods import NAMES, get_method
from dashboard.state import links
from dashboard.state.workspace import workspace
from dashboard.widgets import display, header
from dashboard.widgets.controls import mirror, settings_form


def _methods() -> dict[str, Method]:
    """By the slug of their lesson, in the lessons' order."""
    methods = sorted(map(get_method, NAMES), key=lambda method: method.lesson.number)
    return {method.lesson.slug: method for method in methods}


def _controls(lesson: Lesson) -> Settings:
    return settings_from_query(lesson.controls(), workspace().lessons.get(lesson.slug, {}))[0]


def _store(slug: str, controls: Settings) -> None:
    workspace().lessons[slug] = settings_query(controls)


def follow_link() -> None:
    """Unlike other links, also one that was clicked on another page."""
    space, query = workspace(), links.asked()
    if query == space.lesson_link or not (slug := query.pop("lesson", "")):
        return
    if slug not in _methods():
        space.notify(f"There is no lesson {slug!r}, so the first is open.", "info")
        return
    space.tabs["lessons"] = slug
    controls, faults = settings_from_query(_controls(_methods()[slug].lesson), query)
    _store(slug, controls)
    for fault in faults:
        space.notify(fault)


def choose() -> Method:
    methods, tabs = _methods(), workspace().tabs
    slug = tabs["lessons"] if tabs.get("lessons") in methods else next(iter(methods))
    with st.sidebar:
        st.subheader("Lessons", anchor=False)
        st.radio(
            "Experiment",
            methods,
            help="Each takes a few minutes, and runs on simulated EEG.",
            format_func=lambda slug: methods[slug].lesson.question,
            captions=[method.title for method in methods.values()],
            **mirror("lessons.which", slug, partial(tabs.__setitem__, "lessons")),
        )
    return methods[slug]


def show_lesson(method: Method) -> None:
    lesson, space = method.lesson, workspace()
    space.lesson_link = query = {"lesson": lesson.slug, **settings_query(_controls(lesson))}
    links.set_query(query)
    with st.sidebar:
        st.subheader("Link for a slide", anchor=False)
        st.code(links.address(query), language=None, wrap_lines=True)
        st.caption("Opens this lesson with its controls as they are now.")

    header.plain("lessons", lesson.question)
    display.notices()
    story, controls = st.columns([2, 1])
    story.caption(f":orange-badge[Simulated] {lesson.introduction}")
    with controls, st.container(border=True):
        store = partial(_store, lesson.slug)
        settings_form(partial(_controls, lesson), store, f"lesson.{lesson.slug}", only_main=True)
    with display.working(stop=True), st.spinner("Running the experiment"):
        answer = lesson.answer(_controls(lesson))
    display.numbers(answer.numbers, slim=True)
    display.side_by_side(*answer.charts)
    st.success(f"**Takeaway.** {answer.takeaway}", icon=":material/lightbulb:")
    st.page_link(
        f"pages/{method.name}.py",
        label=f"Explore it under {method.title}",
        icon=":material/arrow_forward:",
    )
