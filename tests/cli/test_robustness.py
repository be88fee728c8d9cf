import json

import pandas as pd
import pytest

from analysis import microstates
from analysis.io import read_study_table
from analysis.tuning.specifications import Specifications
from analysis.workflow.study import File, Study
from tests.samples import write_study
from tests.share.test_exports import run_script

pytestmark = pytest.mark.slow
FEW = ["--set", "k=4", "--set", "n_restarts=3", "--vary", "cleaning=none,muscle", "--vary", "band="]
FEW += ["--vary", "k=4,5", "--vary", "group_maps=", "--set", "max_paired_peaks=100"]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study"), "microstates")


def robustness(eeglens, table, out, *more, status=0):
    eeglens("robustness", "microstates", "--study", table, "--out", out, *more, status=status)
    return pd.read_csv(out / "specifications.csv")


def test_each_row_is_the_analysis_that_it_names_and_the_run_can_be_repeated(
    eeglens, table, tmp_path, monkeypatch
):
    found = robustness(eeglens, table, out := tmp_path / "out", *FEW)
    choices = json.loads((out / "summary.json").read_bytes())["choices"]
    last = found[found.specification == found.specification[found.cleaning == "none"].max()]
    chosen = {name: last[name].tolist()[0] for name in choices if name != "cleaning"}
    recordings = Study(tuple(map(File.of, read_study_table(table)))).recordings()
    alone = microstates.run(recordings, microstates.MicrostateSettings(n_restarts=3, **chosen))
    assert chosen["k"] == 5 and last["map"].nunique() == alone.evidence().effects["map"].nunique()
    for column in ("effect_size", "p_corrected"):
        expected = alone.evidence().effects[column].tolist()
        assert last[column].tolist() == pytest.approx(expected, nan_ok=True)
    assert "Picking the best" in (out / "report.html").read_text(encoding="utf-8")

    assert run_script(out, monkeypatch) == json.loads((out / "summary.json").read_bytes())
    on_dask = ["--settings", out / "settings.toml", "--workers", 1]
    pd.testing.assert_frame_equal(robustness(eeglens, table, tmp_path / "again", *on_dask), found)


def test_a_stopped_run_keeps_what_it_has(eeglens, table, tmp_path, monkeypatch):
    def until_the_third(grid, trial):
        if trial == grid.trials()[2]:
            raise KeyboardInterrupt
        return run(grid, trial)

    run = Specifications.run
    monkeypatch.setattr(Specifications, "run", until_the_third)
    assert set(robustness(eeglens, table, tmp_path, *FEW, status=130).specification) == {1, 2}
    assert "Stopped with" in json.loads((tmp_path / "summary.json").read_bytes())["warnings"][0]


def test_a_wrong_choice_is_named(eeglens, table, tmp_path):
    words = ["robustness", "microstates", "--study", table, "--out", tmp_path, *FEW]
    assert "Did you mean band?" in eeglens(*words, "--vary", "bands=1-30", status=2).err
    assert "k must be" in eeglens(*words, "--vary", "k=4,99", status=2).err
