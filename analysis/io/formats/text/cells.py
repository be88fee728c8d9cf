"""Lines of text to cells, and cells to numbers."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.io.options import MissingOption, control

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
COMMENT = ("#", "%", "//", "```")
MISSING = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "#num!", "#nv")
_NUMBER = re.compile(r"(?i)[+-]?(?:(?:\d[\d.,' ]*|[.,]\d+)(?:[ed][+-]?\d+)?|inf(?:inity)?)")
CLOCK = r"(?<![\d:])(?:(\d+):)?(\d{1,2}):(\d\d(?:[.,]\d+)?)"
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+"


class Line(NamedTuple):
    number: int  # from 1, as an editor shows it
    text: str


def content_lines(lines: Sequence[str]) -> list[Line]:
    """Without empty rows, even those that a spreadsheet pads with separators."""
    return [Line(i, text) for i, text in enumerate(lines, start=1) if text.strip(' \t,;|"')]


def is_comment(text: str) -> bool:
    text = text.lstrip(' "')
    return text.startswith(COMMENT) and not re.match(r"#(?:N/A|NV|[A-Z/0]+[!?])", text)  # Excel's


def split(text: str, separator: str) -> list[str]:
    if '"' in text:
        text = text.strip().replace("\t", " ") if separator == " " else text
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(None if separator == " " else separator)
    return [cell.strip() for cell in cells]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def find_separator(texts: Sequence[str]) -> str:
    """The first of tab, semicolon, bar and comma that most lines have; otherwise spaces."""
    bare = [re.sub(r'"[^"]*"', "0", text[:5000]) for text in texts]
    for separator in "\t;|,":
        if sum(separator in text for text in bare) > len(bare) / 2:
            # As in `1,5 2,25`, where the commas are decimal marks.
            spaced = sum(bool(re.search(r"\d +[+-]?\d+,\d+(?:\s|$|[eE])", x)) for x in bare)
            dated = any(re.search(r"\d:\d\d|, ", text) for text in bare)
            return " " if separator == "," and spaced > len(bare) / 2 and not dated else separator
    return " "


def find_decimal(cells: Iterable[str], file: str) -> str:
    """The decimal mark. The other one can then only group thousands."""
    marked = [cell for cell in cells if ("," in cell or "." in cell) and is_number(cell)]
    for cell in marked:
        if "," in cell and "." in cell:
            return max(",.", key=cell.rfind)
    proven = [
        mark
        for mark in ".,"
        for grouped in [re.compile(_GROUPED.format(re.escape(mark)))]
        if any(cell.count(mark) == 1 and not grouped.fullmatch(cell) for cell in marked)
    ]
    if proven:
        return max(proven, key=lambda mark: sum(mark in cell for cell in marked))
    if commas := [cell for cell in marked if "," in cell]:
        raise MissingOption(
            f"In {file}, the comma in {commas[0]} may be a decimal mark or may group thousands. "
            f"Say which is the decimal mark, as with {control('decimal', 'comma')}.",
            "decimal",
        )
    return "."


def to_numbers(cells: Sequence[str] | pd.Series, decimal: str) -> tuple[Array, Array]:
    """Floats, and True for each cell that is neither a number nor a missing value."""
    texts = pd.Series(cells, dtype=object).fillna("").astype(str).str.strip()
    other = "," if decimal == "." else "."
    grouped = _GROUPED.format(f"[{other}' ]") + rf"(?:[{decimal}]\d*)?"
    plain = texts.where(
        ~texts.str.fullmatch(grouped), texts.str.replace(f"[{other}' ]", "", regex=True)
    )
    plain = plain.where(~plain.str.contains(other, regex=False), "wrong mark")
    plain = plain.str.replace(decimal, ".").str.replace(r"(?<=\d)[dD](?=[+-]?\d)", "e", regex=True)
    values = pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float, copy=True)
    return values, np.isnan(values) & ~texts.str.lower().isin(MISSING).to_numpy()


def clock_seconds(texts: pd.Series) -> Array:
    """`12:00:53.3`, `19:18.8` or a date with such a time, as seconds. NaN for anything else."""
    parts = texts.astype(str).str.extract(CLOCK)
    hours, minutes, seconds = (
        pd.to_numeric(parts[i].str.replace(",", ".")).to_numpy(float) for i in range(3)
    )
    return np.nan_to_num(hours) * 3600 + minutes * 60 + seconds
