"""The other files that belong to a recording."""

import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PureWindowsPath

from analysis.core.errors import UserError
from analysis.io.faults import Damaged
from analysis.io.fences import check_reach, in_reach
from analysis.io.formats.matlab import read_matlab
from analysis.io.formats.text.decoding import decode

_BY_STEM = {
    ".eeg": (".21e", ".log", ".pnt"),
    ".cnt": (".evt", ".seg"),
    ".data": (".head",),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo", ".cdt.hpi"),
    ".easy": (".info",),
    ".nedf": (".info",),
}
_NAMED_IN_HEADER = {".vhdr": ("DataFile", "MarkerFile"), ".lay": ("File",)}
_NAMED_IN_HEADER[".ahdr"] = _NAMED_IN_HEADER[".vhdr"]
_USUAL_SUFFIX = {"DataFile": ".eeg", "MarkerFile": ".vmrk", "File": ".dat"}


def beside(path: Path, name: str) -> Path | None:
    """The file of this name in the same folder, in any letter case. Folders in `name` are cut."""
    name = PureWindowsPath(name).name
    if name in ("", ".."):
        return None
    spellings = {name, name.lower(), name.upper()}
    spellings |= {Path(name).stem + change(Path(name).suffix) for change in (str.lower, str.upper)}
    # An old header and its data file's name are in one legacy encoding.
    spellings.add(name.encode("cp1252", "replace").decode(errors="surrogateescape"))
    others = (check_reach(path, path.parent / one) for one in (name, *sorted(spellings)))
    return next((other for other in others if other.is_file()), None)


def exactly(path: Path, name: str) -> Path:
    """The file that another library will open, which joins `name` to the header's folder."""
    if Path(name).name != name or name == "..":
        raise UserError(
            f"{path.name} names a data file outside its own folder, which is not read. Save it "
            "again with its data beside it."
        )
    return check_reach(path, path.parent / name)


def header_fields(path: Path) -> dict[str, str]:
    """The `key=value` lines of a BrainVision or Persyst header, by lower-case key."""
    with path.open("rb") as file:
        text = decode(file.read(2**20))[0]
    pairs = re.findall(r"(?m)^\s*(\w+)\s*=([^\r\n]*)", text)
    return {key.lower(): value.strip() for key, value in reversed(pairs)}


def named_file(path: Path, key: str) -> tuple[Path | None, str]:
    """The file that a header names, or else the one of its own stem; and that name."""
    name = header_fields(path).get(key.lower(), "").replace("$b", path.stem)
    usual = path.stem + _USUAL_SUFFIX[key]
    return beside(path, name) or beside(path, usual), PureWindowsPath(name).name or usual


def missing_data(path: Path, name: str) -> UserError:
    return UserError(
        f"{path.name} is only a header: its data file {name} is missing. Put it in the same "
        "folder, or upload both."
    )


def header_beside(path: Path, *suffixes: str) -> Path:
    """The header that a data file cannot be read without."""
    if found := next(filter(None, (beside(path, path.stem + x) for x in suffixes)), None):
        return found
    raise UserError(
        f"{path.name} is only a part of a recording: its header {path.stem}{suffixes[0]} is "
        "missing. Put it in the same folder, or upload both."
    )


def eeglab_data(path: Path, name: str) -> Path | None:
    """The file that a .set names, or else the .fdt of its own stem."""
    named = exactly(path, name)
    return named if named.is_file() else beside(path, f"{path.stem}.fdt")


@lru_cache(4096)
def _eeglab_name(path: Path, _changed: int) -> str:
    content = read_matlab(path, ["EEG", "data"])
    eeg = content.get("EEG", content)
    return name if isinstance(name := eeg.get("EEG", eeg)["data"], str) else ""


def _is_fif(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4).startswith((b"\0\0\0\x64", b"\x1f\x8b"))


def fif_parts(path: Path) -> list[Path]:
    """The later parts of a split FIF file, each of which is named by the one before."""
    parts = [path]
    while name := _next_fif(parts[-1], parts[-1].stat().st_mtime_ns):
        if (part := exactly(path, name)) in parts:
            raise Damaged("its parts form a loop")
        if not part.is_file():
            raise UserError(
                f"{path.name} is split, and its part {name} is missing. Put it in the same folder, "
                "or upload all the parts."
            )
        parts.append(part)
    return parts[1:]


@lru_cache(4096)
def _next_fif(path: Path, _changed: int) -> str:
    # Private, but a parser of our own might see another name than the one that MNE then opens.
    from mne._fiff.open import _get_next_fname, fiff_open

    file, tree, _ = fiff_open(path, verbose="error")
    with file:
        return str(_get_next_fname(file, Path(path.name), tree) or "")


def bids_entities(name: str) -> dict[str, str]:
    """`sub-01_task-rest_eeg.edf` has sub 01 and task rest."""
    return dict(re.findall(r"(?:^|_)([a-z]+)-([A-Za-z0-9+]+)", name))


def bids_file(path: Path, ending: str) -> Path | None:
    """The `events.tsv` or `channels.tsv` that applies to a recording, by BIDS's inheritance.

    That is the nearest one, up to the data set's root, whose entities the recording has too.
    """
    if not (found := re.match(r"(sub-.+)_i?eeg\.", path.name)):
        return None
    own, folders = bids_entities(path.name), path.absolute().parents
    subject = [i for i, up in enumerate(folders[:3]) if up.name == f"sub-{own.get('sub')}"]
    # Outside such a tree, a file with no entity could be meant for anything.
    pattern = rf"(?:[a-z]+-[A-Za-z0-9+]+_){'*' if subject else '+'}{re.escape(ending)}"
    if exact := beside(path, f"{found[1]}_{ending}"):
        return exact
    for level, folder in enumerate(folders[: subject[0] + 2 if subject else 1]):
        if not in_reach(path, folder):
            break
        fitting = [
            other
            for other in sorted((folder if level else path.parent).glob(f"*{ending}"))
            if re.fullmatch(pattern, other.name)
            and bids_entities(other.name).items() <= own.items()
        ]
        if fitting:
            return check_reach(path, max(fitting, key=lambda other: len(other.name)))
    return None


def companions(path: Path) -> list[Path]:
    """Every other file that is opened to read this one. Raises where one is out of reach."""
    suffix = check_reach(path, path).name.lower().removesuffix(".gz").rpartition(".")[2]
    found: list[Path | None] = []
    if path.is_dir():  # some formats are a folder
        found += [x for x in sorted(path.rglob("*")) if check_reach(path, x).is_file()]
    elif path.is_file():
        found += [beside(path, path.stem + other) for other in _BY_STEM.get(f".{suffix}", ())]
        found += [named_file(path, key)[0] for key in _NAMED_IN_HEADER.get(f".{suffix}", ())]
        found += fif_parts(path) if suffix == "fif" and _is_fif(path) else []
        # With no .fdt in sight, a .set holds its own data, and would be slow to load.
        if suffix == "set" and any(path.parent.glob("*.[fF][dD][tT]")):
            name = _eeglab_name(path, path.stat().st_mtime_ns)
            found += [eeglab_data(path, name)] if name else []
        found += [bids_file(path, name) for name in ("events.tsv", "channels.tsv")]
    return list(dict.fromkeys(other for other in found if other and other != path))


def sidecars(path: str | Path) -> list[Path]:
    """The files beside a recording that belong to it, as far as they can be found."""
    with suppress(Exception):  # of any kind in a damaged file, whose reader will say more
        return [] if Path(path).is_dir() else companions(Path(path))
    return []
