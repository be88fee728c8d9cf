"""Tables for a reader: words for headings, few digits, and the significant rows marked."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.core.result import NOT_APPLICABLE, Row

MAX_CELLS = 20_000  # a larger table shows its first rows, with every column
FIRST_ROWS = 60
ALPHA = 0.05
_P = {"p": "p", "p_corrected": "p, corrected", "p_all_measures": "p, across measures"}
_HEADINGS = _P | {"k": "k", "f": "F", "n": "n", "occurrence_per_s": "Occurrence (per s)"}
_HEADINGS |= dict.fromkeys(("low", "effect_low", "ci_low"), "95% from")
_HEADINGS |= dict.fromkeys(("high", "effect_high", "ci_high"), "95% to")
_UNITS = {"ms": "ms", "s": "s", "hz": "Hz", "uv": "µV"}
_CAPITALS = r"\b(gev|gfp|cv|mcc|auc|icc|eeg|tp|fp|tn|fn|rms|sd)\b"


class Table(NamedTuple):
    title: str
    file: str  # that holds it whole; none for a table made for the report
    columns: list[tuple[str, str]]  # each heading, with its name in the file
    rows: list[tuple[list[str], bool]]  # each row's cells, and whether it is significant
    total: int


def heading(column: str) -> str:
    if column in _HEADINGS or not re.fullmatch("[a-z][a-z_]+", column):  # such as a channel's name
        return _HEADINGS.get(column, column)
    *words, last = column.split("_")
    text = " ".join([*words, f"({_UNITS[last]})" if words and last in _UNITS else last])
    text = re.sub(_CAPITALS, lambda word: word[0].upper(), text)
    return text if text.startswith("n ") else text[0].upper() + text[1:]


def shown(stem: str, table: pd.DataFrame, title: str = "") -> Table:
    part = table if table.size <= MAX_CELLS else table.head(FIRST_ROWS)
    columns = list(map(str, part.columns))
    significant = part["p_corrected"] < ALPHA if "p_corrected" in part else [False] * len(part)
    rows = [
        ([_cell(*pair) for pair in zip(row, columns, strict=True)], bool(marked))
        for row, marked in zip(part.itertuples(index=False), significant, strict=True)
    ]
    headings = [(heading(column), column) for column in columns]
    return Table(title or heading(stem), f"{stem}.csv", headings, rows, len(table))


def of_recordings(rows: Sequence[Row]) -> Table:
    labels = list(dict.fromkeys(number.label for row in rows for number in row.numbers))
    remarks = any(row.remark for row in rows)
    cells = []
    for row in rows:
        own = {number.label: str(number) for number in row.numbers}
        numbers = [own.get(label, NOT_APPLICABLE) for label in labels]
        cells.append(([row.recording, *numbers, *[row.remark] * remarks], False))
    columns = [(name, name) for name in ("Recording", *labels, *["Remark"] * remarks)]
    return Table("Each recording, worst first", "", columns, cells, len(rows))


def _cell(value: object, column: str) -> str:
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return heading(str(value)) if column == "measure" else str(value)
    if column in _P:
        return "< 0.001" if value < 0.001 else f"{value:.3f}"
    return (f"{value:.3g}" if abs(value) < 100 else f"{value:.1f}").replace("-", "−")
