"""An export takes the place of its input in MNE."""

from dataclasses import replace
from datetime import UTC, datetime

import mne
import numpy as np
import pytest

from analysis import UserError, edit, muscle, read_recording
from analysis.core.recording import Annotation, Channel, Recording
from analysis.io import edf_bytes, fif_bytes, from_mne
from analysis.io.snapshot import read_snapshot, snapshot_bytes
from analysis.preprocess import Preprocessing, preprocess, resample
from analysis.simulate import Simulation, simulate_rest

DATE = datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC)
WRITERS = {"out.edf": edf_bytes, "out_raw.fif": fif_bytes}


@pytest.fixture(autouse=True)
def quiet():
    with mne.use_log_level("error"):
        yield


def saved(folder, recording, name="out_raw.fif", **options):
    (folder / name).write_bytes(WRITERS[name](recording, **options))
    return mne.io.read_raw(folder / name, preload=True)


@pytest.fixture
def raw(tmp_path):
    """A file as a user's pipeline leaves it."""
    eeg = simulate_rest(duration=14)
    names = [{"T7": "T3", "Fp1": "FP1"}.get(name, name) for name in eeg.names]
    others = np.random.default_rng(0).normal(size=(3, eeg.n_samples)) * [[1e-13], [1e-5], [0]]
    others[2, 700::300] = 5
    kinds = ["eeg"] * 19 + ["mag", "bio", "stim"]
    info = mne.create_info([*names, "MEG 0111", "Skin", "STI 014"], eeg.sfreq, kinds)
    raw = mne.io.RawArray(np.vstack([eeg.data * 1e-6, others]), info)
    raw.set_meas_date(DATE).set_montage("colin27_1005", match_case=False).filter(0.5, 70)
    raw.info["bads"], raw.info["line_freq"] = ["O2", "T3"], 50
    raw.set_eeg_reference(projection=True)
    spans = [5, 6, 6.5, 9], [0, 1, 1, 1], ["сон", "BAD-blink", "BAD_x", "spike"]
    raw.set_annotations(mne.Annotations(*spans, ch_names=[[], [], [], ["T3"]]))
    raw.crop(2).save(tmp_path / "in_raw.fif")
    return raw


def assert_takes_the_place(new, old):
    assert (new.first_samp, new.n_times) == (old.first_samp, old.n_times)
    assert new.get_channel_types() == old.get_channel_types()
    for key in ("ch_names", "bads", "sfreq", "highpass", "lowpass", "line_freq", "dig"):
        assert new.info[key] == (pytest.approx(old.info[key]) if "pass" in key else old.info[key])
    for ours, theirs in zip(new.info["chs"], old.info["chs"], strict=True):
        np.testing.assert_allclose(ours["loc"], theirs["loc"], atol=1e-7)
        assert ours["unit"] == theirs["unit"]
    assert [p["data"]["col_names"] for p in new.info["projs"]] == [
        p["data"]["col_names"] for p in old.info["projs"]
    ]
    np.testing.assert_allclose(new.annotations.onset, old.annotations.onset, atol=1e-5)
    np.testing.assert_allclose(new.annotations.duration, old.annotations.duration, atol=1e-5)
    assert list(new.annotations.description) == list(old.annotations.description)
    assert list(new.annotations.ch_names) == list(old.annotations.ch_names)


def test_cleaned_eeg_takes_the_place_of_its_input(raw, tmp_path):
    result = muscle.run(raw)
    assert "T7" in result.cleaned[0].names
    for new in (result.to_mne(), saved(tmp_path, result.cleaned[0])):
        assert_takes_the_place(new, raw)
        np.testing.assert_array_equal(mne.find_events(new), mne.find_events(raw))
        np.testing.assert_allclose(new.get_data([19, 20]), raw.get_data([19, 20]), rtol=1e-6)
        assert new.info["meas_date"] is None
        assert new.apply_proj().info["projs"][0]["active"]
    dated = saved(tmp_path, result.cleaned[0], identify=True)
    assert_takes_the_place(dated, raw)
    assert dated.info["meas_date"] == result.to_mne(identify=True).info["meas_date"] == DATE


def test_our_own_crop_filter_and_resampling_are_told_as_mne_tells_them(raw, tmp_path):
    steps = Preprocessing(crop_start_s=1.5, high_pass_hz=2, low_pass_hz=60, resample_hz=100)
    ours = preprocess(from_mne(raw), steps)
    assert_takes_the_place(saved(tmp_path, ours), raw.crop(1.5).filter(2, 60).resample(100))
    assert read_recording(tmp_path / "in_raw.fif", start_s=1).to_mne().first_samp == 600
    average = preprocess(ours, Preprocessing(reference="average")).to_mne().info
    assert average["custom_ref_applied"] and not average["projs"]


def test_what_the_user_changed_overrules_the_file(raw, tmp_path):
    changes = {"Cz": {"name": "vertex"}, "Fp1": {"type": "eog"}, "T7": {"bad": False}}
    new = saved(tmp_path, edit(from_mne(raw), channels=changes))
    assert new.get_channel_types(["FP1", "vertex"]) == ["eog", "eeg"] and new.info["bads"] == ["O2"]
    assert "vertex" in new.info["projs"][0]["data"]["col_names"]
    chosen = read_recording(tmp_path / "in_raw.fif", eeg="Cz,Pz").to_mne()
    assert chosen.get_channel_types().count("eeg") == 2


@pytest.mark.parametrize("identify", [False, True])
def test_a_snapshot_keeps_the_header_and_the_date_only_when_asked(raw, tmp_path, identify):
    (tmp_path / "s").write_bytes(snapshot_bytes(from_mne(raw), {}, identify=identify))
    new = read_snapshot(tmp_path / "s").to_mne(identify=True)
    assert_takes_the_place(new, raw)
    assert new.info["meas_date"] == (DATE if identify else None)


def test_an_edf_keeps_its_labels_band_and_date(raw, tmp_path):
    old = saved(tmp_path, from_mne(raw.pick("eeg")), "out.edf", identify=True)
    new = read_recording(tmp_path / "out.edf").to_mne(identify=True)
    assert new.ch_names == old.ch_names == raw.ch_names
    for key, value in {"highpass": 0.5, "lowpass": 70, "meas_date": DATE.replace(second=9)}.items():
        assert new.info[key] == old.info[key] == value


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("sfreq", [128, 1000, 2500])
def test_every_trigger_survives_resampling_and_saving_exactly(tmp_path, name, sfreq):
    random = np.random.default_rng(0)
    onsets = np.r_[np.arange(52) * 97 + 50, 5500, 5504, 5996]
    codes = np.r_[random.integers(1, 256, 52), 5, 5, 65535]
    data = random.normal(size=(2, 6000)) * [[10], [0]]
    data[1, onsets] = data[1, onsets + 1] = codes
    recording = Recording(data, 1000, (Channel("Cz"), Channel("Status", type="stim", unit="")))
    new = saved(tmp_path, resample(recording, sfreq), name)
    events = mne.find_events(new, shortest_event=1)
    assert events[:, 2].tolist() == codes.tolist()
    assert np.abs(events[:, 0] - onsets * sfreq / 1000).max() <= 2
    assert set(read_recording(tmp_path / name).data[1]) == {0, *codes}


def test_a_date_that_fif_cannot_hold_is_left_out(raw, tmp_path):
    late = from_mne(raw.set_meas_date(DATE.replace(year=2076)))
    assert_takes_the_place(saved(tmp_path, late, identify=True), raw)


def test_codes_that_edf_cannot_hold_are_refused():
    recording = Recording(np.tile([0.0, 70_000], (1, 50)), 100, (Channel("STI", type="stim"),))
    with pytest.raises(UserError, match="as FIF"):
        edf_bytes(recording)


def test_names_beyond_ascii_are_saved_with_a_note(tmp_path):
    eeg = simulate_rest(Simulation(n_channels=8), duration=10)
    names = ["EOG höger", "ЭКГ", "EKG", "心电", "肌电"]
    changes = {old: {"name": new} for old, new in zip(eeg.names, names, strict=False)}
    result = muscle.run(edit(eeg, channels=changes))
    assert any("EOG höger as EOG hoger, ЭКГ as EKG~2" in text for text in result.warnings)
    assert result.to_mne().ch_names[:5] == names
    for name in WRITERS:
        found = saved(tmp_path, result.cleaned[0], name).ch_names
        assert found[:5] == ["EOG hoger", "EKG~2", "EKG", "__", "__~2"]


@pytest.mark.parametrize("text", ["BAD-blink", "bad.x", "BadSegment", "BAD", "blink", "not bad"])
def test_a_span_is_bad_where_mne_rejects_it(text):
    marked = replace(simulate_rest(duration=3), annotations=(Annotation(1, 1, text),))
    rejected = np.isnan(marked.to_mne().get_data([0], reject_by_annotation="NaN")[0])
    np.testing.assert_array_equal(marked.bad_mask, rejected)
