"""Groups and covariates, from the table to every saved form of a study."""

import pickle

import pytest

from analysis import UserError, edit
from analysis.io import edf_bytes, guess_study, read_study_table
from analysis.share.link import pack, unpack
from analysis.share.project import Project, read_project
from analysis.share.recipe import Reader, Writer
from analysis.workflow.study import File, Study


@pytest.fixture
def rows(eeg, tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.edf").write_bytes(edf_bytes(eeg))

    def read(text):
        (tmp_path / "study.csv").write_text(text, encoding="utf-8")
        return read_study_table(tmp_path / "study.csv")

    return read


def test_groups_and_numbers_are_read_and_other_text_is_not(rows):
    found = rows(
        ";file;subject;condition;Group;age;name;score\n0;a.edf;1;pre;Old;71,5;Anna;−2\n"
        "1;b.edf;2;pre;old;89+;Bob;n/a\n2;c.edf;3;pre;n/a;20;Cleo;4\n"
    )
    assert [row.group for row in found] == ["Old", "Old", ""]
    expected = [{"age": 71.5, "score": -2}, {}, {"age": 20, "score": 4}]
    assert [row.covariates for row in found] == expected
    file, subject, condition, labels = pickle.loads(pickle.dumps(found[0]))
    assert (file.name, subject, condition, labels) == ("a.edf", "1", "pre", None)


def test_a_group_alone_is_the_condition_too(rows):
    (row,) = rows("file,subject,group\na.edf,1,2\n")
    assert row.design == {"subject": "1", "condition": "2", "group": "2", "covariates": {}}


def test_a_wide_table_is_still_a_study_table(rows, tmp_path):
    rows(f"file,{','.join(f'q{i}' for i in range(30))}\na.edf{',1' * 30}\nb.edf{',2' * 30}\n")
    assert [len(row.covariates) for row in guess_study([tmp_path])] == [30, 30, 0]


def test_participants_fill_in_what_the_table_leaves_out(eeg, tmp_path):
    files = [tmp_path / f"sub-0{n}/ses-a/eeg/sub-0{n}_ses-a_task-r_eeg.edf" for n in (1, 2)]
    for file in files:
        file.parent.mkdir(parents=True)
        file.write_bytes(edf_bytes(eeg))
    (tmp_path / "participants.tsv").write_text(
        "participant_id\tage\tsex\tgroup\nsub-02\tn/a\tF\tcontrol\nsub-01\t34\tM\tpatient\n"
    )
    for inputs in ([tmp_path], files, sorted(tmp_path.iterdir())):
        found = [(row.group, row.covariates) for row in guess_study(inputs)]
        assert found == [("patient", {"age": 34}), ("control", {})]
    (tmp_path / "study.csv").write_text(f"file,subject,age\n{files[0]},x,35\n")
    (row,) = read_study_table(tmp_path / "study.csv")
    assert (row.group, row.covariates) == ("patient", {"age": 35})


def test_they_survive_links_projects_and_streaming(rows, tmp_path):
    study = Study(tuple(map(File.of, rows("file,subject,group,age\na.edf,1,old,70\n"))))
    linked = Reader(tmp_path.iterdir()).study(unpack(pack(Writer().study(study))))
    Project(study, ()).save(tmp_path / "p.eeglens", recordings=True)
    opened = read_project(tmp_path / "p.eeglens", tmp_path / "unpacked").study
    for one in (*linked.recordings(), *opened.recordings(), study.sources()[0].read()):
        assert (one.group, one.covariates) == ("old", {"age": 70})


@pytest.mark.slow
def test_cleaned_files_keep_them(rows, tmp_path, eeglens):
    rows("file,subject,condition,group,age\na.edf,1,rest,old,70\n")
    eeglens("muscle", "--study", tmp_path / "study.csv", "--out", tmp_path / "out")
    (row,) = guess_study([tmp_path / "out"])
    assert (row.group, row.covariates) == ("old", {"age": 70})
    assert "covariates={'age': 70.0}" in (tmp_path / "out/analysis_script.py").read_text()


def test_a_covariate_must_be_a_number(eeg):
    assert edit(eeg, covariates={"age": 3, "iq": float("nan")}).covariates == {"age": 3}
    with pytest.raises(UserError, match="Covariates must be numbers"):
        edit(eeg, covariates={"sex": "F"})
