"""All that one visitor has open. Widgets only mirror it, and `saved_form` says what is saved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from uuid import uuid4

import streamlit as st

from analysis.core.digest import digest
from analysis.core.errors import UserError
from analysis.core.method import Saved
from analysis.core.recording import Recording
from analysis.core.settings import Settings
from analysis.io import StudyRow
from analysis.tuning.comparison import Pin
from analysis.tuning.findings import Seen
from analysis.tuning.grid import Job
from analysis.tuning.sweep import Scores
from analysis.workflow.methods import FIRST, get_method
from analysis.workflow.study import Analysis, File, Study
from dashboard import internals
from dashboard.state import folders
from dashboard.state.desks import Desk

T = TypeVar("T")


class Awaited(NamedTuple):
    """A project or a link that names files which are not open yet."""

    what: str
    names: list[str]
    restore: Callable[[], None]
    source: dict[str, str]  # from which to wait again after a reload


@dataclass
class Workspace:
    visitor: str
    study: Study = field(default_factory=Study)
    settings: dict[str, Settings] = field(default_factory=dict)  # by method
    attachments: dict[str, Saved] = field(default_factory=dict)  # by method
    notes: dict[str, str] = field(default_factory=dict)  # by method, for its report
    tabs: dict[str, str] = field(default_factory=dict)  # the one that was chosen, by page
    in_view: dict[str, str] = field(default_factory=dict)  # the tab that is open, by page
    choices: dict[str, Any] = field(default_factory=dict)  # of what is in view: JSON, by key
    tuned: str = FIRST  # the method on the Tune page
    sweeps: dict[str, Job[Scores]] = field(default_factory=dict)  # by method
    robustness: dict[str, Job[Seen]] = field(default_factory=dict)  # by method
    pins: dict[str, Pin] = field(default_factory=dict)  # by method
    lessons: dict[str, dict[str, str]] = field(default_factory=dict)  # as in a link, by slug
    lesson_link: dict[str, str] = field(default_factory=dict)  # of the lesson in view
    notices: list[tuple[str, str]] = field(default_factory=list)  # (kind, text), shown once
    incoming: list[File] = field(default_factory=list)  # they join the study once they read
    unread: list[tuple[File, UserError]] = field(default_factory=list)
    awaited: Awaited | None = None
    inbox: Path | None = None  # where the next upload joins the earlier ones
    guessed: dict[Path, StudyRow] = field(default_factory=dict)  # of the inbox, last time
    offer: str = ""  # the digest of what the server offered when this work began
    from_link: bool = False
    desk: Desk | None = None  # where it is saved
    _held: dict[str, tuple[str, Any]] = field(default_factory=dict)

    def new_folder(self) -> Path:
        try:
            (folder := folders.uploads(self.visitor) / uuid4().hex[:8]).mkdir()
        except OSError as error:
            raise UserError(f"The server cannot store files: {error.strerror}.") from error
        return folder

    def has_work(self) -> bool:
        """Whether a link or a project could take anything away."""
        changed = any(settings != type(settings)() for settings in self.settings.values())
        held = self.attachments or any(self.notes.values()) or self.incoming or self.unread
        return bool(changed or held or self.study != Study())

    def use(self, analyses: Sequence[Analysis]) -> None:
        """In place of every method's settings and attachment."""
        self.settings = {one.method: one.settings for one in analyses}
        self.attachments = {a.method: a.attachment for a in analyses if a.attachment is not None}

    def analysis(self, method: str) -> Analysis:
        settings = self.settings.get(method) or get_method(method).settings()
        return Analysis(method, settings, self.attachments.get(method))

    def recordings(self, study: Study) -> tuple[Recording, ...]:
        return self.prepared(study)[0]

    def prepared(self, study: Study) -> tuple[tuple[Recording, ...], list[str]]:
        """The recordings after every step, and what each cleaning did."""

        def run() -> tuple[tuple[Recording, ...], list[str]]:
            results = study.cleanings()
            recordings = results[-1].cleaned if results else study.recordings()
            return recordings, [result.outcome for result in results]

        return self.hold("recordings", study, run)

    def hold(self, slot: str, key: object, compute: Callable[[], T]) -> T:
        """Keep the value in use, so that it survives even when it outgrows the shared cache."""
        key = digest(key)
        if self._held.get(slot, ("", None))[0] != key:
            self._held.pop(slot, None)
            self._held[slot] = key, compute()
        return self._held[slot][1]

    def forget_held(self) -> None:
        self._held.clear()

    def notify(self, text: object, kind: str = "warning") -> None:
        self.notices.append((kind, str(text)))


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(internals.session_id())
    return st.session_state["workspace"]


def store_edits(edited: Study) -> None:
    """Keep the edits of a page's view of the study, and nothing else of that view."""
    space = workspace()
    space.study = replace(space.study, files=edited.files, example_edits=edited.example_edits)
