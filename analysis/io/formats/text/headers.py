"""The row that names a table's columns, and which name belongs to which column."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from analysis.core.arrays import Array
from analysis.core.text import count, listing
from analysis.io.formats.table import Column, Heading
from analysis.io.formats.text.cells import Line, find_separator, is_comment, split
from analysis.io.options import MissingOption, control
from analysis.io.vocabulary import (
    is_known,
    leads_of,
    names_eeg,
    names_marker,
    names_time,
    other_type,
    voltage,
)

_SHAPES = ("empty", "words", "constant", "code", "counter", "clock", "signal")
# How odd it is to find a kind of name above each shape of column.
_ODDNESS = {
    "eeg": (3, 8, 1, 4, 8, 8, 0),
    "time": (6, 2, 2, 2, 1, 0, 8),
    "counter": (4, 3, 2, 1, 0, 1, 5),
    "marker": (0, 0, 0, 0, 2, 8, 3),
    "body": (1, 8, 0, 1, 2, 2, 0),  # the heart, the eyes or a muscle
    "sensor": (1, 1, 0, 0, 1, 2, 0),  # a gyroscope, a band's power and the like
    "status": (1, 1, 0, 0, 1, 2, 3),  # a battery, or the quality of a contact
    "other": (1, 0, 0, 0, 1, 2, 0),
    "blank": (0, 4, 1, 1, 1, 1, 4),  # and so, a column without a name
}
_WITHOUT_COLUMN = {
    "eeg": 6,
    "time": 2,
    "counter": 2,
    "marker": 0,
    "body": 1,
    "sensor": 1,
    "status": 1,
    "other": 1,
    "blank": 0,
}


def find_header(above: Sequence[Line], separator: str, columns: list[Column]) -> list[Heading]:
    """The line that reads most like these columns' names, with any row of units."""
    filled = sum(column.shape != "empty" for column in columns)
    dense = sum(not column.sparse for column in columns)
    signals = sum(column.shape == "signal" for column in columns)
    best: tuple[tuple[int, int], list[str]] = ((0, 0), [])
    units: list[str] = []
    for line in above[-50:]:
        plain = not is_comment(line.text)
        for row in _readings(line.text if plain else line.text.lstrip("#%/ "), separator):
            words = [cell for cell in row if cell]
            if sum(bool(voltage(cell)) for cell in words) > len(words) / 2:
                units = [cell.strip("()[]") for cell in row]
                continue
            known = sum(is_known(cell) or names_time(cell) for cell in words if len(cell) < 30)
            exact = len(columns) in (len(row), len(words)) or len(words) in (filled, dense)
            next_to_data = plain and line is above[-1]
            if known > len(words) / 2:
                fits = len(words) >= signals - (known > 2) or (next_to_data and known > 1)
            else:
                near = len(words) == filled - 1 > 2 or (known > 1 and abs(len(words) - filled) < 2)
                near |= known > 1 and separator != " " and len(words) >= signals
                fits = plain and (exact or (near and (next_to_data or known > 1)))
            rank = sum(bool(leads_of(cell)) for cell in words), known
            if fits and len(words) > (filled - 1) / 3 and rank >= best[0]:
                best = rank, row
    labels = best[1]
    if len(units) != len(labels):  # then which is whose is not known, unless all are one
        voltages = {unit for unit in units if voltage(unit)}
        units = [*voltages] * (len(labels) or len(columns)) if len(voltages) == 1 else []
    return [Heading(*pair) for pair in zip_longest(labels, units, fillvalue="")]


def _readings(text: str, separator: str) -> Iterator[list[str]]:
    """The ways to cut a line into names. Of those that fit equally, the last wins."""
    if re.search(r"""[\[(]\s*u?['"]""", text):  # printed as a list
        mark = "'" if "'" in text else '"'
        listed = re.sub(r"^\w*\((?=\[)|, *dtype=.*", "", text)
        found = re.findall(rf"""u?{mark}(.*?){mark}|([^\s,;|"'\[\]()]+)""", listed)
        yield [quoted or bare for quoted, bare in found]
        return
    text = re.sub(r"^\[([^\[\]]*)\]$", r"\1", text)
    keyed = re.sub(r"^[A-Za-z_ ]+[:=] +(?=\w)", "", text)  # `Channels: Fp1, Fp2`
    for one in dict.fromkeys((keyed, text)):
        for mark in dict.fromkeys((find_separator([one]), separator)):
            row = [cell.strip("'") for cell in split(one, mark)]
            if mark == separator or sum(map(is_known, row)) > len(row) / 2:
                yield row
                if mark == " ":  # as in `EEG Fp1  EEG Fp2` or `Time (s)`
                    name = r"(?:(?:EEG|EOG|ECG|EMG|[Cc]h|[Cc]hannel) (?!E[EOCM]G\b))?\S+"
                    joined = re.findall(rf"{name}(?: [(\[]\w+[)\]])?", " ".join(row))
                    yield from [joined] * ('"' not in one)


def line_up(
    header: list[Heading], columns: list[Column], align: str, file: str, notes: list[str]
) -> list[Column]:
    """The columns under their names. Where their numbers differ, the content decides."""
    names = list(header)
    while names and not names[-1].label:
        names.pop()
    spare = len(columns) - len(names)
    if not names or not spare or align == "left":
        return [
            c.headed(h) for c, h in zip(columns, header + [Heading()] * len(columns), strict=False)
        ]
    if align == "right":
        last = max(i for i, column in enumerate(columns) if column.shape != "empty")
        owners = [last - i for i in reversed(range(len(names)))]
    else:
        early, late = _best_places(names, columns)
        owners = early
        unsure = [
            name.label
            for name, one, other in zip(names, early, late, strict=True)
            if one != other
            and _kind(name.label) in ("eeg", "body", "other")
            and any(i >= 0 and columns[i].shape == "signal" for i in (one, other))
        ]
        if unsure:
            raise MissingOption(
                f"{file} has {count(len(names), 'name')} above {count(len(columns), 'column')}, "
                f"and the values do not show where these belong: {listing(unsure, 4)}. Say "
                "whether the names start at the first column (left) or end at the last (right), "
                f"with {control('align')}.",
                "align",
            )
    named = dict(zip(owners, names, strict=True))
    unnamed = [i + 1 for i, c in enumerate(columns) if i not in named and c.shape != "empty"]
    if lost := [name.label for name, i in zip(names, owners, strict=True) if i < 0]:
        notes.append(
            f"The header has more names than there are columns. Left over: {listing(lost)}."
        )
    elif unnamed:
        notes.append(
            f"The header has no name for column {listing(unnamed)}. "
            f"Overrule with {control('align')}."
        )
    return [column.headed(named.get(i, Heading())) for i, column in enumerate(columns)]


def _kind(label: str) -> str:
    if names_eeg(label):
        return "eeg"
    if names_time(label):
        return "time"
    if names_marker(label):
        return "marker"
    if other_type(label) in ("ecg", "eog", "emg"):
        return "body"
    if re.search(r"(?i)count|index|^(?:sample|n|no|nr|packet)s?\b", label):
        return "counter"
    if re.search(r"(?i)batter|quality|^hsi|^cq|poor|digital|not used", label):
        return "status"
    return "sensor" if other_type(label) else "other" if label else "blank"


def _best_places(names: list[Heading], columns: list[Column]) -> tuple[list[int], list[int]]:
    """Each name's column, or -1, in the two least odd orders that lie furthest left and right."""
    kinds = [_kind(name.label) for name in names]
    shapes = [_SHAPES.index(column.shape) for column in columns]
    odd = np.array([_ODDNESS[kind] for kind in kinds])[:, shapes]
    if len(names) < len(columns):
        return _both_ways(odd - np.array(_ODDNESS["blank"])[shapes])
    orders = _both_ways(odd.T - [_WITHOUT_COLUMN[kind] for kind in kinds])
    left, right = ([x.index(i) if i in x else -1 for i in range(len(names))] for x in orders)
    return left, right


def _both_ways(cost: Array) -> tuple[list[int], list[int]]:
    mirrored = _cheapest(cost[::-1, ::-1])
    return _cheapest(cost), [cost.shape[1] - 1 - i for i in reversed(mirrored)]


def _cheapest(cost: Array) -> list[int]:
    """A rising column for each row of `cost`, with the least sum; the earliest among equals."""
    total = cost.astype(float)
    for i in range(1, len(cost)):
        total[i] += np.r_[np.inf, np.minimum.accumulate(total[i - 1])[:-1]]
    path = [cost.shape[1]]
    for row in total[::-1]:
        path.append(int(row[: path[-1]].argmin()))
    return path[:0:-1]
