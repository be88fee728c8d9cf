"""What each column of a table of samples is: time, a counter, markers or a signal."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.electrodes import are_sockets
from analysis.core.errors import UserError
from analysis.core.recording import Annotation
from analysis.core.text import count, listing
from analysis.io.formats.contents import Column, Signals, Table, from_array, runs_forward
from analysis.io.formats.text import cells
from analysis.io.interpret import clock as timing
from analysis.io.interpret.names import name_channels
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import is_known, names_time

# BrainFlow writes no header. By the number of columns: how many after the counter are EEG.
BRAINFLOW_EEG = {8: 4, 15: 4, 24: 8, 32: 16}
_MARKERS = re.compile(r"(?i)marker|event|trigger|element|annotation|comment|label|condition")


def by_columns(table: Table, options: ReadOptions, file: str) -> Signals:
    columns, preamble, notes = table.columns, table.preamble, list(table.notes)
    clock = _time_column(columns, options.time_column, file)
    markers = [c for c in columns if c.sparse and (c.texts is not None or _MARKERS.search(c.label))]
    others = [c for c in columns if c is not clock and not c.clock and c not in markers]
    kept = [c for c in others if not c.sparse or _is_electrode(c.label)]
    if dropped := [c.label for c in others if c not in kept and c.label]:
        notes.append(f"Left out, as mostly empty: {listing(dropped, 4)}.")
    if not kept:
        raise UserError(f"{file} has no column of samples. Check that it is the recording.")
    labels, types = _roles(kept, columns, clock, preamble, notes)
    named, _ = name_channels(labels, types, sockets=are_sockets(labels), all_eeg=True)
    eeg = [c for c, one in zip(kept, named, strict=True) if one.type == "eeg"]
    for column in eeg:
        if column.fault:
            raise UserError(
                f"{file} has {column.fault}, which is not a number. Mend or empty that cell."
            )

    # A row that holds an event and no EEG is not a sample.
    events = _events(markers)
    is_sample = np.ones(len(kept[0].values), dtype=bool)
    is_sample[[row for row, *_ in events if all(np.isnan(c.values[row]) for c in eeg or kept)]] = (
        False
    )
    data = np.array([column.values[is_sample] for column in kept])
    times = None if clock is None else clock.values[is_sample]
    if clock and times is not None and not clock.clock:
        times = timing.in_seconds(times, clock.label, options.time_unit, notes)
    sfreq, origins, remarks = timing.settle_rate(file, options.sfreq, table.sfreq, times)
    in_microvolts = re.search(r"(?i)OpenBCI|microvolts|\b[uµ]V\b|headset type", preamble)
    units = ["uV" if in_microvolts and c in eeg and "V" not in c.label else "" for c in kept]
    signals = Signals(
        table.format,
        labels,
        sfreq,
        data.shape[1],
        from_array(data),
        units,
        types,
        all_eeg=True,
        notes=notes + remarks,
    )
    signals.mark_gaps(origins)
    if table.epoch:
        signals.mark_epochs(table.epoch)
    sample_of = np.cumsum(np.r_[0, is_sample]) / sfreq
    signals.annotations = [
        Annotation(float(sample_of[row]), float(sample_of[row + n] - sample_of[row]), text)
        for row, n, text in events
    ]
    return signals


def _is_electrode(label: str) -> bool:
    return name_channels([label], sockets=False)[0][0].electrode


def _time_column(columns: list[Column], wanted: str, file: str) -> Column | None:
    if wanted == "none":
        return None
    if wanted != "auto":
        for number, column in enumerate(columns, start=1):
            if wanted.casefold() in (column.label.casefold(), str(number)):
                return column
        raise MissingOption(
            f"{file} has no column {wanted!r}. Give the time column's name or number, or none, "
            f"with {control('time_column')}.",
            "time_column",
        )
    clocks = [
        c
        for c in columns
        if not c.sparse
        and (c.clock or names_time(c.label) or not is_known(c.label))
        and (names_time(c.label) or c.clock or not timing.is_counter(c.values))
        and runs_forward(c.values)
    ]
    for column in clocks[:1]:
        if column.fault:
            raise UserError(f"{file} has {column.fault}, which is not a time. Mend that cell.")
    return min(clocks, key=lambda c: (not names_time(c.label), c.clock), default=None)


def _roles(
    kept: list[Column], columns: list[Column], clock: Column | None, preamble: str, notes: list[str]
) -> tuple[list[str], list[str]]:
    """Labels for every column, and the types that the values themselves give away."""
    types = ["" if _is_electrode(c.label) or _could_be_eeg(c.values) else "misc" for c in kept]
    if any(column.label for column in kept):
        labels = [column.label or f"column {columns.index(column) + 1}" for column in kept]
        unnamed = [not c.label and any(is_known(x) for x in labels) for c in kept]
        return labels, ["misc" if no else kind for no, kind in zip(unnamed, types, strict=True)]
    counted = timing.is_counter(kept[0].values)
    stated = re.search(r"(?i)number of channels\D{0,4}(\d+)", preamble)
    n_eeg = int(stated[1]) if stated else len(kept)
    if not stated and "Accel Data" in preamble:
        n_eeg = len(kept) - 4
    if not stated and counted and clock is columns[-2] and clock.values[0] > 9e8:
        n_eeg = BRAINFLOW_EEG.get(len(columns), len(kept) - 2)
        notes.append(
            f"The layout is BrainFlow's, with {count(n_eeg, 'EEG column')} after the first."
        )
    types = [kind or ("misc" if i - counted >= n_eeg else "") for i, kind in enumerate(types)]
    numbers = np.cumsum([not kind for kind in types])
    labels = [
        f"column {columns.index(column) + 1}" if kind else f"Ch{number}"
        for column, kind, number in zip(kept, types, numbers, strict=True)
    ]
    return labels, types


def _could_be_eeg(values: Array) -> bool:
    """Counters, clocks and codes cannot. A constant may be a dead channel."""
    head = values[:100_000]
    changes = np.count_nonzero(np.diff(head[np.isfinite(head)]))
    is_code = 0 < changes < 0.05 * len(head) and not np.nan_to_num(head % 1).any()
    is_code = is_code and len(np.unique(head)) <= 16
    return not (is_code or timing.is_counter(head) or runs_forward(head))


def _events(markers: list[Column]) -> list[tuple[int, int, str]]:
    """The row, the number of rows and the text of each event. A repeated text is one span."""
    found: dict[int, tuple[int, int, str]] = {}
    for column in markers:
        if column.texts is None:
            column = replace(column, texts=pd.Series([f"{x:g}" for x in column.values]))
        texts = np.array(column.texts, dtype=object)
        starts = np.flatnonzero(np.r_[True, texts[1:] != texts[:-1]])
        if len(starts) > max(len(texts) / 2, 20):  # a new word in every row marks no event
            continue
        for row, n in zip(
            starts.tolist(), np.diff(starts, append=len(texts)).tolist(), strict=True
        ):
            if texts[row].lower() not in cells.MISSING:
                found[row] = row, n * (n > 1), texts[row]
    return sorted(found.values())
