from dataclasses import replace

import numpy as np
import pytest

from analysis import edit, microstates
from analysis.microstates import MicrostateSettings
from analysis.preprocess import crop, resample

FOUR = MicrostateSettings(k=4, n_restarts=5)
UNBALANCED = FOUR.replace(balance=False)


def doubts(recordings, settings=FOUR):
    return [c for c in microstates.run(recordings, settings).cautions if c.is_doubt]


def changed(recording, name, change):
    data, row = recording.data.copy(), recording.names.index(name)
    data[row] = change(data[row])
    return replace(recording, data=data)


def noise(row):
    return np.random.default_rng(0).normal(size=row.shape)


def with_remedy(study, remedy):
    marks = {name: {c: {"bad": True} for c in own} for name, own in remedy.bad_channels.items()}
    return [edit(one, channels=marks.get(one.name)) for one in study]


def test_sound_recordings_raise_no_doubt(study):
    assert not doubts(study)


def test_maps_of_one_electrode_name_their_recordings_and_the_remedy_works(study):
    hit = list(study)
    hit[1] = changed(study[1], "T8", lambda x: x + 150 * noise(x))
    hit[2] = changed(study[2], "P3", lambda x: x + 150 * noise(x))
    result = microstates.run(hit, UNBALANCED)
    flawed = {name for name, flaw in zip(result.names, result.states.flaws, strict=True) if flaw}
    assert flawed == {"M3", "M4"}
    (t8,) = [c for c in result.cautions if "looks like one electrode (T8)" in c.message]
    assert t8.is_doubt and t8.recordings == (hit[1].name,) and t8.remedy.clean == "clean"
    (found,) = [c for c in doubts(hit) if "One electrode" in c.message]
    assert found.remedy.bad_channels == {hit[1].name: ("T8",), hit[2].name: ("P3",)}
    assert not doubts(with_remedy(hit, found.remedy))


def test_a_recording_that_the_maps_do_not_explain_is_named(study):
    hit = [replace(study[0], data=study[0].data + 80 * noise(study[0].data)), *study[1:]]
    assert [c.recordings for c in doubts(hit) if "explain under" in c.message] == [(hit[0].name,)]


def test_no_one_recording_owns_a_group_map(study):
    hit = [changed(study[0], "T8", lambda x: x + 150 * noise(x)), *study[1:]]
    result = microstates.run(hit, FOUR)
    assert result.names == tuple("ABCD") and result.left_out == (0,)
    assert hit[0].name in result.methods_text()


@pytest.mark.parametrize(
    ("what", "change"),
    [
        ("sampling rate", lambda one: resample(one, 100)),
        ("usable length", lambda one: crop(one, 0, 10)),
        ("noise", lambda one: replace(one, data=one.data + 20 * noise(one.data))),
    ],
)
def test_conditions_that_were_recorded_differently_are_a_doubt(study, what, change):
    hit = [change(one) if one.condition == "task" else one for one in study]
    assert any(f"conditions differ in {what}" in c.message for c in doubts(hit))


@pytest.mark.parametrize(
    "death",
    [np.zeros_like, lambda x: 300 + 0.05 * noise(x), lambda x: x * (np.arange(len(x)) < 1200)],
    ids=["flat", "amplifier noise", "halfway"],
)
def test_a_dead_channel_is_named(study, death):
    hit = [changed(study[0], "O1", death), *study[1:]]
    (found,) = doubts(hit)
    assert found.recordings == (hit[0].name,)
    assert found.remedy.bad_channels == {hit[0].name: ("O1",)}


def test_the_reference_electrode_is_not_dead_and_changes_nothing(study):
    against_cz = [one.transform(lambda x: x - x[study[0].names.index("Cz")]) for one in study]
    before, after = microstates.run(study, FOUR), microstates.run(against_cz, FOUR)
    assert np.allclose(before.maps, after.maps) and before.cautions == after.cautions


def test_a_map_of_blinks_offers_eye_cleaning(study):
    one = study[3]
    blinks = np.convolve(np.arange(one.n_samples) % 100 == 50, np.hanning(30), "same")
    field = 400 * np.exp(5 * (one.directions[:, 1] - 1))
    hit = [study[0], replace(one, data=one.data + np.outer(field, blinks))]
    result = microstates.run(hit, UNBALANCED)
    (found,) = [c for c in result.cautions if "M4 is no microstate" in c.message]
    assert found.recordings == (one.name,) and found.remedy.clean == "clean"
    assert result.summary()["artifact_maps"] == {"M4": "blinks"}
    assert any(c.recordings == (one.name,) and "Blinks" in c.message for c in doubts(hit))


def test_a_recording_in_the_wrong_unit_offers_two_level_maps(study):
    hit = [replace(one, condition="") for one in (study[0].transform(lambda x: 10 * x), *study[1:])]
    (found,) = doubts(hit, UNBALANCED)
    assert found.recordings == (hit[0].name,) and not doubts(hit)
    assert not doubts(hit, UNBALANCED.replace(**found.remedy.settings))
