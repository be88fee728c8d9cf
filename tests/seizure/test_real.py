import pytest

from analysis import seizure
from benchmarks import seizure_scan
from benchmarks.harness import study
from benchmarks.seizure import recordings, validated


@pytest.fixture(scope="module")
def siena(data):
    return seizure.run(recordings("siena_clips"))


def test_bonn_with_files_left_out(data):
    scores = validated(recordings("bonn"))
    assert scores["scheme"] == "recording"
    assert scores["sensitivity"] >= 0.96 and scores["specificity"] >= 0.98


def test_siena_with_a_patient_left_out(siena):
    scores = siena.summary()["validation"]
    assert (scores["scheme"], scores["n_folds"]) == ("patient", 14)
    assert scores["sensitivity"] >= 0.82 and scores["specificity"] >= 0.97 and scores["auc"] >= 0.95


def test_whole_recordings_with_one_left_out(data):
    scores = validated(recordings("siena_continuous"))
    assert scores["scheme"] == "recording" and scores["events"]["n_found"] >= 3
    assert scores["events"]["n_false_alarms"] <= 1


def test_another_hospitals_recording_gets_a_warning(siena):
    abroad = seizure.run(study("seizure/chbmit_clips"), model=siena.model)
    assert abroad.summary()["unlike_training"] and "unlike" in abroad.warnings[0]
    assert not seizure.run(siena.sources[:4], model=siena.model).summary()["unlike_training"]


def test_a_siena_model_leaves_healthy_volunteers_alone(siena):
    healthy = seizure.run(study("eyes_open_closed")[:4], model=siena.model)
    assert max(track.called.mean() for track in healthy.tracks) <= 0.05


def test_the_scan_finds_seizures_of_other_sites_and_no_alarm_in_sleep(data):
    found = seizure_scan.tally(seizure_scan.scan, seizure_scan.alone("seizure/other_sites"))
    assert (found["first"], found["false"]) == (3, 0)
    assert not seizure_scan.tally(seizure_scan.scan, seizure_scan.alone("seizure/sleep"))["false"]
