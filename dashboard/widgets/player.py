"""Step, Play, Back and Reset, over steps that are all sent to the visitor's browser at once."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import streamlit as st
from plotly.graph_objects import Figure
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from analysis.core.digest import digest
from analysis.teaching.walkthrough import Step
from dashboard.widgets.plain_figure import PlainFigure


@cache
def _component() -> Callable[..., object]:
    """With a Plotly of its own, as Streamlit's is not for a component to call."""
    script, style = (Path(__file__).with_suffix(x).read_text("utf-8") for x in (".js", ".css"))
    script = f"(function () {{\n{get_plotlyjs()}\n}}).call(globalThis);\n{script}"
    return st.components.v2.component("lesson_player", js=script, css=style, isolate_styles=False)


def play(steps: Sequence[Step], *, large: bool) -> None:
    figures: dict[int, Figure] = {}  # a figure that stays for several steps is sent once

    def plain(step: Step) -> dict[str, object]:
        figures.update({id(one): one for one in step.figures})
        return {
            "sentence": step.sentence,
            "formula": step.formula,
            "figures": [list(figures).index(id(one)) for one in step.figures],
            "turns": list(map(plain, step.turns)),
        }

    lesson = {"steps": list(map(plain, steps)), "large": large}
    lesson["id"] = digest([step.formula for step in steps])
    lesson["figures"] = [PlainFigure(one, large=large).to_dict() for one in figures.values()]
    _component()(key="lesson-player", data=to_json_plotly(lesson))
