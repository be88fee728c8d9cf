"""A recording saved as text or as a sheet: find its blocks, its numbers and its header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.text import count
from analysis.io import limits
from analysis.io.formats import devices
from analysis.io.formats.contents import truncated
from analysis.io.formats.table import Column, Heading, Table, end_to_end
from analysis.io.formats.text import cells
from analysis.io.formats.text.cells import CLOCK, Line, is_comment, is_number, split
from analysis.io.formats.text.decoding import is_excel, read_lines
from analysis.io.formats.text.headers import find_header, line_up
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import is_known, names_time, stated_unit

SAMPLE = 60  # lines from which the layout is judged
TOP = 1200  # lines in which a device's sign is looked for


class Dialect(NamedTuple):
    separator: str
    decimal: str
    file: str  # for messages


def read_text(path: Path, options: ReadOptions) -> Table:
    every, note = read_lines(path, options.encoding, options.variable)
    lines = _without_brackets(cells.content_lines(every))
    data = [line for line in lines if not is_comment(line.text)]
    if not (sample := _sample(data)):
        raise UserError(f"{path.name} has no rows of numbers. Check that it is the recording.")
    separator = cells.SEPARATORS.get(options.separator) or _separator(sample, data, options, path)
    rows = [split(line.text[:20_000], separator) for line in sample]
    decimal = {"point": ".", "comma": ","}.get(options.decimal) or cells.find_decimal(
        (cell for row in rows for cell in row), path.name
    )
    dialect, notes = Dialect(separator, decimal, path.name), [note] if note else []
    form = "Excel" if is_excel(path) else "Text"
    device = devices.by_text(_top(lines), path.suffix)
    if _in_rows(rows, data, separator, options) and (not device.name or options.layout == "rows"):
        columns, text = _read_rows(lines, dialect, options)
        table = Table(form, columns, 0, stated_unit(text), notes, in_rows=True)
        return devices.by_shape(devices.GENERAL.explain(table, text))
    beside = device.companion_text(path, notes)
    blocks = [
        _read_block(block, dialect, device, beside, Table(form, [], notes=[*notes]), options)
        for block in _blocks(lines)
    ]
    return devices.by_shape(end_to_end(blocks, options.variable, path.name))


def _without_brackets(lines: list[Line]) -> list[Line]:
    """Rows that a program printed as lists."""
    if not (lines and re.fullmatch(r"\s*[\[(].*\d.*[\])],?\s*", lines[-1].text[:20_000])):
        return lines
    bare = [line._replace(text=line.text.strip("[](), ")) for line in lines]
    return [new if _has_values(new.text) else old for old, new in zip(lines, bare, strict=True)]


def _top(lines: list[Line]) -> str:
    return "\n".join(line.text[:2000] for line in lines[:TOP])


def _sample(lines: list[Line]) -> list[Line]:
    spread = lines[:: max(len(lines) // SAMPLE, 1)]
    return [line for line in spread if _has_values(line.text) and not is_comment(line.text)]


def _blocks(lines: list[Line]) -> list[list[Line]]:
    """A block starts wherever the lines above the samples come again."""
    top = takewhile(lambda line: is_comment(line.text) or not _has_values(line.text), lines)
    texts = {line.text for line in top if not is_comment(line.text)}
    keys = tuple(found[0] for text in texts if (found := re.match(r'"?\w+=', text)))
    starts = [0]
    for i, line in enumerate(lines if texts else ()):
        if line.text in texts or line.text.startswith(keys):
            while i and is_comment(lines[i - 1].text):
                i -= 1
            if i and _has_values(lines[i - 1].text) and not _is_keyed(lines[i - 1].text):
                starts.append(i)
    blocks = [lines[start:stop] for start, stop in pairwise([*starts, len(lines)])]
    return [block for block in blocks if _sample(block)] or [lines]


def _has_values(text: str) -> bool:
    words = re.sub(r"(?<=\s)#.*", "", text[:2000])
    tokens = [x for x in re.split(r'[\s,;|"]+', words) if x.lower() not in cells.MISSING]
    return sum(map(_is_value, tokens)) >= len(tokens) / 2 > 0


def _is_keyed(text: str) -> bool:
    """As `Range= 10 10`, which describes the samples."""
    return bool(re.match(r'"?[A-Za-z][\w .()]*(?:=|:\s)', text))


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(re.fullmatch(rf"(?:[\d./-]+[ T])?{CLOCK}\S*", cell))


def _separator(sample: list[Line], data: list[Line], options: ReadOptions, path: Path) -> str:
    texts = [line.text.strip() for line in sample]
    one = [re.fullmatch(r"[+-]?\d+(?:,(\d+))?(?:[eE][+-]?\d+)?", text) for text in texts]
    if not (all(one[1:]) and any("," in text for text in texts)):
        return cells.find_separator(texts)
    # `12,5` is one value with a decimal comma, or two whole ones.
    if options.decimal != "auto":
        return "," if options.decimal == "point" else " "
    if not _has_values(data[0].text):
        return "," if "," in data[0].text else " "
    if any(m and (not m[1] or re.fullmatch(r"0\d+", m[1]) or m[0].startswith("-0,")) for m in one):
        return " "
    raise MissingOption(
        f"In {path.name}, {texts[-1]} may be one value or two. Say whether the decimal mark is "
        f"a point or a comma, as with {control('decimal', 'comma')}.",
        "decimal",
    )


def _in_rows(rows: list[list[str]], data: list[Line], separator: str, options: ReadOptions) -> bool:
    if options.layout != "auto":
        return options.layout == "rows"
    if all(is_known(row[0]) or names_time(row[0]) for row in rows) and len(rows[0]) > 3:
        return len({row[0] for row in rows}) == len(rows)
    named = any(sum(map(is_known, split(line.text[:2000], separator))) > 1 for line in data[:20])
    return len(split(data[-1].text, separator)) > len(data) and not named


def _counts_up(values: Sequence[str]) -> bool:
    """Channels are often called 0, 1, 2… or 1, 2, 3…"""
    return len(values) > 1 and any(
        list(values) == [str(n) for n in range(first, first + len(values))] for first in (0, 1)
    )


def _read_rows(
    lines: list[Line], dialect: Dialect, options: ReadOptions
) -> tuple[list[Column], str]:
    """A column for each row, and the text above them."""
    separator, decimal, file = dialect

    def is_row(line: Line) -> bool:
        head = split(line.text[:400], separator)[1:-1]
        return not is_comment(line.text) and sum(map(_is_value, head)) > len(head) / 2 >= 1

    body = [line for line in lines if is_row(line) or len(line.text) > 2000]
    limits.check_channels(file, len(body))
    rows = [split(line.text, separator) for line in body]
    if not rows:
        raise UserError(f"{file} has no rows of samples. Check {control('layout')}.")
    while not any(row[0] for row in rows):
        rows = [row[1:] for row in rows]
    while not any(row[-1] for row in rows):
        rows = [row[:-1] for row in rows]
    firsts = [row[0] for row in rows]
    named = any(x.lower() not in cells.MISSING and not _is_value(x) for x in firsts)
    named = named or (len(rows) > 2 and _counts_up([x for x in firsts if x]))
    named = named if options.header == "auto" else options.header == "yes"
    length = Counter(map(len, rows)).most_common(1)[0][0]
    columns = []
    for line, row in zip(body, rows, strict=True):
        if len(row) != length:
            raise UserError(
                f"Line {line.number} of {file} has {len(row):,} values and others have "
                f"{length:,}, so it is cut short or damaged. Export it again."
            )
        label, texts = (row[0], row[1:]) if named else ("", row)
        try:
            column = Column(np.array(texts, dtype=float)) if decimal == "." else None
        except ValueError:
            column = None
        column = column or _column(pd.Series(texts), decimal, np.full(len(texts), line.number))
        columns.append(column.headed(Heading(label.strip("'"))))
    return columns, "\n".join(line.text for line in lines if line.number < body[0].number)


def _read_block(
    lines: list[Line],
    dialect: Dialect,
    device: devices.Device,
    beside: str,
    table: Table,
    options: ReadOptions,
) -> Table:
    """Fills an empty table. `beside` is the text of the device's companion file."""
    skipped = devices.sign_end(device, _top(lines))
    above, body, usual = _find_body(lines[skipped:], dialect, options, not skipped, table.notes)
    above = lines[:skipped] + above
    columns = _parse(body, usual, dialect, options)
    text = "\n".join([beside, *(line.text for line in above)])
    header, align, sfreq = device.header(text, columns), "left", 0.0
    if options.header == "no" and not beside:
        header = [heading._replace(label="") for heading in header]
    elif not header:
        header, align = find_header(above, dialect.separator, columns), options.align
    labels = [heading.label for heading in header]
    if len(labels) == len(columns) + 1 and is_number(labels[-1]) and not is_number(labels[0]):
        table.notes.append(f"The number that ends the header, {labels[-1]}, is taken as the rate.")
        sfreq = float(header.pop().label.replace(",", "."))
    columns = line_up(header, columns, align, dialect.file, table.notes)
    columns = _with_surplus(columns, usual, body, dialect)
    return device.explain(
        replace(table, columns=columns, sfreq=sfreq, unit=stated_unit(text)), text
    )


def _find_body(
    lines: list[Line], dialect: Dialect, options: ReadOptions, at_top: bool, notes: list[str]
) -> tuple[list[Line], list[Line], int]:
    """The lines above the samples, those of the samples, and how many cells a whole row has."""
    separator, missing = dialect.separator, f"{dialect.file} has no table of numbers."
    sample = [split(line.text, separator) for line in _sample(lines) if not _is_keyed(line.text)]
    width = Counter(map(len, sample)).most_common(1)[0][0] if sample else 0
    full = [row for row in sample if len(row) == width]
    numeric = [i for i in range(width) if sum(_is_value(row[i]) for row in full) > len(full) / 2]

    def is_data(line: Line) -> bool:
        row = split(line.text, separator)
        own = [row[i] for i in numeric if i < len(row) and row[i].lower() not in cells.MISSING]
        if is_comment(line.text) or not own or len(row) <= numeric[-1] / 2:
            return False
        # One bad cell makes a faulty row of data, to be reported, and not a title.
        return sum(map(_is_value, own)) >= len(own) - (len(own) > 2 and not _is_keyed(line.text))

    if (first := next((i for i, line in enumerate(lines) if is_data(line)), None)) is None:
        raise UserError(f"{missing} Check {control('separator')}.")
    top = [cell for cell in split(lines[first].text, separator) if is_number(cell)]
    if options.header == "auto" and at_top and _counts_up(top) and (len(top) > 2 or first == 0):
        numbered = not any(_has_names(line, separator) for line in lines[:first])
        first += numbered and not _counts_up(split(lines[first + 1].text, separator))
    elif options.header == "yes" and at_top and first == 0:
        first = 1
    last = next(i for i in range(len(lines), 0, -1) if is_data(lines[i - 1]))
    if len(split(lines[last - 1].text, separator)) <= numeric[-1]:
        last -= 1
    if last < len(lines) and _has_values(lines[last].text) and not is_comment(lines[last].text):
        notes.append(truncated("its last row is not whole"))
    elif below := [line for line in lines[last:] if not is_comment(line.text)]:
        notes.append(f"Left out at the end, as not data: {count(len(below), 'line')}.")
    if not (body := [line for line in lines[first:last] if not is_comment(line.text)]):
        raise UserError(f"{missing} Check {control('header')}.")
    return lines[:first], body, numeric[-1] + 1


def _has_names(line: Line, separator: str) -> bool:
    return sum(map(is_known, split(line.text.lstrip("#%/ "), separator))) > 1


def _parse(body: list[Line], usual: int, dialect: Dialect, options: ReadOptions) -> list[Column]:
    """A row with fewer than the usual cells may have slipped, and is left empty."""
    separator, decimal, file = dialect
    sizes = [
        text.count(separator) + 1
        if separator != " " and '"' not in text
        else len(split(text, separator))
        for _, text in body
    ]
    if options.layout != "segments":
        limits.check_channels(file, usual)
    limits.check_values(file, max(sizes), len(body), options.sfreq or 1000)
    texts = [line.text if n >= usual else "nan" for line, n in zip(body, sizes, strict=True)]
    try:
        frame = pd.read_csv(
            io.StringIO("\n".join(texts)),
            sep=r"\s+" if separator == " " else separator,
            header=None,
            names=range(max(sizes)),
            decimal=decimal if decimal != separator else ".",
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            quoting=csv.QUOTE_MINIMAL,
            dtype=str if decimal == separator else None,
        )
    except pd.errors.ParserError as error:
        raise UserError(f"{file} has a quote that is never closed. Mend it.") from error
    places = np.array([line.number for line in body])
    return [
        Column(x.to_numpy(dtype=float)) if x.dtype.kind in "fiu" else _column(x, decimal, places)
        for _, x in frame.items()
    ]


def _with_surplus(
    columns: list[Column], usual: int, body: list[Line], dialect: Dialect
) -> list[Column]:
    """What some rows hold past the last name is a marker, unless it shows that a row slipped."""
    start = max(usual, *(i + 1 for i, column in enumerate(columns) if column.label or not i))
    surplus = [column for column in columns[start:] if column.shape != "empty"]
    if not surplus or not all(column.sparse for column in surplus):
        return columns
    first, before = surplus[0], columns[start - 1]
    rows = np.flatnonzero(np.isfinite(first.values))
    fractions = [np.nan_to_num(column.values % 1).any() for column in (first, before)]
    if not first.has_words and (fractions[0] or not fractions[1] or len(rows) < 2):
        earlier, row = (split(body[rows[0] + i].text, dialect.separator) for i in (-1, 0))
        if len(earlier) < len(row):
            raise UserError(
                f"Line {body[rows[0]].number} of {dialect.file} has {len(row)} values, where "
                f"{len(earlier)} are expected. Mend that line, or check {control('separator')}."
            )
    texts = first.cells().copy()
    glue = {",": ", "}.get(dialect.separator, " ")
    for more in (column.cells() for column in surplus[1:]):
        texts[more != ""] += glue + more[more != ""]
    return [*columns[:start], Column(np.full(len(texts), np.nan), texts=texts)]


def _column(series: pd.Series, decimal: str, lines: Array) -> Column:
    values, wrong = cells.to_numbers(series, decimal)
    if not wrong.any():
        return Column(values)
    texts = series.fillna("").astype(str).str.strip().to_numpy(dtype=object)
    if wrong.sum() < np.isfinite(values).sum():
        at = int(wrong.argmax())
        return Column(values, texts=texts, fault=f"{texts[at]!r} on line {lines[at]}")
    seconds = cells.clock_seconds(series)
    if np.isfinite(seconds).mean() < 0.5:
        return Column(values, texts=texts)
    midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -43200)
    return Column(seconds + 86400 * midnights, texts=texts, clock=True)
