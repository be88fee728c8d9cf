"""Add artifacts to any recording, and keep the truth."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from analysis.core.arrays import Array
from analysis.core.recording import Annotation, Recording, Truth


def plant(
    recording: Recording, artifacts: Mapping[str, Array], events: Iterable[Annotation]
) -> Recording:
    """Add (channels, samples) of each kind outside the bad spans, on top of any earlier truth."""
    truth = recording.truth or Truth()
    data, planted = recording.data, dict(truth.artifacts)
    for kind, signals in artifacts.items():
        added = signals * ~recording.bad_mask
        data = data + added
        planted[kind] = planted.get(kind, 0) + added
    truth = replace(
        truth,
        clean=recording.data if truth.clean is None else truth.clean,
        artifacts=planted,
        events=tuple(sorted([*truth.events, *events])),
    )
    return replace(recording, data=data, truth=truth)
