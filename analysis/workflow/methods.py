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
    "microstates": "Microstates",
    "muscle": "Muscle artifacts",
    "ocular": "Eye artifacts",
    "seizure": "Seizures",
}


def get_method(name: str) -> Method[Settings, Result]:
    if name not in NAMES:
        raise UserError(f"There is no method {name!r}. Choose one of {', '.join(NAMES)}.")
    return import_module(f"analysis.{name}").METHOD
