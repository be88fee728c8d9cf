"""Widgets built from the declaration of each setting."""

from collections.abc import Callable, Container, Sequence
from typing import Any

import streamlit as st

from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.settings import HIDDEN, MAIN, Settings, Spec
from analysis.core.text import markdown_text
from dashboard.state.workspace import workspace
from dashboard.widgets.display import in_tab_line

MAX_SLIDER_STEPS = 200  # beyond this, typing is easier than dragging


def mirror(key: str, value: Any, change: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows `value` and hands the user's choice to `change`."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def changed() -> None:
        try:
            change(st.session_state[key])
        except UserError as error:  # the widget then goes back to the last good value
            workspace().notify(error, "error")

    return {"key": key, "on_change": changed}


def control(
    spec: Spec, value: Any, key: str, change: Callable[[Any], None], channels: Sequence[str] = ()
) -> None:
    help = markdown_text(spec.help)
    title = spec.title
    if spec.kind is bool:
        st.toggle(title, help=help, **mirror(key, value, change))
    elif spec.choices:
        st.selectbox(title, spec.choices, help=help, **mirror(key, value, change))
    elif spec.kind is tuple:
        options = list(dict.fromkeys([*(channels if spec.channels else ()), *value]))
        st.multiselect(
            title,
            options,
            help=help,
            accept_new_options=not spec.channels,
            **mirror(key, list(value), change),
        )
    elif spec.kind is str:
        st.text_input(title, help=help, **mirror(key, value, change))
    else:
        _number(spec, value, key, change)


def _number(spec: Spec, value: Any, key: str, change: Callable[[Any], None]) -> None:
    """Where 0 stands for a word, such as auto, the control shows that word."""
    low, high, step = spec.kind(spec.low), spec.kind(spec.high), spec.increment
    slides = spec.group == MAIN and (high - low) / step <= MAX_SLIDER_STEPS
    help, shape = markdown_text(spec.help), "%d" if spec.kind is int else "%g"
    if not spec.zero:
        widget: Any = st.slider if slides else st.number_input
        state = mirror(key, value, change)
        widget(spec.title, low, high, step=step, format=shape, help=help, **state)
    elif slides:
        steps = (spec.kind(round(low + n * step, 9)) for n in range(int((high - low) / step) + 1))
        st.select_slider(
            spec.title,
            sorted({value, high, *(x for x in steps if not 0 < x < spec.smallest)}),
            format_func=lambda x: f"{x:g}" if x else spec.zero,
            help=help,
            **mirror(key, value, change),
        )
    else:

        def across_the_gap(new: Any) -> None:  # as from auto to 2, where 1 is not allowed
            new = new or 0
            change((0 if value else spec.smallest) if 0 < new < spec.smallest else new)

        st.number_input(
            spec.title,
            low,
            high,
            None,
            step,
            shape,
            placeholder=spec.zero,
            help=f"{help} Clear it for {spec.zero}.",
            **mirror(key, value or None, across_the_gap),
        )


def settings_form(
    current: Callable[[], Settings],
    store: Callable[[Any], None],
    scope: str,
    *,
    channels: Sequence[str] = (),
    columns: int = 0,
    only_main: bool = False,
    unused: Container[str] = (),
) -> None:
    """The main settings, then the other groups folded; or with `columns`, all in a grid."""
    settings = current()
    groups: dict[str, list[Spec]] = {MAIN: []}
    for spec in settings.specs().values():
        shown = spec.group != HIDDEN and spec.name not in unused
        if shown and (spec.group == MAIN or not only_main):
            groups.setdefault(spec.group, []).append(spec)

    def draw(spec: Spec) -> None:
        def change(value: Any) -> None:
            store(current().replace(**{spec.name: value}))

        control(spec, getattr(settings, spec.name), f"{scope}.{spec.name}", change, channels)

    if columns:
        specs = [spec for group in groups.values() for spec in group]
        for first in range(0, len(specs), columns):
            cells = st.columns(columns, vertical_alignment="bottom")
            for cell, spec in zip(cells, specs[first : first + columns], strict=False):
                with cell:
                    draw(spec)
        return
    for group in sorted(groups, key=lambda name: name == "More"):
        fold = (
            None
            if group == MAIN
            else st.expander(group, key=f"{scope}.fold.{group}", on_change="rerun")
        )
        # Controls out of sight would double the work of every rerun.
        with fold or st.container():
            for spec in groups[group] if fold is None or fold.open else ():
                draw(spec)


def remembered(key: str, default: Any, among: Container[Any] | None = None) -> dict[str, Any]:
    """Arguments for a widget whose value, which is plain data, outlives its tab and a reload."""
    choices = workspace().choices
    value = st.session_state.get(key, choices.get(key, default))
    if among is not None and value not in among:
        value = default
    if key in choices or value != default:
        choices[key] = value
    return mirror(key, value, lambda new: choices.update({key: new})) | {"persist_state": "session"}


def choose(label: str, options: Sequence[str], key: str, help: str) -> str:
    """One of a few ways to show a result, as a row of buttons. The choice is remembered."""
    state = remembered(key, options[0], options)
    return str(st.segmented_control(label, options, required=True, help=help, **state))


def pick(label: str, names: Sequence[str], key: str, help: str, **looks: Any) -> int:
    """The index of a choice that is remembered. With one name there is nothing to ask."""
    if len(names) < 2:
        return 0
    state = remembered(key, names[0], names)
    return names.index(st.selectbox(label, names, help=help, **state, **looks))


def pick_recording(recordings: Sequence[Recording | str], key: str) -> int:
    """It stands in the tab's first line."""
    names = [one if isinstance(one, str) else one.name for one in recordings]
    help = "Which recording is shown below."
    with in_tab_line():
        return pick("Recording", names, key, help, label_visibility="collapsed", width=180)
