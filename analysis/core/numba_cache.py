"""Numba refuses to load a cached kernel where it can write neither beside it nor at home."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path


def make_room_for_kernels() -> None:
    """In a read-only install, keep the kernels in a private folder for this process's life."""
    home = Path(os.environ.get("HOME", "/"))
    places = (
        Path(__file__).with_name("__pycache__"),
        Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache", "numba"),
        *map(Path, filter(None, [os.environ.get("NUMBA_CACHE_DIR")])),
    )
    if sys.platform == "win32" or any(map(_is_writable, places)):
        return
    os.environ["NUMBA_CACHE_DIR"] = folder = tempfile.mkdtemp(prefix="eeglens_kernels_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()


def _is_writable(folder: Path) -> bool:
    """Or could be made."""
    nearest = next(up for up in (folder, *folder.absolute().parents) if os.access(up, os.F_OK))
    return nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)
