"""Any lesson: a question, a goal, its controls, and figures that step or that answer at once."""

import re
from functools import partial

import streamlit as st

from analysis.core.method import Lesson
from analysis.core.recording import Recording
from analysis.core.settings import Settings
from analysis.share.link import settings_from_query, settings_query
from analysis.teaching.course import AnyLesson, lessons
from analysis.teaching.walkthrough import Walkthrough
from analysis.workflow.methods import NAMES
from dashboard import internals
from dashboard.state import links
from dashboard.state.workspace import workspace
from dashboard.widgets import display, header
from dashboard.widgets.controls import mirror, pick, settings_form
from dashboard.widgets.player import play

PRESENT = "present"  # in the link


def _controls(lesson: AnyLesson) -> Settings:
    return settings_from_query(lesson.controls(), workspace().lessons.get(lesson.slug, {}))[0]


def _store(slug: str, controls: Settings) -> None:
    workspace().lessons[slug] = settings_query(controls)


def _present(on: bool) -> None:
    workspace().choices["lessons.presenting"] = on


def follow_link() -> None:
    """Unlike other links, also one that was clicked on another page."""
    space, query = workspace(), links.asked()
    if query == space.lesson_link:
        return
    _present(query.pop(PRESENT, "0").lower() not in ("0", "false"))
    if not (slug := query.pop("lesson", "")):
        return
    if slug not in lessons():
        space.notify(f"There is no lesson {slug!r}, so the first is open.", "info")
        return
    space.tabs["lessons"] = slug
    controls, faults = settings_from_query(_controls(lessons()[slug][0]), query)
    _store(slug, controls)
    for fault in faults:
        space.notify(fault)


def choose() -> str:
    course, tabs = lessons(), workspace().tabs
    slug = tabs["lessons"] if tabs.get("lessons") in course else next(iter(course))
    st.sidebar.radio(
        "Lessons",
        course,
        help="Each takes a few minutes. In this order they make a class.",
        format_func=lambda slug: course[slug][0].question,
        captions=[NAMES[methods[0]] for _, methods in course.values()],
        **mirror("lessons.which", slug, partial(tabs.__setitem__, "lessons")),
    )
    return slug


def show_lesson(slug: str) -> None:
    (lesson, methods), space = lessons()[slug], workspace()
    presenting = bool(space.choices.get("lessons.presenting"))
    query = {"lesson": slug, **settings_query(_controls(lesson))}
    space.lesson_link = query = query | ({PRESENT: "1"} if presenting else {})
    links.set_query(query)
    with st.sidebar:
        st.caption("Link for a slide, with the controls as they are now:")
        st.code(links.address(query | {PRESENT: "1"}), language=None, wrap_lines=True)

    if presenting:
        st.html(f"<style>{internals.PRESENTING}</style>")
        story, controls = st.columns([2, 1], vertical_alignment="center")
        with story, st.container(horizontal=True, vertical_alignment="center"):
            st.title(lesson.question, anchor=False, width="content")
            help = "Back to the page, with its explanations."
            st.button("Leave", on_click=_present, args=[False], type="tertiary", help=help)
    else:
        with header.plain("lessons", lesson.question):
            help = "Only the figure, the controls and one sentence, in large type."
            st.button(
                "Present", icon=":material/co_present:", on_click=_present, args=[True], help=help
            )
        story, controls = st.columns([2, 1])
        story.markdown(f"**Goal:** {lesson.goal}  \n**Predict, then look:** {lesson.prediction}")
    display.notices()
    with controls:
        settings_form(
            partial(_controls, lesson), partial(_store, slug), f"lesson.{slug}", only_main=True
        )
    if isinstance(lesson, Walkthrough):
        with story:
            own = _own_recording()
        with display.working(), st.spinner("Running the algorithm"):
            play(lesson.steps(_controls(lesson), own), large=presenting)
    else:
        if not presenting:
            story.caption(f":orange-badge[Simulated] {lesson.introduction}")
        _experiment(lesson, presenting)
    for name in () if presenting else methods:
        label = f"Explore it under {NAMES[name]}"
        st.page_link(f"pages/{name}.py", label=label, icon=":material/arrow_forward:")


def _own_recording() -> Recording | None:
    """None for the simulation."""
    space = workspace()
    if not space.study.files:
        st.caption(":orange-badge[Simulated] Open a recording to run this on your own EEG.")
        return None
    names = ["Simulated EEG", *(file.name for file in space.study.files)]
    help = "The algorithm runs on this, as it is after your edits and cleaning."
    chosen = pick("Run on", names, "lessons.on", help, label_visibility="collapsed", width=260)
    with display.working(stop=True):
        return space.recordings(space.study)[chosen - 1] if chosen else None


def _experiment(lesson: Lesson, presenting: bool) -> None:
    with display.working(stop=True), st.spinner("Running the experiment"):
        answer = lesson.answer(_controls(lesson))
    if presenting:
        st.container(key="takeaway").markdown(re.split(r"(?<=\.) (?=[A-Z*])", answer.takeaway)[0])
        for column, chart in zip(st.columns(2), answer.charts, strict=False):
            with column:
                display.project(chart)
        return
    display.numbers(answer.numbers, slim=True)
    display.side_by_side(*answer.charts[:2])  # more would be too narrow on a projector
    st.success(f"**Takeaway.** {answer.takeaway}", icon=":material/lightbulb:")
    for chart in answer.charts[2:]:
        display.show(chart)
