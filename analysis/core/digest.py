"""Content digests of the values that steps take."""

import hashlib
import weakref
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import BaseModel

_known: dict[int, str] = {}  # by id, for live objects that cannot change


def digest(value: object) -> str:
    """A SHA-256 of the whole content. Frozen arrays and dataclasses are read only once."""
    if known := _known.get(id(value)):
        return known
    sha = hashlib.sha256(type(value).__qualname__.encode())
    if isinstance(value, np.ndarray) and value.dtype != object:
        sha.update(f"{value.dtype}{value.shape}".encode())
        sha.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
    elif isinstance(value, bytes):
        sha.update(value)
    elif value is None or isinstance(value, str | int | float | Path | range | np.generic):
        sha.update(repr(value).encode(errors="backslashreplace"))
    else:
        for part in _parts(value):
            sha.update(digest(part).encode())
    if _is_frozen(value):
        remember(value, sha.hexdigest())
    return sha.hexdigest()


def remember(value: object, key: str) -> None:
    """Let `key` stand for the content of an object that will not change."""
    if id(value) not in _known:
        weakref.finalize(value, _known.pop, id(value), None)
        _known[id(value)] = key


def _is_frozen(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return not value.flags.writeable and (value.base is None or _is_frozen(value.base))
    return is_dataclass(value) and value.__dataclass_params__.frozen  # type: ignore[union-attr]


def _parts(value: object) -> list[object]:
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, BaseModel):
        return [type(value).__module__, *value.__dict__.items()]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, tuple | list | np.ndarray):
        return list(value)
    if isinstance(value, frozenset | set):
        return sorted(value)
    if isinstance(value, pd.DataFrame):
        return [list(value.columns), pd.util.hash_pandas_object(value).to_numpy()]
    if hasattr(value, "isoformat"):
        return [value.isoformat()]
    raise TypeError(f"A step cannot take a {type(value).__name__}: it has no content digest.")
