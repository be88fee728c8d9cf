"""What a file says of types, joins and events is kept."""

import struct
from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy.io import savemat

from analysis import read_recording
from analysis.core.recording import Annotation, Channel
from analysis.io import edf_bytes, with_labels


def joins(recording):
    return [round(stop / recording.sfreq, 2) for _, stop in recording.good_spans[:-1]]


def test_eeglabs_channel_types_and_numbered_boundaries(eeg, tmp_path):
    kinds = zip(["Fp1", "Fp2", "O1", "X1"], ["EEG", "EEG", "EEG", "ECG"], strict=True)
    content = {"data": eeg.data, "srate": 200.0, "nbchan": 4, "pnts": 800, "trials": 1, "xmin": 0.0}
    content["chanlocs"] = np.array(list(kinds), [("labels", "O"), ("type", "O")])
    content["event"] = np.array([(5.0, 101.0), (-99.0, 400.5)], [("type", "O"), ("latency", "O")])
    savemat(path := tmp_path / "a.set", {"EEG": content})
    found = read_recording(path)
    assert [c.type for c in found.channels] == ["eeg", "eeg", "eeg", "ecg"] and joins(found) == [2]


def test_fieldtrips_trials_of_unequal_length(eeg, tmp_path):
    trials = np.empty(2, object)
    trials[:] = eeg.data[:, :300], eeg.data[:, 300:]
    content = {"trial": trials, "label": np.array(eeg.names, object), "fsample": 200.0}
    savemat(path := tmp_path / "a.mat", {"data": content})
    found = read_recording(path)
    assert found.names == eeg.names and np.allclose(found.data, eeg.data) and joins(found) == [1.5]


def test_a_trigger_row_in_a_matrix(eeg, tmp_path):
    np.save(path := tmp_path / "a.npy", np.vstack([eeg.data, 5 * (np.arange(800) == 400)]))
    found = read_recording(path, 200)
    assert len(found.indices()) == 4 and [(x.onset, x.description) for x in found.annotations] == [
        (2, "5")
    ]


def xdf(streams):
    """Each stream is (type, rate, times, (channels, samples))."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, (kind, rate, times, values) in enumerate(streams):
        fields = {"name": kind, "type": kind, "channel_count": len(values), "nominal_srate": rate}
        info = "".join(
            f"<{k}>{v}</{k}>" for k, v in (fields | {"channel_format": "float32"}).items()
        )
        own, rows = struct.pack("<I", number), zip(times, values.T, strict=True)
        samples = b"".join(struct.pack("<Bd", 8, t) + x.astype("<f4").tobytes() for t, x in rows)
        parts += [chunk(2, own + f"<info>{info}</info>".encode())]
        parts += [chunk(3, own + struct.pack("<BI", 4, len(times)) + samples)]
    return b"".join(parts)


def test_an_xdf_dropout_is_a_join_and_moves_no_numeric_marker(eeg, tmp_path):
    times = 100 + np.arange(800) / 200 + 1.5 * (np.arange(800) >= 400)
    markers = ("Markers", 0, [times[600], 900], np.array([[12.0, 13.0]]))
    (path := tmp_path / "a.xdf").write_bytes(xdf([("EEG", 200, times, eeg.data), markers]))
    found = read_recording(path)
    (marker,) = [x for x in found.annotations if x.description == "12"]
    assert joins(found) == [2] and marker.onset == pytest.approx(3, abs=0.01)
    assert "outside the recording" in " ".join(found.notes)


def test_ear_references_get_positions_and_signed_annotations_stay(eeg, tmp_path):
    leads = tuple(Channel(x) for x in ("Fp1-A1", "Fp2-A2", "O1-A1", "O2-A2"))
    marks = (Annotation(1, 0, "+1"), Annotation(2, 0, "-1"))
    (path := tmp_path / "a.edf").write_bytes(
        edf_bytes(replace(eeg, channels=leads, annotations=marks))
    )
    found = read_recording(path)
    assert found.names == eeg.names and np.isfinite(found.positions).all()
    assert found.annotations == marks


@pytest.mark.parametrize("suffix", ["txt", "csv"])
@pytest.mark.parametrize("dated", [False, True])
def test_label_files_as_mne_saves_them(eeg, tmp_path, suffix, dated):
    raw = eeg.to_mne().set_meas_date(1.6e9 if dated else None)
    raw.set_annotations(mne.Annotations([1.0, 2.5], [0.5, 1.0], ["seizure", "chewing"]))
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    raw.annotations.save(path := tmp_path / f"labels.{suffix}")
    found = with_labels(read_recording(tmp_path / "a_raw.fif"), path)
    assert found.labels == (Annotation(1, 0.5, "seizure"), Annotation(2.5, 1, "chewing"))
