"""Which of a recording's labels and annotations mark a seizure, or muscle.

What is not understood marks neither. The user overrules a reading with `description=meaning`.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import pandas as pd

from analysis.core.cautions import Caution, Remedy, doubt, note
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording
from analysis.core.settings import HIDDEN, setting
from analysis.core.text import listing
from analysis.io.interpret.source import Source

Target = Literal["seizure", "muscle"]
OTHER = "other"
TITLE = "What the labels mean"
LABELS, ANNOTATIONS, CONDITION = "labels", "annotations", "condition"

CHOSEN, NAMED, DENIED, UNRELATED = "your choice", "says so", "says that it is not", "something else"
UNKNOWN, UNCERTAIN, OVERRULED = "not understood", "could be either", "the labels overrule it"

_TERMS = {
    # Plain words, SzCORE's sz_…, and the codes of the Temple University corpus.
    "seizure": r"\b(sz|seiz|seizures?|ictal|(fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz"
    r"|status epilepticus|tonic clonic|gtcs|fbtcs)\b",
    "muscle": r"(musc|emg|myogenic|noisy|clench|chew|jaw|frown)\w*",
}
_UNNAMED = {"seizure": ("", "event"), "muscle": ("", "event", "artifact", "artefact", "noise")}
_YES, _NO = r"1(\.0*)?|true|yes", r"0(\.0*)?|-1(\.0*)?|false|no"
_NUMBER = r"[-+]?\d+(\.\d*)?"
# A prefix denies the next word alone, so that a non-motor seizure is a seizure.
_PREFIX = r"\b(non|pre|post|inter|peri|pseudo|anti)"
_DENIAL_BEFORE = re.compile(
    rf"{_PREFIX} $|\b(no|not|without|before|after|between|following|prior to|clean"
    r"|(absence|free) (of|from))\b[^,]*$|\b(non epileptic|psychogenic)\b"
)
_DENIAL_AFTER = re.compile(
    r"free\b| (free|clean)\b|[ ,]+(no|none|false|absent|not (seen|present))[ ,]*$"
    r"|.*\b(non epileptic|psychogenic)\b"
)
_HEDGE = re.compile(
    r"\?|\b(possibl[ey]|probabl[ey]|suspected|questionable|maybe|uncertain|rule out|like|mimic"
    r"|button|alarm|detect\w+|monitoring|medication)\b"
)
_UNRELATED = re.compile(
    r"\b(bckg|background|baseline|normal|clean|rest\w*|(a?wake|a?sleep)\w*|rem|eyes?|blinks?|impd"
    r"|arti?e?facts?|spikes?|photic|hyperventilation|stimul\w+|nesz|pnes|eyem|elec|elpp|shiv)\b|"
    + "|".join(_TERMS.values())
)


class Mark(NamedTuple):
    """A span, and what it was taken to mean."""

    span: Annotation
    place: str  # LABELS, ANNOTATIONS or CONDITION
    counts: bool  # as the target
    reason: str


def meanings_setting(target: Target) -> tuple[str, ...]:
    help = f"Overrules how labels were read: DESCRIPTION={target} or DESCRIPTION={OTHER}."
    return setting((), TITLE, help, group=HIDDEN)


def words_in(description: str) -> str:
    """Lower case, with `nonictal` as `non ictal`, and a comma wherever a clause ends."""
    text = re.sub(r"\bno\.? ?\d", " ", description.casefold())  # a number, not a denial
    text = re.sub(r"[,;:.()\[\]/|]| [-–] ", " , ", text)
    text = re.sub(r"([^\w,?]|[\d_])+", " ", text).strip(" ,")
    return re.sub(rf"({_PREFIX}|\bno)(?=seiz|ictal|sz|epilep|musc|emg)", r"\1 ", text)


def choices(entries: Iterable[str], target: Target) -> dict[str, bool]:
    """`description=meaning` entries, by description. The last one holds."""
    found = {}
    for entry in entries:
        description, equals, meaning = (part.strip().casefold() for part in entry.rpartition("="))
        if not equals or meaning not in (target, OTHER):
            raise UserError(
                f"A label's meaning is written DESCRIPTION={target} or DESCRIPTION={OTHER}; got "
                f"{entry!r}."
            )
        found[description] = meaning == target
    return found


def says_nothing(description: str) -> bool:
    """A code or a bare word, which could mean a target only by standing in a label file."""
    text = description.strip().casefold()
    return text in _UNNAMED["muscle"] or bool(re.fullmatch(f"{_NUMBER}|{_YES}|{_NO}", text))


def interpret(description: str, target: Target) -> tuple[bool, str]:
    """Whether the words alone name the target, and the reason."""
    words = words_in(description)
    denied = [
        _DENIAL_BEFORE.search(words[: found.start()]) or _DENIAL_AFTER.match(words[found.end() :])
        for found in re.finditer(_TERMS[target], words)
    ]
    if not denied:
        return False, UNRELATED if _UNRELATED.search(words) else UNKNOWN
    if all(denied):
        return False, DENIED
    return (False, UNCERTAIN) if _HEDGE.search(words) else (True, NAMED)


def read_marks(recording: Recording | Source, target: Target, chosen: Iterable[str]) -> list[Mark]:
    """The labels, then the annotations, and for seizures the condition. Bad spans are none."""
    own = choices(chosen, target)
    labels = recording.labels or ()
    texts = {span.description.strip().casefold() for span in labels}
    codes = [text for text in texts if re.fullmatch(_NUMBER, text)]
    two_classes = all(re.fullmatch(f"{_YES}|{_NO}", code) for code in codes)

    def read(span: Annotation, place: str) -> Mark:
        text = span.description.strip().casefold()
        if text in own:
            return Mark(span, place, own[text], CHOSEN)
        if place == LABELS and text in _UNNAMED[target]:
            return Mark(span, place, True, "a label without a kind")
        if place == LABELS and text in codes and not two_classes:
            return Mark(span, place, False, UNCERTAIN)
        if place == LABELS and re.fullmatch(f"{_YES}|{_NO}", text):
            return Mark(span, place, bool(re.fullmatch(_YES, text)), "one of two classes")
        if place == LABELS and target == "seizure" and text in ("onset", "offset"):
            return Mark(span, place, not span.duration, "a start or an end")
        if place == ANNOTATIONS and re.fullmatch(_NUMBER, text):
            return Mark(span, place, False, "a stimulus code")
        return Mark(span, place, *interpret(text, target))

    marks = [read(span, LABELS) for span in labels if not span.is_bad]
    # Labels without a seizure say that there is none. Labels without muscle say nothing of it.
    marked = any(mark.counts and mark.span.duration for mark in marks)
    overruled = recording.labels is not None if target == "seizure" else marked
    for mark in (read(span, ANNOTATIONS) for span in recording.annotations if not span.is_bad):
        if not overruled:
            marks.append(mark)
        elif mark.counts:
            marks.append(mark._replace(counts=False, reason=OVERRULED))
    if target == "seizure" and recording.condition:
        marks.append(read(Annotation(0, recording.duration, recording.condition), CONDITION))
    return marks


def meanings_table(
    recordings: Sequence[Recording | Source], target: Target, chosen: Sequence[str]
) -> pd.DataFrame:
    """A row for each description. Instants that mark nothing are left out: they may name people."""
    rows = [
        (span.description, place, target if counts else OTHER, reason, span.duration)
        for recording in recordings
        for span, place, counts, reason in read_marks(recording, target, chosen)
        if span.duration or counts or reason == CHOSEN
    ]
    keys = ["description", "found_in", "meaning", "reason"]
    groups = pd.DataFrame(rows, columns=[*keys, "seconds"]).groupby(keys)["seconds"]
    table = groups.agg(marks="size", seconds="sum").reset_index().round(2)
    return table.sort_values("meaning", key=lambda x: x == OTHER, kind="stable", ignore_index=True)


def meaning_cautions(
    recording: Recording | Source, target: Target, chosen: Sequence[str]
) -> Iterator[Caution]:
    """Spans that the user may have meant as the target."""
    marks = read_marks(recording, target, chosen)
    spans = [mark for mark in marks if mark.span.duration and mark.place != CONDITION]
    labels = [mark for mark in spans if mark.place == LABELS]
    unknown = [mark for mark in labels if mark.reason == UNKNOWN]
    # A recording whose labels are all unknown would be scored as free of seizures.
    all_unknown = doubt if target == "seizure" and unknown == labels else note
    for level, cause, found in (
        (doubt, "They could mean either", [mark for mark in spans if mark.reason == UNCERTAIN]),
        (all_unknown, "They are not understood", unknown),
    ):
        if texts := sorted({mark.span.description for mark in found}):
            entries = [*chosen, *(f"{text}={OTHER}" for text in texts)]
            remedy = Remedy(f"They are no {target}", {"label_meanings": ",".join(entries)})
            yield level(
                f"Spans called {listing(f'“{text}”' for text in texts)} were taken as no {target}. "
                f'{cause}: confirm or change that under "{TITLE}".',
                recording.name,
                remedy=None if "," in "".join(entries) else remedy,
            )
