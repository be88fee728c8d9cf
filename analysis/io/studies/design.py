"""Subject and condition, as far as the names of a study's files and folders give them away."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from analysis.core.cautions import Caution, doubt
from analysis.core.text import count, listing, readable
from analysis.io.formats import bids
from analysis.io.formats.catalog import suffix_of
from analysis.io.options import STUDY_TABLE

MOST_CONDITIONS = 4  # more levels than this are runs, and not conditions
ONE_SUBJECT = "subject 1"  # of files that are named by their sessions alone


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![^\W\d_])(?:{pattern})(?![^\W\d_])")


_SUBJECT = re.compile(
    r"(?i)(?<![a-z])(?:su[bj][a-z]*|s|p[pnt]?|pat[a-z]*|pa[cz]iente?|partici[a-z]*|person|proband"
    r"|chb|p?id|vp)[_ -]?\d+"
)
_ANY_NUMBERED = re.compile(r"[^\W\d_]*\d+")
_CONDITION = _words(
    r"(?:non|no|inter|pre|post)?[_-]?(?:seizures?|ictal)|(?:eyes[_ -]?)?(?:open|closed)"
    r"|rest(?:ing)?|baseline|task|pre|post|before|after|follow[_ -]?up|ec|eo"
)
_SESSION = re.compile(
    r"(?i)(?<![a-z])(?:(?:ses|sess|session|sesi[oó]n|sitzung|visit|night|nacht|noche|nuit|day|tag"
    r"|d[ií]a|jour|week|month|phase|time(?:point)?)[_ -]?\d+|(?:19|20)\d\d([_-]?)[01]\d\1[0-3]\d)"
)
_PIECE = re.compile(
    r"(?i)(?<![a-z])(?:parte?|teil|run|block|trial|seg|segment|chunk|clip|epoch|hour|take|split)"
    r"[_ -]?\d+"
)
_TUH = re.compile(r"([a-z]+|\d+)_(s\d{3})_t\d{3}")  # patient, session, piece
_PATIENTS = r"patients?|cases?|healthy|hc|young|old|elderly|adhd|mdd|asd|pd|ad|mci|schizo[a-z]*"
_GROUP = _words(rf"{_PATIENTS}|controls?|ctrl|group[_ -]?[a-z\d]")
_NO_DESIGN = re.compile(r"(?i)i?eeg|raw|data|edf|train(?:ing)?|test|dev|eval|val(?:idation)?")


class Guess(str):
    """A subject that was made out from a name, with its condition, and is not confirmed."""

    __slots__ = ()


class Placed(Protocol):
    @property
    def subject(self) -> str: ...

    @property
    def condition(self) -> str: ...


def guessed_design(recordings: Sequence[Placed]) -> list[Caution]:
    """A doubt for a result that depends on who is who, while any of that is a guess."""
    if len(recordings) < 2 or not any(isinstance(one.subject, Guess) for one in recordings):
        return []
    subjects = dict.fromkeys(one.subject for one in recordings if one.subject)
    unnamed = sum(not one.subject for one in recordings)
    conditions = dict.fromkeys(one.condition for one in recordings if one.condition)
    found = count(len(subjects) + unnamed, "subject") + f" ({listing(subjects, 4)})" * bool(
        subjects
    )
    found += f", in the conditions {listing(conditions, 4)}" * bool(conditions)
    return [
        doubt(
            f"Who is who was guessed from the file names: {found}. The result depends on it. "
            f"Confirm or mend it with {STUDY_TABLE}."
        )
    ]


def guess_design(files: Sequence[Path]) -> list[tuple[str, str]]:
    """(subject, condition) for each file; empty where the names do not say.

    The subject is a `Guess`, unless BIDS names state it.
    """
    if not files:
        return []
    root = Path(os.path.commonpath([file.absolute().parent for file in files]))
    folders = [[*map(readable, file.absolute().parent.relative_to(root).parts)] for file in files]
    stems = [readable(file.name[: -len(suffix_of(file)) or None]) for file in files]
    stems = [re.sub(r"(?:_clean)?(?:_raw)?$", "", stem) for stem in stems]
    entities = [bids.entities(file) for file in files]
    if all(entities):
        subjects, conditions = [e.get("sub", "") for e in entities], _bids_conditions(entities)
    else:
        found = [_subject(*pair, root.name) for pair in zip(stems, folders, strict=True)]
        subjects = [subject for subject, _ in found]
        conditions = _conditions(subjects, [rest for _, rest in found], folders)
    groups = _groups(subjects, stems, folders)
    if all(entities) and not any(groups):
        return list(zip(subjects, conditions, strict=True))
    if any(groups) and len(set(conditions)) == 1:
        conditions = groups
    return [
        (Guess(f"{group}/{subject}" if group and subject else subject), condition)
        for group, subject, condition in zip(groups, subjects, conditions, strict=True)
    ]


def _bids_conditions(entities: Sequence[dict[str, str]]) -> list[str]:
    """The task, and the session too where a subject does a task in several."""

    def kinds(*keys: str) -> int:
        return len({tuple(map(one.get, keys)) for one in entities})

    if kinds("task") == 1:
        keys = ["ses"] if kinds("ses") > 1 else ["task"]
    else:
        keys = ["ses", "task"] if kinds("sub", "task", "ses") > kinds("sub", "task") else ["task"]
    return [" ".join(filter(None, map(one.get, keys))) for one in entities]


def _subject(stem: str, folders: Sequence[str], root: str) -> tuple[str, str]:
    """The subject, and the rest of the name. A session or a piece of one is never a subject."""
    if tuh := _TUH.match(stem):
        return tuh[1], tuh[2]
    whole = _PIECE.sub("", stem)
    bare = _SESSION.sub("", whole).strip("_-. ")
    named = found[0] if (found := _SUBJECT.search(bare)) else ""
    folder = next(filter(_SUBJECT.fullmatch, reversed([root, *folders])), "")
    if named[1:].isdigit() and named[0] in "sS" and folder and folder[0] not in "sS":
        named = ""  # in p01/s2.edf, s is for session
    if not (subject := named or folder):
        if numbered := _ANY_NUMBERED.match(bare):
            subject = numbered[0]
        elif bare != stem.strip("_-. ") or any(map(_SESSION.fullmatch, folders)):
            people = [
                name for name in folders if not (_is_occasion(name) or _GROUP.fullmatch(name))
            ]
            own = re.sub(r"(?i)\b(?:eeg|raw)\b", "", _CONDITION.sub("", bare).replace("_", " "))
            subject = " ".join(filter(None, [*people[-1:], own.strip("-. ")])) or ONE_SUBJECT
            return subject, whole.replace(own.strip("-. "), "", 1).strip("_-. ")
    return subject, whole.replace(subject, "", 1).strip("_-. ")


def _is_occasion(folder: str) -> bool:
    """Whether one person may well have files both here and in a sister folder."""
    return bool(
        _NO_DESIGN.fullmatch(folder)
        or re.match(r"(?i)ses-|s\d{3}_\d{4}", folder)
        or any(kind.search(folder) for kind in (_CONDITION, _SESSION, _PIECE))
    )


def _conditions(subjects: list[str], rests: list[str], folders: list[list[str]]) -> list[str]:
    """Known words; else the rest of the name, or else the folders, where those repeat."""
    words = [found[0].lower() if (found := _CONDITION.search(rest)) else "" for rest in rests]
    if all(words):
        return words
    places = [
        [name for name in path if name not in subject.split() and not _NO_DESIGN.fullmatch(name)]
        for path, subject in zip(folders, subjects, strict=True)
    ]
    # An occasion counts before a group, as in pre/patients.
    nearest = [max(reversed(path), key=_is_occasion, default="") for path in places]
    for levels in (rests, nearest):
        n = len(set(levels))
        repeats = 1 < n <= MOST_CONDITIONS and n < len(levels)
        paired = len(levels) == 2 == n and subjects[0] == subjects[1] != ""
        own = levels is nearest and len(set(zip(levels, subjects, strict=True))) == n
        if all(levels) and (paired or (repeats and not own)):
            return levels
    return words


def _groups(subjects: list[str], stems: list[str], folders: list[list[str]]) -> list[str]:
    """Where each group numbers its own people, as patients/s01 and controls/s01: each file's."""

    def spanning(keys: Sequence[str], levels: Sequence[str]) -> bool:
        pairs = {(key, level) for key, level in zip(keys, levels, strict=True) if key}
        return all(levels) and len(pairs) > len({key for key, _ in pairs})

    named = [found[0].lower() if (found := _GROUP.search(stem)) else "" for stem in stems]
    if spanning(subjects, named):
        return named
    for depth in range(min(map(len, folders))):
        levels = [path[depth] for path in folders]
        if all(map(_GROUP.search, levels)):
            if spanning(subjects, levels):
                return levels
        elif any(map(_is_occasion, levels)) or any(map(_SUBJECT.fullmatch, levels)):
            continue
        elif spanning(subjects, levels) and spanning(stems, levels):
            return levels
    return [""] * len(subjects)
