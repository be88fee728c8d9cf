"""The EEG Lens library: everything that computes or draws.

Data flows one way: file → recording → ``run(recordings, settings)`` → result.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from analysis.core.errors import UserError
from analysis.core.numba_cache import make_room_for_kernels
from analysis.workflow import methods as _methods

if TYPE_CHECKING:
    from analysis.core.recording import Recording
    from analysis.io import read_recording
    from analysis.io.saving import save_result
    from analysis.workflow.edits import edit

__all__ = ["Recording", "UserError", "edit", "read_recording", "save_result"]

_HOMES = {
    "Recording": "core.recording",
    "edit": "workflow.edits",
    "read_recording": "io",
    "save_result": "io.saving",
}

make_room_for_kernels()


def __getattr__(name: str) -> Any:
    # Lazy, so that `eeglens --help` does not wait for MNE or Numba.
    if name in _HOMES:
        return getattr(import_module(f"analysis.{_HOMES[name]}"), name)
    if name in _methods.TITLES:
        return import_module(_methods.home_of(name))
    if name == "simulate":
        return import_module("analysis.simulate")
    if name == "robustness":
        return import_module("analysis.tuning.robustness")
    raise AttributeError(f"module 'analysis' has no attribute {name!r}")
