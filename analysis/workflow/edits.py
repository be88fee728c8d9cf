"""What a user changes by hand on one recording."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from analysis.core.electrodes import standard_name, standard_positions
from analysis.core.errors import UserError
from analysis.core.recording import CHANNEL_TYPES, Annotation, Channel, Recording
from analysis.io import tidy_spans
from analysis.io.studies.design import Guess

Span = tuple[float, float, str]


def edit(
    recording: Recording,
    *,
    subject: str | None = None,
    condition: str | None = None,
    group: str | None = None,
    covariates: Mapping[str, float] | None = None,
    channels: Mapping[str, Mapping[str, Any]] | None = None,
    labels: Iterable[Span] | None = None,
    bad_spans: Iterable[Span] = (),
    guessed: bool = False,
) -> Recording:
    """A copy with these changes.

    `channels` maps a channel's present name to its new `name`, `type` or `bad`.
    `covariates` are numbers by name, such as an age; one that is NaN is missing.
    Spans are (onset, duration, description) in seconds. A `guessed` subject and condition put in
    doubt the results that depend on them.
    """
    changes: dict[str, Any] = {}
    if subject is not None:
        changes["subject"] = Guess(subject) if guessed else subject
    if condition is not None:
        changes["condition"] = condition
    if group is not None:
        changes["group"] = group
    if covariates is not None:
        changes["covariates"] = _numbers(covariates)
    if channels:
        changes["channels"] = _edit_channels(recording, channels)
    if labels is not None:
        spans, notes = tidy_spans([Annotation(*span) for span in labels], recording.duration)
        changes |= {"labels": tuple(spans), "notes": (*recording.notes, *notes)}
    if marked := [Annotation(*span) for span in bad_spans]:
        changes["breaks"] = (*recording.breaks, *marked)
    return replace(recording, **changes) if changes else recording


def _numbers(covariates: Mapping[str, float]) -> dict[str, float]:
    try:
        return {str(name): float(x) for name, x in covariates.items() if math.isfinite(x)}
    except TypeError:
        raise UserError(
            f"Covariates must be numbers; got {dict(covariates)}. Code words as 0 and 1, or give "
            "them as the group."
        ) from None


def _edit_channels(
    recording: Recording, edits: Mapping[str, Mapping[str, Any]]
) -> tuple[Channel, ...]:
    if unknown := [name for name in edits if name not in recording.names]:
        raise UserError(
            f"{recording.name} has no channel {', '.join(unknown)} to edit. "
            f"Its channels are {', '.join(recording.names)}."
        )
    standard = standard_positions()
    # Positions from the file belong to the electrode, whatever it is called.
    by_name = all(c.position in (None, standard.get(c.name)) for c in recording.channels)
    channels = []
    for old in recording.channels:
        change = edits.get(old.name, {})
        name = str(change.get("name", old.name)).strip()
        new = old._replace(type=change.get("type", old.type), bad=bool(change.get("bad", old.bad)))
        if not name or new.type not in CHANNEL_TYPES or change.keys() - {"name", "type", "bad"}:
            raise UserError(
                f"Channel {old.name} needs a name, and a type among {', '.join(CHANNEL_TYPES)}; "
                f"got {dict(change)}."
            )
        if name != old.name:
            new = new._replace(name=standard_name(name) or name)
            new = new._replace(position=standard.get(new.name)) if by_name else new
        channels.append(new)
    names = [channel.name for channel in channels]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise UserError(f"Two channels would be called {repeated[0]}. Give each its own name.")
    return tuple(channels)
