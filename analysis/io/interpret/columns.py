"""What each column of a table of samples is: time, markers, a signal, or nothing of use."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.core.arrays import Array
from analysis.core.electrodes import are_sockets
from analysis.core.errors import UserError
from analysis.core.recording import CHANNEL_TYPES, Annotation
from analysis.core.text import listing
from analysis.io.formats.contents import Glimpse, Signals, from_array
from analysis.io.formats.table import Column, Table, runs_forward
from analysis.io.formats.text.cells import MISSING
from analysis.io.interpret import clock as timing
from analysis.io.interpret.names import name_channels
from analysis.io.interpret.orientation import oriented
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import (
    is_known,
    leads_of,
    names_marker,
    names_time,
    other_type,
    split_unit,
)

CHANNEL = ("", *CHANNEL_TYPES)  # the roles that make one. With none, its label settles its type.
FIRST_ROWS = 5


def by_columns(table: Table, options: ReadOptions, file: str) -> Signals:
    table = oriented(table, options, file)
    notes, chosen = list(table.notes), _chosen(table.columns, options, file)
    columns = _with_roles(table.columns, chosen, options, file)
    emptied = [
        c.label
        for c, own in zip(columns, table.columns, strict=True)
        if c.role == "ignore"
        and c.sparse
        and c.label
        and not own.role
        and not names_marker(c.label)
    ]
    if emptied:
        notes.append(f"Left out, as mostly empty: {listing(emptied, 4)}.")
    if not (places := [i for i, column in enumerate(columns) if column.role in CHANNEL]):
        raise UserError(f"{file} has no column of samples. Check {control('columns')}.")
    kept = [columns[i] for i in places]
    labels, types = _labels(columns, places), [column.role for column in kept]
    named, _ = name_channels(labels, types, sockets=are_sockets(labels), all_eeg=True)
    eeg = [c for c, one in zip(kept, named, strict=True) if "eeg" in (one.type, c.role)]
    for fault in filter(None, (column.fault for column in eeg)):
        raise UserError(f"{file} has {fault}, which is not a number. Mend or empty that cell.")

    marked = [
        event
        for column in columns
        if column.role == "marker" or (column.role == "stim" and column.shape == "code")
        for event in _events(column)
    ]
    # A row that holds an event and no EEG is not a sample.
    is_sample = np.ones(table.n_rows, dtype=bool)
    is_sample[[i for i, *_ in marked if all(np.isnan(c.values[i]) for c in eeg or kept)]] = False
    sample_of = np.cumsum(np.r_[0, is_sample])
    times = _times(columns, is_sample, options, notes)
    sfreq, origins, remarks = timing.settle_rate(file, options.sfreq, table.sfreq, times)
    signals = Signals(
        table.format,
        labels,
        sfreq,
        int(sample_of[-1]),
        from_array(np.array([column.values[is_sample] for column in kept])),
        [c.unit or split_unit(c.label)[1] or table.unit * (c in eeg) for c in kept],
        types,
        {row: chosen[i] for row, i in enumerate(places) if i in chosen},
        all_eeg=True,
        notes=notes + remarks,
    )
    joins = sample_of[list(table.joins)].tolist()
    signals.mark_gaps([x for x in origins if round(x[0] * sfreq) not in joins or x[1] > x[0]])
    signals.mark_joins(joins, "blocks")
    seconds = (sample_of / sfreq).tolist()
    placed = [event for event in table.events if 0 <= event.row < table.n_rows]
    signals.note_unplaced(len(table.events) - len(placed))
    signals.annotations = [
        *(Annotation(seconds[i], seconds[i + n] - seconds[i], text) for i, n, text in marked),
        *(Annotation(seconds[row], duration, text) for row, duration, text in placed),
    ]
    signals.glimpses = [
        Glimpse(own.label, own.rows(slice(FIRST_ROWS)).cells().tolist(), column.role)
        for own, column in zip(table.columns, columns, strict=True)
    ]
    return signals


def _chosen(columns: list[Column], options: ReadOptions, file: str) -> dict[int, str]:
    """The roles that the user gave, by column."""

    def place(wanted: str, option: str) -> int:
        numbers = [str(i + 1) for i in range(len(columns))]
        labels = [column.label.casefold() for column in columns]
        # The page names columns by number, whatever their labels.
        for keys in (numbers, labels) if option == "columns" else (labels, numbers):
            if wanted.strip().casefold() in keys:
                return keys.index(wanted.strip().casefold())
        raise MissingOption(
            f"{file} has no column {wanted!r}. Give its name or its number from 1, with "
            f"{control(option)}.",
            option,
        )

    roles = {}
    if options.time_column not in ("auto", "none"):
        roles[place(options.time_column, "time_column")] = "time"
    for key, _, role in (entry.rpartition("=") for entry in options.columns):
        roles[place(key, "columns")] = role.strip().lower()
    return roles


def _with_roles(
    columns: list[Column], chosen: dict[int, str], options: ReadOptions, file: str
) -> list[Column]:
    """The user's role, else the format's, else by label and content. One column is the time."""
    clocks = [i for i, role in chosen.items() if role == "time"][-1:]
    if not clocks and options.time_column != "none":
        clocks = [i for i, c in enumerate(columns) if i not in chosen and _tells_time(c)]
    clock = min(
        clocks, key=lambda i: (not names_time(columns[i].label), columns[i].clock), default=None
    )
    if clock is not None and (fault := columns[clock].fault):
        raise UserError(f"{file} has {fault}, which is not a time. Mend that cell.")
    has_names = any(is_known(column.label) for column in columns if not names_time(column.label))
    roles = [chosen.get(i, column.role).replace("time", "") for i, column in enumerate(columns)]
    return [
        replace(c, role="time" if i == clock else role or _role(c, has_names))
        for i, (c, role) in enumerate(zip(columns, roles, strict=True))
    ]


def _tells_time(column: Column) -> bool:
    if column.role not in ("", "time") or column.sparse:
        return False
    if column.role or column.clock or names_time(column.label):
        return runs_forward(column.values)
    return column.shape == "clock" and not is_known(column.label)


def _role(column: Column, has_names: bool) -> str:
    label, shape = column.label, column.shape
    if column.clock:
        return "ignore"
    if len(leads_of(label)) == 1 and not column.has_words:
        return ""
    if column.sparse:
        about_events = re.search(r"(?i)date|duration|time|index", label)
        marks = column.has_words or (shape == "code" and not label)
        return "marker" if marks or (names_marker(label) and not about_events) else "ignore"
    if column.fault and shape in ("constant", "code") and (names_marker(label) or not label):
        return "marker"  # words among zeros
    if shape == "code":
        pulses = not is_known(label) and np.median(column.values) == 0 and label[:1] in "0123456789"
        return other_type(label) or ("stim" if pulses else "misc")
    return "misc" if shape in ("counter", "clock") or (has_names and not label) else ""


def _labels(columns: list[Column], places: list[int]) -> list[str]:
    """Unnamed EEG is numbered among itself, and anything else by its place in the file."""
    unnamed = not any(columns[i].label for i in places if columns[i].role in ("", "eeg"))
    eeg = [i for i in places if columns[i].role in ("", "eeg")] if unnamed else []
    return [
        columns[i].label or (f"Ch{eeg.index(i) + 1}" if i in eeg else f"column {i + 1}")
        for i in places
    ]


def _times(
    columns: list[Column], is_sample: Array, options: ReadOptions, notes: list[str]
) -> Array | None:
    if not (clock := next((column for column in columns if column.role == "time"), None)):
        return None
    if clock.clock:
        return clock.values[is_sample]
    heading = f"{clock.label} {clock.unit}"
    return timing.in_seconds(clock.values[is_sample], heading, options.time_unit, notes)


def _events(column: Column) -> Iterator[tuple[int, int, str]]:
    """The row, the number of rows and the text of each event. A repeated text is one span."""
    texts = column.cells()
    starts = np.flatnonzero(np.r_[True, texts[1:] != texts[:-1]])
    if len(starts) > max(len(texts) / 2, 20):  # a new word in every row marks no event
        return
    idle = () if column.sparse else (0, np.nanmedian(column.values) * (column.values.min() > 255))
    for row, n in zip(starts.tolist(), np.diff(starts, append=len(texts)).tolist(), strict=True):
        if texts[row].lower() not in MISSING and column.values[row] not in idle:
            yield row, n * (n > 1), texts[row]
