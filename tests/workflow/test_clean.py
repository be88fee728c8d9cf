import runpy

import numpy as np
import pandas as pd
import pytest

from analysis import clean, muscle, ocular, quality, read_recording
from analysis.io import edf_bytes
from analysis.preprocess import filter_signals
from tests.samples import example


@pytest.fixture(scope="module")
def raw():
    return example("quality")[0]


def test_the_chain_is_quality_then_eyes_then_muscle(raw):
    result, now = clean.run(raw), [raw]
    for method in (quality, ocular, muscle):
        now = method.run(now).cleaned
    assert np.array_equal(result.cleaned[0].data, now[0].data)
    before, after = (
        np.median(
            filter_signals(x.data - raw.truth.clean, raw.sfreq, 1)[:, ~now[0].bad_mask].std(axis=1)
        )
        for x in (raw, now[0])
    )
    assert after < 0.6 * before


def test_a_step_that_cannot_run_is_a_doubt_and_the_others_go_on(raw):
    result = clean.run([raw, example("quality")[1].pick([0])])
    (name,) = {
        name for c in result.cautions if "could not run" in c.message for name in c.recordings
    }
    assert name == result.cleaned[1].name and result.trust[name] != "yes" and result.done(0)


def test_the_command_its_script_and_batch_agree(eeglens, raw, tmp_path, monkeypatch):
    (path := tmp_path / "raw.edf").write_bytes(edf_bytes(raw))
    eeglens("clean", path, "--out", out := tmp_path / "out")
    (row,) = pd.read_csv(out / "recordings.csv").itertuples()
    assert row.recording == "raw" and "eye artifacts" in row.done
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["analysis_script.py"])
    scripted = runpy.run_path(str(out / "analysis_script.py"))["result"].cleaned[0]
    eeglens("batch", "clean", path, "--out", tmp_path / "batch")
    for saved in (out / "raw_clean_raw.fif", *(tmp_path / "batch").rglob("raw_clean_raw.fif")):
        assert np.allclose(read_recording(saved).data, scripted.data, atol=1e-2)
