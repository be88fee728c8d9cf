"""How recordings and projects get into a visitor's study. A fault leaves the study as it was."""

import filecmp
import shutil
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st
from streamlit.typing import UploadedFile

from analysis.core.errors import UserError
from analysis.core.text import listing
from analysis.io import StudyRow, guess_study, store_uploads
from analysis.io.fences import in_reach
from analysis.io.studies.finding import is_study_table, rows_about
from analysis.share import link
from analysis.share.project import read_project
from analysis.share.recipe import MissingFiles, Reader
from analysis.workflow.study import File
from dashboard import internals
from dashboard.state import folders, server
from dashboard.state.workspace import Awaited, workspace

OPEN_AT_ONCE_MEGABYTES = 500  # a larger offer waits on the Recordings page


def take_files(
    label: str, key: str, help: str, handle: Callable[[list[Path]], None], *, folder: bool = False
) -> None:
    """An uploader that stores its files, hands over their paths and empties itself."""
    counter = f"{key}.round"
    key = f"{key}.{st.session_state.get(counter, 0)}"

    def taken() -> None:
        uploads: list[UploadedFile] = st.session_state[key]
        if not uploads:
            return
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
        try:
            handle(store_uploads([(file.name, file) for file in uploads], workspace().new_folder()))
        except UserError as error:
            workspace().notify(error, "error")
        finally:
            internals.release_uploads(uploads)

    st.file_uploader(
        label,
        accept_multiple_files="directory" if folder else True,
        key=key,
        help=help,
        on_change=taken,
    )


def uploader(label: str, *, folder: bool = False) -> None:
    help = (
        "EDF, BDF, BrainVision, EEGLAB, FIF, text and more, with their sidecars, label files and "
        "study table; a zip of them; or a saved project."
    )
    take_files(label, "folder" if folder else "recordings", help, _receive, folder=folder)


def _receive(paths: list[Path]) -> None:
    space = workspace()
    if space.inbox and not space.guessed:  # as after a reload
        space.guessed = {row.file: row for row in _rows_of_inbox()}
    projects = [path for path in paths if path.suffix.lower() == ".eeglens"]
    paths = _into_inbox([path for path in paths if path not in projects])
    space.forget_held()  # a sidecar changes how an open recording reads
    awaited = space.awaited
    if projects:
        open_project(projects[0])
    elif awaited:
        when_files_are_there(awaited.what, awaited.restore, awaited.source)
    if not paths or projects or space.awaited:
        return
    before = space.study, list(space.incoming)
    rows = _rows_of_inbox()
    for row in rows:
        _take_row(row, paths, restored=bool(awaited))
    space.guessed = {row.file: row for row in rows}
    used = {row.labels for row in rows}
    space.unread = [(file, error) for file, error in space.unread if file.path not in used]
    for table in filter(is_study_table, paths):
        _apply_table(table)
    if not awaited and before[0] is space.study and before[1] == space.incoming:
        space.notify(
            f"There is no new recording in {listing(path.name for path in paths)}. A label file or "
            "a study table applies once a recording that it names is open; to pair them yourself, "
            "use the Reading tab under Recordings.",
            "info",
        )


def _rows_of_inbox() -> list[StudyRow]:
    inbox = workspace().inbox
    return list(guess_study([inbox], uploaded=True)) if inbox and inbox.is_dir() else []


def _into_inbox(paths: list[Path]) -> list[Path]:
    """Put files beside the earlier uploads, so that a sidecar may come later than its header.

    Another file under a taken name starts a new inbox, and nothing is overwritten.
    """
    space = workspace()
    root = folders.uploads(space.visitor)
    names = [Path(*path.relative_to(root).parts[1:]) for path in paths]
    inbox = space.inbox
    if not inbox or any(
        _clashes(path, inbox, name) for path, name in zip(paths, names, strict=True)
    ):
        space.inbox = inbox = space.new_folder()
    for path, name in zip(paths, names, strict=True):
        (inbox / name).parent.mkdir(parents=True, exist_ok=True)
        path.unlink() if (inbox / name).exists() else shutil.move(path, inbox / name)
    return [inbox / name for name in names]


def _clashes(path: Path, inbox: Path, name: Path) -> bool:
    if any((inbox / parent).is_file() for parent in name.parents):
        return True
    return (inbox / name).exists() and not filecmp.cmp(path, inbox / name, shallow=False)


def _take_row(row: StudyRow, new: list[Path], *, restored: bool) -> None:
    """Queue a file of the inbox, or let an open one learn from the `new` files.

    What the user typed or confirmed stays, and so does all that a link has just `restored`.
    """
    space = workspace()
    opened = [file.path for file in space.study.files]
    old = space.guessed.get(row.file)
    if row.file not in opened:
        waiting = {file.path: file.options for file, _ in space.unread}
        if not restored and (row.file in new or row.file in waiting or not old):
            add([File.of(row, waiting.get(row.file))])
        return
    if restored:
        return
    file, guess = space.study.files[index := opened.index(row.file)], File.of(row).edits
    design = {name: getattr(guess, name) for name in ("subject", "condition", "guessed")}
    if not old or (row.group, row.covariates) != (old.group, old.covariates):  # participants.tsv
        traits = {name: value for name in ("group", "covariates") if (value := getattr(row, name))}
        space.study = space.study.edited(index, **traits)
    untouched = old and (file.edits.subject, file.edits.condition) == (old.subject, old.condition)
    follows = file.edits.guessed or (untouched and not guess.guessed)
    if follows and any(getattr(file.edits, name) != value for name, value in design.items()):
        space.study = space.study.edited(index, **design)
    if not old or row.labels != old.labels:
        _give_labels(index, row.labels)


def _apply_table(table: Path) -> None:
    """A study table speaks of every open recording that it names, however that was opened."""
    space = workspace()
    opened = [file.path.with_name(file.name) for file in space.study.files]
    for row in rows_about(table, opened, _own_files()):
        index = opened.index(row.file)
        space.study = space.study.edited(index, **row.design)
        _give_labels(index, row.labels)


def _give_labels(index: int, labels: Path | None) -> None:
    space = workspace()
    if labels and labels != (file := space.study.files[index]).labels:
        space.study = space.study.with_file(index, labels=labels)
        space.notify(f"{file.name} now has the labels of {labels.name}.", "info")


def _own_files() -> list[Path]:
    folder = folders.uploads(workspace().visitor)
    return [path for path in folder.rglob("*") if path.is_file() and in_reach(path, path)]


def add(files: Iterable[File]) -> None:
    """Queue files. `questions` reads them, with a progress bar."""
    space = workspace()
    taken = {file.path for file in (*space.study.files, *space.incoming)}
    space.incoming += [file for file in files if file.path not in taken]
    queued = {file.path for file in space.incoming}
    space.unread = [(file, error) for file, error in space.unread if file.path not in queued]


def open_offered() -> None:
    workspace().offer = server.offer_digest()
    try:
        files, project = server.offered()
    except UserError as error:
        workspace().notify(error, "error")
        return
    if project:
        open_project(project)
    elif sum(file.path.stat().st_size for file in files) <= OPEN_AT_ONCE_MEGABYTES * 2**20:
        add(files)
    else:
        workspace().notify("This server offers recordings. Choose them under Recordings.", "info")


def known_files() -> list[Path]:
    """All that a link or a project may refer to: what is offered, open or this visitor's own."""
    space = workspace()
    files = (*server.offered()[0], *space.study.files)
    named = [path for f in files for path in (f.path, f.labels, f.positions) if path]
    return named + _own_files()


def open_project(path: Path) -> None:
    def restore() -> None:
        space = workspace()
        project = read_project(path, space.new_folder(), known_files())
        if space.desk and space.desk.base and space.has_work():
            space.desk.branch(main=True)
        space.study, space.notes, space.from_link = project.study, dict(project.notes), False
        space.use(project.analyses)
        space.incoming, space.unread = [], []
        space.notify(f"Opened the project {path.name}.", "success")

    when_files_are_there("project", restore, {"project": str(path)})


def open_link(method: str, packed: str) -> None:
    source = {"link": packed, "method": method}
    when_files_are_there("link", partial(_restore_link, method, packed), source)


def _restore_link(method: str, packed: str) -> None:
    space = workspace()
    try:
        plain = link.unpack(packed)
    except UserError as error:  # the settings still hold
        space.notify(error)
        return
    reader = Reader(known_files())
    with reader.reading("link"):
        study = reader.study(plain)
        analysis = reader.analysis(plain["analysis"]) if "analysis" in plain else None
    space.incoming = []
    if "too_many_files" in plain:
        study = replace(study, files=server.offered()[0] if plain["too_many_files"] else ())
        if not study.files:
            space.notify(
                "This link's study had too many files to list, so it restores the settings "
                "alone. Ask for the project file."
            )
    # A page's own example is the default, and should not follow the visitor to other pages.
    own = study.example == method and not study.cleaning
    space.study = replace(study, example="") if own else study
    if analysis and analysis.attachment is not None:
        space.attachments[analysis.method] = analysis.attachment
    elif analysis:
        space.attachments.pop(analysis.method, None)


def wait_again(source: dict[str, str]) -> None:
    workspace().awaited = None
    if "project" in source:
        open_project(Path(source["project"]))
    elif source:
        open_link(source["method"], source["link"])


def when_files_are_there(what: str, restore: Callable[[], None], source: dict[str, str]) -> None:
    """Restore now, or after the upload that brings the last file that it needs."""
    space = workspace()
    space.awaited = None
    try:
        restore()
    except MissingFiles as error:
        space.awaited = Awaited(what, error.names, restore, source)
    except UserError as error:
        space.notify(error, "error")


def admit(file: File) -> None:
    """Read a queued file: into the study if that works, else among the unread."""
    space = workspace()
    try:
        file.read()
    except UserError as error:
        space.unread.append((file, error))
    else:
        study = space.study
        if not study.files:  # steps taken on the example say nothing about real data
            study = replace(study, example="", cleaning=())
        space.study = replace(study, files=(*study.files, file))
    space.incoming.remove(file)
