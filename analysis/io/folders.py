"""Writing one run into a folder: whole or not at all, in place of the run before."""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.core.archive import write_durably
from analysis.core.errors import UserError
from analysis.core.progress import track
from analysis.core.text import listing
from analysis.io.ledger import LEDGER, SUMMARY, Entry, Ledger, read_ledger

Files = dict[str, Callable[[], bytes]]  # by relative path, built on demand

LASTING = ("_clean_raw.fif", "_clean.edf", ".eeglens")  # these outlive their run
_STAGE = {"prefix": ".eeglens-", "suffix": ".part"}
_ABANDONED_SECONDS = 24 * 3600


class Occupied(UserError):
    """A file that is not ours is in the way."""


@dataclass(frozen=True)
class Large:
    """One of `Files` that can go straight to disk, without being held in memory."""

    write: Callable[[Path], None]

    def __call__(self) -> bytes:
        with TemporaryDirectory() as folder:
            self.write(path := Path(folder) / "file")
            return path.read_bytes()


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Before the work: raise if files of these names could not be written."""
    with _writing(folder):
        nearest = next(up for up in (folder, *folder.absolute().parents) if os.path.lexists(up))
        with _stage(nearest) as stage:
            write_durably(stage / LEDGER, b"room")
        ledger = read_ledger(folder)
        _refuse_others(folder, names, (*ledger.last_run, *ledger.earlier))


def is_complete(folder: Path, key: str) -> bool:
    """Whether the folder holds every file of a run that was made from `key`."""
    ledger = read_ledger(folder)
    return ledger.key == key and all(entry.is_present(folder) for entry in ledger.last_run)


def write_run(
    files: Mapping[str, Callable[[], bytes]],
    folder: Path,
    *,
    key: str = "",
    inputs: Collection[Path] = (),
) -> None:
    """Of earlier runs, only cleaned EEG, models and this run's `inputs` stay.

    All is built aside first, so that a failure leaves the folder as it was.
    """
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _stage(folder) as stage:
            new = []
            for number, (name, build) in enumerate(track(files.items(), "Writing the results")):
                new.append(_build(name, build, stage / str(number)))
            with _locked(folder):
                _commit(folder, stage, new, key, {path.resolve() for path in inputs})


def _build(name: str, build: Callable[[], bytes], path: Path) -> Entry:
    if isinstance(build, Large):
        build.write(path)
    else:
        path.write_bytes(build())
    with path.open("r+b") as file:
        os.fsync(file.fileno())
        return Entry(name, path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest())


def _commit(folder: Path, stage: Path, new: list[Entry], key: str, inputs: set[Path]) -> None:
    """Stopped at any line, this leaves tables of one run, and a summary only if they are whole."""
    ledger = read_ledger(folder)
    old = [entry for entry in (*ledger.last_run, *ledger.earlier) if entry.is_present(folder)]
    _refuse_others(folder, [entry.name for entry in new], [*old, *new])

    def stays(entry: Entry) -> bool:
        lasts = entry.name.endswith(LASTING) and not entry.name.startswith("inputs/")
        return lasts or (folder / entry.name).resolve() in inputs

    def record(name: str, earlier: Iterable[Entry], key: str) -> Path:
        write_durably(stage / name, Ledger(tuple(new), tuple(earlier), key).to_bytes())
        return stage / name

    names = {entry.name for entry in new}
    during = record("during", old, "")
    after = record("after", (e for e in old if stays(e) and e.name not in names), key)
    during.replace(folder / LEDGER)
    for entry in sorted(old, key=lambda entry: entry.name != SUMMARY):
        if not stays(entry) and entry.is_intact(folder):
            _remove(folder, entry.name)
    for number, entry in sorted(enumerate(new), key=lambda pair: pair[1].name == SUMMARY):
        (folder / entry.name).parent.mkdir(parents=True, exist_ok=True)
        (stage / str(number)).replace(folder / entry.name)
    after.replace(folder / LEDGER)


def _refuse_others(folder: Path, names: Iterable[str], ours: Collection[Entry]) -> None:
    taken = []
    for name in names:
        blocked = [up for up in Path(name).parents if (folder / up).is_file()]
        if os.path.lexists(folder / name) or blocked:
            mine = any(entry.name == name and entry.is_intact(folder) for entry in ours)
            taken += [] if mine else blocked or [Path(name)]
    if taken:
        raise Occupied(
            f"{folder} holds {listing(dict.fromkeys(taken))}, which EEG Lens did not write or "
            "which was changed since, and the results would replace that. Nothing was written. "
            "Choose another folder for the results, or move it."
        )


def _remove(folder: Path, name: str) -> None:
    (folder / name).unlink()
    with suppress(OSError):  # up to the first folder that holds something else
        for up in Path(name).parents[:-1]:
            (folder / up).rmdir()


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UserError(
            f"Cannot write into {folder}: {error.strerror or error}. Make room, or choose another "
            "folder."
        ) from error


@contextmanager
def _stage(folder: Path) -> Iterator[Path]:
    for left in folder.glob("{prefix}*{suffix}".format_map(_STAGE)):  # by a run that was killed
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(left)
    with TemporaryDirectory(_STAGE["suffix"], _STAGE["prefix"], folder) as stage:
        yield Path(stage)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Runs that share a folder take turns, where the system has locks."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)
