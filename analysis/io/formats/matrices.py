"""Plain arrays in MATLAB and NumPy files. Nothing is unpickled."""

import re
import zipfile
from pathlib import Path

import numpy as np

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.text import listing
from analysis.io import limits
from analysis.io.formats.contents import Column, Table, runs_forward
from analysis.io.formats.matlab import leaves, read_matlab
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import is_known, names_time

_RATE = re.compile(r"(?i)_?(?:fs|sr|srate|sfreq|fsample|rate|sampl\w*?_?(?:rate|freq\w*))(?:_?hz)?")
_NAMES = re.compile(r"(?i)label|name|chan|electrode")


def read_mat(path: Path, options: ReadOptions) -> Table:
    return _table(dict(leaves(read_matlab(path))), "MAT", path.name, options)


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


def _table(variables: dict[str, object], form: str, file: str, options: ReadOptions) -> Table:
    arrays, epoch = {}, {}
    for name, value in variables.items():
        if isinstance(value, list) and _are_trials(value):  # as FieldTrip keeps them
            arrays[name], epoch[name] = np.hstack(value), value[0].shape[1]
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 3:
            arrays[name] = value.squeeze()
    clocks = {
        name: array
        for name, array in arrays.items()
        if array.ndim == 1 and names_time(_last(name)) and runs_forward(array * 1.0)
    }
    chosen = _choose({n: a for n, a in arrays.items() if n not in clocks}, options.variable, file)
    taken = f"The EEG is taken from {listing(chosen)}. Overrule with {control('variable')}."
    notes = [taken] if len(arrays) > 1 else []
    if len(chosen) > 1 or arrays[chosen[0]].ndim == 1:
        labels = [_last(name) if is_known(_last(name)) or name == "EEG" else "" for name in chosen]
        data = np.array([arrays[name] for name in chosen])
    else:
        data, labels = _orient(arrays[chosen[0]], variables, options, file, notes)
    limits.check_channels(file, len(data))
    limits.check_values(file, len(data), data.shape[1], options.sfreq or 1000)
    columns = [Column(x, np.array(row, dtype=float)) for x, row in zip(labels, data, strict=True)]
    columns += [Column(_last(n), a * 1.0) for n, a in clocks.items() if len(a) == data.shape[1]][:1]
    rates = [
        float(value)
        for name, value in variables.items()
        if _RATE.fullmatch(_last(name)) and isinstance(value, int | float | np.number)
    ]
    return Table(form, columns, rates[0] if rates else 0.0, notes, epoch=epoch.get(chosen[0], 0))


def _are_trials(value: list[Array]) -> bool:
    if not all(isinstance(x, np.ndarray) for x in value):
        return False
    return len({x.shape for x in value}) == 1 and value[0].ndim == 2


def _choose(arrays: dict[str, Array], wanted: str, file: str) -> list[str]:
    """The largest array; or several vectors of one length that are named as channels."""
    if not arrays:
        raise UserError(f"{file} holds no array of samples. Save the EEG as channels × samples.")
    if wanted == "auto":
        most = max(array.size for array in arrays.values())
        names = [name for name, array in arrays.items() if array.size == most]
        vectors = all(arrays[name].ndim == 1 for name in names)
        if vectors and sum(is_known(_last(name)) for name in names) > 1:
            return names
        names = [name for name in names if _last(name).lower() in ("eeg", "data")] or names
    else:
        names = [name for name in arrays if wanted in (name, _last(name))]
    if len(names) != 1:
        shapes = (f"{name} ({' × '.join(map(str, a.shape))})" for name, a in arrays.items())
        raise MissingOption(
            f"{file} holds {listing(shapes)}. Name the one with the EEG, "
            f"with {control('variable')}.",
            "variable",
        )
    return names


def _orient(
    array: Array, variables: dict[str, object], options: ReadOptions, file: str, notes: list[str]
) -> tuple[Array, list[str]]:
    if array.ndim > 2:
        raise UserError(
            f"The array in {file} has the shape {array.shape}, and which axis is which cannot be "
            "known. Save channels × samples, or save the epochs as EEGLAB or FIF."
        )
    in_rows = (
        array.shape[0] <= array.shape[1] if options.layout == "auto" else options.layout == "rows"
    )
    data = array if in_rows else array.T
    each = "row" if in_rows else "column"
    notes.append(f"Each {each} is taken as a channel. Overrule with {control('layout')}.")
    for name, value in variables.items():
        if not isinstance(value, list | np.ndarray) or np.ndim(value[:1]) != 1:
            continue
        if _NAMES.search(_last(name)) and len(value) == len(data):
            texts = [x.decode() if isinstance(x, bytes) else x for x in value]
            if all(isinstance(text, str) for text in texts) and len(set(texts)) > len(texts) / 2:
                return data, [str(text).strip() for text in texts]
    return data, [""] * len(data)
