"""The list of methods. It names them without importing them, so that `--help` is quick."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from analysis.core.errors import UserError

if TYPE_CHECKING:
    from analysis.core.method import Method
    from analysis.core.result import Result
    from analysis.core.settings import Settings

# Package in `analysis` (also the page's address and the command) → title.
NAMES = {
    "quality": "Quality",
    "microstates": "Microstates",
    "muscle": "Muscle artifacts",
    "ocular": "Eye artifacts",
    "seizure": "Seizures",
}
FIRST = "microstates"  # where a page must show some method, and none was chosen

# A faulty electrode would take over ICA, and blinks hide the muscle beside them.
CHAIN = ("quality", "ocular", "muscle")
# The chain runs, is saved and is reported as a method is. On the pages it is its three steps.
TITLES = {**NAMES, "clean": "Cleaning"}


def home_of(name: str) -> str:
    return f"analysis.{name}" if name in NAMES else f"analysis.workflow.{name}"


def get_method(name: str) -> Method[Settings, Result]:
    if name not in TITLES:
        raise UserError(f"There is no method {name!r}. Choose one of {', '.join(TITLES)}.")
    return import_module(home_of(name)).METHOD
