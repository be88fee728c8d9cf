"""ICA, features, retrieval and removal, from recordings to a result."""

from typing import Any

from analysis.core.cache import step
from analysis.core.cautions import gather, inherited
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.io import as_recordings
from analysis.ocular.cautions import about_analysis, about_blinks, about_ica, about_recording
from analysis.ocular.result import OcularResult
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.builtin import builtin_library
from analysis.ocular.steps.check import check
from analysis.ocular.steps.components import find_components
from analysis.ocular.steps.corrections import retain
from analysis.ocular.steps.library import Library
from analysis.ocular.steps.removal import remove
from analysis.ocular.steps.retrieval import retrieve, vote
from analysis.simulate.ocular import add_eye_artifacts

_planted = step(add_eye_artifacts)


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
    checks = tuple(map(check, recordings, (removal.cleaned for removal in removals)))
    found = [inherited(recordings), [*about_analysis(cases, unfit, s)]]
    for one, decided, removal, left in zip(measured, votes, removals, checks, strict=True):
        found.append([*about_blinks(one.recording.name, left, s, library is not None)])
        found.append([*about_recording(one, decided.classes, removal.events), *about_ica(one, s)])
    return OcularResult(
        settings=s,
        cautions=gather(*found),
        originals=recordings,
        cleaned=tuple(removal.cleaned for removal in removals),
        events=tuple(removal.events for removal in removals),
        components=measured,
        votes=votes,
        library=cases,
        checks=checks,
    )
