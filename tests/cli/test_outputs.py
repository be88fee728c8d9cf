"""What a command leaves in its folder and says in the terminal, also when things go wrong."""

import errno
import json
import os
import shlex
import tempfile
from pathlib import Path

import mne
import pytest

from analysis.cli.console import caution_line
from analysis.core import numba_cache
from analysis.core.cautions import Remedy, doubt
from analysis.workflow.study import Study
from tests.samples import write_short

pytestmark = pytest.mark.usefixtures("no_report")


def test_a_file_cut_short_among_eleven_is_a_doubt_in_the_summary_and_the_terminal(
    eeglens, tmp_path
):
    paths = [write_short(tmp_path / "in" / f"r{n}.edf") for n in range(11)]
    paths[7].write_bytes(paths[7].read_bytes()[:-5000])
    said = eeglens("muscle", *paths, "--out", tmp_path / "out").err
    summary = json.loads((tmp_path / "out" / "summary.json").read_bytes())
    (cut,) = [caution for caution in summary["cautions"] if "truncated" in caution["message"]]
    assert (cut["level"], cut["recordings"]) == ("doubt", ["r7"])
    assert f"r7: {cut['message']}" in summary["warnings"] and f"Doubt: r7: {cut['message']}" in said
    assert [said.count(caution["message"]) for caution in summary["cautions"]] == [1] * len(
        summary["warnings"]
    )
    assert "Doubt: The file is truncated" in eeglens("inspect", paths[7]).out


def test_a_remedy_is_given_as_flags_that_work(eeglens, tmp_path):
    paths = [write_short(tmp_path / name) for name in ("it's a.edf", "b.edf")]
    remedy = Remedy("Mend it", {"filter": False, "seed": 4}, {"it's a": ("Fp1", "O2")})
    line = caution_line(doubt("Wrong.", *map(str, range(20)), remedy=remedy))
    assert "18, 19: Wrong." in line
    flags = shlex.split(line.partition("Mend it: add ")[2])
    eeglens("muscle", *paths, *flags, "--bad", "c3", "--out", tmp_path / "out")
    assert "filter = false" in (tmp_path / "out" / "settings.toml").read_text()
    cleaned = [tmp_path / "out" / f"{path.stem}_clean_raw.fif" for path in paths]
    bads = [set(mne.io.read_info(path, verbose="error")["bads"]) for path in cleaned]
    assert bads == [{"Fp1", "O2", "C3"}, {"C3"}]
    assert (
        "no recording c"
        in eeglens("muscle", *paths, "--bad", "c:O2", "--out", tmp_path, status=2).err
    )


def test_the_users_labels_and_settings_in_the_output_folder_are_not_replaced(eeglens, tmp_path):
    theirs = {"events.csv": "onset,duration,description\n1,1,blink\n", "settings.toml": "seed = 1"}
    for name, text in theirs.items():
        (tmp_path / name).write_text(text)
    words = ["ocular", write_short(tmp_path / "a.edf"), "--labels", tmp_path / "events.csv"]
    said = eeglens(
        *words, "--settings", tmp_path / "settings.toml", "--out", tmp_path, status=2
    ).err
    assert "holds settings.toml" in said and "Running" not in said
    assert (tmp_path / "settings.toml").rename(tmp_path / "s.toml").read_text() == "seed = 1"
    assert "holds events.csv" in eeglens(*words, "--out", tmp_path, status=2).err
    assert (tmp_path / "events.csv").read_text() == theirs["events.csv"]
    assert {path.name for path in tmp_path.iterdir()} == {"a.edf", "events.csv", "s.toml"}


def test_a_second_command_into_one_folder_leaves_the_first_ones_cleaned_eeg(eeglens, tmp_path):
    out = tmp_path / "out"
    eeglens("ocular", write_short(tmp_path / "a.edf"), "--out", out)
    assert (out / "events.csv").exists()
    eeglens("muscle", write_short(tmp_path / "b.edf"), "--out", out)
    assert not (out / "events.csv").exists() and len(list(out.glob("?_clean_raw.fif"))) == 2


def test_an_unwritable_folder_is_found_before_the_work(eeglens, tmp_path):
    path = write_short(tmp_path / "a.edf")
    for command in (["muscle"], ["batch", "muscle"]):
        said = eeglens(*command, path, "--out", path / "out", status=2).err
        assert said.startswith("Error: Cannot write into") and said.count("\n") == 1


@pytest.mark.parametrize(
    ("fault", "status", "said"),
    [
        (MemoryError(), 2, "Error: There is not enough memory"),
        (OSError(errno.ENOSPC, "No space left on device"), 2, "Error: No space left"),
        (KeyboardInterrupt(), 130, "Stopped"),
    ],
)
def test_trouble_from_outside_is_one_message(eeglens, tmp_path, monkeypatch, fault, status, said):
    def fail(_):
        raise fault

    monkeypatch.setattr(Study, "recordings", fail)
    path = write_short(tmp_path / "a.edf")
    err = eeglens("muscle", path, "--out", tmp_path / "out", status=status).err
    assert err.startswith(said) and err.count("\n") == 1 and list(tmp_path.iterdir()) == [path]


def test_a_file_name_in_latin_1_is_analysed(eeglens, tmp_path):
    path = write_short(tmp_path / os.fsdecode(b"m\xfcde") / os.fsdecode(b"caf\xe9.edf"))
    eeglens("muscle", path, "--out", path.parent / "out")
    assert (path.parent / "out" / "café_clean_raw.fif").exists()


def test_a_read_only_install_keeps_its_kernels_in_a_private_folder(tmp_path, monkeypatch):
    import numba

    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", "")
        numba_cache.make_room_for_kernels()
        assert not os.environ["NUMBA_CACHE_DIR"]
        patch.setattr(os, "access", lambda path, mode: mode == os.F_OK and Path(path).exists())
        patch.setattr(tempfile, "tempdir", str(tmp_path))
        numba_cache.make_room_for_kernels()
        assert [Path(numba.config.CACHE_DIR)] == list(tmp_path.iterdir())
    numba.config.reload_config()
