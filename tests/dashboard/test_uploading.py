"""What an upload does to the study, without a browser."""

import io

import pytest

from analysis.io import edf_bytes, store_uploads
from analysis.share.recipe import Reader, Writer
from analysis.simulate import Simulation, simulate_rest
from dashboard.state import opening
from dashboard.state.workspace import Workspace
from tests.pages import checked, open_page, study_of, texts

EEG = simulate_rest(Simulation(n_channels=4), duration=4)
FILES = {"p1_a.edf": edf_bytes(EEG), "p1_b.edf": edf_bytes(EEG.transform(lambda x: -x))}


@pytest.fixture
def visit(monkeypatch, tmp_path):
    def arrive(name):
        space = Workspace(f"{tmp_path} {name}")
        monkeypatch.setattr(opening, "workspace", lambda: space)
        return space

    return arrive


def upload(space, files):
    streams = [(name, io.BytesIO(content)) for name, content in files.items()]
    opening._receive(store_uploads(streams, space.new_folder()))
    for file in list(space.incoming):
        opening.admit(file)
    return [(file.edits.subject, file.edits.condition) for file in space.study.files]


def test_a_table_and_labels_apply_to_a_links_files(visit):
    upload(first := visit("first"), FILES)
    link, space = Writer().study(first.study), visit("reloaded")

    def restore():
        with (reader := Reader(opening.known_files())).reading("link"):
            study = reader.study(link)
        space.study = study

    opening.when_files_are_there("link", restore, {})
    assert space.awaited and upload(space, FILES) == [("p1", "a"), ("p1", "b")]
    for condition in ("rest", "mended"):  # the second table has the name of the first
        table = f"file,subject,condition\np1_a.edf,x,{condition}\np1_b.edf,y,task\n".encode()
        if condition == "mended":
            upload(space, {"p1_a_events.csv": b"onset,duration\n1,1\n"})
        assert upload(space, {"study.csv": table}) == [("x", condition), ("y", "task")]
    assert space.study.files[0].labels and not space.study.files[0].edits.guessed


def test_a_later_file_changes_a_guess_but_not_what_was_confirmed(visit):
    space = visit("first")
    assert upload(space, {"p1_a.edf": FILES["p1_a.edf"]}) == [("p1", "")]
    assert upload(space, FILES) == [("p1", "a"), ("p1", "b")]
    space.study = space.study.confirmed()
    assert upload(space, {"p1_c.edf": FILES["p1_a.edf"]})[:2] == [("p1", "a"), ("p1", "b")]


def test_the_button_confirms_a_guess_and_doubts_stand_open(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content[:-100])
    app = open_page("recordings", study_of(tmp_path))
    assert "was guessed" in texts(app) and "truncated" in texts(app)
    checked(next(b for b in app.button if b.label.startswith("Confirm")).click().run())
    assert "was guessed" not in texts(app)
