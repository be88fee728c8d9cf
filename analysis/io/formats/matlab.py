"""MATLAB files of any version, as nested dictionaries."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from analysis.core.errors import UserError
from analysis.io.limits import MAX_VALUES


def read_matlab(path: Path, variables: Sequence[str] | None = None) -> dict[str, Any]:
    from pymatreader import read_mat

    check_hdf5(path)
    with warnings.catch_warnings(action="ignore"):  # about objects in fields that are not read
        return read_mat(path, variable_names=variables and list(variables))


def check_hdf5(path: Path) -> None:
    """Version 7.3 is HDF5, whose links and data sets can name any other file."""
    import h5py

    if not h5py.is_hdf5(path):
        return
    with h5py.File(path) as file:

        def fault(name: str, link: Any) -> str | None:
            item: Any = file[name] if isinstance(link, h5py.HardLink) else None
            stored = isinstance(item, h5py.Dataset)
            if item is None or (stored and (item.external or item.is_virtual)):
                return "keeps data in other files. Save it as one file."
            if stored and (item.size or 0) > MAX_VALUES:
                return f"has more than the {MAX_VALUES:,} values that are read. Export it as EDF."
            return None

        if found := file.visititems_links(fault):
            raise UserError(f"{path.name} {found}")


def leaves(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every value with its dotted name, as in `data.trial`."""
    for key, value in content.items():
        if isinstance(value, list) and value and all(isinstance(x, Mapping) for x in value):
            # A cell array of structs, as a struct of cell arrays.
            value = {field: [x.get(field) for x in value] for field in value[0]}
        if isinstance(value, Mapping):
            yield from leaves(value, f"{prefix}{key}.")
        elif not key.startswith("__"):
            is_scalar = isinstance(value, np.ndarray) and value.size == 1
            yield prefix + key, value.item() if is_scalar else value


def texts_of(value: object) -> list[str]:
    """A string, a matrix of characters or a cell array of strings. Empty for anything else."""
    has_items = isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "OSU"
    items = value if isinstance(value, list) else list(np.asarray(value)) if has_items else [value]
    texts = [x.decode() if isinstance(x, bytes) else x for x in items]
    texts = ["" if isinstance(x, np.ndarray) and not x.size else x for x in texts]
    return [str(x).strip() for x in texts] if all(isinstance(x, str) for x in texts) else []
