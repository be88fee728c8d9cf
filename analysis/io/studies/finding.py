"""Study tables, and a study made out from a heap of files."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import takewhile
from operator import eq
from pathlib import Path
from unicodedata import normalize

from analysis.core.errors import UserError
from analysis.core.text import listing, readable
from analysis.io.fences import check_reach, fence, in_reach
from analysis.io.formats import catalog
from analysis.io.formats.companions import bids_entities, sidecars
from analysis.io.formats.edf import Header
from analysis.io.formats.text.decoding import decode, is_excel
from analysis.io.formats.text.tables import column, read_table
from analysis.io.interpret.positions import MONTAGE_FILES
from analysis.io.labels import ANY_FILE, FILE, ONSET, read_labels, stem_of
from analysis.io.ledger import own_files
from analysis.io.studies.columns import PARTICIPANTS, SUBJECT, participant, read_traits, texts
from analysis.io.studies.design import guess_design
from analysis.io.studies.results import cleaned_among, saved_row
from analysis.io.studies.rows import StudyRow
from analysis.io.studies.uploads import unpacked

SMALL_BYTES = 2**20  # a label file or a study table is no larger
_CONDITION = ("condition", "task", "class", "group")  # without another, the group serves as one
_PAPERWORK = re.compile(
    r"(?i)^(readme|licen[cs]e|changes|records|sha\d+sums|md5sums|participants|subject-info)"
    r"|_(channels|electrodes|scans|sessions)\.tsv$|\.(json|md|pdf|png|jpe?g|html|py|m|eeglens)$"
)
_LABEL_SUFFIX = re.compile(r"[_. -]*(events?|labels?|annotations?|seizures?|hypnogram|csv_bi)$")


def read_study_table(path: str | Path) -> list[StudyRow]:
    """Columns file, subject and condition; optionally labels, group and any of numbers.

    Paths start at the table.
    """
    path = Path(path)
    rows = _table_rows(path)
    if not rows:
        raise UserError(f"{path.name} lists no recording. Add a row for each file.")
    needed = [check_reach(path, file) for row in rows for file in (row.file, row.labels) if file]
    if missing := [file.name for file in needed if not file.exists()]:
        raise UserError(
            f"{path.name} names files that are not there: {listing(missing)}. Paths count from "
            "the table's own folder."
        )
    files = [row.file for row in rows]
    if twice := [file.name for file in set(files) if files.count(file) > 1]:
        raise UserError(f"{path.name} lists {listing(sorted(twice))} twice. Keep one row each.")
    return [_with_participant(row) for row in rows]


def _with_participant(row: StudyRow) -> StudyRow:
    """participants.tsv fills in what the study table does not say."""
    group, covariates = participant(row.file, row.subject)
    return row._replace(group=row.group or group, covariates=covariates | row.covariates)


def _table_rows(path: Path) -> list[StudyRow]:
    table = read_table(path)
    if not (file := column(table, *FILE)):
        raise UserError(
            f"{path.name} has no column called file among {listing(table.columns)}. A study table "
            "has the columns file, subject and condition."
        )
    subject, condition = column(table, *SUBJECT), column(table, *_CONDITION)
    labels = column(table, "labels", "label file", "labels file")

    def place(cell: str) -> Path:
        cell = cell.replace("\\", "/")
        # On disk, an accent may be composed, decomposed or a byte of Latin-1.
        spellings = [cell, normalize("NFC", cell), normalize("NFD", cell)]
        spellings += [os.fsdecode(cell.encode("latin-1", "replace"))] * (os.name == "posix")
        files = [Path(os.path.normpath(path.parent / spelling)) for spelling in spellings]
        return next((file for file in files if in_reach(path, file) and file.exists()), files[0])

    for line in table.index[table[file] == ""][:1]:
        raise UserError(
            f"Line {line} of {path.name} names no file. Fill it in, or delete the line."
        )
    subjects, conditions = texts(table, subject), texts(table, condition)
    traits = read_traits(table, [file, subject, condition, labels])
    return [
        StudyRow(
            place(row[file]),
            subjects[i],
            conditions[i],
            place(row[labels]) if labels and row[labels] else None,
            **traits[i]._asdict(),
        )
        for i, row in enumerate(table.to_dict("records"))
    ]


def guess_study(paths: Iterable[str | Path], *, uploaded: bool = False) -> list[StudyRow]:
    """The recordings among files, folders and zips, with subject, condition and label file.

    A study table among them speaks only of these files. `uploaded` files were each chosen by
    hand, so one of an unknown kind is tried, and none is an error.
    """
    paths = [Path(os.path.normpath(path)) for path in paths]
    if uploaded and paths:
        fence(Path(os.path.commonpath([(p if p.is_dir() else p.parent).absolute() for p in paths])))
    files = list(dict.fromkeys(file for path in paths for file in _inputs(path, uploaded)))
    owned = {other for file in files for other in sidecars(file)}
    kinds = {file: _kind(file) for file in files if file not in owned}
    recordings = [file for file, kind in kinds.items() if kind == "recording"]
    tables = [file for file, kind in kinds.items() if kind == "study"]
    label_files = [file for file, kind in kinds.items() if kind == "labels"]
    if not recordings and not uploaded:
        if len(tables) == 1:
            return read_study_table(tables[0])
        if not label_files or len(paths) > 1 or paths[0].is_dir():
            raise UserError(
                f"There is no recording in {listing(path.name for path in paths)}. "
                "docs/formats.md lists the formats."
            )
        recordings = label_files  # reading one says what is wrong
    rows = {
        file: _with_participant(saved_row(file) or StudyRow(file, *guess))._replace(
            labels=_labels_for(file, recordings, label_files)
        )
        for file, guess in zip(recordings, guess_design(recordings), strict=True)
    }
    listed = {}
    for row in (row for table in tables for row in rows_about(table, recordings, files)):
        listed[row.file] = row._replace(labels=row.labels or rows[row.file].labels)
    found = [*listed.values(), *(row for file, row in rows.items() if file not in listed)]
    # An EDF of annotations that labels nothing was probably meant as the recording.
    unused = [file for file in label_files if all(row.labels != file for row in found)]
    return found + [StudyRow(f) for f in unused if uploaded and f.suffix.lower() == ".edf"]


def rows_about(table: Path, recordings: list[Path], files: list[Path]) -> list[StudyRow]:
    """What a study table says of these recordings, with their labels among `files`."""
    found = {}
    rows = _table_rows(table)
    exact = {row.file for row in rows} & set(recordings)
    for row in rows:
        if (file := _among(row.file, recordings)) and (file == row.file or file not in exact):
            found[file] = row._replace(file=file, labels=row.labels and _among(row.labels, files))
    return [_with_participant(row) for row in found.values()]


def is_study_table(file: Path) -> bool:
    return _kind(file) == "study"


def _inputs(path: Path, every: bool) -> list[Path]:
    """The files under a path. Of earlier results only the cleaned EEG, if there is no other."""
    root = unpacked(path) if catalog.suffix_of(path) == ".zip" else path
    files = list(_files(root, every))
    folders = {up for file in files for up in file.parents if up.is_relative_to(root)}
    written = {file for folder in folders for file in own_files(folder)}
    others = [file for file in files if file not in written]
    if len(others) == len(files) or any(_kind(file) == "recording" for file in others):
        return others
    return others + cleaned_among([file for file in files if file in written])


def _files(path: Path, every: bool, named: bool = True) -> Iterator[Path]:
    suffix = catalog.suffix_of(path)
    if suffix == ".zip" and every:
        yield from _files(unpacked(path), every, named=False)
    elif path.is_dir() and suffix not in catalog.SUFFIXES:
        is_bids = (path / "dataset_description.json").exists()
        for child in sorted(path.iterdir(), key=_natural):
            copies = is_bids and child.name in ("derivatives", "sourcedata", "code", "stimuli")
            looped = child.is_symlink() and child.is_dir()
            hidden = child.name.startswith((".", "~$"))
            if in_reach(child, child) and not (hidden or copies or looped):
                yield from _files(child, every, named=False)
    elif (named and path.name != PARTICIPANTS) or not _PAPERWORK.search(path.name):
        known = suffix in catalog.SUFFIXES or suffix in (".csv_bi", ".fdt", ".vmrk")
        if named or known or (every and suffix not in (*MONTAGE_FILES, ".log", ".evt")):
            yield path


def _natural(path: Path) -> list[object]:
    """So that 2 comes before 10."""
    return [int(x) if i % 2 else x for i, x in enumerate(re.split(r"(\d+)", path.name.lower()))]


def _kind(file: Path) -> str:
    """recording, labels, study, or nothing. In doubt a recording, whose reader will say more."""
    try:
        form = catalog.format_of(file)
        if form == "EDF":
            return "recording" if Header.read(file).rows(annotations=False) else "labels"
        if form != "text" or file.stat().st_size > SMALL_BYTES:
            return "recording"
        if not is_excel(file):
            head = decode(file.read_bytes()[:8192])[0]
            if re.search(r"(?i)number of seizures in file", head):
                return "labels"
            if not re.search(r"(?i)onset|start|begin|file|record|path", head):
                return "recording"
        table = read_table(file)
    except (ValueError, OSError, IndexError):
        return "recording"
    if column(table, ONSET[0]) and len(table.columns) < 20:
        return "labels"
    if not (files := column(table, *FILE)):
        return "recording"
    # A table of samples may name its file too, but in every row the same.
    return "study" if len(table.columns) < 20 or table[files].is_unique else "recording"


def _among(path: Path, files: list[Path]) -> Path | None:
    """Uploads lose their folders, so the one file whose path ends most alike is enough."""
    if path in files:
        return path

    def backwards(path: Path) -> list[str]:
        return [normalize("NFC", readable(part)).casefold() for part in reversed(path.parts)]

    name, *folders = backwards(path)
    shared = {
        file: sum(takewhile(bool, map(eq, folders, own[1:])))
        for file in files
        if name in ((own := backwards(file))[0], Path(own[0]).stem)
    }
    best = [file for file, depth in shared.items() if depth == max(shared.values())]
    return best[0] if len(best) == 1 else None


def _labels_for(file: Path, recordings: list[Path], label_files: list[Path]) -> Path | None:
    stem, stems = stem_of(readable(file.name)), {stem_of(readable(r.name)) for r in recordings}
    fitting: dict[int, Path] = {}
    for labels in sorted(label_files, key=lambda other: other.parent == file.parent):
        own = _LABEL_SUFFIX.sub("", stem_of(readable(labels.name)))
        named = _named_in(labels)
        # Sleep-EDF pairs SC4001E0-PSG with SC4001EC-Hypnogram.
        sleep = stem.endswith("-psg") and own[:-1] == stem[:-5]
        if labels == file or _for_another(labels, file):
            continue
        if stem in named or (
            ANY_FILE in named and (own in (stem, stem.removesuffix("_eeg")) or sleep)
        ):
            fitting[0] = labels
        elif named & stems and labels.parent == file.parent:
            fitting[1] = labels  # it speaks for the folder, and has no event in this file
        elif ANY_FILE in named and len(recordings) == len(label_files) == 1:
            fitting[2] = labels
    return fitting[min(fitting)] if fitting else None


def _for_another(labels: Path, file: Path) -> bool:
    """By their BIDS names, as the events of another task."""
    own = bids_entities(file.name)
    return any(own.get(key, value) != value for key, value in bids_entities(labels.name).items())


def _named_in(labels: Path) -> set[str]:
    try:
        return _stems(labels, labels.stat().st_mtime_ns)
    except UserError:  # attached by its name, it will say what is wrong with it
        return {ANY_FILE}


@lru_cache(4096)
def _stems(labels: Path, _changed: int) -> set[str]:
    return set(read_labels(labels))
