"""Real EEG, with muscle of known size or with none added."""

import numpy as np

from analysis import muscle
from analysis.muscle import MuscleSettings
from analysis.preprocess import crop
from benchmarks import muscle as measured
from benchmarks.harness import error
from benchmarks.muscle_mixes import add_real_bursts, mne_clean, paper_mix, rest


def test_the_papers_noise_goes_and_the_clean_half_stays(data):
    mixes = [paper_mix(data, subject) for subject in range(3)]
    # Two of the clean halves hold faint bursts of the subjects' own.
    for spare, most, most_in_half in ((False, 0.14, 0.1), (True, 0.13, 0.02)):
        way = MuscleSettings(spare_faint=spare)
        errors = [measured.mix_errors(measured.clean(mix, way), mix) for mix in mixes]
        assert (np.mean(errors, axis=0) <= [most, most_in_half]).all()
    assert min(map(measured.paper_mcc, mixes)) >= 0.93


def test_real_bursts_are_cleaned_with_a_quarter_of_mnes_error(data):
    mixes = [add_real_bursts(data, crop(rest(data, n), 0, 60), seed=n) for n in range(3)]
    ours = [error(measured.clean(mix), measured.truth(mix)) for mix in mixes]
    theirs = [error(mne_clean(mix.to_mne()), measured.truth(mix)) for mix in mixes]
    assert np.mean(ours) <= np.mean(theirs) / 4


def test_clean_recordings_and_seizures_are_spared(data):
    assert np.median(measured.untouched_changes()) <= 0.05
    assert min(measured.seizure_power_kept()) >= 0.95


def test_eeg_that_is_free_of_large_artifacts_raises_no_doubt(data):
    result = muscle.run([rest(data, subject) for subject in range(3)])
    assert not any(caution.is_doubt for caution in result.cautions)


def test_a_burst_goes_from_a_ten_second_clip(data):
    assert measured.clinical_burst_left() < 0.2
