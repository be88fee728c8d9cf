from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import UserError, edit, read_recording, seizure
from analysis.io import edf_bytes, open_recording
from analysis.preprocess import crop, resample
from analysis.seizure.steps.scan.review import LABELS
from analysis.simulate import Simulation, simulate_rest
from analysis.simulate.seizure import simulate_patient


def unlabelled(patient):
    return replace(patient, annotations=(), truth=None)


def first_alarm_is(recording, span):
    alarms = seizure.scan(recording).tracks[0].alarms
    return bool(alarms) and alarms[0].overlap(span.onset, span.end) > 0


@pytest.fixture(scope="module")
def patient():
    return simulate_patient(subject=2)


@pytest.mark.parametrize("subject", [1, 2, 3])
def test_the_seizure_ranks_above_chewing_and_movement_with_a_reason(subject):
    patient = simulate_patient(subject=subject)
    result = seizure.run(unlabelled(patient))
    (alarm,), (true,) = result.tracks[0].alarms, patient.annotations
    assert alarm.overlap(true.onset, true.end) > true.duration / 2
    assert alarm.channels and "Hz" in alarm.reason


def test_one_channel_and_fifty_hertz_are_enough(patient):
    start, stop = patient.samples(patient.annotations[0])
    focus = patient.names[patient.truth.clean[:, start:stop].std(axis=1).argmax()]
    assert first_alarm_is(resample(unlabelled(patient).pick([focus]), 50), patient.annotations[0])
    with pytest.raises(UserError, match="50 Hz or more"):
        seizure.scan(resample(patient, 40))


def test_ten_seconds_of_background_give_an_alarm_and_are_called_thin(patient):
    (true,) = patient.annotations
    clip = crop(unlabelled(patient), true.onset - 10, true.end)
    assert first_alarm_is(clip, true)
    assert any("background is thin" in text for text in seizure.scan(clip).warnings)


def test_finding_nothing_is_not_called_normal():
    result = seizure.scan(simulate_rest(Simulation(), duration=200))
    assert not result.n_events and "normal" not in result.finding().lower()
    assert any("does not rule out" in text for text in result.warnings)


def test_the_command_streams_and_writes_candidates_and_alarms(eeglens, patient, tmp_path):
    (path := tmp_path / "night.edf").write_bytes(edf_bytes(unlabelled(patient)))
    eeglens("seizure", "scan", path, "--out", out := tmp_path / "out")
    table, whole = pd.read_csv(out / "candidates.csv"), seizure.scan(read_recording(path))
    assert table.score.tolist() == [one.score for one in whole.tracks[0].candidates]
    assert seizure.scan(open_recording(path)).tracks[0].events == whole.tracks[0].events
    events = pd.read_csv(out / "night_events.tsv", sep="\t")
    assert np.allclose(events.onset, table.onset[table.alarm]) and set(table.recording) == {"night"}


def test_a_decision_trains_a_model_that_ranks_the_rest_again():
    patient = simulate_patient(subject=2, duration=700)
    first, other = patient.annotations[:2]
    decided = edit(unlabelled(patient), labels=[(first.onset, first.duration, LABELS["accepted"])])
    scanned = seizure.scan(decided)
    assert [name for name in scanned.files() if name.startswith("reviewed/")]
    before, after = (
        max(c.score for c in result.tracks[0].candidates if c.overlap(other.onset, other.end) > 0)
        for result in (scanned, seizure.scan(decided, model=scanned.learn()))
    )
    assert after > before


def test_a_model_reads_each_recording_against_its_own_background(trained, unseen):
    plain, loud = (
        seizure.run(x, model=trained.model) for x in (unseen, unseen.transform(lambda x: 8 * x))
    )
    assert np.allclose(plain.tracks[0].probability, loud.tracks[0].probability, atol=0.02)
    assert any("toy model" in text for text in plain.warnings)
