import numpy as np

from analysis import clean, microstates
from benchmarks.harness import study
from benchmarks.quality import bad_channels, flagged, raw_subjects, repaired


def test_faults_planted_in_raw_recordings_are_found_and_repaired(data):
    recordings = raw_subjects(19, held_out=False)[:5]
    precision, recall, own = np.median(bad_channels(flagged, recordings), axis=1)
    assert min(precision, recall) >= 0.9 and own <= 1
    assert np.median(repaired(recordings)) >= 0.75


def test_a_raw_study_cleaned_in_one_step_gives_maps_of_the_brain(data):
    cleaned = clean.run(study("eyes_open_closed")[:8]).cleaned
    result = microstates.run(cleaned, microstates.MicrostateSettings(k=4))
    assert len(result.channels) == 64 and not any(result.states.flaws)
    assert len(result.states.matches) >= 3
