"""The signal browser on a page: it answers requests for samples, and applies what the user does."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import uuid4

import streamlit as st

from analysis.core.digest import digest
from analysis.core.recording import Annotation
from analysis.core.text import markdown_text
from analysis.figures.browser import Event, Signals
from analysis.figures.browser.assets import script
from analysis.figures.browser.header import describe
from analysis.figures.browser.tiles import TILE_VALUES, VIEW_VALUES, Tiles
from analysis.workflow.marks import BAD, Editing
from analysis.workflow.study import Edits
from dashboard.state.workspace import store_edits, workspace
from dashboard.widgets.display import working

__all__ = ["Decision", "Editing", "browse", "jump"]

MOST_TILES = 2 * VIEW_VALUES // TILE_VALUES  # in one answer

Action = Mapping[str, Any]  # `Action` in web/types.js

_component = st.components.v2.component(
    "signal_browser", js=f"{script()}\nexport default (component) => onPage(component, MARKUP);"
)


class Decision(NamedTuple):
    """What the user made of a candidate, with its span as adjusted."""

    index: int  # type: ignore[assignment]  # among the candidates
    status: str  # "accepted", "rejected", or "" for open
    onset: float
    duration: float


@dataclass
class _Memory:
    """Of one recording under one key. The view itself is kept in the visitor's browser."""

    start: float
    length: float
    request: Mapping[str, Any] = field(default_factory=dict)  # the last, for samples
    jump: dict[str, object] | None = None
    done: float = 0  # the serial number of the last action that was applied
    history: dict[float, tuple[Edits, Edits]] = field(default_factory=dict)  # before and after


def jump(key: str, seconds: float, channel: str = "", length: float | None = None) -> None:
    """Centre the browser with this key on a time, and point out a channel, when it next shows."""
    st.session_state[f"{key}.jump"] = float(seconds), channel, length and float(length)


def browse(
    signals: Signals,
    key: str,
    editing: Editing | None = None,
    on_review: Callable[[Decision], None] | None = None,
    height: int | None = None,
) -> None:
    """Show the browser. Tabs that use one `key` share their view of each recording.

    The page runs again after each edit and each decision. `height` is that of the traces, in
    pixels; by default they fit the window.
    """
    name = f"browser-{digest((key, signals.signal.name))[:12]}"
    memory = st.session_state.setdefault(f"{name}.memory", _Memory(signals.start, signals.length))
    if asked := st.session_state.pop(f"{key}.jump", None):
        time, channel, length = asked
        memory.length = length or memory.length
        memory.start, memory.request = time - memory.length / 2, {}
        memory.jump = {"id": uuid4().hex, "time": time, "channel": channel, "length": length}

    def act() -> None:
        actions = st.session_state.get(name, {}).get("actions") or ()
        if actions := [action for action in actions if action["serial"] > memory.done]:
            _apply(actions, memory, signals, editing, on_review)
            st.rerun()

    act()  # those left over when `on_review` itself ran the page again
    tiles = Tiles(signals)
    header = describe(tiles, editing.marks(signals.signal) if editing else ())
    header |= {"id": name, "height": height, "jump": memory.jump, "done": memory.done}
    header |= {"reviews": on_review is not None, "editing": editing and _describe(editing)}
    _serve(name, tiles, header, memory, act)
    if signals.caption:
        st.caption(markdown_text(signals.caption))


def _describe(editing: Editing) -> dict[str, object]:
    edits = editing.edits
    return {
        "name": editing.label or BAD,
        "bad": editing.bad_channels(),
        "marked": bool(edits.bad_spans) or edits.labels is not None,
    }


@st.fragment  # a request for samples runs this alone
def _serve(
    name: str, tiles: Tiles, header: dict[str, object], memory: _Memory, act: Callable[[], None]
) -> None:
    def asked() -> None:
        if request := st.session_state[name].get("request"):
            memory.request = request
            memory.start, memory.length = request["start"], request["length"]

    wanted: Sequence[int] = tiles.near(memory.start, memory.length)
    if memory.request.get("version") == header["version"]:
        wanted = [i for i in memory.request["tiles"][:MOST_TILES] if i in range(tiles.count)]
    with working():
        message = tiles.message(header | {"answers": memory.request.get("serial")}, wanted)
        _component(key=name, data=message, on_request_change=asked, on_actions_change=act)


def _apply(
    actions: Sequence[Action],
    memory: _Memory,
    signals: Signals,
    editing: Editing | None,
    on_review: Callable[[Decision], None] | None,
) -> None:
    space, candidates = workspace(), list(signals.candidates)
    for action in actions:
        memory.done = action["serial"]
        memory.start, memory.length = action["view"]
        if action["kind"] == "candidate":
            if on_review and (decision := _decide(action, candidates)):
                on_review(decision)
        elif editing:
            before = editing.on(space.study)
            editing = _undo(action, before, memory) or _edit(action, before, signals)
            memory.history[action["serial"]] = before.edits, editing.edits
            store_edits(editing.study)


def _decide(action: Action, candidates: list[Event]) -> Decision | None:
    """The candidate is found by its time: the page may have reordered them meanwhile."""
    old, new = action["old"], action["new"]
    start, stop = old["onset"], old["onset"] + old["duration"]
    distances = {
        i: abs(one.onset - start) + abs(one.onset + one.duration - stop)
        for i, one in enumerate(candidates)
        if one.onset <= stop + 1e-3 and one.onset + one.duration >= start - 1e-3
    }
    if not distances:
        return None
    index = min(distances, key=distances.__getitem__)
    candidates[index] = candidates[index]._replace(onset=new["onset"], duration=new["duration"])
    return Decision(index, new["status"], float(new["onset"]), float(new["duration"]))


def _edit(action: Action, editing: Editing, signals: Signals) -> Editing:
    old, new = action["old"], action["new"]
    if action["kind"] == "channel":
        return editing.with_channel(new["name"], new["bad"])
    if action["kind"] == "forget":
        return editing.changed(labels=None, bad_spans=()) if new else editing
    old, new = (s and Annotation(s["onset"], s["duration"], s["name"]) for s in (old, new))
    return editing.with_mark(signals.signal, old, new)


def _undo(action: Action, editing: Editing, memory: _Memory) -> Editing | None:
    """Exactly the earlier edits, so that automatic labels are automatic again."""
    before, after = memory.history.get(action.get("undoes", 0), (None, None))
    return editing.changed(**dict(before)) if before and after == editing.edits else None
