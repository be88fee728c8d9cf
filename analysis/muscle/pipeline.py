"""Detect and remove muscle artifacts."""

from itertools import chain

from analysis.cleaning import Parts, subtract
from analysis.core.cache import step
from analysis.core.cautions import gather, inherited
from analysis.core.progress import track
from analysis.core.recording import Recording
from analysis.io import as_recordings
from analysis.muscle.cautions import cautions_of
from analysis.muscle.result import MuscleResult
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.adaptive import estimate_muscle, fit_filter
from analysis.muscle.steps.bursts import find_bursts, measure_levels
from analysis.muscle.steps.check import check_cleaning
from analysis.muscle.steps.components import Sources, choose_components
from analysis.muscle.steps.eyes import find_eyes, remove_eyes
from analysis.muscle.steps.labels import (
    AUTOMATIC,
    Labels,
    given_labels,
    release_bad_muscle,
    true_labels,
)
from analysis.muscle.steps.prepare import usable_eeg, without_drift
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.steps.removal import gated_components, overrule
from analysis.muscle.truth import planted_kinds, with_noise


def run(recordings: object, settings: MuscleSettings | None = None) -> MuscleResult:
    """Clean a recording, an `mne.io.Raw` or a list of them, each on its own.

    The output is the input minus the artifact: it is not filtered or resampled.
    """
    return _run(as_recordings(recordings), settings or MuscleSettings())


@step
def _run(recordings: tuple[Recording, ...], s: MuscleSettings) -> MuscleResult:
    cleanings = []
    for index, recording in enumerate(track(recordings, "Cleaning" * (len(recordings) > 1))):
        released = release_bad_muscle(recording) if s.clean_bad_muscle else recording
        cleanings.append(clean(with_noise(released, s, index), s))
    return MuscleResult(
        settings=s,
        cautions=gather(inherited(recordings), *map(cautions_of, cleanings)),
        originals=tuple(cleaning.before for cleaning in cleanings),
        cleaned=tuple(cleaning.after for cleaning in cleanings),
        cleanings=tuple(cleanings),
    )


@step
def clean(before: Recording, s: MuscleSettings) -> Cleaning:
    recorded = usable_eeg(before)

    # Drop the TDSEP components that follow the eyes.
    eyes = find_eyes(before, recorded, s.band, s.tdsep_lags_ms) if s.tdsep else None
    ocular = eyes.chosen(s.eye_correlation) if eyes else ()
    eeg = remove_eyes(recorded, eyes, ocular, s.band[0]) if eyes and ocular else recorded

    # Find the muscle in time: from the user's labels, or else from its power.
    use_given = s.use_labels and s.add_noise == "none"
    given = given_labels(before, s.label_meanings) if use_given else None
    steady_size = s.steady_size * (s.steady == "remove" and s.removal == "adaptive" and not given)
    endless = s.steady != "leave" and not steady_size
    levels = measure_levels(eeg, s.burst_reference == "average")
    spans = given.spans if given else None
    bursts = find_bursts(levels, s.threshold, s.smallest_s, s.spare_faint, endless, spans)
    true = true_labels(before) if s.use_labels else None
    labels = given or true or Labels(AUTOMATIC, bursts.spans)

    # Find it among the BSS-CCA components. Adaptive removal asks for none but the user's.
    sources = Sources(recorded, eyes, ocular, labels, s)
    removed = choose_components(sources, s)

    # Estimate it.
    muscle: Parts
    fitted = None
    if s.removal == "everywhere":
        muscle = [(0, sources.components.project(without_drift(eeg, s.band[0]), removed))]
    elif s.removal == "gated":
        muscle = gated_components(eeg, sources.components, removed, bursts.noisy, s.protect_hz)
    else:
        fitted = fit_filter(eeg, bursts, steady_size, s.spare_rhythms, s.keep_rank)
        muscle = estimate_muscle(eeg, fitted, s.protect_hz, s.strength)
        if sources.overruled:
            muscle = overrule(muscle, eeg, sources.components, sources.overruled, s.protect_hz)

    # Subtract it, and measure what is left by other means.
    artifact = chain(muscle, [(0, recorded.data - eeg.data)]) if ocular else muscle
    after = subtract(before, artifact, planted_kinds(s))
    check = check_cleaning(before, after)
    return Cleaning(
        s, before, eyes, ocular, eeg, given, bursts, fitted, labels, sources, removed, after, check
    )
