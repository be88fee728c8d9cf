"""What a reader must know before trusting a result."""

import re
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from analysis.core.cautions import Caution, Remedy, doubt, note
from analysis.core.text import count, listing
from analysis.io.sources import Readable
from analysis.io.studies.design import guessed_design
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.baseline import LONG_S, baselines
from analysis.seizure.steps.events import Track
from analysis.seizure.steps.features import Windows, quantiles
from analysis.seizure.steps.labels import Spans, label_windows
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.scan.findings import Findings
from analysis.seizure.steps.scan.review import decisions
from analysis.seizure.steps.validation import Dataset, Validation
from analysis.seizure.steps.verdicts import Verdict
from analysis.seizure.steps.windows import FEWEST_TO_AVERAGE, Extraction, reference_channels

MUCH_LOST = 0.2  # of a recording: a seizure could well lie in what was not scored
THIN_S, VERY_THIN_S = 120, 30  # of background
ODD = 6  # times the median channel's baseline, or that part of it

_SCHEMES = {
    "recording": note(
        "Recordings were left out, not patients, so these scores may not hold for a new patient. "
        "That test needs a subject for each recording, and seizures from two or more."
    ),
    "time": note(
        "Blocks of time were left out. Training and testing share recordings, so these scores are "
        "optimistic for any other recording."
    ),
    "random": doubt(
        "Random folds leak: each test window has near copies in training, from the same seizure "
        'and the same patient. These scores are optimistic. Set "Validation" '
        "to auto.",
        remedy=Remedy("Validate strictly", {"validation": "auto"}),
    ),
}
_ADD_NORMAL = "Add normal EEG of the same patient, under the same subject."
_TOY = "This is a toy model, trained on simulated EEG. It shows the method, and no more"
_TOO_FEW = f"The average needs {FEWEST_TO_AVERAGE} EEG channels that are not bipolar."


def of_identities(
    sources: Sequence[Readable], windows: Sequence[Windows], scheme: str
) -> Iterator[Caution]:
    """Signs that what was left out was in training all the same, under another name."""
    yield from guessed_design(sources)
    if scheme not in ("patient", "recording"):
        return
    owners = [source.subject if scheme == "patient" else source.name for source in sources]

    def shared(keys: Sequence[Hashable]) -> list[str]:
        """The recordings whose key turns up under two owners."""
        found: dict[Hashable, set[str]] = {}
        for key, owner in zip(keys, owners, strict=True):
            found.setdefault(key, set()).add(owner)
        return [s.name for s, key in zip(sources, keys, strict=True) if key and len(found[key]) > 1]

    if copies := shared([one.levels.round(2).tobytes() for one in windows]):
        yield doubt(
            "The same signal is there twice, so it is tested on a model that saw it. Keep one.",
            *copies,
        )
    if scheme != "patient":
        return
    remedy = "so the scores may not be of unseen patients. If it is one, give them one subject."
    spellings = [
        re.sub(r"(?<!\d)0+(?=\d)|[\W_]+(?=\D)|(?<=\D)[\W_]+", "", s.casefold()) for s in owners
    ]
    if alike := shared(spellings):
        yield doubt(f"Their subjects look like one patient spelt in two ways, {remedy}", *alike)
    ids = [source.patient.get("his_id") for source in sources]
    # One id on every file is a placeholder.
    if len(set(filter(None, ids))) > 1 and (same := shared(ids)):
        yield doubt(f"Their subjects differ but their files name one patient, {remedy}", *same)


def of_training(
    sources: Sequence[Readable],
    labels: Sequence[Spans | None],
    dataset: Dataset,
    validation: Validation,
    how: Extraction,
    settings: SeizureSettings,
) -> Iterator[Caution]:
    if validation.scheme in _SCHEMES:
        yield _SCHEMES[validation.scheme]
    for source, one, spans in zip(sources, dataset.windows, labels, strict=True):
        if spans is None:
            yield note("Taken as free of seizures, for want of any label.", source.name)
        elif not all(label_windows(one.onsets, how.window_s, (span,)).any() for span in spans):
            yield note(
                f"Training saw nothing of a seizure: no usable {how.window_s:g} s window lies half "
                'inside it. A shorter "Window" would help.',
                source.name,
            )
        if (
            source.sfreq
            == how.band.sfreq
            < min(settings.resample_hz, max(s.sfreq for s in sources))
        ):
            yield note(
                f"At {source.sfreq:g} Hz, this is the slowest recording, and all the others were "
                "brought down to its rate. Leave it out to keep their fast rhythms.",
                source.name,
            )
    if len(untested := np.unique(dataset.owner[np.isnan(validation.probability)])):
        yield doubt(
            "Left out of the scores, with too few windows of each class for a model of their own. "
            'Turn off "A model for each patient" to score them.',
            *(sources[i].name for i in untested),
            remedy=Remedy("Train one model for all", {"per_patient": False}),
        )
    if settings.n_channels or not settings.pool_channels:
        every = {name for one in dataset.windows for name in one.channels}
        if lost := sorted(every - set(dataset.common_channels(np.arange(len(dataset.owner))))):
            yield note(f"Not in every recording, and so not in the model: {listing(lost)}.")
    if not how.band.average:
        few = [source.name for source in sources if not reference_channels(source)]
        yield note(
            "Every recording keeps its own reference, and another would give other scores. "
            + (_TOO_FEW if few else 'Set "Reference" to average to be rid of that.'),
            *(few if len(few) < len(sources) else ()),
        )
    alone = [source.name for source, its in zip(sources, dataset.alone, strict=True) if its]
    if settings.describes == "relative":
        yield from _without_baseline(sources)
    elif dataset.has_background and alone:
        yield doubt(f"All seizure, so a seizure passes for the background. {_ADD_NORMAL}", *alone)
    elif settings.describes == "background" and not dataset.has_background:
        yield note(
            "The seizures have no background, so the model reads µV and will not travel to other "
            f"amplifiers or hospitals. {_ADD_NORMAL}"
        )


def of_detection(
    sources: Sequence[Readable],
    tracks: Sequence[Track],
    verdicts: Sequence[Verdict],
    model: Model,
    settings: SeizureSettings,
) -> Iterator[Caution]:
    for source, verdict in zip(sources, verdicts, strict=True):
        if verdict.unlike:
            relative = ', or set "Amplitude" to relative if most of it is normal EEG'
            remedy = Remedy("Use relative amplitudes", {"amplitude": "relative"})
            yield doubt(
                f"It is unlike the model's training data: {'; '.join(verdict.unlike)}. Do not "
                "trust its detections without looking at the signal. Train on similar recordings"
                f"{'' if verdict.rescaled else relative}.",
                source.name,
                remedy=None if verdict.rescaled else remedy,
            )
        if model.extraction.band.average and not reference_channels(source):
            yield (note if model.background else doubt)(
                f"The model reads the average reference, and this keeps its own. {_TOO_FEW} Train "
                "on recordings like it.",
                source.name,
            )
    if not (model.extraction.band.average or model.background):
        yield note(
            "The model reads the reference as recorded, and cannot tell if it differs from the "
            'training data\'s. Use the same, or train with "Reference" set to average.'
        )
    yield from of_toy(sources, model)
    validated = {"threshold": model.threshold, "min_windows": model.min_windows}
    if settings.replace(**validated) != settings:
        yield note(
            f'The model was validated with "Threshold" {model.threshold:g} and "Windows in a row" '
            f"{model.min_windows}; this run uses {settings.threshold:g} and "
            f"{settings.min_windows}.",
            remedy=Remedy("Use the model's", validated),
        )
    if model.background or model.relative or settings.amplitude == "relative":
        yield from _without_baseline(sources)
    if len({value for t in tracks if t.seizures is not None for value in np.unique(t.truth)}) == 1:
        yield note("The labels hold one class only, so some scores are not applicable.")


def _without_baseline(sources: Sequence[Readable]) -> Iterator[Caution]:
    seconds: dict[str, float] = {}
    for source in sources:
        owner = source.subject or source.name
        seconds[owner] = seconds.get(owner, 0) + source.duration
    if short := [s.name for s in sources if seconds[s.subject or s.name] < LONG_S]:
        yield doubt(
            f"There may be no background to compare with, in under {LONG_S // 60} minutes of EEG. "
            f"A seizure that fills the recording would pass for it, and be missed. {_ADD_NORMAL}",
            *short,
        )


def of_windows(tracks: Sequence[Track], windows: Sequence[Windows]) -> Iterator[Caution]:
    for track, one in zip(tracks, windows, strict=True):
        lost = track.duration - sum(stop - start for start, stop in track.scored_spans)
        # A tail shorter than one step is always left over.
        if len(track.onsets) == len(one.onsets) and lost > track.window_s * bool(len(one.onsets)):
            yield (doubt if lost > MUCH_LOST * track.duration else note)(
                f"{lost:,.0f} s could not be scored, being flat, marked bad or too short for a "
                "window. No seizure can be found there.",
                track.name,
            )
        names = np.array(one.channels)
        if len(flat := names[np.isnan(one.levels).any(axis=0)]):
            yield note(f"Flat in some windows, and left out there: {listing(flat)}.", track.name)
        # In a seizure, the loudest channel may be the focus.
        between = ~label_windows(one.onsets, track.window_s, track.seizures or ())
        baseline = baselines(one.levels[between])
        size = baseline / quantiles(baseline[None], [0.5])[0]
        if odd := tuple(names[(size < 1 / ODD) | (size > ODD)].tolist()):
            yield doubt(
                f"Far quieter or louder than the other channels, which shifts the features: "
                f"{listing(odd)}. Look at the signal, and mark a faulty channel bad.",
                track.name,
                remedy=Remedy("Mark as bad", bad_channels={track.name: odd}),
            )
        if 0 < (longest := max(map(len, track.unbroken))) < track.min_windows:
            yield doubt(
                f"Too short for {count(track.min_windows, 'window')} in a row, and so for any "
                'event. Lower "Windows in a row".',
                track.name,
                remedy=Remedy("Ask for fewer windows", {"min_windows": longest}),
            )


def of_toy(sources: Sequence[Readable], model: Model | None) -> Iterator[Caution]:
    if model and model.simulated:
        real = [source.name for source in sources if not getattr(source, "simulated", False)]
        yield doubt(f"{_TOY}: train on real recordings.", *real) if real else note(f"{_TOY}.")


def of_scan(
    sources: Sequence[Readable], tracks: Sequence[Findings], settings: SeizureSettings
) -> Iterator[Caution]:
    for source, track in zip(sources, tracks, strict=True):
        if (lost := track.duration - track.scanned_s) > 2:
            yield (doubt if lost > MUCH_LOST * track.duration else note)(
                f"{lost:,.0f} s could not be scanned, being flat, marked bad or too short. No "
                "seizure can be found there.",
                track.name,
            )
        if track.search.borrowed:
            yield note(
                "Its background is thin, so its subject's other recordings gave it.", track.name
            )
        elif track.scanned_s and track.background_s < THIN_S:
            yield (note if track.alarms and track.background_s >= VERY_THIN_S else doubt)(
                f"The background is thin, under {THIN_S // 60} minutes. A seizure that fills the "
                "recording would pass for it, and a change of state can pass for a seizure. "
                + _ADD_NORMAL,
                track.name,
            )
        if track.search.leads.quorum == 1:
            yield note(
                "With so few channels, a seizure elsewhere on the head is missed, and one loose "
                "electrode can raise an alarm.",
                track.name,
            )
        if track.seizures == () and settings.task == "auto" and not decisions(source):
            yield note("Its labels name no seizure to train on, so it was scanned.", track.name)
    yield note(
        "A candidate is no diagnosis, and finding none does not rule out a seizure. False alarms "
        "over days of ward EEG have not been measured."
    )
