"""A recording in memory and a file on disk, behind one face."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import listing
from analysis.io.sources import Readable
from analysis.preprocess import crop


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
