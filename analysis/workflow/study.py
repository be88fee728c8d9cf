"""A study is a recipe: files or an example, then edits, preprocessing and cleaning steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from pydantic import BaseModel, ConfigDict

from analysis.cleaning import CleaningResult
from analysis.core.cache import step
from analysis.core.digest import digest
from analysis.core.method import Saved
from analysis.core.progress import track
from analysis.core.recording import Recording
from analysis.core.result import Result
from analysis.core.settings import Settings
from analysis.core.text import readable
from analysis.io import (
    ReadOptions,
    Source,
    StudyRow,
    as_recordings,
    open_recording,
    read_recording,
    snapshot,
    with_labels,
    with_positions,
)
from analysis.io.formats.catalog import parts_of
from analysis.io.formats.contents import Glimpse
from analysis.io.studies.design import Guess
from analysis.preprocess import Preprocessing, preprocess
from analysis.simulate import Simulation
from analysis.workflow.edits import Span, edit
from analysis.workflow.methods import get_method

DESIGN = {"subject", "condition", "group", "covariates", "guessed"}  # of the edits


class Edits(BaseModel):
    """The arguments of `edit`, in the file's own time."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    subject: str | None = None
    condition: str | None = None
    group: str | None = None
    covariates: dict[str, float] | None = None
    channels: dict[str, dict[str, str | bool]] = {}
    labels: tuple[Span, ...] | None = None
    bad_spans: tuple[Span, ...] = ()
    guessed: bool = False  # subject and condition come from the file's name, unconfirmed


@dataclass(frozen=True)
class File:
    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    labels: Path | None = None
    positions: Path | None = None
    edits: Edits = field(default_factory=Edits)

    @classmethod
    def of(cls, row: StudyRow, options: ReadOptions | None = None) -> "File":
        guessed = isinstance(row.subject, Guess)
        edits = Edits(
            subject=str(row.subject),
            condition=row.condition,
            group=row.group or None,
            covariates=row.covariates or None,
            guessed=guessed,
        )
        return cls(row.file, options or ReadOptions(), row.labels, edits=edits)

    def overruled(
        self,
        options: Mapping[str, object],
        labels: Path | None = None,
        positions: Path | None = None,
    ) -> "File":
        """What the user says outright overrules what was guessed or saved."""
        return replace(
            self,
            options=self.options.replace(**options),
            labels=labels or self.labels,
            positions=positions or self.positions,
        )

    @property
    def name(self) -> str:
        return readable(self.path.name.removesuffix(snapshot.SUFFIX))

    @property
    def streams(self) -> bool:
        by_hand = self.edits.model_dump(exclude_defaults=True).keys() - DESIGN
        return not (by_hand or self.positions or self.path.suffix == snapshot.SUFFIX)

    def open(self) -> Source:
        source = open_recording(self.path, **self.options.differences(ReadOptions()))
        named = self.edits.model_dump(exclude_defaults=True)
        if named.pop("guessed", False):
            named["subject"] = Guess(named.get("subject", source.subject))
        return replace(with_labels(source, self.labels) if self.labels else source, **named)

    def glimpses(self) -> tuple[Glimpse, ...]:
        """The top of each column, where the file is a table."""
        if self.path.suffix == snapshot.SUFFIX:
            return ()
        return _glimpses(self.path, self.options, stamp(self.path))

    def read_alone(self) -> Recording:
        return _read(self.path, self.options, stamp(self.path))

    def read(self) -> Recording:
        """The recording with its labels and positions, before any edit."""
        recording = self.read_alone()
        if self.positions:
            recording = with_positions(recording, self.positions)
        return with_labels(recording, self.labels) if self.labels else recording


@dataclass(frozen=True)
class Analysis:
    """A method with all that it takes apart from the data."""

    method: str
    settings: Settings
    attachment: Saved | None = None

    def same_as(self, other: "Analysis") -> bool:
        return digest(self) == digest(other)

    def run(self, recordings: Sequence[Recording | Source]) -> Result:
        method = get_method(self.method)
        if method.attachment and self.attachment is not None:
            extra = {method.attachment.keyword: self.attachment}
            return method.run(recordings, self.settings, **extra)
        return method.run(recordings, self.settings)


@dataclass(frozen=True)
class Study:
    files: tuple[File, ...] = ()
    example: str = ""  # the method whose example stands in while there is no file
    simulation: Simulation = field(default_factory=Simulation)
    example_edits: Mapping[str, Edits] = field(default_factory=dict)  # by "method/recording"
    preprocessing: Preprocessing = field(default_factory=Preprocessing)
    cleaning: tuple[Analysis, ...] = ()

    def same_as(self, other: "Study") -> bool:
        return digest(self) == digest(other)

    def input_of(self, method: str) -> "Study":
        """What a method sees: its own example by default, and only the steps before its own."""
        methods = [done.method for done in self.cleaning]
        before = self.cleaning[: methods.index(method)] if method in methods else self.cleaning
        return replace(self, cleaning=before, example="" if self.files else self.example or method)

    def originals(self) -> list[Recording]:
        """The recordings as read or simulated."""
        if self.files:
            return [file.read() for file in track(self.files, "Reading the recordings")]
        return _simulate(self.example, self.simulation)

    def edits(self) -> list[Edits]:
        if self.files:
            return [file.edits for file in self.files]
        return [self.example_edits.get(key, Edits()) for key in self._example_keys()]

    def edited(self, index: int, **changes: Any) -> "Study":
        """The study with some of one recording's edits replaced. What is set is no guess."""
        changes = (
            {"guessed": False} | changes if changes.keys() & {"subject", "condition"} else changes
        )
        edits = Edits(**(dict(self.edits()[index]) | changes))
        if self.files:
            return self.with_file(index, edits=edits)
        key = self._example_keys()[index]
        return replace(self, example_edits={**self.example_edits, key: edits})

    def with_bad_channels(self, index: int, names: Sequence[str]) -> "Study":
        """Mark channels bad, by the names that they have after the edits."""
        original, edits = self.originals()[index], self.edits()[index].channels
        as_read = dict(zip(edit(original, channels=edits).names, original.names, strict=True))
        marked = {as_read[name]: edits.get(as_read[name], {}) | {"bad": True} for name in names}
        return self.edited(index, channels=edits | marked)

    def confirmed(self) -> "Study":
        """The study with its subjects and conditions taken as right."""
        sure = [replace(f, edits=f.edits.model_copy(update={"guessed": False})) for f in self.files]
        return replace(self, files=tuple(sure))

    def with_file(self, index: int, **changes: Any) -> "Study":
        files = list(self.files)
        files[index] = replace(files[index], **changes)
        return replace(self, files=tuple(files))

    def recordings(self) -> tuple[Recording, ...]:
        """The recordings after every step of the recipe."""
        if self.cleaning:
            return self.cleanings()[-1].cleaned
        pairs = zip(self.originals(), self.edits(), strict=True)
        edited = as_recordings([edit(recording, **dict(edits)) for recording, edits in pairs])
        return tuple(preprocess(recording, self.preprocessing) for recording in edited)

    def cleanings(self) -> list[CleaningResult]:
        """The result of each cleaning step, in order."""
        results: list[CleaningResult] = []
        for cleaning in self.cleaning:
            before = results[-1].cleaned if results else replace(self, cleaning=()).recordings()
            results.append(cast(CleaningResult, cleaning.run(before)))
        return results

    def sources(self) -> Sequence[Recording | Source]:
        """Files to stream from disk, or the recordings where a step needs them whole."""
        if not self.files or self != Study(self.files) or not all(f.streams for f in self.files):
            return self.recordings()
        return [file.open() for file in self.files]

    def _example_keys(self) -> list[str]:
        return [f"{self.example}/{recording.name}" for recording in self.originals()]


def stamp(path: Path) -> tuple[int, ...]:
    """Changes when any of a recording's files does, so that a cached reading is not reused."""
    states = [part.stat() for part in parts_of(path)]
    return tuple(number for state in states for number in (state.st_size, state.st_mtime_ns))


@partial(step, outsized=True)  # or each mark on a day of EEG would read the file again
def _read(path: Path, options: ReadOptions, _stamp: tuple[int, ...]) -> Recording:
    if path.suffix == snapshot.SUFFIX:
        return snapshot.read_snapshot(path)
    return read_recording(path, **options.differences(ReadOptions()))


@step
def _glimpses(path: Path, options: ReadOptions, _stamp: tuple[int, ...]) -> tuple[Glimpse, ...]:
    return open_recording(path, **options.differences(ReadOptions())).glimpses


@step
def _simulate(method: str, simulation: Simulation) -> list[Recording]:
    return get_method(method).example(simulation)
