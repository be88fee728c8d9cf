"""What a study table or BIDS's participants.tsv says beyond subject and condition."""

from collections.abc import Collection
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.io.fences import in_reach
from analysis.io.formats import bids
from analysis.io.formats.text import cells
from analysis.io.formats.text.tables import column, read_table
from analysis.io.options import MissingOption

SUBJECT = ("subject", "subject id", "participant", "participant id", "patient", "patient id", "id")
GROUP = ("group", "groups", "diagnosis")
PARTICIPANTS = "participants.tsv"
_DEPTH = 4  # of root/sub-01/ses-pre/eeg


class Traits(NamedTuple):
    group: str
    covariates: dict[str, float]


def texts(table: pd.DataFrame, name: str | None) -> list[str]:
    """A column's cells. `Rest` and `rest` are one level, under the spelling that came first."""
    spelling: dict[str, str] = {}
    column = table[name] if name else [""] * len(table)
    return [spelling.setdefault(cell.casefold(), cell) for cell in column]


def read_traits(table: pd.DataFrame, taken: Collection[str | None]) -> list[Traits]:
    """Each row's group, and its numbers in the columns that are not `taken`.

    Other text is not read, as it may name the patient. A word among numbers is a missing value.
    """
    group = column(table, *GROUP)
    groups = [
        "" if text.lower() in ("n/a", "na", "#n/a", "nan") else text for text in texts(table, group)
    ]
    found = {
        name: _numbers(table[name])
        for name in table
        if name not in (*taken, group) and _is_named(name) and _is_numeric(table[name])
    }
    return [
        Traits(text, {name: float(x[row]) for name, x in found.items() if np.isfinite(x[row])})
        for row, text in enumerate(groups)
    ]


def _is_named(name: str) -> bool:
    """Row numbers, as pandas and R write them, have no heading."""
    return bool(name) and not name.startswith((" (", "Unnamed: "))


def _is_numeric(texts: pd.Series) -> bool:
    filled = [text for text in texts if text.lower() not in cells.MISSING]
    return 2 * sum(cells.is_number(_bare(text)) for text in filled) >= len(filled) > 0


def _bare(text: str) -> str:
    return text.replace("−", "-").removesuffix("%").strip()


def _numbers(texts: pd.Series) -> np.ndarray:
    texts = texts.map(_bare)
    try:
        decimal = cells.find_decimal(texts, "")
    except MissingOption:  # 1,250 may be either: better missing, which is reported, than wrong
        texts, decimal = texts.mask(texts.str.contains(","), ""), "."
    return cells.to_numbers(texts, decimal)[0]


def participant(file: Path, subject: str) -> Traits:
    """From the nearest participants.tsv in or above a recording's folder."""
    key = _key(bids.entities(file).get("sub", subject))
    for folder in file.absolute().parents[:_DEPTH]:
        if in_reach(file, table := folder / PARTICIPANTS) and table.is_file():
            return _participants(table, table.stat().st_mtime_ns).get(key, Traits("", {}))
        if not (bids.entities(file) or folder.name.startswith(("sub-", "ses-", "eeg"))):
            break
    return Traits("", {})


def _key(subject: str) -> str:
    return subject.casefold().removeprefix("sub-")


@lru_cache(16)
def _participants(path: Path, _changed: int) -> dict[str, Traits]:
    table = read_table(path)
    subject = column(table, "participant id", *SUBJECT) or table.columns[0]
    found: dict[str, Traits] = {}
    for key, own in zip(map(_key, table[subject]), read_traits(table, [subject]), strict=True):
        first = found.get(key, own)  # of a row for each session, only what all agree on holds
        shared = {name: x for name, x in own.covariates.items() if first.covariates.get(name) == x}
        found[key] = Traits(own.group if own.group == first.group else "", shared)
    return found
