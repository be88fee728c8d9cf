"""Which way a table runs: channels in columns, in rows, or a segment of one channel in each row."""

from dataclasses import replace

import numpy as np

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.io.formats.table import Column, Table
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import leads_of, names_marker

MANY = 24  # with fewer columns, a row is too short for a segment


def oriented(table: Table, options: ReadOptions, file: str) -> Table:
    """With a channel in each column. Asks where the values speak against the layout's guess."""
    if options.layout == "segments":
        return _as_segments(table, file)
    if options.layout == "auto" and (reason := _against(table)):
        raise MissingOption(
            f"In {file}, each row may be a segment of one channel: {reason}. Say whether the "
            f"channels are in columns, in rows or in segments, with {control('layout')}.",
            "layout",
        )
    if not table.in_rows:
        return table
    note = f"Each row is taken as a channel. Overrule with {control('layout')}."
    return replace(table, notes=[*table.notes, note])


def _against(table: Table) -> str:
    """EEG changes little from sample to sample, and its channels resemble one another."""
    signals = [c for c in table.columns if c.shape == "signal" and not c.role]
    if len(signals) < MANY or table.n_rows < 8 or any(leads_of(c.label) for c in signals):
        return ""
    values = np.nan_to_num([column.values[:2000] for column in signals])
    in_time = _likeness(values[:, 1:], values[:, :-1])
    across = _likeness(values[1:], values[:-1])
    if in_time < 0.3 and across > 0.5:
        return f"the values run on along each {'column' if table.in_rows else 'row'}"
    too_many = len(signals) >= 100 or table.n_rows < 20 * len(signals)
    if table.in_rows and too_many and in_time > 0.5 and across < 0.25:
        return f"its {len(signals)} rows have nothing in common"
    return ""


def _likeness(first: Array, second: Array) -> float:
    """The median absolute correlation of two arrays, row by row."""
    first, second = (x - x.mean(axis=1, keepdims=True) for x in (first, second))
    sizes = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    return float(np.median(np.abs((first * second).sum(axis=1)) / sizes.clip(min=1e-300)))


def _as_segments(table: Table, file: str) -> Table:
    """The rows end to end. A column of classes at either side labels each segment."""
    columns = [column for column in table.columns if column.shape != "empty"]
    beside = []
    for end in (0, -1):
        while len(columns) > 2 and not _holds_samples(columns[end], columns[len(columns) // 2]):
            beside.append(columns.pop(end))
    for fault in filter(None, (column.fault for column in columns)):
        raise UserError(f"{file} has {fault}, which is not a number. Mend or empty that cell.")
    data = np.column_stack([column.values for column in columns])
    classes = [c.cells() for c in beside if 1 < len(set(c.cells())) <= min(16, table.n_rows / 2)]
    joins = range(len(columns), data.size, len(columns))
    labels = [np.repeat(cells, len(columns)) for cells in classes[-1:]]
    marks = [Column(np.full(data.size, np.nan), "class", role="marker", texts=x) for x in labels]
    return replace(table, columns=[Column(data.ravel(), role="eeg"), *marks], joins=joins)


def _holds_samples(column: Column, typical: Column) -> bool:
    """Samples have headings of one pattern, such as X1, X2…, and many different values."""
    own, usual = (c.label.rstrip("0123456789") for c in (column, typical))
    if column.shape in ("words", "counter", "clock") or own != usual or names_marker(own):
        return False
    return len(np.unique(column.values)) > len(np.unique(typical.values)) / 4
