"""What reading says, and to whom."""

import json
import os
import sys

import numpy as np
import pytest

from analysis import read_recording
from analysis.core.cautions import Doubt
from analysis.io import MissingOption, ReadOptions, edf_bytes, fif_bytes, guess_study
from analysis.io.options import control, for_terminal
from tests.io.files import write_brainvision


def doubts(path, *arguments):
    return " ".join(x for x in read_recording(path, *arguments).notes if isinstance(x, Doubt))


def table(path, recording, scale=1, times=None):
    columns = [*([] if times is None else [times]), *recording.data * scale]
    header = ",".join(["time"] * (times is not None) + recording.names)
    np.savetxt(path, np.transpose(columns), "%.10g", ",", header=header, comments="")
    return path


def test_a_file_cut_short_is_a_doubt(eeg, tmp_path):
    (tmp_path / "a.edf").write_bytes(edf_bytes(eeg))
    (tmp_path / "a_raw.fif").write_bytes(fif_bytes(eeg))
    write_brainvision(tmp_path / "a.vhdr", eeg)
    table(tmp_path / "a.csv", eeg)
    for name in ("a.edf", "a_raw.fif", "a.eeg", "a.csv"):
        path = tmp_path / name
        assert not doubts(path, 200)
        path.write_bytes(path.read_bytes()[:-15])
        assert "truncated" in doubts(path, 200), name


def test_an_odd_size_a_disputed_rate_and_long_dropouts_are_doubts(eeg, tmp_path):
    path, times = tmp_path / "a.csv", np.arange(800) / 200
    assert not doubts(table(path, eeg, 1e-6, times))
    assert "250 Hz is used" in doubts(path, 250)
    assert "odd size" in doubts(table(path, eeg, 100), 200)
    assert "lost or paused" in doubts(table(path, eeg, times=times + (times > 2)))
    for length, expected in ((20, False), (200, True)):
        holes = np.where(np.arange(800) // length == 2, np.nan, 1)
        assert ("missing values" in doubts(table(path, eeg, holes), 200)) is expected


def test_a_message_names_the_control_and_the_terminal_the_flag(eeg, tmp_path, eeglens):
    path = table(tmp_path / "a.csv", eeg)
    with pytest.raises(MissingOption) as asked:
        read_recording(path)
    assert '"Sampling rate"' in str(asked.value) and "--" not in str(asked.value)
    assert "with --sfreq." in eeglens("inspect", path, status=2).err
    assert "with --unit." in eeglens("inspect", path, "--sfreq", 200).out
    for option in ReadOptions.specs():
        assert for_terminal(control(option, "1")) in (f"--{option} 1", f"--read {option}=1")


@pytest.mark.skipif(sys.platform != "linux", reason="others refuse such names")
def test_a_latin_1_file_name(eeg, tmp_path, eeglens):
    path = tmp_path / os.fsdecode("müde.edf".encode("latin-1"))
    path.write_bytes(edf_bytes(eeg))
    assert read_recording(path).name == "müde"
    assert "müde" in eeglens("inspect", path).out
    (tmp_path / "study.csv").write_text("file,subject\nmüde.edf,7\n")
    assert (
        guess_study([tmp_path]) == guess_study([tmp_path / "study.csv"]) == [(path, "7", "", None)]
    )
    eeglens("microstates", path, "--set", "k=2", "--set", "k_max=3", "--out", tmp_path / "out")
    assert "müde" in json.loads((tmp_path / "out/summary.json").read_bytes())["peaks_by_recording"]
