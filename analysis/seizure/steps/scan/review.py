"""A reader's decisions are labels. They train a model, which ranks the candidates again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from analysis.core.clock import file_time
from analysis.core.errors import UserError
from analysis.io.sources import Readable
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.events import Track
from analysis.seizure.steps.model import Model, fit_model
from analysis.seizure.steps.scan.candidates import Candidate, ranked
from analysis.seizure.steps.scan.findings import Findings
from analysis.seizure.steps.sources import channels_of
from analysis.seizure.steps.validation import assemble
from analysis.seizure.steps.windows import Extraction, measure_all

LABELS = {
    "accepted": "seizure, accepted",
    "rejected": "not a seizure, rejected",
    "": "no seizure yet, adjusted",
}
MODEL_POINTS = 12  # between a probability of 0 and of 1
UNLISTED = 5  # the score of an event that the model alone found, before the model's points
BY_MODEL = "model"  # in place of a pattern


def decisions(source: Readable) -> list[tuple[float, float, str]]:
    """Start and stop by the file's clock, and the status: a key of LABELS."""
    status, clock = {text: name for name, text in LABELS.items()}, source.origins
    return [
        (file_time(a.onset, clock), file_time(a.end, clock, ending=True), status[a.description])
        for a in source.labels or ()
        if a.description in status
    ]


def with_status(candidates: Iterable[Candidate], source: Readable) -> tuple[Candidate, ...]:
    """Each decision settles the candidate that it overlaps most, and any that it covers."""
    found = list(candidates)
    for start, stop, status in decisions(source):
        overlaps = [one.overlap(start, stop) for one in found]
        for i, (one, overlap) in enumerate(zip(found, overlaps, strict=True)):
            if overlap > 0 and (overlap == max(overlaps) or overlap > (one.stop - one.start) / 2):
                found[i] = replace(one, status=status, decided=(start, stop))
    return tuple(found)


def reviewed(findings: Findings) -> Findings:
    """With the labelled seizures in place of the alarms."""
    sure = (Candidate(*span, np.inf, (), "", "") for span in findings.seizures or ())
    return replace(findings, candidates=tuple(sure))


def learn(
    sources: Sequence[Readable], tracks: Sequence[Findings], settings: SeizureSettings
) -> Model:
    """From one patient's labelled seizures, against all else but the undecided candidates."""
    seizures = tuple(track.seizures or () for track in tracks)
    if not any(seizures):
        raise UserError("There is no seizure to learn from. Accept a candidate first.")
    shortest = min(stop - start for spans in seizures for start, stop in spans)
    settings = settings.replace(window_s=min(settings.window_s, max(shortest // 2, 2)))
    how, windows = Extraction.of(settings, sources), []
    measured = measure_all(sources, [channels_of(s, settings.channels) for s in sources], how)
    for one, track in zip(measured, tracks, strict=True):
        unsure = np.zeros(len(one.onsets), dtype=bool)
        for candidate in track.candidates:
            labelled = any(candidate.overlap(*span) > 0 for span in track.seizures or ())
            if not (candidate.status or candidate.looks_like or labelled):
                unsure |= (one.onsets < candidate.stop) & (
                    one.onsets + how.window_s > candidate.start
                )
        windows.append(one.take(~unsure))
    names, subjects = (tuple(getattr(s, key) for s in sources) for key in ("name", "subject"))
    dataset = assemble(tuple(windows), seizures, names, subjects, how, settings.describes)
    return fit_model(dataset, how, settings, any(getattr(s, "simulated", 0) for s in sources))


def reranked(candidates: Sequence[Candidate], track: Track) -> tuple[Candidate, ...]:
    """Scores move with the model's probability, and its own events join the list."""
    reason = "The scan saw no rhythm here, but the model takes it for a seizure."
    unlisted = [
        Candidate(event.start, event.stop, UNLISTED, (), reason, BY_MODEL)
        for event in track.events
        if not any(one.overlap(event.start, event.stop) > 0 for one in candidates)
    ]
    found = []
    for one in (*candidates, *unlisted):
        overlap = np.minimum(track.onsets + track.window_s, one.stop) - track.onsets.clip(one.start)
        inside = track.probability[overlap >= min(track.window_s, one.stop - one.start) / 2]
        if len(inside):
            probability = float(np.quantile(inside, 0.75))
            score = round(max(one.score + MODEL_POINTS * (probability - 0.5), 0), 1)
            one = replace(one, score=score, probability=probability)
        found.append(one)
    return ranked(found)
