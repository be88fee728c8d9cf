import json
import shutil
import zipfile
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from analysis import UserError
from analysis.core.archive import archive_bytes, write_atomically, zip_bytes
from analysis.core.cautions import inherited
from analysis.core.recording import Channel, Recording
from analysis.io import fif_bytes, read_study_table
from analysis.io.snapshot import read_snapshot
from analysis.ocular import read_library
from analysis.preprocess import Preprocessing
from analysis.seizure import read_model
from analysis.share.project import Project, read_project
from analysis.share.recipe import MissingFiles
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import Analysis, File, Study
from tests.samples import example, write_short, write_study

VERSION_1 = Path(__file__).with_name("project_v1.eeglens")


def analysis(method, **changes):
    return Analysis(method, get_method(method).settings(**changes))


@pytest.fixture
def project(tmp_path):
    files = map(File.of, read_study_table(write_study(tmp_path / "here", "ocular")))
    study = Study(
        tuple(files),
        preprocessing=Preprocessing(crop_start_s=2),
        cleaning=(analysis("ocular"), analysis("muscle", seed=2)),
    )
    study = study.edited(0, channels={"O1": {"bad": True}}, labels=((5, 4, "seizure"),))
    study = study.edited(1, condition="after", bad_spans=((10, 1, "BAD_marked"),))
    return Project(study, tuple(analysis(name, seed=5) for name in NAMES), {"muscle": "Größe <b>"})


def assert_same(opened, project):
    assert (opened.analyses, opened.notes) == (project.analyses, project.notes)
    for new, old in zip(opened.study.recordings(), project.study.recordings(), strict=True):
        np.testing.assert_array_equal(new.data, old.data)
        for field in ("name", "channels", "labels", "bad_spans", "subject", "condition"):
            assert getattr(new, field) == getattr(old, field)


def test_a_project_with_its_recordings_opens_by_itself(project, tmp_path):
    project.save(tmp_path / "p.eeglens", recordings=True)
    opened = read_project(tmp_path / "p.eeglens", tmp_path / "there")
    assert_same(opened, project)
    opened.save(tmp_path / "again.eeglens", recordings=True)
    assert_same(read_project(tmp_path / "again.eeglens", tmp_path / "further"), project)


def test_a_project_without_them_names_what_it_needs_and_no_path(project, tmp_path):
    project.save(path := tmp_path / "p.eeglens")
    assert str(tmp_path).encode() not in zipfile.ZipFile(path).read("manifest.json")
    moved = sorted(shutil.copytree(tmp_path / "here", tmp_path / "moved").glob("*.edf"))
    with pytest.raises(MissingFiles, match=moved[1].name):
        read_project(path, tmp_path / "there", moved[:1])
    assert_same(read_project(path, tmp_path / "there", moved), project)


@pytest.mark.parametrize("identify", [False, True])
def test_the_patient_is_left_out_unless_asked_for(identify, tmp_path):
    patient = {"last_name": "Surname", "his_id": "MRN123", "birthday": date(1980, 2, 3)}
    recording = replace(example("muscle")[0], patient=patient)
    (path := tmp_path / "a_raw.fif").write_bytes(fif_bytes(recording, identify=True))
    Project(Study((File(path),)), ()).save(tmp_path / "p", recordings=True, identify=identify)
    (opened,) = read_project(tmp_path / "p", tmp_path / "there").study.recordings()
    assert dict(opened.patient) == (patient if identify else {})


def test_damaged_and_newer_projects_are_refused_with_the_reason(project, tmp_path):
    whole, path = project.to_bytes(), tmp_path / "p.eeglens"
    path.write_bytes(whole)
    manifest = json.loads(zipfile.ZipFile(path).read("manifest.json"))

    def with_manifest(**changes):
        return zip_bytes({"manifest.json": json.dumps(manifest | changes).encode()})

    for content, reason in [
        (b"", "damaged"),
        (whole[: len(whole) // 2], "damaged"),
        (with_manifest(content={"study": 3}), "damaged"),
        (with_manifest(format_version=99), "newer EEG Lens"),
        (with_manifest(kind="seizure model"), "holds a seizure model"),
    ]:
        path.write_bytes(content)
        with pytest.raises(UserError, match=reason):
            read_project(path, tmp_path / "there")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    write_atomically(tmp_path / "p", b"old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(UserError, match="No space left"):
        write_atomically(tmp_path / "p", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("p", b"old")]


def test_a_version_1_project_opens_whole(tmp_path):
    """The file holds simulated EEG. It stands for what users saved: never write it again."""
    project = read_project(VERSION_1, tmp_path)
    assert [(one.method, one.settings.seed) for one in project.analyses] == [
        ("microstates", 1),
        ("muscle", 2),
        ("ocular", 3),
        ("seizure", 4),
    ]
    assert project.notes == {"microstates": "Saved as format 1."}
    assert [done.method for done in project.study.cleaning] == ["ocular", "muscle"]
    (recording,) = project.study.recordings()
    assert (recording.subject, recording.condition, recording.duration) == ("01", "rest", 14)
    assert [channel.name for channel in recording.channels if channel.bad] == ["O1"]
    assert recording.labels == ((4, 3, "seizure"),)
    assert [span[:2] for span in recording.bad_spans] == [(11, 1)]
    assert project.analyses[0].run([recording]).summary()["k"] == 3


def test_a_project_keeps_which_notes_are_doubts(tmp_path):
    path = write_short(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:-5000])
    Project(Study((File(path),)), ()).save(tmp_path / "p", recordings=True)
    opened = read_project(tmp_path / "p", tmp_path / "there").study.recordings()
    assert inherited(opened) == inherited([File(path).read()])
    assert any(caution.is_doubt for caution in inherited(opened))


@pytest.mark.parametrize(
    "kind", ["project", "nested", "seizure model", "case library", "recording"]
)
def test_a_small_file_that_unpacks_to_a_huge_one_is_refused_at_once(kind, tmp_path, monkeypatch):
    monkeypatch.setattr("analysis.core.archive.ALWAYS_ALLOWED_BYTES", 2**16)
    content = zip_bytes({"manifest.json": b"{}", "data.npy": bytes(2**22)})
    if kind == "nested":
        content = archive_bytes("project", 1, {}, {"recordings/0/a.snapshot": content})
    (path := tmp_path / "p").write_bytes(content)
    readers = {
        "seizure model": read_model,
        "case library": read_library,
        "recording": read_snapshot,
    }
    with pytest.raises(UserError, match="too much for its size"):
        readers.get(kind, partial(read_project, folder=tmp_path / "there"))(path)


def test_a_project_of_flat_signals_opens_however_well_they_pack(tmp_path, monkeypatch):
    monkeypatch.setattr("analysis.core.archive.ALWAYS_ALLOWED_BYTES", 2**16)
    flat = Recording(np.zeros((1, 200_000)), 100, (Channel("Cz"),))
    (path := tmp_path / "a_raw.fif").write_bytes(fif_bytes(flat))
    Project(Study((File(path),)), ()).save(tmp_path / "p", recordings=True)
    assert read_project(tmp_path / "p", tmp_path / "there").study.files[0].read().duration == 2000
