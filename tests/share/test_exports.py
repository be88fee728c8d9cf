import csv
import io
import json
import runpy
import sys
from dataclasses import replace
from html.parser import HTMLParser

import pandas as pd
import pytest

from analysis import UserError
from analysis.core.text import csv_bytes, from_cell_text
from analysis.io import read_study_table
from analysis.io.folders import write_run
from analysis.preprocess import Preprocessing
from analysis.share import Run, link, outputs
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import Analysis, File, Study
from tests.samples import COMMANDS, write_study

MARKUP = "=1+1 <img src=x onerror=alert(1)></script>'''\"\\"


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.names, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.names.append(tag)

    def handle_data(self, data):
        self.text += data if self.lasttag != "script" else ""


def save(study, analysis, folder, **fields):
    result = analysis.run(study.recordings())
    write_run(outputs.all_files(Run(study, analysis, result, **fields)), folder)
    return result


def run_script(folder, monkeypatch, *arguments):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "argv", ["analysis_script.py", *map(str, arguments)])
    runpy.run_path(folder / "analysis_script.py")
    return json.loads((folder / "eeglens_results" / "summary.json").read_bytes())


@pytest.mark.parametrize("method", NAMES)
def test_users_text_stays_text_in_every_export(method, tmp_path, monkeypatch, steps):
    rows = read_study_table(write_study(tmp_path / "in", method))
    rows[0] = rows[0]._replace(file=rows[0].file.rename(tmp_path / "in" / "=a <i>'b.edf"))
    study = Study(tuple(map(File.of, rows)))
    for index, row in enumerate(rows):
        named = {"subject": MARKUP + row.subject, "condition": MARKUP + row.condition}
        study = study.edited(index, channels={"C3": {"name": MARKUP}}, **named)
    out = tmp_path / "out"
    result = save(study, Analysis(method, get_method(method).settings()), out, notes=MARKUP)

    report = Tags((out / "report.html").read_text(encoding="utf-8"))
    browsers = len(result.views()[:3]) if hasattr(result, "views") else 0
    assert report.names.count("script") == 2 + browsers and not {"img", "i"} & set(report.names)
    assert MARKUP in report.text and "=a <i>'b.edf" in report.text
    for chart in result.charts():
        drawn = json.dumps(json.loads(chart.figure.to_json()))
        assert "<img" not in drawn and "<i>'b" not in drawn, chart.title
        assert len(drawn) < 1e6 and chart.caption and "click" not in chart.caption.lower()
    for table in out.glob("*.[ct]sv"):
        cells = [cell for row in csv.reader(table.open(encoding="utf-8")) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")], table.name
    repeated = run_script(out, monkeypatch, tmp_path / "in")
    assert repeated == json.loads((out / "summary.json").read_bytes())


@pytest.mark.parametrize("on_files", [True, False])
def test_cleaning_steps_are_repeated_and_reported(on_files, eeglens, tmp_path, monkeypatch, steps):
    table = write_study(tmp_path / "in", "ocular")
    study = (
        Study(tuple(map(File.of, read_study_table(table)))) if on_files else Study(example="ocular")
    )
    analysis = Analysis("microstates", get_method("microstates").settings(k=3))
    uncleaned = analysis.run(study.recordings()).summary()
    cleaning = tuple(Analysis(name, get_method(name).settings()) for name in ("ocular", "muscle"))
    study = replace(study, preprocessing=Preprocessing(low_pass_hz=60), cleaning=cleaning)
    save(study.edited(0, bad_spans=((3, 2, "BAD_marked"),)), analysis, out := tmp_path / "out")
    saved = json.loads((out / "summary.json").read_bytes())
    assert saved["gev_peaks"] != uncleaned["gev_peaks"]
    assert run_script(out, monkeypatch, tmp_path / "in") == saved

    inputs = ["--study", table] * on_files
    again = tmp_path / "again"
    eeglens(*COMMANDS["microstates"], *inputs, "--settings", out / "settings.toml", "--out", again)
    assert json.loads((again / "summary.json").read_bytes()) == saved
    text = Tags((out / "report.html").read_text(encoding="utf-8")).text
    assert "low-pass filtered at 60 Hz" in text and "Cleaning: Eye artifacts" in text
    assert ("The data in this report is simulated" in text) != on_files


def test_a_formula_is_text_in_a_cell_and_a_negative_number_stays_a_number():
    texts = ["=A1", "+1", "-x", "@a", "'=A1", "plain"]
    table = pd.read_csv(io.BytesIO(csv_bytes(pd.DataFrame({"=text": texts, "number": -1.5}))))
    assert list(table) == ["'=text", "number"] and (table["number"] == -1.5).all()
    assert [cell[0] for cell in table["'=text"]] == [*"'''''p"]
    assert [from_cell_text(cell) for cell in table["'=text"]] == texts


def test_a_link_cut_short_says_so():
    packed = link.pack({"example": "muscle"})
    assert link.unpack(packed) == {"example": "muscle"}
    with pytest.raises(UserError, match="cut short"):
        link.unpack(packed[:20])
