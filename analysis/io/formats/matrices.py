"""Plain arrays in MATLAB and NumPy files. Nothing is unpickled."""

import re
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.text import listing
from analysis.io import limits
from analysis.io.formats import devices, labs
from analysis.io.formats.contents import Contents
from analysis.io.formats.matlab import leaves, read_matlab, texts_of
from analysis.io.formats.table import Column, Event, Table, end_to_end, runs_forward
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import is_known, names_time, other_type, stated_type

Variables = dict[str, object]  # by dotted name
_RATE = re.compile(r"(?i)_?(?:fs|sr|srate|sfreq|fsample|rate|sampl\w*?_?(?:rate|freq\w*))(?:_?hz)?")
_NAMES, _TYPES, _UNITS = r"label|name|chan(?!_?(?:type|unit))|electrode", "type", "unit"
_EEGLAB = {"data", "srate", "nbchan", "pnts", "trials", "xmin", "chanlocs", "event"}


def read_mat(path: Path, options: ReadOptions) -> Contents:
    content = read_matlab(path)
    if options.variable == "auto" and options.layout == "auto":
        eeg = content.get("EEG", content)
        if isinstance(eeg, dict) and eeg.keys() >= _EEGLAB:
            from analysis.io.formats.via_mne.eeglab import read_eeglab

            return read_eeglab(path, options)
    variables = dict(leaves(content))
    if {"data", "datastart", "dataend", "samplerate", "titles"} <= variables.keys():
        return end_to_end(labs.labchart_blocks(variables), options.variable, path.name)
    if {"data", "isi", "isi_units"} <= variables.keys():
        variables["rate"] = labs.biopac_rate(variables)
    return _table(variables, "MAT", path.name, options)


def read_numpy(path: Path, options: ReadOptions) -> Table:
    try:
        if zipfile.is_zipfile(path):
            with np.load(path, allow_pickle=False) as archive:
                size = sum(entry.file_size for entry in archive.zip.infolist())
                limits.check_values(path.name, 1, size // 8, 1e9)
                content = dict(archive)
        else:
            content = {"array": np.load(path, mmap_mode="r", allow_pickle=False)}
    except ValueError as error:
        if "pickle" not in str(error) and "Python objects" not in str(error):
            raise
        raise UserError(
            f"{path.name} holds Python objects, which are never unpickled. Save plain arrays."
        ) from error
    for name, array in list(content.items()):
        if array.dtype.names:
            content[name] = {field: array[field] for field in array.dtype.names}
    return _table(dict(leaves(content)), "NumPy", path.name, options)


def _last(name: str) -> str:
    return name.rsplit(".")[-1]


def _table(variables: Variables, form: str, file: str, options: ReadOptions) -> Table:
    arrays = {name: found for name, x in variables.items() if (found := _blocks(name, x))}
    candidates = {name: x for name, x in arrays.items() if not _is_clock(name, x[0])}
    wanted, _, number = options.variable.partition(":")
    wanted, number = ("auto", wanted) if wanted.isdecimal() else (wanted, number)
    chosen = _choose(candidates, wanted, file)
    taken = f"The EEG is taken from {listing(chosen)}. Overrule with {control('variable')}."
    table = Table(form, [], notes=[taken] if len(arrays) > 1 else [])
    blocks = arrays[chosen[0]]
    if len(chosen) > 1 or blocks[0].ndim == 1 == len(blocks):
        labels = [_last(name) if is_known(_last(name)) or name == "EEG" else "" for name in chosen]
        columns = [Column(arrays[n][0] * 1.0, x) for n, x in zip(chosen, labels, strict=True)]
        tables = [replace(table, columns=columns)]
    else:
        in_rows = _in_rows(chosen[0], blocks, variables, options, file)
        each = (
            []
            if in_rows
            else [f"Each column is taken as a channel. Overrule with {control('layout')}."]
        )
        table = replace(table, notes=table.notes + each, in_rows=in_rows)
        tables = [replace(table, columns=_columns(x, in_rows, file, options)) for x in blocks]
    others = {name: value for name, value in variables.items() if name not in chosen}
    n, home = len(tables), chosen[0].rpartition(".")[0]
    tables = [_described(x, _of_block(others, home, i, n)) for i, x in enumerate(tables)]
    return devices.by_shape(end_to_end(tables, number, file))


def _blocks(name: str, value: object) -> list[Array]:
    """An array alone; or the trials or runs in a cell array. Nothing if it holds no samples."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 3:
        return [value.squeeze()]
    if not isinstance(value, list) or not all(isinstance(x, np.ndarray) for x in value):
        return []
    parts = [x for x in value if x.dtype.kind in "fiu" and x.size > 3]
    fieldtrip = _last(name) == "trial" and not any(runs_forward(x.ravel() * 1.0) for x in parts)
    return parts if all(x.ndim == 2 or (fieldtrip and x.ndim == 1) for x in parts) else []


def _is_clock(name: str, array: Array) -> bool:
    return array.ndim == 1 and names_time(_last(name)) and runs_forward(array * 1.0)


def _choose(arrays: dict[str, list[Array]], wanted: str, file: str) -> list[str]:
    """The largest array; or several vectors of one length that are named as channels."""
    if not arrays:
        raise UserError(f"{file} holds no array of samples. Save the EEG as channels × samples.")
    if wanted == "auto":
        sizes = {name: sum(x.size for x in blocks) for name, blocks in arrays.items()}
        names = [name for name, size in sizes.items() if size == max(sizes.values())]
        vectors = all(arrays[name][0].ndim == 1 for name in names)
        if vectors and sum(is_known(_last(name)) for name in names) > 1:
            return names
        names = [name for name in names if _last(name).lower() in ("eeg", "data")] or names
    else:
        names = [name for name in arrays if wanted in (name, _last(name))]
    if len(names) != 1:
        shapes = (f"{name} ({' × '.join(map(str, x[0].shape))})" for name, x in arrays.items())
        raise MissingOption(
            f"{file} holds {listing(shapes)}. Name the one with the EEG, "
            f"with {control('variable')}.",
            "variable",
        )
    return names


def _in_rows(
    name: str, blocks: list[Array], variables: Variables, options: ReadOptions, file: str
) -> bool:
    if blocks[0].ndim > 2:
        raise UserError(
            f"The array in {file} has the shape {blocks[0].shape}, and which axis is which cannot "
            "be known. Save channels × samples, or save the epochs as EEGLAB or FIF."
        )
    if options.layout != "auto":
        return options.layout == "rows"
    rows, columns = zip(*(np.atleast_2d(x).shape for x in blocks), strict=True)
    fieldtrip = _last(name) == "trial" and name.removesuffix("trial") + "label" in variables
    return fieldtrip or sum(rows) <= sum(columns)


def _columns(array: Array, in_rows: bool, file: str, options: ReadOptions) -> list[Column]:
    data = np.atleast_2d(array) if in_rows else np.atleast_2d(array).T
    if options.layout != "segments":
        limits.check_channels(file, len(data))
    limits.check_values(file, len(data), data.shape[1], options.sfreq or 1000)
    return [Column(np.array(row, dtype=float)) for row in data]


def _of_block(variables: Variables, home: str, index: int, n: int) -> Variables:
    """One run's own values, where a field beside the samples has one for each run."""

    def own(name: str, value: object) -> object:
        if n == 1 or not isinstance(value, list) or name.rpartition(".")[0] != home:
            return value
        # FieldTrip's labels are the same for all trials, even if there are as many of each.
        shared = len(value) != n or all(isinstance(x, str) for x in value)
        return value if shared else value[index]

    return {name: own(name, value) for name, value in variables.items()}


def _described(table: Table, variables: Variables) -> Table:
    """With the names, types, units, rate, time, triggers and events that other variables give."""
    n = len(table.columns)

    def listed(pattern: str, least: float = 0) -> list[str]:
        lists = (
            texts_of(x) for name, x in variables.items() if re.search(pattern, _last(name), re.I)
        )
        return next((x for x in lists if len(x) == n and len(set(x)) > least), [""] * n)

    columns = [
        replace(column, label=column.label or label, unit=unit, role=stated_type(kind))
        for column, label, unit, kind in zip(
            table.columns, listed(_NAMES, n / 2), listed(_UNITS), listed(_TYPES), strict=True
        )
    ]
    vectors = [
        Column(value * 1.0, _last(name))
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
        if value.shape == (table.n_rows,)
    ]
    columns += [c for c in vectors if other_type(c.label) == "stim" and c.shape == "code"]
    clocks = [c for c in vectors if _is_clock(c.label, c.values)]
    rates = [
        float(value)
        for name, value in variables.items()
        if _RATE.fullmatch(_last(name)) and isinstance(value, int | float | np.number)
    ]
    # Each trial's time starts over, which would read as gaps. A stated rate needs none.
    trials = any(_last(name) in ("sampleinfo", "fsample") for name in variables)
    columns += [] if trials and rates else clocks[:1]
    return replace(table, columns=columns, sfreq=(rates or [0.0])[0], events=_trials(variables))


def _trials(variables: Variables) -> list[Event]:
    """BNCI Horizon's runs: `trial` has each one's first sample, and `y` its place in `classes`."""
    fields = {_last(name): value for name, value in variables.items()}
    if not {"trial", "y", "classes"} <= fields.keys():
        return []
    starts, codes = (np.atleast_1d(np.asarray(fields[key])) for key in ("trial", "y"))
    if starts.ndim > 1 or starts.shape != codes.shape:
        return []
    classes = dict(enumerate(texts_of(fields["classes"]), start=1))
    return [
        Event(int(start) - 1, 0.0, classes.get(code, f"{code:g}"))
        for start, code in zip(starts.tolist(), codes.tolist(), strict=True)
    ]
