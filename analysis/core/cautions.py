"""What a user should know before trusting a result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

from analysis.core.settings import Value
from analysis.core.text import listing, readable

Level = Literal["doubt", "note"]


@dataclass(frozen=True)
class Remedy:
    """What would settle a caution: a button on the page, and flags on the command line."""

    label: str  # of the button
    settings: Mapping[str, Value] = field(default_factory=dict)  # the method's
    bad_channels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by recording
    clean: str = ""  # the cleaning method to run first


@dataclass(frozen=True)
class Caution:
    """A doubt says that the result may be wrong. A note says what was assumed."""

    level: Level
    message: str  # plain text: the cause, then the remedy. A setting goes by its label.
    recordings: tuple[str, ...] = ()  # none where it is about the whole analysis
    remedy: Remedy | None = None

    @property
    def is_doubt(self) -> bool:
        return self.level == "doubt"

    def __str__(self) -> str:
        names = ", ".join(self.recordings) if self.is_doubt else listing(self.recordings)
        return f"{names}: {self.message}" if names else self.message


def doubt(message: str, *recordings: str, remedy: Remedy | None = None) -> Caution:
    return Caution("doubt", message, recordings, remedy)


def note(message: str, *recordings: str, remedy: Remedy | None = None) -> Caution:
    return Caution("note", message, recordings, remedy)


class Doubt(str):
    """One of a recording's `notes` that puts in doubt whatever is computed from it."""

    __slots__ = ()


class Noted(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def notes(self) -> tuple[str, ...]: ...


def inherited(recordings: Iterable[Noted]) -> list[Caution]:
    """The cautions that recordings bring with them, from reading and from earlier cleaning."""
    return [
        Caution("doubt" if isinstance(text, Doubt) else "note", readable(text), (recording.name,))
        for recording in recordings
        for text in recording.notes
    ]


def gather(*groups: Iterable[Caution]) -> tuple[Caution, ...]:
    """Doubts first, and each message once, with all the recordings that it is about."""
    merged: dict[tuple[Level, str], Caution] = {}
    for caution in (caution for group in groups for caution in group):
        first = merged.setdefault(key := (caution.level, caution.message), caution)
        names = tuple(dict.fromkeys(first.recordings + caution.recordings))
        remedy = first.remedy or caution.remedy
        if remedy and caution.remedy:
            channels = {**remedy.bad_channels, **caution.remedy.bad_channels}
            remedy = replace(remedy, bad_channels=channels)
        merged[key] = replace(first, recordings=names, remedy=remedy)
    return tuple(sorted(merged.values(), key=lambda caution: not caution.is_doubt))
