"""Filter → windows → EMD → features → classifier → events."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, overload

from analysis.core.cache import step
from analysis.core.cautions import Caution, gather, inherited
from analysis.core.clock import file_time
from analysis.core.errors import UserError
from analysis.core.progress import track
from analysis.core.recording import Recording
from analysis.core.text import listing, unique
from analysis.io import Source, as_recordings
from analysis.io.meanings import TITLE, meanings_table
from analysis.seizure import cautions
from analysis.seizure.detected import Detection
from analysis.seizure.result import SeizureResult, make_tracks
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.features import Windows
from analysis.seizure.steps.labels import Spans, find_seizures
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.validation import assemble, cross_validate
from analysis.seizure.steps.verdicts import channels_for, extraction_for, judge
from analysis.seizure.steps.windows import Extraction, Readable, channels_of, measure
from analysis.seizure.trained import Training, design_of, plan_of

_HOW_TO_LABEL = (
    "Mark the seizures on the page, give a label file, or give whole files the condition seizure "
    "in a study table."
)


@overload
def run(
    recordings: Any, settings: SeizureSettings | None = None, *, model: None = None
) -> Training: ...
@overload
def run(recordings: Any, settings: SeizureSettings | None = None, *, model: Model) -> Detection: ...
def run(
    recordings: Any, settings: SeizureSettings | None = None, *, model: Model | None = None
) -> SeizureResult:
    """Train and validate a detector on labelled recordings or, given a `model`, apply it.

    `recordings` are Recordings, MNE Raw objects or Sources from `open_recording`, which are read
    a block at a time. The result is a `Training`, with its `model`, or a `Detection`.
    """
    settings = settings or SeizureSettings()
    if model is not None and not isinstance(model, Model):
        raise UserError(f"The model must come from read_model(path); got {type(model).__name__}.")
    given = list(recordings) if isinstance(recordings, list | tuple) else [recordings]
    if not any(isinstance(one, Source) for one in given):
        return _cached_run(as_recordings(given), settings, model)
    given = [one if isinstance(one, Source) else as_recordings(one)[0] for one in given]
    names = unique(one.name for one in given)
    named = [replace(one, name=name) for one, name in zip(given, names, strict=True)]
    return _run(tuple(named), settings, model)


@step
def _cached_run(
    recordings: tuple[Recording, ...], settings: SeizureSettings, model: Model | None
) -> SeizureResult:
    return _run(recordings, settings, model)


def _run(
    sources: tuple[Readable, ...], settings: SeizureSettings, model: Model | None
) -> SeizureResult:
    found = [find_seizures(source, settings.meanings) for source in sources]
    notes = [note for _, own in found for note in own]
    seizures = [
        spans
        and tuple(
            (file_time(start, one.origins), file_time(stop, one.origins, ending=True))
            for start, stop in spans
        )
        for one, (spans, _) in zip(sources, found, strict=True)
    ]
    if not any(seizures):  # a condition such as "rest" is a label only beside one of "seizure"
        seizures = [None if source.labels is None else () for source in sources]
    if model is None:
        return _train(sources, seizures, notes, settings)
    return _detect(sources, seizures, notes, settings, model)


def _train(
    sources: tuple[Readable, ...],
    labels: list[Spans | None],
    notes: list[Caution],
    settings: SeizureSettings,
) -> Training:
    if not any(labels):
        table = meanings_table(sources, "seizure", settings.meanings)
        others = listing(f"“{text}”" for text in table.description[table.meaning != "seizure"])
        others = others and f'Taken as no seizure: {others}; change that under "{TITLE}". '
        unpaired = "".join(f" {note}" for note in notes[:2] if not note.remedy)
        raise UserError(
            f"Training needs labelled seizures, and there is none in "
            f"{listing((source.name for source in sources), 3)}. {others}{_HOW_TO_LABEL} "
            f"To search unlabelled EEG, load a trained model.{unpaired}"
        )
    how = Extraction.of(settings, sources)
    windows = _measure_all(sources, [channels_of(s, settings.channels) for s in sources], how)
    seizures = tuple(spans or () for spans in labels)
    names, subjects = (tuple(getattr(s, key) for s in sources) for key in ("name", "subject"))
    relative = settings.amplitude == "relative"
    dataset = assemble(windows, seizures, names, subjects, how.window_s, relative)
    if dataset.index.seizure.all():
        raise UserError(
            "Every window is labelled a seizure, and training needs both classes. Add normal EEG, "
            "or mark only the seizures."
        )
    if not dataset.index.seizure.any():
        raise UserError(
            f"No seizure fills half of a usable {how.window_s:g} s window, so there is only one "
            "class to train on. Shorten the window, or check the labels."
        )
    validation = cross_validate(dataset, design_of(settings), plan_of(settings))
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


def _detect(
    sources: tuple[Readable, ...],
    seizures: list[Spans | None],
    notes: list[Caution],
    settings: SeizureSettings,
    model: Model,
) -> Detection:
    how = extraction_for(model, settings)
    windows = _measure_all(sources, [channels_for(s, model, settings) for s in sources], how)
    about = tuple((source.subject, source.duration, source.sfreq) for source in sources)
    verdicts = judge(windows, about, model, settings.amplitude)
    tracks = make_tracks(
        sources, seizures, windows, [v.probability for v in verdicts], how, settings
    )
    notes = [*cautions.of_detection(sources, tracks, verdicts, model, settings), *notes]
    notes += cautions.of_windows(tracks, windows)
    return Detection(
        settings=settings,
        cautions=gather(inherited(sources), notes),
        sources=sources,
        extraction=how,
        windows=windows,
        tracks=tracks,
        model=model,
        verdicts=tuple(verdicts),
    )


def _measure_all(
    sources: Sequence[Readable], channels: Sequence[tuple[str, ...]], how: Extraction
) -> tuple[Windows, ...]:
    pairs = list(zip(sources, channels, strict=True))
    windows = tuple(measure(*pair, how) for pair in track(pairs, "Decomposing the windows"))
    if not any(len(one.onsets) for one in windows):
        raise UserError(
            f"No {how.window_s:g} s window of unbroken signal fits in "
            f"{listing((source.name for source in sources), 3)} (the longest recording lasts "
            f"{max(source.duration for source in sources):.4g} s; flat and bad spans do not "
            "count). Use a longer recording, or train with a shorter window."
        )
    return windows
