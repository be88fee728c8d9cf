"""ICA, features, retrieval and removal, from recordings to a result."""

from analysis.core.cache import step
from analysis.core.cautions import gather, inherited
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.io import as_recordings
from analysis.ocular.cautions import about_analysis, about_recording
from analysis.ocular.result import OcularResult
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.builtin import builtin_library
from analysis.ocular.steps.check import check
from analysis.ocular.steps.components import find_components
from analysis.ocular.steps.corrections import retain
from analysis.ocular.steps.library import Library
from analysis.ocular.steps.removal import remove_epochs, remove_events
from analysis.ocular.steps.retrieval import retrieve, vote
from analysis.ocular.truth import with_eye_artifacts


def run(
    recordings: object, settings: OcularSettings | None = None, *, library: Library | None = None
) -> OcularResult:
    """Classify and remove the eye artifacts of recordings or MNE Raw objects.

    `library` takes the place of the built-in, simulated one.
    """
    if not isinstance(library, Library | None):
        raise UserError(f"The library must be what read_library(path) returns; got {library!r}.")
    return _run(as_recordings(recordings), settings or OcularSettings(), library)


@step
def _run(recordings: tuple[Recording, ...], s: OcularSettings, own: Library | None) -> OcularResult:
    if own is not None:
        own.check(s.features, s.working_rate_hz)
    recordings = tuple(with_eye_artifacts(one, s, index) for index, one in enumerate(recordings))

    # Split each recording by ICA, and describe each component in each epoch.
    measured = tuple(find_components(recording, s) for recording in recordings)

    # Retain the user's corrections as cases. Retrieve the nearest, and reuse their classes.
    library, n_unfit = retain(builtin_library(s) if own is None else own, s.corrections, measured)
    votes = tuple(vote(retrieve(one.features, library), library, s.neighbours) for one in measured)

    # Subtract the ocular components.
    removals = [
        remove_epochs(one, decided.classes)
        if s.removal == "whole epochs"
        else remove_events(one, decided, s.threshold, s.artifact_below_hz, s.spare_rhythms)
        for one, decided in zip(measured, votes, strict=True)
    ]
    cleaned = tuple(removal.cleaned for removal in removals)

    # Measure what is left of the blinks, by other means.
    checks = tuple(map(check, recordings, cleaned))

    each = zip(measured, votes, removals, checks, strict=True)
    return OcularResult(
        settings=s,
        cautions=gather(
            inherited(recordings),
            about_analysis(library, n_unfit, s),
            *(about_recording(*parts, s, own is not None) for parts in each),
        ),
        originals=recordings,
        cleaned=cleaned,
        events=tuple(removal.events for removal in removals),
        rhythms=tuple(removal.rhythms for removal in removals),
        components=measured,
        votes=votes,
        library=library,
        checks=checks,
    )
