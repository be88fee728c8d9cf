import json
import os
import signal

import pandas as pd
import pytest
from distributed import Client, LocalCluster

from analysis.io import read_study_table
from analysis.workflow.batch import run_batch
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, File, Study
from tests.samples import write_short, write_study


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as local:
        yield local


def study_in(folder):
    return Study(tuple(map(File.of, read_study_table(write_study(folder, "microstates")))))


def test_a_bad_file_is_reported_and_the_others_are_kept(eeglens, tmp_path):
    table, out = write_study(tmp_path, "microstates"), tmp_path / "out"
    files = pd.read_csv(table)["file"]
    (tmp_path / files[1]).write_bytes(b"not an EDF")
    eeglens("batch", "microstates", "--study", table, "--workers", 1, "--out", out, status=1)
    results = pd.read_csv(out / "results.csv")
    assert results["status"].tolist() == ["done", "failed", "done", "done"]
    assert files[1] in results["message"][1]
    assert pd.read_csv(out / "metrics.csv")["condition"].nunique() == 2

    eeglens("microstates", tmp_path / files[0], "--out", tmp_path / "alone")
    alone = json.loads((tmp_path / "alone" / "summary.json").read_bytes())
    assert results["gev_peaks"][0] == pytest.approx(alone["gev_peaks"])


def test_a_worker_killed_halfway_loses_nothing(cluster, tmp_path):
    study = study_in(tmp_path)
    study = Study(study.files * 3)
    analysis = Analysis("microstates", get_method("microstates").settings(k=4))
    with Client(cluster) as client:
        before = client.run(os.getpid)
    victims = [next(iter(before.values()))]

    def kill_one(line):
        if line.startswith("[3/") and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    address = cluster.scheduler_address
    table = run_batch(study, analysis, tmp_path / "out", scheduler=address, log=kill_one)
    assert not victims
    assert table["status"].tolist() == ["done"] * 12
    assert table["gev_peaks"].tolist() == table["gev_peaks"].tolist()[:4] * 3


def test_an_interrupted_batch_resumes_and_a_changed_setting_starts_again(cluster, tmp_path):
    study, settings = study_in(tmp_path), get_method("microstates").settings(k=4)

    def run(settings, log):
        analysis = Analysis("microstates", settings)
        return run_batch(
            study, analysis, tmp_path / "out", scheduler=cluster.scheduler_address, log=log
        )

    def interrupt(line):
        if line.startswith("[2/"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(settings, interrupt)
    lines = []
    assert run(settings, lines.append)["status"].tolist() == ["done"] * 4
    assert lines[0].startswith("2 of 4") and len(lines) == 3
    assert run(settings.replace(k=3), lines.append)["k"].tolist() == [3] * 4


def test_doubts_have_a_column_and_a_deleted_output_is_redone(eeglens, cluster, tmp_path):
    paths, out = [write_short(tmp_path / f"{name}.edf") for name in "abc"], tmp_path / "out"
    paths[1].write_bytes(paths[1].read_bytes()[:-5000])
    words = ["batch", "muscle", *paths, "--scheduler", cluster.scheduler_address, "--out", out]
    assert "Doubt: b: The file is truncated" in eeglens(*words).err
    doubts = pd.read_csv(out / "results.csv", keep_default_na=False)["doubts"]
    assert ["truncated" in text for text in doubts] == [False, True, False]

    (out / "a" / "a_clean_raw.fif").unlink()
    paths[2].write_bytes(b"no longer an EDF")
    said = eeglens(*words, status=1).err
    assert "1 of 3 recordings were done" in said and "Doubt: b: The file is truncated" in said
    assert (out / "a" / "a_clean_raw.fif").exists()
    assert [path.name for path in (out / "c").glob("[!.]*")] == ["c_clean_raw.fif"]
