"""EDF files made here, and what the writers give."""

import datetime
from dataclasses import replace

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import UserError, edit, read_recording
from analysis.core.recording import Annotation
from analysis.io import edf_bytes, fif_bytes, from_mne, limits, with_positions
from analysis.preprocess import crop
from analysis.simulate import simulate_rest

WRITERS = {"x.edf": edf_bytes, "x_raw.fif": fif_bytes}


def write(path, eeg, *others, unit="uV", **options):
    pairs = zip(eeg.data, eeg.names, strict=True)
    own = [edfio.EdfSignal(x, eeg.sfreq, label=name, physical_dimension=unit) for x, name in pairs]
    edfio.Edf([*own, *others], **options).write(path)
    return path


def reopened(folder, name, recording, **options):
    (folder / name).write_bytes(WRITERS[name](recording, **options))
    return read_recording(folder / name)


def test_a_blank_unit_is_microvolts_with_a_note_and_an_override(eeg, tmp_path):
    path = write(tmp_path / "x.edf", eeg, unit="")
    found = read_recording(path)
    assert np.allclose(found.data, eeg.data, atol=0.01) and "read as µV" in found.notes[0]
    assert np.allclose(read_recording(path, unit="mV").data, 1000 * found.data)


def test_the_eeg_keeps_its_rate_beside_faster_and_slower_channels(eeg, tmp_path):
    sound = edfio.EdfSignal(np.sin(np.arange(32000.0)), 8000, label="Mic")
    pulse = edfio.EdfSignal(np.array([60.0, 61, 62, 63]), 1, label="HR")
    found = read_recording(write(tmp_path / "x.edf", eeg, sound, pulse))
    assert found.sfreq == 200 and np.allclose(found.eeg().data, eeg.data, atol=0.01)
    assert found.data[5, 450] == pytest.approx(62, abs=0.01) and found.data[4].std() < 0.1


def test_a_dead_channel_is_marked_unless_told_otherwise(eeg, tmp_path):
    path = write(tmp_path / "x.edf", eeg, edfio.EdfSignal(np.zeros(800), 200, label="Cz"))
    assert [c.bad for c in read_recording(path).channels] == [False] * 4 + [True]
    assert len(read_recording(path, mark_dead=False).indices()) == 5


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 1700), st.integers(0, 255)), max_size=4), st.integers(0, 9000)
)
def test_a_damaged_edf_is_read_or_refused_by_name(eeg, tmp_path_factory, changes, length):
    content = bytearray(edf_bytes(eeg))
    for place, value in changes:
        content[place] = value
    path = tmp_path_factory.mktemp("edf") / "hurt.edf"
    path.write_bytes(content[:length])
    try:
        assert np.isfinite(read_recording(path).data).all()
    except UserError as error:
        assert "hurt.edf" in str(error)


@pytest.mark.parametrize("name", WRITERS)
def test_an_event_moves_with_a_crop(tmp_path, name):
    marked = replace(simulate_rest(duration=20), annotations=(Annotation(15, 1, "tön"),))
    assert reopened(tmp_path, name, crop(marked, 10)).annotations == ((5, 1, "tön"),)


def test_a_cropped_raw_keeps_its_events_in_place():
    marked = replace(simulate_rest(duration=20), annotations=(Annotation(15, 1, "tone"),))
    assert from_mne(marked.to_mne().crop(10)).annotations == ((5, 1, "tone"),)


def test_edf_export_keeps_large_offsets_and_marks_its_padding(tmp_path):
    eeg = simulate_rest(duration=9.99, sfreq=100)
    eeg = eeg.transform(lambda x: x + np.linspace(-60_000, 60_000, 19)[:, None])
    found = reopened(tmp_path, "x.edf", eeg)
    steps = (np.ptp(eeg.data, axis=1, keepdims=True) + 0.2) / 65535
    assert (np.abs(found.data[:, :999] - eeg.data) <= steps).all()
    assert found.good_spans == [(0, 999)]
    by_mne = mne.io.read_raw_edf(tmp_path / "x.edf", verbose="error").get_data() * 1e6
    assert np.allclose(by_mne, found.data)


@pytest.mark.parametrize("name", WRITERS)
def test_an_export_keeps_types_and_an_odd_rate(eeg, tmp_path, name):
    changes = {"Fp1": {"type": "eog"}, "O1": {"name": "deep"}}
    found = reopened(tmp_path, name, replace(edit(eeg, channels=changes), sfreq=173.61))
    assert [c.type for c in found.channels] == ["eog", "eeg", "eeg", "eeg"]
    assert found.sfreq == pytest.approx(173.61)
    assert np.allclose(found.data[:, :800], eeg.data, atol=0.01)


@pytest.mark.parametrize("name", WRITERS)
def test_the_patient_is_left_out_unless_asked_for(eeg, tmp_path, name):
    born = datetime.date(1970, 2, 3)
    patient = edfio.Patient(code="ID77", name="Secret", birthdate=born)
    original = read_recording(write(tmp_path / "in.edf", eeg, patient=patient))
    assert not reopened(tmp_path, name, original).patient
    assert b"Secret" not in (tmp_path / name).read_bytes()
    kept = reopened(tmp_path, name, original, identify=True).patient
    assert (kept["his_id"], kept["last_name"], kept["birthday"]) == ("ID77", "Secret", born)


def test_microvolts_given_to_mne_as_volts_are_put_right(eeg):
    found = from_mne(mne.io.RawArray(eeg.data, mne.create_info(eeg.names, 200, "eeg"), verbose=0))
    assert np.allclose(found.data, eeg.data) and "mixed up" in found.notes[0]


def test_too_much_for_memory_offers_a_time_range(eeg, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES", 2000)
    with pytest.raises(UserError, match="stop_s=2"):
        read_recording(path := write(tmp_path / "x.edf", eeg))
    assert read_recording(path, stop_s=2).n_samples == 400


@pytest.mark.parametrize("header", ["", "Name;X;Y;Z\n"])
def test_a_positions_table_is_turned_to_face_forwards(eeg, tmp_path, header):
    rows = [
        f"{n.upper()};{y};{-x};{z}"
        for n, (x, y, z) in zip(eeg.names, eeg.positions * 1000, strict=True)
    ]
    (tmp_path / "at.csv").write_text(header + "\n".join(rows))
    bare = read_recording(write(tmp_path / "x.edf", eeg), montage="none")
    assert np.allclose(with_positions(bare, tmp_path / "at.csv").positions, eeg.positions, 1e-3)
