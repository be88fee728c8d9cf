"""A recording saved as text or as a sheet: find the data, its header and its layout."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.text import count
from analysis.io import limits
from analysis.io.formats.contents import Column, Table, truncated
from analysis.io.formats.text import cells
from analysis.io.formats.text.cells import CLOCK, Line, is_comment, is_number, split
from analysis.io.formats.text.decoding import is_excel, read_lines
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import is_known, names_time, voltage

SAMPLE = 60  # lines from which the layout is judged
_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _]*(?:rate|freq\w*)|(?<![a-z])(?:fs|srate|sfreq))(?:\W*hz\W*)?"
    r"[\s:=,;\"]*(?:eeg_)?(\d+(?:[.,]\d+)?)\s*(k?)"
)


def read_text(path: Path, options: ReadOptions) -> Table:
    every, note = read_lines(path, options.encoding, options.variable)
    lines = cells.content_lines(every)
    data = [line for line in lines if not is_comment(line.text)]
    sample = [line for line in data[:: max(len(data) // SAMPLE, 1)] if _has_values(line.text)]
    if not sample:
        raise UserError(f"{path.name} has no rows of numbers. Check that it is the recording.")
    separator = cells.SEPARATORS.get(options.separator) or _separator(sample, data, options, path)
    rows = [split(line.text[:20_000], separator) for line in sample]
    decimal = {"point": ".", "comma": ","}.get(options.decimal) or cells.find_decimal(
        (cell for row in rows for cell in row), path.name
    )
    notes = [note] if note else []
    if _in_rows(rows, data, separator, options):
        columns, above = _read_rows(lines, separator, decimal, options, path.name)
        notes.append(f"Each row is taken as a channel. Overrule with {control('layout')}.")
    else:
        columns, above = _read_columns(lines, rows, separator, decimal, options, path.name, notes)
    preamble = "\n".join(line.text for line in above)
    stated = _RATE.search(preamble)
    sfreq = float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1) if stated else 0.0
    form = "Excel" if is_excel(path) else "Text"
    return Table(form, columns, sfreq, notes, preamble)


def _has_values(text: str) -> bool:
    tokens = [token for token in re.split(r'[\s,;|"]+', text[:2000]) if token]
    return sum(map(_is_value, tokens)) >= len(tokens) / 2 > 0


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
    lines: list[Line], separator: str, decimal: str, options: ReadOptions, file: str
) -> tuple[list[Column], list[Line]]:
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
            column = Column(label, np.array(texts, dtype=float)) if decimal == "." else None
        except ValueError:
            column = None
        places = np.full(len(texts), line.number)
        columns.append(column or _column(label, pd.Series(texts), decimal, places))
    return columns, [line for line in lines if line.number < body[0].number]


def _read_columns(
    lines: list[Line],
    sample: list[list[str]],
    separator: str,
    decimal: str,
    options: ReadOptions,
    file: str,
    notes: list[str],
) -> tuple[list[Column], list[Line]]:
    width = Counter(map(len, sample)).most_common(1)[0][0]
    limits.check_channels(file, width)
    full = [row for row in sample if len(row) == width]
    numeric = [i for i in range(width) if sum(_is_value(row[i]) for row in full) > len(full) / 2]

    def is_data(line: Line) -> bool:
        row = split(line.text, separator)
        own = [row[i] for i in numeric if i < len(row) and row[i].lower() not in cells.MISSING]
        if is_comment(line.text) or not own or len(row) <= numeric[-1] / 2:
            return False
        # One bad cell makes a faulty row of data, to be reported, and not a title.
        return sum(map(_is_value, own)) >= len(own) - (len(own) > 2)

    if (first := next((i for i, line in enumerate(lines) if is_data(line)), None)) is None:
        raise UserError(f"{file} has no table of numbers. Check {control('separator')}.")
    top = [cell for cell in split(lines[first].text, separator) if is_number(cell)]
    if options.header == "auto" and _counts_up(top) and (len(top) > 2 or first == 0):
        numbered = not any(_has_names(line, separator) for line in lines[:first])
        first += numbered and not _counts_up(split(lines[first + 1].text, separator))
    elif options.header == "yes" and first == 0:
        first = 1
    last = next(i for i in range(len(lines), 0, -1) if is_data(lines[i - 1]))
    if len(split(lines[last - 1].text, separator)) <= numeric[-1]:
        last -= 1
    if last < len(lines) and _has_values(lines[last].text) and not is_comment(lines[last].text):
        notes.append(truncated("its last row is not whole"))
    elif below := [line for line in lines[last:] if not is_comment(line.text)]:
        notes.append(f"Left out at the end, as not data: {count(len(below), 'line')}.")
    above, body = lines[:first], [line for line in lines[first:last] if not is_comment(line.text)]
    labels, unit_row = ([], []) if options.header == "no" else _header(above, separator, width)
    if len(labels) == width + 1 and is_number(labels[-1]) and not is_number(labels[0]):
        notes.append(f"The number that ends the header, {labels[-1]}, is taken as the rate.")
        above = [*above, Line(0, f"sampling rate {labels.pop()}")]
    frame = _parse(body, separator, decimal, max(width, len(labels)), numeric[-1], file)
    places, columns = np.array([line.number for line in body]), []
    for i in frame.columns:
        label, unit = (row[i] if i < len(row) else "" for row in (labels, unit_row))
        label = f"{label} ({unit.strip('()[]')})" if unit else label
        if frame[i].dtype.kind in "fiu":
            columns.append(Column(label, frame[i].to_numpy(dtype=float)))
        else:
            columns.append(_column(label, frame[i], decimal, places))
    return columns, above


def _has_names(line: Line, separator: str) -> bool:
    return sum(map(is_known, split(line.text.lstrip("#%/ "), separator))) > 1


def _header(above: list[Line], separator: str, width: int) -> tuple[list[str], list[str]]:
    """The channels' labels, and their units where those have a row of their own."""
    best: tuple[int, list[str]] = (-1, [])
    unit_row: list[str] = []
    for line in above[-50:]:
        row = split(line.text.lstrip("#%/ ") if is_comment(line.text) else line.text, separator)
        if separator == " " and len(row) != width:  # as in `EEG Fp1  EEG Fp2` or `Time (s)`
            row = re.findall(r'(?:(?:EEG|EOG|ECG|EMG) )?[^\s"]+(?: [(\[]\w+[)\]])?', " ".join(row))
        if sum(map(bool, row)) <= (width - 1) / 2 or not width - 1 <= len(row):
            continue
        if sum(bool(voltage(cell)) for cell in row) > len(row) / 2:
            unit_row = row
            continue
        known = sum(is_known(cell) or names_time(cell) for cell in row if len(cell) < 30)
        fits = len(row) == width or (known > 1 and (separator != " " or len(row) <= width + 1))
        if fits and (known > len(row) / 2 or not is_comment(line.text)) and known >= best[0]:
            best = known, row
    labels = best[1]
    return ["", *labels] if 0 < len(labels) == width - 1 else labels, unit_row


def _parse(
    body: list[Line], separator: str, decimal: str, width: int, needed: int, file: str
) -> pd.DataFrame:
    """A row that lacks cell `needed` may have slipped, and is left empty."""
    texts = []
    for number, text in body:
        plain = separator != " " and '"' not in text
        n = text.count(separator) + 1 if plain else len(split(text, separator))
        if n > width:
            if any(split(text, separator)[width:]):
                raise UserError(
                    f"Line {number} of {file} has {n} values, where {width} are expected. Mend "
                    f"that line, or check {control('separator')}."
                )
            text = separator.join(text.split(separator)[: width - n])
        texts.append(text if n > needed else "nan")
    try:
        return pd.read_csv(
            io.StringIO("\n".join(texts)),
            sep=r"\s+" if separator == " " else separator,
            header=None,
            names=range(width),
            decimal=decimal if decimal != separator else ".",
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            quoting=csv.QUOTE_MINIMAL,
            dtype=str if decimal == separator else None,
        )
    except pd.errors.ParserError as error:
        raise UserError(f"{file} has a quote that is never closed. Mend it.") from error


def _column(label: str, texts: pd.Series, decimal: str, lines: Array) -> Column:
    values, wrong = cells.to_numbers(texts, decimal)
    if not wrong.any():
        return Column(label, values)
    if wrong.sum() < np.isfinite(values).sum():
        at = int(wrong.argmax())
        return Column(label, values, fault=f"{texts.iloc[at]!r} on line {lines[at]}")
    seconds = cells.clock_seconds(texts)
    if np.isfinite(seconds).mean() < 0.5:
        return Column(label, values, texts.fillna("").astype(str).str.strip())
    midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -43200)
    return Column(label, seconds + 86400 * midnights, clock=True)
