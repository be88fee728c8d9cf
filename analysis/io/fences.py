"""Folders that reading may not leave: a visitor's uploads, and whatever came out of a zip.

Files name other files: in a table, in a header, by convention or as a link. Each such path passes
`check_reach`. A user's own folders have no fence, as their tables and links point where they like.
"""

import os
import threading
from pathlib import Path

from analysis.core.errors import UserError

_fenced: set[Path] = set()
_lock = threading.Lock()


def fence(folder: Path) -> Path:
    """From now on, no file in this folder leads to one outside it."""
    with _lock:
        _fenced.difference_update([gone for gone in _fenced if not gone.is_dir()])
        _fenced.add(_plain(folder))
    return folder


def fence_around(path: Path) -> Path | None:
    """The innermost fenced folder that holds a path."""
    return next((up for up in _plain(path).parents if up in _fenced), None)


def in_reach(origin: Path, path: Path) -> bool:
    """Whether the file `origin` may lead to `path`, once links are followed."""
    folder = fence_around(origin)
    return not folder or Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def check_reach(origin: Path, path: Path) -> Path:
    """The message is the same whether or not the path exists."""
    if not in_reach(origin, path):
        raise UserError(
            f"{origin.name} leads to a file outside its own folder, which is not read. Put all "
            "the files in one folder or zip, and name them from there."
        )
    return path


def _plain(path: Path) -> Path:
    """Absolute, with links left as they are: a link belongs to the folder that holds it."""
    return Path(os.path.normpath(path.absolute()))
