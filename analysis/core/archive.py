"""The container of projects, models and case libraries: a zip of JSON, arrays and plain files."""

import errno
import io
import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis.core.arrays import Array
from analysis.core.errors import UserError

MAX_UNPACKED_BYTES = 8 * 2**30  # of any zip
# Signals pack to a third or so. A file that unpacks to far more would only fill the memory.
MAX_RATIO, ALWAYS_ALLOWED_BYTES = 50, 2**26
MAX_MANIFEST_BYTES, MAX_MEMBERS = 2**25, 20_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError)
_UNSUPPORTED = (RuntimeError, OSError, AttributeError, MemoryError, OverflowError)


@dataclass(frozen=True)
class Archive:
    version: int
    content: dict[str, Any]
    members: zipfile.ZipFile

    def array(self, name: str) -> Array:
        with self.members.open(f"{name}.npy") as member:
            return np.lib.format.read_array(member, allow_pickle=False)


def archive_bytes(
    kind: str, version: int, content: Mapping[str, Any], members: Mapping[str, Array | bytes]
) -> bytes:
    """The same input always gives the same bytes."""
    manifest = {"kind": kind, "format_version": version, "content": content}
    files = {"manifest.json": json.dumps(manifest, indent=1, allow_nan=False).encode()}
    for name, member in members.items():
        if isinstance(member, bytes):
            files[name] = member
        else:
            np.save(buffer := io.BytesIO(), member, allow_pickle=False)
            files[f"{name}.npy"] = buffer.getvalue()
    packed = zip_bytes(files)
    # Whatever is saved must open, flat signals too: stored, they are as large as they unpack.
    if sum(map(len, files.values())) > max(MAX_RATIO // 2 * len(packed), 2**16):
        return zip_bytes(files, zipfile.ZIP_STORED)
    return packed


def zip_bytes(files: Mapping[str, bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            is_zip = content.startswith(b"PK\3\4")  # and so packed already
            archive.writestr(
                zipfile.ZipInfo(name), content, zipfile.ZIP_STORED if is_zip else method, 1
            )
    return buffer.getvalue()


@contextmanager
def open_archive(path: str | Path, kind: str, newest: int) -> Iterator[Archive]:
    """Open and check a file. A missing or ill-typed entry inside the block reads as damage."""
    path = Path(path)
    if not path.is_file():
        raise UserError(f"There is no file {path.name}. Check the path of the {kind}.")
    try:
        with zipfile.ZipFile(path) as members:
            check_unpacked_size(path, members.infolist())
            with members.open("manifest.json") as member:
                manifest = json.loads(member.read(MAX_MANIFEST_BYTES))
            if manifest["kind"] != kind:
                raise UserError(f"{path.name} holds a {manifest['kind']}. Choose a {kind} file.")
            if manifest["format_version"] > newest:
                raise UserError(
                    f"{path.name} was saved by a newer EEG Lens (format "
                    f"{manifest['format_version']}; this one reads up to {newest}). "
                    "Update EEG Lens to open it."
                )
            yield Archive(manifest["format_version"], manifest["content"], members)
    except UserError:
        raise
    except _DAMAGE + _UNSUPPORTED as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", 0) == errno.ENOSPC:
            raise UserError(
                f"There is no room in memory or on the disk to open {path.name}. Make some."
            ) from error
        raise UserError(
            f"{path.name} is damaged, or is not an EEG Lens {kind} ({error}). "
            "Save it again, or ask for another copy."
        ) from error


def check_unpacked_size(path: Path, members: Sequence[zipfile.ZipInfo]) -> None:
    """Refuse a file whose members are out of all proportion to its size."""
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise ValueError("it is packed in a way that cannot be read piece by piece")
    size, unpacked = path.stat().st_size, sum(member.file_size for member in members)
    if unpacked > ALWAYS_ALLOWED_BYTES + MAX_RATIO * size or len(members) > MAX_MEMBERS:
        raise UserError(
            f"{path.name} has {size / 2**20:.1f} MB and unpacks to {unpacked / 2**20:,.0f} MB in "
            f"{len(members):,} files, which is too much for its size. Ask for another copy."
        )
    if unpacked > MAX_UNPACKED_BYTES:
        raise UserError(
            f"{path.name} unpacks to more than {MAX_UNPACKED_BYTES // 2**30} GB. "
            "Save it again without its recordings."
        )


def write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_atomically(path: str | Path, content: bytes) -> None:
    """The file is whole or as it was, never half written."""
    path = Path(path)
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        write_durably(partial, content)
        partial.replace(path)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}. Choose another folder.") from error
    finally:
        with suppress(OSError):
            partial.unlink()
