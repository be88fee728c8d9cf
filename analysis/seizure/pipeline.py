"""Filter → windows → EMD → features → classifier → events."""

from typing import overload

from analysis.core.cautions import gather, inherited
from analysis.core.errors import UserError
from analysis.io.sources import Readable, as_sources, step_in_memory
from analysis.seizure import cautions
from analysis.seizure.result import Detection, SeizureResult, Training
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.events import make_tracks
from analysis.seizure.steps.folds import Plan
from analysis.seizure.steps.labels import nothing_to_learn, read_seizures
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.sources import channels_of
from analysis.seizure.steps.validation import Design, assemble, cross_validate
from analysis.seizure.steps.verdicts import channels_for, extraction_for, judge
from analysis.seizure.steps.windows import Extraction, measure_all


@overload
def run(
    recordings: object, settings: SeizureSettings | None = None, *, model: None = None
) -> Training: ...
@overload
def run(
    recordings: object, settings: SeizureSettings | None = None, *, model: Model
) -> Detection: ...
def run(
    recordings: object, settings: SeizureSettings | None = None, *, model: Model | None = None
) -> SeizureResult:
    """Train and validate a detector on labelled recordings or, given a `model`, apply it.

    `recordings` are Recordings, MNE Raw objects or Sources from `open_recording`, which are read
    a block at a time. The result is a `Training`, with its `model`, or a `Detection`.
    """
    if model is not None and not isinstance(model, Model):
        raise UserError(f"The model must come from read_model(path); got {type(model).__name__}.")
    sources, settings = as_sources(recordings), settings or SeizureSettings()
    return _train(sources, settings) if model is None else _detect(sources, settings, model)


@step_in_memory
def _train(sources: tuple[Readable, ...], settings: SeizureSettings) -> Training:
    labels, notes = read_seizures(sources, settings.meanings)
    if not any(labels):
        raise nothing_to_learn(sources, settings.meanings, notes)
    seizures = tuple(spans or () for spans in labels)
    how = Extraction.of(settings, sources)
    windows = measure_all(sources, [channels_of(s, settings.channels) for s in sources], how)
    names, subjects = (tuple(getattr(s, key) for s in sources) for key in ("name", "subject"))
    relative = settings.amplitude == "relative"
    dataset = assemble(windows, seizures, names, subjects, how.window_s, relative)
    validation = cross_validate(dataset, Design.of(settings), Plan.of(settings))
    probability = dataset.split(validation.probability)
    tracks = make_tracks(sources, seizures, windows, probability, how, settings)

    mistaken = list(cautions.of_identities(sources, windows, validation.scheme))
    notes += cautions.of_training(sources, labels, dataset, validation, how, settings)
    notes += cautions.of_windows(tracks, windows)
    return Training(
        settings=settings,
        cautions=gather(mistaken, inherited(sources), notes),
        unseen_patients=validation.scheme == "patient" and not mistaken,
        sources=sources,
        extraction=how,
        windows=windows,
        tracks=tracks,
        seizures=seizures,
        dataset=dataset,
        validation=validation,
    )


@step_in_memory
def _detect(sources: tuple[Readable, ...], settings: SeizureSettings, model: Model) -> Detection:
    seizures, notes = read_seizures(sources, settings.meanings)
    how = extraction_for(model, settings)
    windows = measure_all(sources, [channels_for(s, model, settings) for s in sources], how)
    about = tuple((source.subject, source.duration, source.sfreq) for source in sources)
    verdicts = judge(windows, about, model, settings.amplitude)
    probability = [verdict.probability for verdict in verdicts]
    tracks = make_tracks(sources, seizures, windows, probability, how, settings)

    notes = [*cautions.of_detection(sources, tracks, verdicts, model, settings), *notes]
    return Detection(
        settings=settings,
        cautions=gather(inherited(sources), notes, cautions.of_windows(tracks, windows)),
        sources=sources,
        extraction=how,
        windows=windows,
        tracks=tracks,
        model=model,
        verdicts=tuple(verdicts),
    )
