"""The EEG Lens library: everything that computes or draws.

Data flows one way: file → recording → ``run(recordings, settings)`` → result.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from analysis.errors import UserError
from analysis.methods import NAMES as _METHODS
from analysis.numba_cache import make_room_for_kernels

if TYPE_CHECKING:
    from analysis.edits import edit
    from analysis.io import read_recording
    from analysis.recording import Recording
    from analysis.saving import save_result

__all__ = ["Recording", "UserError", "edit", "read_recording", "save_result"]

_HOMES = {
    "Recording": "recording",
    "edit": "edits",
    "read_recording": "io",
    "save_result": "saving",
}

make_room_for_kernels()


def __getattr__(name: str) -> Any:
    # Lazy, so that `eeglens --help` does not wait for MNE or Numba.
    if name in _HOMES:
        return getattr(import_module(f"analysis.{_HOMES[name]}"), name)
    if name in (*_METHODS, "simulate"):
        return import_module(f"analysis.{name}")
    raise AttributeError(f"module 'analysis' has no attribute {name!r}")
