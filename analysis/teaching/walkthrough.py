"""A lesson whose steps are all computed ahead, so that stepping waits for nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic

from plotly.graph_objects import Figure

from analysis.core.method import S
from analysis.core.recording import Recording


@dataclass(frozen=True, eq=False)
class Step:
    """Its texts are plain."""

    sentence: str
    formula: str  # with this step's numbers
    figures: Sequence[Figure]  # side by side
    turns: Sequence["Step"] = ()  # what a dial shows in its place, position by position


@dataclass(frozen=True)
class Walkthrough(Generic[S]):
    number: int  # its place in the course
    slug: str
    methods: tuple[str, ...]  # whose pages link to it
    question: str
    goal: str
    prediction: str  # to ask the class before it looks
    controls: type[S]
    steps: Callable[[S, Recording | None], list[Step]]  # on a recording, or else on a simulation


HEIGHT = 340  # of a figure
