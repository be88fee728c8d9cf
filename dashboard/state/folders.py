"""Each visitor's folder on the server, for their uploads and their saved work, and its end.

It is temporary, and goes soon after they leave, unless it is to last for some days.
"""

import os
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from uuid import uuid4

from analysis.io.fences import fence
from analysis.io.studies.uploads import cache_folder

GRACE_SECONDS = 150  # a little longer than Streamlit waits for a visitor to reconnect
DAY = 24 * 3600
_PREFIX = "eeglens-uploads-"
_UNTIL = "until"  # an empty file, whose time is when a lasting folder goes


@dataclass
class Home:
    """What all the browser tabs of one visitor share."""

    visitor: str
    days: float = 0  # that it outlasts the visit
    trouble: str = ""  # why it cannot last as long as it should
    cleared: int = 0  # how often the visitor has started afresh
    sessions: set[str] = field(default_factory=set)
    last_seen: float = field(default_factory=time.monotonic)
    lock: threading.RLock = field(default_factory=threading.RLock)
    _temporary: TemporaryDirectory[str] | None = None

    @property
    def path(self) -> Path | None:
        """Where it is, or would be."""
        if self.days:
            return _lasting() / self.visitor
        return Path(self._temporary.name) if self._temporary else None

    def make(self, part: str) -> Path:
        with self.lock:
            try:
                if self.days and not (_lasting() / self.visitor / _UNTIL).exists():
                    _lasting().mkdir(mode=0o700, parents=True, exist_ok=True)
                    (_lasting() / self.visitor).mkdir(mode=0o700, exist_ok=True)
                    self._mark(_lasting() / self.visitor)
            except OSError as error:
                self.days, self.trouble = 0, error.strerror or "it cannot be written"
            if not self.path:
                self._temporary = TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
            assert self.path
            self.path.mkdir(mode=0o700, exist_ok=True)
            (self.path / part).mkdir(mode=0o700, exist_ok=True)
            return self.path / part

    def renew(self) -> None:
        with self.lock, suppress(OSError):
            if self.path and self.days:
                self._mark(self.path)
            elif self.path:
                os.utime(self.path)  # tells a server that starts that this is still looked after

    def _mark(self, folder: Path) -> None:
        until = time.time() + self.days * DAY + GRACE_SECONDS
        (new := folder / uuid4().hex).touch()  # in place, it would be due for a moment
        os.utime(new, (until, until))
        new.replace(folder / _UNTIL)

    def clear(self) -> bool:
        """Delete all of it. Returns whether that worked."""
        with self.lock:
            self.cleared += 1
            if path := self.path:
                shutil.rmtree(path, ignore_errors=True)
            if self._temporary:
                self._temporary.cleanup()
            self._temporary = None
            return not (path and path.exists())


_homes: dict[str, Home] = {}  # by visitor


def _lasting() -> Path:
    return cache_folder().absolute() / "workspaces"


def home(visitor: str) -> Home:
    return _homes.setdefault(visitor, Home(visitor))


def attend(visitor: str, session: str, days: float) -> Home:
    """The visitor is here, in this browser tab."""
    found = home(visitor)
    found.last_seen = time.monotonic()
    if session not in found.sessions:
        if days and not found.path:
            found.days = days
            _remove_if_expired(_lasting() / visitor)
        found.sessions.add(session)
        found.renew()
    return found


def uploads(visitor: str) -> Path:
    """No file in it leads out of it, not even to the visitor's own saved work."""
    return fence(home(visitor).make("uploads"))


def remove_leavers(is_connected: Callable[[str], bool], now: float) -> None:
    for one in list(_homes.values()):
        one.sessions -= {session for session in list(one.sessions) if not is_connected(session)}
        one.last_seen = now if one.sessions else one.last_seen
        if now - one.last_seen <= GRACE_SECONDS:
            one.renew()
            continue
        del _homes[one.visitor]
        if not one.days:
            one.clear()


def remove_expired() -> None:
    with suppress(OSError):
        for folder in _lasting().iterdir():
            _remove_if_expired(folder)


def _remove_if_expired(folder: Path) -> None:
    with suppress(OSError):
        if (folder / _UNTIL).stat().st_mtime < time.time():
            shutil.rmtree(folder, ignore_errors=True)


def remove_abandoned() -> None:
    """The temporary folders of a server that was killed: nobody has touched them since."""
    own = {one.path for one in list(_homes.values())}
    for folder in Path(gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if folder not in own and time.time() - folder.lstat().st_mtime > GRACE_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)  # which follows no link
