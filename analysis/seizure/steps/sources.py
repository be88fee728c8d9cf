"""A recording in memory and a file on disk, behind one face."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import ParamSpec, TypeVar

from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import listing, unique
from analysis.io import Source, as_recordings
from analysis.preprocess import crop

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


def channels_of(source: Readable, wanted: Sequence[str] = ()) -> tuple[str, ...]:
    """The named channels of a Recording or a Source, or else its good EEG; sorted."""
    spelling = {name.casefold(): name for name in source.names}
    spelling |= {c.label.casefold(): c.name for c in source.channels if c.label not in source.names}
    if missing := [name for name in wanted if name.casefold() not in spelling]:
        raise UserError(
            f'{source.name} has no channel {listing(missing)}. Set "Channels" to some of '
            f"{listing(source.names, 32)}."
        )
    names = {spelling[name.casefold()] for name in wanted}
    names = names or {c.name for c in source.channels if c.type == "eeg" and not c.bad}
    if not names:
        raise UserError(
            f"{source.name} has no usable EEG channel. Choose its EEG channels with the "
            'reading option "EEG channels".'
        )
    return tuple(sorted(names))


def read(source: Readable, start: int, stop: int) -> Recording:
    """Samples `start` to `stop` of a Recording or a Source, clipped to its ends."""
    start, stop = max(start, 0), min(stop, source.n_samples)
    if not isinstance(source, Recording):
        return source.read(start, stop)
    if (start, stop) == (0, source.n_samples):
        return source
    return crop(replace(source, truth=None), start / source.sfreq, stop / source.sfreq)


def bare(source: Readable) -> Readable:
    """For a step that reads the signal alone, so that a new label or subject does not repeat it."""
    if not isinstance(source, Recording):
        return source
    return replace(source, labels=None, subject="", condition="", notes=(), truth=None)


def step_in_memory(function: Callable[P, T]) -> Callable[P, T]:
    """As `step`, unless its first argument is or holds a Source, whose content is not at hand."""
    cached = step(function)

    @wraps(function)
    def either(*args: P.args, **kwargs: P.kwargs) -> T:
        given = args[0] if isinstance(args[0], tuple) else args[:1]
        on_disk = any(isinstance(one, Source) for one in given)
        return (function if on_disk else cached)(*args, **kwargs)

    return either
