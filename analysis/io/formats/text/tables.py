"""Small tables of text: labels, study tables and positions, as CSV, TSV or Excel."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.text import from_cell_text, unique
from analysis.io.faults import reading
from analysis.io.formats.text import cells
from analysis.io.formats.text.cells import CLOCK, clock_seconds
from analysis.io.formats.text.decoding import read_lines
from analysis.io.options import MissingOption
from analysis.io.vocabulary import words_of


def _numbered_rows(path: Path) -> dict[int, list[str]]:
    with reading(path, "a table"):
        every = read_lines(path)[0]
        lines = [
            line
            for line in cells.content_lines(every)
            if not cells.is_comment(line.text) and not re.match(r'(?i)"?sep=', line.text)
        ]
        lines = _commented_header(every, lines) + lines
        if not lines:
            raise UserError(f"{path.name} has no table in it. Save it again.")
        separator = cells.find_separator([line.text for line in lines[-200:]])
        if separator == " ":
            return {line.number: cells.split(line.text, " ") for line in lines}
        # One reader for all the lines, as a quoted cell may run over several.
        reader = csv.reader(
            (line.text + " " for line in lines), delimiter=separator, skipinitialspace=True
        )
        rows = {}
        for row in reader:
            rows[lines[reader.line_num - 1].number] = [cell.strip() for cell in row]
        return rows


def _commented_header(every: list[str], lines: list[cells.Line]) -> list[cells.Line]:
    """MNE and NumPy write the column names as a comment, above a first row that is data."""
    end = lines[0].number - 1 if lines else len(every)
    for number, text in cells.content_lines(every[:end])[-1:]:
        bare = re.sub(r'^("?)[#%/ ]+', r"\1", text)
        separator = cells.find_separator([line.text for line in lines[-200:]] or [bare])
        names, *rows = (cells.split(x, separator) for x in (bare, *(x.text for x in lines[:50])))
        is_data = not rows or any(map(cells.is_number, rows[0]))
        fits = len(names) > 1 and len(names) == min(map(len, rows), default=len(names))
        if is_data and fits and all(re.fullmatch(r"[^\W\d][\w ()\[\]]*", x) for x in names):
            return [cells.Line(number, bare)]
    return []


def read_rows(path: Path) -> list[list[str]]:
    return list(_numbered_rows(path).values())


def read_table(path: str | Path, header: Sequence[str] | None = None) -> pd.DataFrame:
    """Every cell as text, indexed by line. `header` names the columns of a table without one."""
    path = Path(path)
    rows = _numbered_rows(path)
    filled = {number: sum(map(bool, row)) for number, row in rows.items()}
    usual = max(Counter(filled.values()).items(), key=lambda item: item[::-1])[0]
    # A title has fewer cells than the table under it. R and pandas leave the corner empty.
    first = next(n for n, row in rows.items() if filled[n] + (usual > 2 and not row[0]) >= usual)
    names = list(header) if header else rows[first]
    while names and not names[-1]:
        names.pop()
    body = {n: row for n, row in rows.items() if n >= first + (not header) and row != names}
    for number, row in body.items():
        if any(row[len(names) :]):
            raise UserError(
                f"Line {number} of {path.name} has {len(row)} cells under {len(names)} column "
                "names. Put quotes around text or numbers that hold the separator."
            )
    padded = [
        [from_cell_text(x) for x in (row + [""] * len(names))[: len(names)]]
        for row in body.values()
    ]
    return pd.DataFrame(
        padded, index=list(body), columns=unique(map(from_cell_text, names)), dtype=object
    )


def column(table: pd.DataFrame, *patterns: str) -> str | None:
    """The column whose words match the earliest pattern. A unit may follow them."""
    unit = r"(?: (?:in )?(?:[mcµu]?[sm]|m?secs?|\w*seconds?|min|minutes|samples?|h|hours))?"
    for pattern in patterns:
        for name in table.columns:
            if re.fullmatch(f"(?:{pattern.replace(' ', ' ?')}){unit}", words_of(name)):
                return name
    return None


def numbers(table: pd.DataFrame, name: str, path: Path) -> Array:
    """A column as floats, with NaN where a cell is empty. `1:30` is 90."""
    texts = table[name].str.replace(r"(?i)(?<=\d)\s*(?:s|secs?|seconds)$", "", regex=True)
    try:
        decimal = cells.find_decimal(table.to_numpy().ravel().tolist(), path.name)
    except MissingOption as error:
        cause = str(error).split(" Say which")[0]
        raise UserError(f"{cause} Write it with a decimal point, or with no mark.") from error
    values, wrong = cells.to_numbers(texts, decimal)
    if (clock := texts.str.fullmatch(CLOCK).to_numpy(dtype=bool)).any():
        values[clock], wrong[clock] = clock_seconds(texts[clock]), False
    for line in table.index[wrong | np.isinf(values)][:1]:
        raise UserError(
            f"Line {line} of {path.name} has {table.loc[line, name]!r} under {name}, which is not "
            "a number. Mend that cell."
        )
    return values
