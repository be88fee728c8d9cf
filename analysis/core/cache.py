"""One bounded cache for every step. It is off until `resize` gives it room."""

import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd

from analysis.core.digest import digest, remember

P = ParamSpec("P")
T = TypeVar("T")

IDLE_SECONDS = 1800  # what nobody has asked for in this long is dropped


class _Entry(NamedTuple):
    value: Any
    blocks: dict[int, int]  # bytes by object id, so that a shared array counts once
    used: float


class _Store:
    """Least recently used values, within a budget of bytes."""

    def __init__(self) -> None:
        self.budget = 0
        self.size = 0
        self.entries: OrderedDict[str, _Entry] = OrderedDict()
        self.holders: dict[int, int] = {}
        self.sizes: dict[int, int] = {}  # as first counted: a result grows as it is looked at
        self.outsized: dict[str, _Entry] = {}  # at most one, beyond the budget
        self.lock = threading.RLock()

    def get(self, key: str) -> _Entry | None:
        with self.lock:
            if entry := self.entries.get(key):
                self.entries[key] = entry._replace(used=time.monotonic())
                self.entries.move_to_end(key)
            elif entry := self.outsized.get(key):
                self.outsized[key] = entry._replace(used=time.monotonic())
            return entry

    def put(self, key: str, value: Any, outsized: bool = False) -> None:
        blocks = dict(_blocks(value, set()))
        with self.lock:
            too_large = sum(blocks.values()) > self.budget
            if too_large and outsized:
                self.outsized = {key: _Entry(value, blocks, time.monotonic())}
            if key in self.entries or too_large:
                return
            self.entries[key] = _Entry(value, blocks, time.monotonic())
            for block, size in blocks.items():
                if block not in self.holders:
                    self.sizes[block] = size
                    self.size += size
                self.holders[block] = self.holders.get(block, 0) + 1
            self.trim()

    def trim(self) -> None:
        with self.lock:
            for entry in self.outsized.values():
                if not self.budget or time.monotonic() - entry.used >= IDLE_SECONDS:
                    self.outsized = {}
            while self.entries:
                key, oldest = next(iter(self.entries.items()))
                if self.size <= self.budget and time.monotonic() - oldest.used < IDLE_SECONDS:
                    return
                del self.entries[key]
                for block in oldest.blocks:
                    self.holders[block] -= 1
                    if not self.holders[block]:
                        del self.holders[block]
                        self.size -= self.sizes.pop(block)


_store = _Store()
_running: WeakValueDictionary[str, Any] = WeakValueDictionary()
computed: dict[str, int] = {}  # how often each step has run with the cache on


def resize(megabytes: float) -> None:
    """Set the cache's bound and drop what exceeds it. Zero turns it off."""
    _store.budget = int(megabytes * 2**20)
    _store.trim()


@contextmanager
def at_least(megabytes: float) -> Iterator[None]:
    """Make room for work whose parts share steps, and give it back afterwards."""
    before = _store.budget / 2**20
    resize(max(before, megabytes))
    try:
        yield
    finally:
        resize(before)


def drop_idle() -> None:
    _store.trim()


def size_megabytes() -> float:
    return _store.size / 2**20


def step(function: Callable[P, T], *, outsized: bool = False) -> Callable[P, T]:
    """Cache a pure function on the content of its arguments.

    Pass a step only the settings that it reads, and never change what it returns.
    With `outsized`, its latest value that is larger than the whole cache is kept as well.
    """
    name = f"{function.__module__}.{function.__qualname__}"

    @wraps(function)
    def cached(*args: P.args, **kwargs: P.kwargs) -> T:
        if not _store.budget:
            return function(*args, **kwargs)
        key = digest((name, args, sorted(kwargs.items())))
        with _store.lock:
            turn = _running.setdefault(key, threading.RLock())
        with turn:  # visitors who ask at once share one computation
            if entry := _store.get(key):
                return entry.value
            value = function(*args, **kwargs)
            computed[name] = computed.get(name, 0) + 1
            if is_dataclass(value):
                remember(value, key)
            _store.put(key, value, outsized)
            return value

    return cached


def _blocks(value: Any, seen: set[int]) -> Iterator[tuple[int, int]]:
    """The id and size in bytes of everything that `value` keeps alive."""
    if id(value) in seen or isinstance(value, type) or callable(value):
        return
    seen.add(id(value))
    children: Any = ()
    if isinstance(value, np.ndarray):
        if isinstance(value.base, np.ndarray):
            children = [value.base]
        else:
            yield id(value), value.nbytes
    elif isinstance(value, pd.DataFrame):
        yield id(value), int(value.memory_usage().sum())
    elif isinstance(value, bytes | str):
        yield id(value), sys.getsizeof(value)
    elif isinstance(value, Mapping | tuple | list):
        yield id(value), 64 * len(value)
        children = value.values() if isinstance(value, Mapping) else value
    elif hasattr(value, "to_plotly_json"):  # a figure keeps its content in these two
        children = [value._data, value._layout]
    elif hasattr(value, "node_count"):  # a scikit-learn tree, which lives outside Python
        yield id(value), 96 * value.node_count
    elif hasattr(value, "__dict__"):
        yield id(value), 512
        children = vars(value).values()
    for child in list(children):
        yield from _blocks(child, seen)
