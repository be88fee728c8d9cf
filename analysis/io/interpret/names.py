"""From the labels in a file to standard names and channel types."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from analysis.core.electrodes import SOCKET, standard_positions

_RENAMED = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_EARS = ("A1", "A2", "M1", "M2")
_UNPLACED = ("T1", "T2", "Nz", "O9", "O10", "CB1", "CB2", "Sp1", "Sp2")

_UNIT = re.compile(r"(?i)\s*(?:[(\[]\s*([µμumn]?V)\s*[)\]]|[_ ]([µμumn]V))$")
_PREFIX = re.compile(r"(?i)^(?:eeg[ ._:-]*|(?:raw|pol|ch(?:an(?:nel)?)?[ _]?\d*|\d+)[ ._:-]+)")
_REFERENCE = re.compile(r"(?i)^(?:\w?ref\w*|le|ar|av|avg|ave|average|car|gnd|g2|cms|org)$")
_NUMBERED = re.compile(r"(?i)[^\W\d]*[ _#'.-]*(?:channel[ _]?)?\d+(?:-[^\W\d]*\d+)?|eeg")
_KINDS = {
    "eog": r"eog|^(?:[lr]oc|[vh]eo[glu]?|[sil]o[12])\b|\beye",
    "ecg": r"e[ck]g",
    "emg": r"emg|^(?:chin|submental)",
    "stim": r"^(?:status|sti\b|stim|trig|marker|event|mk\b)",
    "resp": r"^(?:resp|breath|airflow|thor|abdo|nasal|chest)",
    "misc": r"acc|gyro|^mag|temp|s[ap]o2|pleth?\b|pulse|^hr\b|gsr|^eda|ppg|^erg\d|aux|^bip\d"
    r"|\bdc ?\d|count|index|batter|quality|^hsi|photic|analog|digital|not used|^other|time"
    r"|\bear\b|mastoid|^\$|^(?:delta|theta|alpha|beta|gamma|pow|cq|mot|pm)\b|^(?:label|class)",
}


class Named(NamedTuple):
    name: str
    type: str
    electrode: bool = False  # the name is that of one site on the scalp


@cache
def _spellings() -> dict[str, str]:
    return {name.lower(): name for name in (*standard_positions(), *_EARS, *_UNPLACED)} | _RENAMED


def standard_name(label: str) -> str | None:
    """`FP1` is Fp1 and `T3` is T7. None for anything but an electrode."""
    return _spellings().get(label.strip(" .").lower())


def split_unit(label: str) -> tuple[str, str]:
    """`Fp1 (mV)` is Fp1, in mV."""
    found = _UNIT.search(label)
    return (label[: found.start()], found[1] or found[2]) if found else (label, "")


def other_type(label: str) -> str:
    """The type that a label spells out, if it is not EEG."""
    words = re.sub(r"[_.-]", " ", label.lower()).strip()
    words = re.sub(r"^(?:eeg|pol) ", "", words)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), "")


def is_known(label: str) -> bool:
    """Whether a word is recognisably a channel's label."""
    return bool(_leads(label) or other_type(label) or re.match(r"(?i)(ch|eeg|exg).*\d", label))


def _leads(label: str) -> tuple[str, ...]:
    """The electrode, then the one that it is measured against if the label names that."""
    bare = split_unit(label.strip())[0]
    first, *rest = re.split(r"\s*[-–_:/]\s*", _PREFIX.sub("", bare).strip())
    rest = [_PREFIX.sub("", part) for part in rest if not _REFERENCE.match(part.strip(" ."))]
    leads = tuple(standard_name(part) or "" for part in (first, *rest))
    if len(leads) == 3 and leads[1] and rest[1].isdigit():  # MNE numbers repeats: T8-P8-0
        return leads[:2]
    if len(leads) == 2 and leads[0] and (rest[0].isdigit() or leads[0] == leads[1]):
        return leads[:1]
    if leads[0] and re.fullmatch(r"(?i)[am]1\+?[am]2", "".join(rest)):  # linked ears
        return leads[:1]
    return leads if all(leads) and len(leads) <= 2 else ()


def name_channels(
    labels: Sequence[str], stated: Sequence[str] = (), *, sockets: bool, all_eeg: bool = False
) -> tuple[list[Named], list[str]]:
    """Names and types, with notes on what was assumed. `stated` are types that the file gives."""
    stated = stated or [""] * len(labels)
    is_socket = [sockets and bool(SOCKET.fullmatch(label.strip())) for label in labels]
    leads = [() if skip else _leads(label) for label, skip in zip(labels, is_socket, strict=True)]
    scalp = [pair for pair in leads if pair and not set(pair) <= set(_EARS)]
    against = Counter(pair[1:] for pair in scalp)
    notes = []
    if len(against) == 1 and len(scalp) > 1 and (shared := scalp[0][1:]):
        leads = [pair[:1] if pair[1:] == shared else pair for pair in leads]
        notes.append(f"Every lead is measured against {shared[0]}, taken as the reference.")
    elif any(against):
        notes.append("Bipolar leads have no position of their own, so they get no scalp map.")
    if any(is_socket):
        notes.append("Labels such as A1 and C3 are taken as socket numbers, and not electrodes.")

    bare = [split_unit(label.strip())[0].strip(" .") for label in labels]
    kinds = [other_type(label) for label in bare]
    numbered = [
        socket if sockets else not (pair or kind) and bool(_NUMBERED.fullmatch(_plain(label)))
        for label, pair, kind, socket in zip(bare, leads, kinds, is_socket, strict=True)
    ]
    numbered_are_eeg = sum(numbered) > len(scalp)
    rest_are_eeg = not scalp and not any(numbered)
    named = []
    for i, (label, pair) in enumerate(zip(bare, leads, strict=True)):
        if pair:
            on_scalp = not set(pair) <= set(_EARS)
            kind = stated[i] or ("eeg" if on_scalp else "misc")
        elif stated[i] not in ("", "eeg") or kinds[i]:
            kind = stated[i] if stated[i] not in ("", "eeg") else kinds[i]
        elif numbered[i]:
            kind = stated[i] or ("eeg" if numbered_are_eeg else "misc")
        else:
            says_so = label.lower().startswith("eeg") and not scalp
            kind = stated[i] or ("eeg" if says_so or (rest_are_eeg and all_eeg) else "misc")
        named.append(Named("-".join(pair) or label or f"Ch{i + 1}", kind, len(pair) == 1))
    return named, notes


def _plain(label: str) -> str:
    """`EEG 26-REF` is 26."""
    head, _, tail = label.rpartition("-")
    return re.sub(r"(?i)^eeg[ ._-]+(?=\w)", "", head if head and _REFERENCE.match(tail) else label)
