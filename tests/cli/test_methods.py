import json
import runpy
import sys

import mne
import pandas as pd
import pytest

from analysis.workflow.methods import NAMES
from tests.samples import COMMANDS, write_study

KEYS = {
    "quality": {"n_faulty", "verdict"},
    "microstates": {"n_peaks", "k", "gev_peaks", "silhouette", "outlier_fraction"},
    "muscle": {"removed_variance"},
    "ocular": {"removed_variance"},
    "seizure": {"validation"},
}


def summary(folder):
    return json.loads((folder / "summary.json").read_bytes())


@pytest.mark.parametrize("method", NAMES)
def test_the_settings_file_and_the_script_repeat_a_run(eeglens, method, tmp_path, monkeypatch):
    table, first, again = write_study(tmp_path / "in", method), tmp_path / "a", tmp_path / "b"
    eeglens(*COMMANDS[method], "--study", table, "--set", "seed=3", "--out", first)
    assert summary(first).keys() >= KEYS[method] | {"warnings"}
    assert (first / "report.html").stat().st_size < 15e6

    eeglens(
        *COMMANDS[method], "--study", table, "--settings", first / "settings.toml", "--out", again
    )
    assert summary(again) == summary(first)
    assert "seed = 3" in (again / "settings.toml").read_text(encoding="utf-8")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["analysis_script.py"])
    runpy.run_path(first / "analysis_script.py")
    assert summary(tmp_path / "eeglens_results") == summary(first)


@pytest.mark.parametrize("method", ["muscle", "ocular"])
def test_cleaned_eeg_has_the_shape_of_the_input(eeglens, method, tmp_path):
    path = next(write_study(tmp_path, method).parent.glob("*.edf"))
    eeglens(method, path, "--out", tmp_path / "out")
    before = mne.io.read_raw(path, verbose="error")
    after = mne.io.read_raw(tmp_path / "out" / f"{path.stem}_clean_raw.fif", verbose="error")
    assert after.get_data().shape == before.get_data().shape
    assert after.info["sfreq"] == before.info["sfreq"]
    assert 0 < after.get_data().var() < before.get_data().var()


def test_a_trained_model_detects(eeglens, tmp_path):
    eeglens(
        "seizure", "train", "--study", write_study(tmp_path, "seizure"), "--out", tmp_path / "m"
    )
    assert summary(tmp_path / "m")["validation"].keys() >= {"scheme", "sensitivity", "auc"}
    path, model = sorted(tmp_path.glob("*.edf"))[0], tmp_path / "m" / "model.eeglens"
    eeglens("seizure", "detect", path, "--model", model, "--out", tmp_path / "d")
    windows = pd.read_csv(tmp_path / "d" / f"{path.stem}_windows.csv")
    events = pd.read_csv(tmp_path / "d" / f"{path.stem}_events.tsv", sep="\t")
    assert list(windows)[:4] == ["onset", "duration", "probability", "seizure"]
    assert summary(tmp_path / "d")["n_events"] == (events["eventType"] == "sz").sum() > 0

    settings = tmp_path / "d" / "settings.toml"
    eeglens("seizure", "detect", path, "--settings", settings, "--out", tmp_path / "again")
    assert summary(tmp_path / "again") == summary(tmp_path / "d")


def test_figures_are_saved_as_files(eeglens, chromium, tmp_path):
    path = next(write_study(tmp_path, "muscle").parent.glob("*.edf"))
    eeglens("muscle", path, "--figures", "svg", "--out", tmp_path / "out")
    figures = list((tmp_path / "out" / "figures").iterdir())
    assert figures and all(b"<svg" in figure.read_bytes()[:200] for figure in figures)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["microstates"], "nothing to analyse"),
        (["microstates", "absent.edf"], "no file or folder absent.edf"),
        (["microstates", "plain.txt"], "--sfreq"),
        (["microstates", "plain.txt", "--set", "k"], "KEY=VALUE"),
        (["microstates", "plain.txt", "--set", "k=many"], "k must be a whole number"),
        (["microstates", "plain.txt", "--set", "n_restart=5"], "Did you mean n_restarts"),
        (["microstates", "plain.txt", "--preset", "best"], "recommended, paper"),
        (["muscle", "plain.txt", "--settings", "plain.txt"], "is not TOML"),
        (["muscle", "plain.txt", "--settings", "newer.toml"], "Update EEG Lens"),
        (["seizure", "detect", "plain.txt"], "needs --model"),
        (["seizure", "detect", "plain.txt", "--model", "plain.txt"], "damaged, or is not"),
    ],
)
def test_a_mistake_exits_with_2_and_one_message(eeglens, words, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plain.txt").write_text("".join(f"{i % 17} {i % 29} {i % 7}\n" for i in range(900)))
    (tmp_path / "newer.toml").write_text("format_version = 99")
    printed = eeglens(*words, "--out", "out", status=2)
    assert said in printed.err and printed.err.count("Error:") == 1
    assert not (tmp_path / "out" / "summary.json").exists()
