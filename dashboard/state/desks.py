"""Saved work on disk. A visitor has one main desk, and another for each link opened beside it.

Several browser tabs may sit at one desk. Each writes what it changed, and nothing else.
"""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

from analysis.core.archive import write_atomically
from analysis.core.errors import UserError
from analysis.share.recipe import Plain
from dashboard.state import folders

VERSION = 1
FIRST = "first"
_ABSENT: Any = ...


def merged(base: Any, mine: Any, theirs: Any) -> Any:
    """`theirs` with the changes from `base` to `mine`. Where both changed one value, mine holds."""
    if same(mine, base):
        return theirs
    if same(theirs, base):
        return mine
    if isinstance(mine, dict) and isinstance(theirs, dict):
        base = base if isinstance(base, dict) else {}
        values = {
            key: merged(*(one.get(key, _ABSENT) for one in (base, mine, theirs)))
            for key in theirs | mine
        }
        return {key: value for key, value in values.items() if value is not _ABSENT}
    if _is_collection(mine) and _is_collection(theirs):
        base = base if isinstance(base, list) else []
        kept = [item for item in theirs if item in mine or item not in base]
        return kept + [item for item in mine if item not in base and item not in kept]
    return mine


def same(first: Any, second: Any) -> bool:
    """Order counts, as that of cleaning steps does, and NaN equals NaN."""
    return repr(first) == repr(second)


def _is_collection(value: Any) -> bool:
    """Of spans or names. A list with a number in it is one value, such as a span."""
    return isinstance(value, list) and not any(isinstance(item, int | float) for item in value)


@dataclass
class Desk:
    """One browser tab's place at a desk."""

    visitor: str
    name: str = FIRST
    base: Plain = field(default_factory=dict)  # this tab's work, when it last read or wrote
    fault: str = ""  # why the last save failed
    behind: bool = False  # another tab has saved what this one does not show yet
    _seen: object = None  # the file's stamp at that time

    def __post_init__(self) -> None:
        self._cleared = self.home.cleared

    @property
    def home(self) -> folders.Home:
        return folders.home(self.visitor)

    @property
    def cleared(self) -> bool:
        """Whether the visitor has started afresh since this tab sat down."""
        return self.home.cleared > self._cleared

    def _file(self, name: str) -> Path | None:
        path = self.home.path
        return path / "desks" / name if path else None

    def names(self) -> dict[str, float]:
        """Of all this visitor's desks, with when each was saved; the latest first."""
        try:
            files = list(folder.glob("*.json")) if (folder := self._file("")) else []
            times = {file.stem: file.stat().st_mtime for file in files}
        except OSError:
            return {}
        return dict(sorted(times.items(), key=lambda item: -item[1]))

    @property
    def main(self) -> str:
        """The desk at which a new tab opens."""
        try:
            name = pointer.read_text("ascii") if (pointer := self._file("main")) else ""
        except (OSError, ValueError):
            return FIRST
        return name if re.fullmatch(r"\w+", name) else FIRST

    def make_main(self) -> None:
        try:
            write_atomically(self.home.make("desks") / "main", self.name.encode())
        except (OSError, UserError) as error:
            self.fault = cause(error)

    def branch(self, *, main: bool) -> None:
        """Go on at a new desk, and leave this one as it is."""
        self.name, self.base, self.behind, self._seen = uuid4().hex[:12], {}, False, None
        if main:
            self.make_main()

    def read(self, name: str) -> Plain:
        try:
            plain = json.loads(file.read_bytes()) if (file := self._file(f"{name}.json")) else {}
            if plain["format_version"] > VERSION:
                raise UserError("It was saved by a newer EEG Lens.")
            return dict(plain["content"])
        except UserError:
            raise
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise UserError("Its file is damaged.") from error

    def take(self) -> Plain:
        """The desk's work, to show in this tab."""
        with self.home.lock:
            self._seen, self.behind = self._stamp(), False
            return self.read(self.name) if self._seen else {}

    def put(self, mine: Plain, blank: Plain) -> None:
        """Save what has changed since `base`. `blank` has what `base` and the file leave unsaid."""
        with self.home.lock:
            base, stamp = self.base or blank, self._stamp()
            self.behind |= stamp is not None and stamp != self._seen
            lost = self._seen and not stamp
            if self.cleared or (same(mine, base) and not lost):
                return
            try:
                theirs = self.read(self.name)
            except UserError:  # not saved yet, or lost: this tab still has all of it
                theirs = base
            # A method's settings are saved from their first change, which is all that counts.
            for one in (base := dict(base), theirs := dict(theirs)):
                one["analyses"] = blank["analyses"] | one.get("analyses", {})
            content = {"format_version": VERSION, "content": merged(base, mine, theirs)}
            path = self.home.make("desks") / f"{self.name}.json"
            write_atomically(path, json.dumps(content).encode())
            self.base, self._seen = mine, self._stamp()

    def _stamp(self) -> object:
        try:
            state = file.stat() if (file := self._file(f"{self.name}.json")) else None
        except OSError:
            return None
        return state and (state.st_mtime_ns, state.st_size, state.st_ino)


def cause(error: BaseException) -> str:
    """Without the path, which is the server's business."""
    found = error if isinstance(error, OSError) else error.__cause__
    return getattr(found, "strerror", None) or type(error).__name__
