"""Storing uploads and unpacking zips. Nothing lands outside the folder that it is given."""

import hashlib
import io
import os
import shutil
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from uuid import uuid4

from analysis.core.archive import MAX_UNPACKED_BYTES
from analysis.core.errors import UserError
from analysis.core.text import file_stem
from analysis.io.faults import reading
from analysis.io.fences import check_reach, fence, fence_around
from analysis.io.limits import MAX_ENTRIES, MAX_ZIP_DEPTH


def store_uploads(files: Iterable[tuple[str, IO[bytes]]], folder: Path) -> list[Path]:
    """Write named streams into a folder, with each zip replaced by what it holds.

    Nothing that is stored leads a reader out of the folder.
    """
    folder.mkdir(parents=True, exist_ok=True)
    stored = (_store(name, stream, fence(folder), "The upload") for name, stream in files)
    return [path for one in stored for path in _opened(one, _Allowance(one.name))]


@dataclass
class _Allowance:
    """What one zip has unpacked to so far, with the zips inside it."""

    name: str
    size: int = 0
    entries: int = 0

    def take(self, entries: list[zipfile.ZipInfo], depth: int) -> None:
        self.size += sum(entry.file_size for entry in entries)  # zipfile reads no more than this
        self.entries += len(entries)
        if self.size > MAX_UNPACKED_BYTES or self.entries > MAX_ENTRIES or depth > MAX_ZIP_DEPTH:
            raise UserError(
                f"{self.name} unpacks to {self.size / 2**30:.1f} GB in {self.entries:,} files, "
                f"{depth} zips deep; the limits are {MAX_UNPACKED_BYTES // 2**30} GB, "
                f"{MAX_ENTRIES:,} and {MAX_ZIP_DEPTH}. Unpack it yourself, and give the folder to "
                "`eeglens`."
            )


def _opened(path: Path, allowance: _Allowance, depth: int = 1) -> list[Path]:
    """A stored file; or for a zip, which is deleted, its files."""
    if path.suffix.lower() != ".zip":
        return [path]
    packed = path.rename(path.with_name(f"{uuid4().hex}.part"))
    try:
        return _unpack(
            packed, _free(path.with_name(file_stem(path.stem, 240))), path.name, allowance, depth
        )
    finally:
        packed.unlink()


def _free(path: Path) -> Path:
    return path if not path.exists() else path.parent / uuid4().hex[:8] / path.name


def _parts(name: str, origin: str) -> list[str]:
    parts = name.replace("\\", "/").split("/")
    if ".." in parts or not parts[0] or parts[0].endswith(":"):
        raise UserError(
            f"{origin} has an entry that points outside its own folder ({name}), so it was not "
            "opened. Pack the files again from within their folder."
        )
    return [file_stem(part, 240) if part[0] != "." else part for part in parts if part.strip(".")]


def _store(name: str, stream: IO[bytes], folder: Path, origin: str) -> Path:
    try:
        path = check_reach(folder / Path(name).name, _free(folder.joinpath(*_parts(name, origin))))
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            shutil.copyfileobj(stream, file, 16 * io.DEFAULT_BUFFER_SIZE)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "its name is not allowed"
        raise UserError(
            f"{name} could not be stored: {cause}. Rename it, or free space."
        ) from error
    return path


def _unpack(path: Path, folder: Path, name: str, allowance: _Allowance, depth: int) -> list[Path]:
    """The files of a zip, which messages call `name`. A link comes out as a plain file."""
    try:
        with zipfile.ZipFile(path) as archive:
            allowance.take(entries := [e for e in archive.infolist() if not e.is_dir()], depth)
            kept = [e for e in entries if "__MACOSX" not in _parts(e.filename, name)]
            stored = [_store(entry.filename, archive.open(entry), folder, name) for entry in kept]
        return [file for one in stored for file in _opened(one, allowance, depth + 1)]
    except Exception as error:  # zipfile and its codecs raise many kinds
        shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, UserError):
            raise
        raise UserError(
            f"{name} is damaged, cut short or locked with a password. Unpack it yourself, or pack "
            "it again."
        ) from error


def cache_folder() -> Path:
    """Where downloads and zips named on the command line are kept: EEGLENS_DATA, or the usual."""

    import pooch

    return Path(os.environ.get("EEGLENS_DATA") or pooch.os_cache("eeglens"))


def unpacked(path: Path) -> Path:
    """The folder of a zip's files. It stays, so that an exported script finds them again.

    A visitor's zip is unpacked among their own files, and goes when those do.
    """
    with reading(path, "a zip"), path.open("rb") as file:
        home = own / ".unpacked" if (own := fence_around(path)) else cache_folder() / "unpacked"
        folder = check_reach(path, home / hashlib.file_digest(file, "sha256").hexdigest()[:16])
        if not folder.exists():
            partial = folder.with_name(uuid4().hex)
            partial.mkdir(parents=True)
            _unpack(path, partial, path.name, _Allowance(path.name), 1)
            partial.rename(folder)
    return fence(folder)
