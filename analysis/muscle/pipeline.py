"""Detect and remove muscle artifacts."""

from typing import Any

import numpy as np

from analysis.cache import step
from analysis.cautions import gather, inherited
from analysis.io import as_recordings
from analysis.muscle.cautions import cautions_of
from analysis.muscle.result import MuscleResult
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.labels import release_bad_muscle
from analysis.muscle.steps.prepare import usable_eeg
from analysis.muscle.steps.record import Cleaning
from analysis.progress import track
from analysis.recording import Recording
from analysis.simulate.muscle import add_bursts, add_noise


def run(recordings: Any, settings: MuscleSettings | None = None) -> MuscleResult:
    """Clean a recording, an `mne.io.Raw` or a list of them, each on its own.

    The output is the input minus the artifact: it is not filtered or resampled.
    """
    return _run(as_recordings(recordings), settings or MuscleSettings())


@step
def _run(recordings: tuple[Recording, ...], settings: MuscleSettings) -> MuscleResult:
    cleanings, cleaned = [], []
    for index, recording in enumerate(track(recordings, "Cleaning" * (len(recordings) > 1))):
        cleanings.append(Cleaning(_prepared(recording, index, settings), settings))
        cleaned.append(cleanings[-1].after)
    return MuscleResult(
        settings=settings,
        cautions=gather(inherited(recordings), *map(cautions_of, cleanings)),
        originals=tuple(cleaning.before for cleaning in cleanings),
        cleaned=tuple(cleaned),
        cleanings=tuple(cleanings),
    )


def _prepared(recording: Recording, index: int, s: MuscleSettings) -> Recording:
    if s.clean_bad_muscle:
        recording = release_bad_muscle(recording)
    if s.add_noise == "none":
        return recording
    usable_eeg(recording)  # its message is the one to give
    seed = 1000 * s.seed + index
    if s.add_noise == "bursts":
        return step(add_bursts)(recording, s.burst_size, seed=seed)
    snr_db = s.noise_snr_db - s.noise_step_db * np.array([0, 0, 1, 2, 3])
    return step(add_noise)(recording, s.noise_channels, snr_db.tolist(), seed=seed)
