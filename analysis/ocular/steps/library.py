"""The case library: components whose class is known, and its file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from analysis.core.archive import archive_bytes, open_archive, write_atomically
from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.text import count, listing
from analysis.ocular.steps.features import FEATURES
from analysis.simulate.ocular import KINDS

CLASSES = ("EEG", *KINDS)
NAMED_BY = ("simulator", "vote", "cluster", "user")
TRACE_POINTS, MAP_POINTS = 120, 19
KIND, VERSION = "case library", 1

# What is kept of each case. Sketches are for people to look at; retrieval never reads them.
_COLUMNS: dict[str, type] = {
    "features": np.float32,
    "classes": np.int8,
    "named_by": np.int8,
    "recordings": np.str_,
    "onsets": np.float32,
    "components": np.int16,
    "traces": np.int8,
    "maps": np.int8,
}


@dataclass(frozen=True, eq=False, repr=False)
class Library:
    """A row of each array is a case: one component in one epoch."""

    feature_set: str
    sfreq: float  # the working rate at which the features were measured
    features: Array  # (cases, features), NaN where one could not be had
    classes: Array  # indices of CLASSES
    named_by: Array  # indices of NAMED_BY
    recordings: Array  # names
    onsets: Array  # seconds
    components: Array
    traces: Array  # (cases, TRACE_POINTS) sketches within ±127; zeros where there is none
    maps: Array  # (cases, MAP_POINTS) likewise, on the 10-20 system

    filename: ClassVar[str] = "library.eeglens"

    def __post_init__(self) -> None:
        for name, dtype in _COLUMNS.items():
            column: Array = np.array(getattr(self, name), dtype=dtype)
            column.flags.writeable = False
            object.__setattr__(self, name, column)

    def __len__(self) -> int:
        return len(self.classes)

    def __repr__(self) -> str:
        return f"<Library: {self.description}>"

    @property
    def counts(self) -> dict[str, int]:
        """Cases by class."""
        return dict(zip(CLASSES, np.bincount(self.classes, minlength=4).tolist(), strict=True))

    @property
    def from_user(self) -> Array:
        """(cases,) True for corrections."""
        return self.named_by == NAMED_BY.index("user")

    @property
    def description(self) -> str:
        simulated = int((self.named_by == NAMED_BY.index("simulator")).sum())
        share = "all" if simulated == len(self) else f"{simulated:,}" if simulated else "none"
        recordings = count(len(np.unique(self.recordings)), "recording")
        return f"{count(len(self), 'case')} from {recordings}, {share} of them simulated"

    def take(self, cases: Array) -> Library:
        """The cases with these indices, or under this mask."""
        return replace(self, **{name: getattr(self, name)[cases] for name in _COLUMNS})

    def merge(self, *others: Library) -> Library:
        """All the cases. Of a case that occurs twice, the later naming is kept."""
        for other in others:
            other.check(self.feature_set, self.sfreq, "the one it would join uses")
        parts = (self, *others)
        columns: dict[str, Any] = {n: np.concatenate([vars(p)[n] for p in parts]) for n in _COLUMNS}
        joined = replace(self, **columns)
        last = {row.tobytes(): case for case, row in enumerate(joined.features)}
        return joined.take(np.array(sorted(last.values()), dtype=int))

    def check(self, feature_set: str, sfreq: float, user: str = "this analysis uses") -> None:
        """Refuse to have cases compared with features that mean something else."""
        if self.feature_set != feature_set:
            raise UserError(
                f"The library was made with the {self.feature_set} features, but {user} the "
                f"{feature_set} features. Use it with features={self.feature_set} and "
                f"working_rate_hz={self.sfreq:g}, or build it again."
            )
        if self.sfreq != sfreq:
            raise UserError(
                f"The library was made at a working rate of {self.sfreq:g} Hz, but {user} "
                f"{sfreq:g} Hz, and entropy, mobility and complexity change with the rate. "
                f"Use it with working_rate_hz={self.sfreq:g}, or build it again."
            )

    def to_bytes(self) -> bytes:
        content = {
            "feature_set": self.feature_set,
            "features": FEATURES[self.feature_set],
            "working_rate_hz": self.sfreq,
            "classes": CLASSES,
            "named_by": NAMED_BY,
        }
        return archive_bytes(KIND, VERSION, content, {n: getattr(self, n) for n in _COLUMNS})

    def save(self, path: str | Path) -> None:
        write_atomically(path, self.to_bytes())


def read_library(path: str | Path) -> Library:
    """Open a library that `Library.save` or the dashboard wrote."""
    with open_archive(path, KIND, VERSION) as archive:
        content = archive.content
        _check_features(Path(path).name, content["feature_set"], content["features"])
        columns = {name: archive.array(name) for name in _COLUMNS}
        library = Library(content["feature_set"], float(content["working_rate_hz"]), **columns)
        n = len(library)
        widths = {"features": len(content["features"]), "traces": TRACE_POINTS, "maps": MAP_POINTS}
        for name, column in columns.items():
            if column.shape != ((n, widths[name]) if name in widths else (n,)):
                raise ValueError(f"its {name} have shape {column.shape}")
        for name, known in (("classes", CLASSES), ("named_by", NAMED_BY)):
            if tuple(content[name]) != known or not np.isin(columns[name], range(len(known))).all():
                raise ValueError(f"unknown values in {name}")
        if np.isinf(library.features).any() or np.isnan(library.features[:, 0]).any():
            raise ValueError("features that are not numbers")
        return library


def class_index(name: str) -> int:
    if name not in CLASSES:
        raise UserError(f"The class must be one of {', '.join(CLASSES)}; got {name!r}.")
    return CLASSES.index(name)


def _check_features(file: str, feature_set: str, names: Sequence[str]) -> None:
    if tuple(names) != FEATURES.get(feature_set):
        odd = sorted(set(names) ^ set(FEATURES.get(feature_set, ()))) or ["their order"]
        raise UserError(
            f"{file} was made with other features than this EEG Lens measures (they differ in "
            f"{listing(odd)}). Build the library again from its recordings."
        )
