"""From the labels in a file to standard names and channel types."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from analysis.core.electrodes import EARS, SOCKET
from analysis.io.vocabulary import REFERENCE, leads_of, other_type, split_unit

_NUMBERED = re.compile(r"(?i)[^\W\d]*[ _#'.-]*(?:channel[ _]?)?\d+(?:-[^\W\d]*\d+)?|eeg")


class Named(NamedTuple):
    name: str
    type: str
    electrode: bool = False  # the name is that of one site on the scalp


def name_channels(
    labels: Sequence[str], stated: Sequence[str] = (), *, sockets: bool, all_eeg: bool = False
) -> tuple[list[Named], list[str]]:
    """Names and types, with notes on what was assumed. `stated` are types that the file gives."""
    stated = stated or [""] * len(labels)
    is_socket = [sockets and bool(SOCKET.fullmatch(label.strip())) for label in labels]
    leads = [() if skip else leads_of(label) for label, skip in zip(labels, is_socket, strict=True)]
    scalp = [pair for pair in leads if pair and not set(pair) <= set(EARS)]
    against = Counter(pair[1:] for pair in scalp)
    notes = []
    if len(against) == 1 and len(scalp) > 1 and (shared := scalp[0][1:]):
        leads = [pair[:1] if pair[1:] == shared else pair for pair in leads]
        notes.append(f"Every lead is measured against {shared[0]}, taken as the reference.")
    elif len(ears := {pair[1] for pair in scalp if pair[1:] and pair[1] in EARS}) > 1 and _by_ears(
        scalp
    ):
        leads = [pair[:1] if pair in scalp else pair for pair in leads]
        notes.append(
            f"The leads are measured against {' and '.join(sorted(ears))}. Each takes the name and "
            "the position of its electrode, though the two sides have different references."
        )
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
            on_scalp = not set(pair) <= set(EARS)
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


def _by_ears(scalp: list[tuple[str, ...]]) -> bool:
    """Each electrode once, and against an ear or a mastoid if against anything."""
    referential = all(pair[0] not in EARS and set(pair[1:]) <= set(EARS) for pair in scalp)
    return referential and len({pair[0] for pair in scalp}) == len(scalp)


def _plain(label: str) -> str:
    """`EEG 26-REF` is 26."""
    head, _, tail = label.rpartition("-")
    return re.sub(r"(?i)^eeg[ ._-]+(?=\w)", "", head if head and REFERENCE.match(tail) else label)
