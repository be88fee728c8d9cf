"""Where the user, the file or the simulator says that the muscle is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.core.cache import step
from analysis.core.cautions import Caution, Remedy, note
from analysis.core.recording import Annotation, Recording
from analysis.io.meanings import LABELS, TITLE, interpret, meaning_cautions, read_marks

AUTOMATIC, TRUTH = "the bursts found", "the simulator's truth"


@dataclass(frozen=True)
class Labels:
    source: str
    spans: tuple[Annotation, ...]


def given_labels(recording: Recording, meanings: Sequence[str] = ()) -> Labels | None:
    """From a label file or marks on the page, else from the file's annotations."""
    marks = [m for m in read_marks(recording, "muscle", meanings) if m.counts and m.span.duration]
    if not marks:
        return None
    source = "the labels given" if marks[0].place == LABELS else "the file's annotations"
    return Labels(source, tuple(mark.span._replace(description="muscle") for mark in marks))


def true_labels(recording: Recording) -> Labels | None:
    truth = recording.truth
    if not truth or "muscle" not in truth.artifacts:
        return None
    return Labels(TRUTH, tuple(span for span in truth.events if span.description == "muscle"))


def label_cautions(
    recording: Recording, given: Labels | None, meanings: Sequence[str] = ()
) -> Iterator[Caution]:
    """What the user may have meant as muscle labels, but was not used."""
    unclear = list(meaning_cautions(recording, "muscle", meanings))
    yield from unclear
    if recording.labels is not None and not given and not unclear:
        yield note(
            "The labels mark no stretch of muscle, so they were not used. To use a span, give it "
            f'a duration, and call it muscle under "{TITLE}".',
            recording.name,
        )
    if _bad_muscle(recording):
        yield note(
            "Muscle that is marked as a bad span is left as it is. Turn on "
            '"Clean BAD_muscle spans" to clean it.',
            recording.name,
            remedy=Remedy("Clean those spans", {"clean_bad_muscle": True}),
        )


@step
def release_bad_muscle(recording: Recording) -> Recording:
    """Turn annotations such as BAD_muscle from bad spans into labels."""
    released = _bad_muscle(recording)
    # Filtering copies the bad spans into the breaks.
    places = {recording.samples(span) for span in released}
    return replace(
        recording,
        annotations=tuple(
            span._replace(description="muscle") if span in released else span
            for span in recording.annotations
        ),
        breaks=tuple(span for span in recording.breaks if recording.samples(span) not in places),
    )


def _bad_muscle(recording: Recording) -> list[Annotation]:
    bad = (span for span in recording.annotations if span.is_bad)
    return [span for span in bad if interpret(span.description, "muscle")[0]]
