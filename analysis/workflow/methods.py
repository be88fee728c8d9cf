"""The list of methods, and what each declares to the dashboard, the CLI and the exports."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.core.errors import UserError

if TYPE_CHECKING:
    from analysis.core.recording import Recording
    from analysis.core.result import Chart, Number, Result
    from analysis.core.settings import Settings
    from analysis.simulate import Simulation

# Package in `analysis` (also the page's address and the command) → title.
NAMES = {
    "microstates": "Microstates",
    "muscle": "Muscle artifacts",
    "ocular": "Eye artifacts",
    "seizure": "Seizures",
}


@dataclass(frozen=True)
class Attachment:
    """A saved file that `run` can take beside its settings: a template, a library, a model."""

    keyword: str  # of `run`, and the name of the CLI option
    label: str
    help: str
    read: Callable[[Path], Any]  # public in the method's package: exported scripts call it


@dataclass(frozen=True)
class Answer:
    """What a lesson shows for one position of its controls."""

    numbers: list[Number]
    charts: list[Chart]
    takeaway: str  # Markdown, written from the numbers


@dataclass(frozen=True)
class Lesson:
    """A guided experiment on simulated data."""

    slug: str  # in the lesson's link
    question: str
    introduction: str  # Markdown: the set-up, and what to try
    controls: type[Settings]  # its one or two fields in the group MAIN are shown
    answer: Callable[[Any], Answer]
    number: int = 99  # its place among the lessons


@dataclass(frozen=True)
class Method:
    """Each method's package holds one of these as `METHOD`."""

    name: str
    sentence: str  # what it does, for the top of the page and of the report
    settings: type[Settings]
    run: Callable[..., Result]
    example: Callable[[Simulation], list[Recording]]
    lesson: Lesson
    attachment: Attachment | None = None
    cleans: bool = False  # its result is a CleaningResult

    @property
    def title(self) -> str:
        return NAMES[self.name]


def get_method(name: str) -> Method:
    if name not in NAMES:
        raise UserError(f"There is no method {name!r}. Choose one of {', '.join(NAMES)}.")
    return import_module(f"analysis.{name}").METHOD
