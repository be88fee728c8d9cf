import numpy as np

from benchmarks import ocular as measured


def test_real_blinks_go_with_little_harm(data):
    residue, harm = np.nanmedian(
        measured.blink_test(measured.clean, measured.subjects(19, False)), axis=1
    )
    assert residue <= 0.10 and harm <= 0.05
    assert max(measured.other_residues(measured.clean)) <= 0.10


def test_real_eog_mixed_into_clean_eeg_goes(data):
    assert measured.pair_error(measured.clean) <= 0.12


def test_recordings_without_eye_artifacts_hardly_change(data):
    assert np.median(measured.changes(measured.clean)) <= 0.05


def test_each_class_is_found_in_unseen_simulated_people():
    found = measured.on_unseen_subjects("recommended")
    assert found.counts.sensitivity >= 0.90 and found.counts.specificity >= 0.97
    assert min(found.by_class.values()) >= 0.75
