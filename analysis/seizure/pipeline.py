"""Scan: spectra → background → patterns → EMD of each candidate → scores.

Model: filter → windows → EMD → features → classifier → events.
"""

from collections.abc import Sequence
from typing import cast

from analysis.core.cautions import gather, inherited
from analysis.core.errors import UserError
from analysis.io.sources import Readable, as_sources, step_in_memory
from analysis.seizure import cautions
from analysis.seizure.result import Detection, Scan, Training
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.events import extent, make_tracks
from analysis.seizure.steps.folds import Plan
from analysis.seizure.steps.labels import nothing_to_learn, read_seizures
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.scan import review
from analysis.seizure.steps.scan.findings import Findings, check_scanned, search_all
from analysis.seizure.steps.scan.support import held_back, opinions
from analysis.seizure.steps.sources import channels_of
from analysis.seizure.steps.validation import Design, assemble, cross_validate
from analysis.seizure.steps.verdicts import channels_for, extraction_for, judge
from analysis.seizure.steps.windows import Extraction, measure_all


def run(
    recordings: object, settings: SeizureSettings | None = None, *, model: Model | None = None
) -> Training | Detection | Scan:
    """Train and validate a detector on labelled seizures, or apply a `model`. With neither, scan.

    `recordings` are Recordings, MNE Raw objects or Sources from `open_recording`, which are read
    a block at a time. The setting `task` overrules the choice.
    """
    if model is not None and not isinstance(model, Model):
        raise UserError(f"The model must come from read_model(path); got {type(model).__name__}.")
    sources, settings = as_sources(recordings), settings or SeizureSettings()
    if scans(sources, settings, model is not None):
        return _scan(sources, settings, model)
    return train(sources, settings) if model is None else detect(sources, settings, model)


def scan(
    recordings: object, settings: SeizureSettings | None = None, *, model: Model | None = None
) -> Scan:
    """Rank candidates for seizures, with no labels. A `model` ranks them again."""
    return cast(
        Scan, run(recordings, (settings or SeizureSettings()).replace(task="scan"), model=model)
    )


def scans(sources: Sequence[Readable], settings: SeizureSettings, has_model: bool) -> bool:
    if settings.task == "auto":
        return not has_model and not any(read_seizures(sources, settings.meanings)[0])
    return settings.task == "scan"


def unused_settings(
    sources: Sequence[Readable], settings: SeizureSettings, has_model: bool
) -> set[str]:
    """Those that `run` would not read, for a page to leave out."""
    if not scans(sources, settings, has_model):
        return {"alarm_score"}
    return set(settings.specs()) - {"task", "alarm_score", "channels", "seizure_labels"}


@step_in_memory
def _scan(sources: tuple[Readable, ...], settings: SeizureSettings, model: Model | None) -> Scan:
    searches = search_all(sources, [channels_of(s, settings.channels) for s in sources])
    check_scanned(sources, searches)
    candidates = [search.candidates for search in searches]
    if model:
        judged = detect(sources, settings.replace(hold_back=False), model).tracks
        candidates = list(map(review.reranked, candidates, judged))
    candidates = list(map(review.with_status, candidates, sources))
    seizures, notes = read_seizures(sources, settings.meanings)
    tracks = tuple(
        Findings(*extent(source), spans, search, own, settings.alarm_score, source.origins)
        for source, spans, search, own in zip(sources, seizures, searches, candidates, strict=True)
    )

    notes += [*cautions.of_toy(sources, model), *cautions.of_scan(sources, tracks, settings)]
    found = gather(inherited(sources), notes)
    return Scan(settings=settings, cautions=found, sources=sources, tracks=tracks, model=model)


@step_in_memory
def train(sources: tuple[Readable, ...], settings: SeizureSettings) -> Training:
    labels, notes = read_seizures(sources, settings.meanings)
    if not any(labels):
        raise nothing_to_learn(sources, settings.meanings, notes)
    seizures = tuple(spans or () for spans in labels)
    how = Extraction.of(settings, sources)
    windows = measure_all(sources, [channels_of(s, settings.channels) for s in sources], how)
    names, subjects = (tuple(getattr(s, key) for s in sources) for key in ("name", "subject"))
    dataset = assemble(windows, seizures, names, subjects, how, settings.describes)
    validation = cross_validate(dataset, Design.of(settings), Plan.of(settings))
    second = opinions(sources, windows, settings.hold_back and dataset.has_background)
    probability = held_back(dataset.split(validation.probability), windows, how.window_s, second)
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
        opinions=second,
        seizures=seizures,
        dataset=dataset,
        validation=validation,
    )


@step_in_memory
def detect(sources: tuple[Readable, ...], settings: SeizureSettings, model: Model) -> Detection:
    seizures, notes = read_seizures(sources, settings.meanings)
    how = extraction_for(model, settings)
    windows = measure_all(sources, [channels_for(s, model, settings) for s in sources], how)
    about = tuple((source.subject, source.duration, source.sfreq) for source in sources)
    verdicts = judge(windows, about, model, settings.amplitude)
    second = opinions(sources, windows, settings.hold_back and model.background)
    probability = held_back([v.probability for v in verdicts], windows, how.window_s, second)
    tracks = make_tracks(sources, seizures, windows, probability, how, settings)

    notes = [*cautions.of_detection(sources, tracks, verdicts, model, settings), *notes]
    return Detection(
        settings=settings,
        cautions=gather(inherited(sources), notes, cautions.of_windows(tracks, windows)),
        sources=sources,
        extraction=how,
        windows=windows,
        tracks=tracks,
        opinions=second,
        model=model,
        verdicts=tuple(verdicts),
    )
