"""Progress of long work, for whoever listens: a page, the CLI or nobody."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Call `listener(label, fraction)` as work advances. It may raise to stop the work."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(label: str, fraction: float = 0.0) -> None:
    if label and (listener := _listener.get()):
        listener(label, fraction)


def track(items: Collection[T], label: str) -> Iterator[T]:
    for done, item in enumerate(items):
        report(label, done / len(items))
        yield item
