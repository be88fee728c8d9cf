"""Of label and positions files, only what the analysis reads is shared."""

import io
import json
import zipfile

import edfio
import numpy as np
import pytest
from scipy.io import savemat

from analysis.io.folders import write_run
from analysis.share.project import Project, read_project
from analysis.share.recipe import Reader, Writer
from analysis.share.settings_file import read_settings, settings_toml
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, File, Study
from tests.samples import write_short

TEXTS = {
    "named.csv": "# Secret\nfile,onset,duration,type,patient\na,1,2,sz,Secret\nSecret,3,1,x,y\n",
    "others.csv": "file,onset,duration\nSecret.edf,3,1\n",
    "samples.csv": "onset (samples),duration (samples),label,notes\n300,100,=сон,Secret\n",
    "task-x_events.tsv": "onset\tduration\ttrial_type\tnotes\n1\t1\t2\tSecret\n",
    "summary.txt": "Secret\nFile Name: a.edf\nNumber of Seizures in File: 1\n"
    "Seizure Start Time: 2 seconds\nSeizure End Time: 4 seconds\n",
    "at.tsv": "name\tx\ty\tz\tnotes\nFp1\t-3\t8\t1\tSecret\n"
    "Fp2\t3\t8\t1\tx\nO1\t-3\t-8\t1\tx\nO2\t\t\t\tx\n",
}


def companion(path):
    if path.suffix == ".edf":
        spans = [edfio.EdfAnnotation(1, 2, "seizure"), edfio.EdfAnnotation(4, 1, "bckg")]
        edfio.Edf([], patient=edfio.Patient(name="Secret"), annotations=spans).write(path)
    elif path.suffix == ".mat":
        at = {"X": [8.0, 8, -8], "Y": [3.0, -3, 3], "Z": [1.0, 1, 1]}
        savemat(
            path, at | {"labels": np.array(["Fp1", "Fp2", "O1"], dtype=object), "who": "Secret"}
        )
    else:
        path.write_text(TEXTS[path.name], encoding="utf-8")
    return {"positions" if path.stem == "at" else "labels": path}


@pytest.mark.parametrize("name", ["labels.edf", "at.mat", *TEXTS])
def test_the_patients_name_stays_behind_and_the_analysis_is_the_same(tmp_path, name):
    file = File(write_short(tmp_path / "a.edf"), **companion(tmp_path / name))
    study, analysis = Study((file,)), Analysis("muscle", get_method("muscle").settings())
    saved = Project(study, ()).to_bytes(recordings=True)
    text, extras = settings_toml(study, analysis)
    write_run(extras | {"settings.toml": text.encode}, tmp_path / "out")
    members = zipfile.ZipFile(io.BytesIO(saved))
    shared = [*map(members.read, members.namelist()), *(build() for build in extras.values())]
    assert b"Secret" in (tmp_path / name).read_bytes()
    assert not any(b"secret" in content.lower() for content in shared)

    (tmp_path / "p").write_bytes(saved)
    opened = read_project(tmp_path / "p", tmp_path / "there")
    opened.save(tmp_path / "again", recordings=True)
    link = json.loads(json.dumps(Writer().study(opened.study)))
    for repeated in (
        opened.study,
        read_project(tmp_path / "again", tmp_path / "further").study,
        read_settings(tmp_path / "out" / "settings.toml", "muscle").apply_to((File(file.path),)),
        Reader([file.path, tmp_path / name]).study(link),
    ):
        for field in ("labels", "annotations", "channels", "notes"):
            assert getattr(repeated.files[0].read(), field) == getattr(file.read(), field)
