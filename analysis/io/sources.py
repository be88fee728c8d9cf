"""Recordings in memory and files on disk, side by side."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import ParamSpec, TypeVar

from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.core.text import unique
from analysis.io.interpret.source import Source
from analysis.io.reading import as_recordings

Readable = Recording | Source
P = ParamSpec("P")
T = TypeVar("T")


def as_sources(recordings: object) -> tuple[Readable, ...]:
    """One or several, each with a name of its own. Sources stay on disk."""
    given = list(recordings) if isinstance(recordings, list | tuple) else [recordings]
    if not any(isinstance(one, Source) for one in given):
        return as_recordings(given)
    mixed = [one if isinstance(one, Source) else as_recordings(one)[0] for one in given]
    names = unique(one.name for one in mixed)
    return tuple(replace(one, name=name) for one, name in zip(mixed, names, strict=True))


def step_in_memory(function: Callable[P, T]) -> Callable[P, T]:
    """As `step`, unless its first argument is or holds a Source, whose content is not at hand."""
    cached = step(function)

    @wraps(function)
    def either(*args: P.args, **kwargs: P.kwargs) -> T:
        given = args[0] if isinstance(args[0], tuple) else args[:1]
        on_disk = any(isinstance(one, Source) for one in given)
        return (function if on_disk else cached)(*args, **kwargs)

    return either
