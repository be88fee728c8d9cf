"""What a method declares to the dashboard, the command line and the exports."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from analysis.core.recording import Recording
from analysis.core.result import Chart, Number, Result
from analysis.core.settings import Settings
from analysis.core.simulation import Simulation

S = TypeVar("S", bound=Settings)
R = TypeVar("R", bound=Result)


class Saved(Protocol):
    """A template, a case library or a model."""

    @property
    def filename(self) -> str: ...

    def to_bytes(self) -> bytes: ...


@dataclass(frozen=True)
class Attachment:
    """A saved file that `run` can take beside its settings: a template, a library, a model."""

    keyword: str  # of `run`, and the name of the CLI option
    label: str
    help: str
    read: Callable[[Path], Saved]  # public in the method's package: exported scripts call it


@dataclass(frozen=True)
class Answer:
    """What a lesson shows for one position of its controls."""

    numbers: list[Number]
    charts: list[Chart]
    takeaway: str  # Markdown, written from the numbers


@dataclass(frozen=True)
class Lesson(Generic[S]):
    """A guided experiment on simulated data."""

    slug: str  # in the lesson's link
    question: str
    introduction: str  # Markdown: the set-up, and what to try
    controls: type[S]  # its one or two fields in the group MAIN are shown
    answer: Callable[[S], Answer]
    number: int = 99  # its place in the course
    goal: str = ""
    prediction: str = ""  # to ask the class before it looks


@dataclass(frozen=True)
class Method(Generic[S, R]):
    """Each method's package holds one of these as `METHOD`."""

    name: str
    title: str
    sentence: str  # what it does, for the top of the page and of the report
    settings: type[S]
    run: Callable[..., R]
    example: Callable[[Simulation], list[Recording]]
    lesson: Lesson
    attachment: Attachment | None = None
    cleans: bool = False  # its result is a CleaningResult
    streams: bool = False  # it takes files that are still on disk, one at a time
    plant: Callable[..., Recording] | None = None  # (recording, seed=): adds what it removes
    paper: str = ""  # as a text would name it: "Barua et al."
    references: tuple[str, ...] = ()  # that paper first
