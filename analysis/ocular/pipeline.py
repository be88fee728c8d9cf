"""ICA, features, retrieval and removal, from recordings to a result."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.cleaning import eye_rows
from analysis.core.cache import step
from analysis.core.cautions import gather, inherited, note
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import count, listing
from analysis.io import as_recordings
from analysis.ocular.builtin import builtin_library
from analysis.ocular.components import Components, find_components
from analysis.ocular.corrections import retain
from analysis.ocular.features import FEATURES
from analysis.ocular.ica import SAMPLES_A_WEIGHT
from analysis.ocular.library import Library
from analysis.ocular.removal import remove
from analysis.ocular.result import OcularResult
from analysis.ocular.retrieval import retrieve, vote
from analysis.ocular.settings import OcularSettings
from analysis.simulate.ocular import add_eye_artifacts

FEW_CHANNELS = 8

_planted = step(add_eye_artifacts)
_SEIZURE = re.compile(r"(?i)\b(seiz|sz\b|sz_|ictal)")


def run(
    recordings: Any, settings: OcularSettings | None = None, *, library: Library | None = None
) -> OcularResult:
    """Classify and remove the eye artifacts of recordings or MNE Raw objects.

    `library` takes the place of the built-in, simulated one.
    """
    if not isinstance(library, Library | None):
        raise UserError(f"The library must be what read_library(path) returns; got {library!r}.")
    return _run(as_recordings(recordings), settings or OcularSettings(), library)


@step
def _run(
    recordings: tuple[Recording, ...], settings: OcularSettings, library: Library | None
) -> OcularResult:
    s = settings
    if library is not None:
        library.check(s.features, s.working_rate_hz)
    if s.add_artifacts != "off":
        recordings = tuple(
            _planted(one, task=s.add_artifacts, size=s.added_size, seed=s.seed + index)
            for index, one in enumerate(recordings)
        )
    measured = tuple(find_components(recording, s) for recording in recordings)
    base = builtin_library(s) if library is None else library
    cases, unfit = retain(base, s.corrections, measured) if s.corrections else (base, 0)
    votes = tuple(vote(retrieve(one.features, cases), cases, s.neighbours) for one in measured)
    local = s.removal == "where it occurs"
    removals = [
        remove(one, decided.classes, local, s.threshold, s.artifact_below_hz)
        for one, decided in zip(measured, votes, strict=True)
    ]
    texts = (*_by_recording(measured, s), *_about_cases(cases, unfit, s))
    return OcularResult(
        settings=s,
        cautions=gather(inherited(recordings), map(note, texts)),
        originals=recordings,
        cleaned=tuple(removal.cleaned for removal in removals),
        events=tuple(removal.events for removal in removals),
        components=measured,
        votes=votes,
        library=cases,
    )


def _by_recording(measured: tuple[Components, ...], settings: OcularSettings) -> list[str]:
    """Each warning once, after the names of the recordings that it concerns."""
    names: dict[str, list[str]] = {}
    for components in measured:
        for text in _cautions(components, settings):
            names.setdefault(text, []).append(components.recording.name)
    return [f"{listing(concerned, 3)}: {text}" for text, concerned in names.items()]


def _cautions(components: Components, settings: OcularSettings) -> Iterator[str]:
    decomposition, recording = components.decomposition, components.recording
    working, n_channels = decomposition.working, len(recording.indices())
    if settings.add_artifacts != "off":
        yield (
            "simulated eye artifacts were added. The cleaned data holds what is left of them, and "
            "eye activity of the recording's own counts as EEG in the scores."
        )
    if settings.features == "extended":
        if not recording.indices("eog") and (rows := eye_rows(working.recording)):
            stand_ins = listing(working.recording.names[row] for row in rows)
            yield f"there is no EOG channel, so frontal channels stand in ({stand_ins})."
        missing = np.isfinite(components.features).sum(axis=(0, 1)) == 0
        lacking = [name for name, gone in zip(FEATURES["extended"], missing, strict=True) if gone]
        if scalp := [name for name in lacking if name != "log prominence"]:
            yield (
                f"too few electrode positions are known to measure {listing(scalp)}. Without "
                "them, slow brain activity is more easily taken for the eyes: check what was "
                "removed, or give the channels standard names or positions."
            )
    if decomposition.rank < n_channels:
        yield (
            f"the {n_channels} EEG channels have rank {decomposition.rank} (an average reference, "
            "or a flat or copied channel), so ICA takes no more components than that."
        )
    if decomposition.samples_a_weight < SAMPLES_A_WEIGHT:
        yield (
            f"ICA has {decomposition.samples_a_weight:.1f} samples for each weight that it learns, "
            f"and needs {SAMPLES_A_WEIGHT} or more to be reliable. Take fewer components, or one "
            "ICA for a whole recording."
        )
    if n_channels < FEW_CHANNELS:
        yield (
            f"with {n_channels} EEG channels, ICA parts eyes from brain only roughly, so some "
            "brain activity goes with each artifact."
        )
    spans = (*recording.annotations, *(recording.labels or ()))
    if _SEIZURE.search(" ".join([recording.condition, *(span.description for span in spans)])):
        yield (
            "a seizure is marked. Its slow frontal rhythms can be taken for the eyes, and removed "
            "with them: check what went during the seizure."
        )
    if bursts := working.bursts:
        times = listing((f"{burst.onset:.1f}–{burst.end:.1f} s" for burst in bursts), 4)
        yield (
            f"{count(len(bursts), 'huge burst')} ({times}) stayed out of the analysis, and "
            "in the output unchanged."
        )


def _about_cases(library: Library, unfit: int, settings: OcularSettings) -> Iterator[str]:
    if unfit:
        yield (
            f"Not in use: {count(unfit, 'correction')} made with other features or at another "
            f"rate than the {settings.features} features at {settings.working_rate_hz} Hz."
        )
    if absent := [name for name, n in library.counts.items() if not n]:
        yield (
            f"The library has no case of {listing(absent)}, so no component can be called that. "
            "Name some, or merge it with the built-in library."
        )
