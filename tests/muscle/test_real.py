"""Real EEG, with muscle of known size or with none added."""

import numpy as np

from analysis import muscle, read_recording
from analysis.muscle import MuscleSettings
from analysis.preprocess import crop, filter_signals
from benchmarks import muscle as measured
from benchmarks import muscle_tasks as tasks
from benchmarks.harness import error
from benchmarks.muscle_mixes import add_real_bursts, mne_clean, paper_mix, rest


def test_the_papers_noise_goes_and_the_clean_half_stays(data):
    mixes = [paper_mix(data, subject) for subject in range(3)]
    # Two of the clean halves hold faint bursts of the subjects' own, and one holds tension.
    for spare, most, most_in_half in ((False, 0.14, 0.1), (True, 0.13, 0.02)):
        way = MuscleSettings(spare_faint=spare, steady="leave")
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


def test_alpha_during_a_long_blink_is_no_burst_but_the_tension_on_t8_goes(data):
    """At 25 s it looks like muscle on a dense page, yet it is an occipital rhythm of 13 Hz."""
    recording = read_recording(data / "eyes_open_closed/S001R01.edf")
    cleaned = muscle.run(recording).cleaned[0]
    before, after = (one.pick(["Oz"]).data[0, 3910:4054] for one in (recording, cleaned))
    assert (before - after).std() < 0.1 * before.std()
    before, after = (filter_signals(x.pick(["T8"]).data, 160, 25, 45) for x in (recording, cleaned))
    assert after.std() < 0.5 * before.std()


def test_steady_emg_goes_and_a_fast_onset_stays(data):
    subjects = [crop(rest(data, n), 0, 60) for n in range(3)]
    assert np.median(tasks.steady_muscle(measured.cleaner, subjects)) <= 0.45
    assert min(tasks.fast_onset(measured.cleaner, subjects, wobble=1)) >= 0.8
