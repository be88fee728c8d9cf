"""Work survives. Here the browser is played by the test; `test_reloading.py` has a real one."""

import errno
import io
import json
import secrets
from dataclasses import fields, replace
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from analysis import microstates
from analysis.core.digest import digest
from analysis.io import edf_bytes, store_uploads
from analysis.io.fences import fence_around
from analysis.share import link
from analysis.share.project import Project
from analysis.share.recipe import Writer
from analysis.simulate import Simulation, simulate_rest
from analysis.tuning.comparison import Pin
from analysis.workflow.study import File, Study
from dashboard.state import desks, folders, opening, saved_form, server
from dashboard.state.visitor import Visitor
from dashboard.state.workspace import Workspace
from tests.pages import APP, checked, texts

EEG = simulate_rest(Simulation(n_channels=8), duration=8)
EDF = {
    f"p1_{name}.edf": edf_bytes(EEG.transform(lambda x, n=n: n * x))
    for n, name in enumerate("abc", 1)
}


class Tab:
    """A tab of the browser that holds `token`."""

    def __init__(self, token, page="home", query=None, *, after=None, own=True):
        self.token, self.page = token, page
        who = Visitor(token, own, 7, reloaded=bool(after))
        who.desk = after.space.desk.name if after else ""
        self.app = AppTest.from_file(str(APP), default_timeout=100)
        self.app.session_state["visitor"] = who
        self.app.query_params.update(query or {})
        if page != "home":
            self.app.switch_page(f"pages/{page}.py")
        self.run()

    @property
    def space(self):
        return self.app.session_state["workspace"]

    @property
    def names(self):
        return [file.name for file in self.space.study.files]

    def run(self):
        checked(self.app.run())
        return self

    def reload(self):
        return Tab(self.token, self.page, dict(self.app.query_params), after=self)

    def upload(self, *names, files=EDF):
        streams = [(name, io.BytesIO(files[name])) for name in names]
        with pytest.MonkeyPatch.context() as patch:
            space = self.space
            patch.setattr(opening, "workspace", lambda: space)
            opening._receive(store_uploads(streams, space.new_folder()))
        return self.run()

    def mark(self, onset):
        spans = (*self.space.study.files[0].edits.bad_spans, (onset, 0.5, "BAD"))
        self.space.study = self.space.study.edited(0, bad_spans=spans)
        return self.run()

    def set(self, **changes):
        settings = self.space.analysis("microstates").settings
        self.space.settings["microstates"] = settings.replace(**changes)
        return self.run()

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        return self.run()

    @property
    def file(self):
        return self.space.desk.home.path / f"desks/{self.space.desk.name}.json"


@pytest.fixture
def token(monkeypatch):
    monkeypatch.setattr(Visitor, "greet", lambda *_: None)
    # AppTest would go past app.py on every run but the first, as no server does.
    as_served = SimpleNamespace(uses_pages_directory=False)
    monkeypatch.setattr("streamlit.runtime.scriptrunner.script_runner.PagesManager", as_served)
    return secrets.token_urlsafe(32)


def link_to(study):
    return {"study": link.pack(Writer().study(study))}


def test_every_field_of_a_workspace_is_saved_or_said_not_to_be():
    known = {*saved_form.by_type(), *saved_form.BY_HAND, *saved_form.FLEETING}
    assert known == {field.name for field in fields(Workspace)}


@pytest.mark.slow
def test_everything_is_as_it_was_after_a_restart(token, monkeypatch, tmp_path):
    labels = {"p1_a_events.csv": b"onset,duration\n1,1\n", "bare.txt": b"1 2\n3 5\n" * 300}
    tab = Tab(token).upload("p1_a.edf", "p1_b.edf").upload(*labels, files=labels).mark(2).set(k=3)
    space = tab.space
    space.study = replace(space.study, cleaning=(space.analysis("muscle"),))
    result = microstates.run(EEG, space.settings["microstates"])
    (tmp_path / "maps.csv").write_bytes(result.tables()["maps"].to_csv(index=False).encode())
    space.attachments["microstates"] = microstates.read_template(tmp_path / "maps.csv")
    space.pins["microstates"] = Pin.of(space.study, space.analysis("microstates"), result)
    space.notes["muscle"], space.choices["view"], space.tabs["ocular"] = "Ünï", [1, "a"], "Library"
    tab.run()
    monkeypatch.setattr(folders, "_homes", {})
    monkeypatch.setattr("analysis.io.fences._fenced", set())

    again = Tab(token).space
    for name in ("study", "settings", "notes", "choices", "tabs", "inbox"):
        assert getattr(again, name) == getattr(space, name), name
    assert again.study.files[0].labels and fence_around(again.study.files[0].path)
    assert (
        again.attachments["microstates"].to_bytes() == space.attachments["microstates"].to_bytes()
    )
    assert [file.name for file, _ in again.unread] == ["bare.txt"]
    old, new = space.pins["microstates"], again.pins["microstates"]
    assert digest(old.study) == digest(new.study) and new.chart.figure.data
    assert list(map(str, old.numbers.values())) == list(map(str, new.numbers.values()))
    assert json.loads(tab.file.read_bytes())["format_version"] == 1
    assert token not in f"{tab.file}{tab.file.read_text()}{tab.app.session_state['visitor']}"


def test_a_closed_recording_stays_closed_when_more_come_after_a_reload(token):
    tab = Tab(token).upload("p1_a.edf", "p1_b.edf")
    tab.space.study = replace(tab.space.study, files=tab.space.study.files[:1])
    assert tab.run().reload().upload("p1_c.edf").names == ["p1_a.edf", "p1_c.edf"]


def test_another_visitor_finds_nothing_not_even_by_link(token):
    mine = Tab(token).upload("p1_a.edf")
    other = Tab(secrets.token_urlsafe(32), "recordings", link_to(mine.space.study), after=mine)
    assert not other.names and other.space.awaited.names == ["p1_a.edf"]
    assert (
        other.reload().upload("p1_a.edf").space.study.files[0].path
        != mine.space.study.files[0].path
    )


def test_a_link_opens_beside_the_saved_work(token):
    mine = Tab(token).upload("p1_a.edf").mark(1)
    noisy = Study(simulation=Simulation(n_channels=4, n_subjects=1))
    linked = Tab(token, "recordings", link_to(noisy)).set(k=7)
    assert linked.space.study == noisy and "Your own is kept" in texts(linked.app)
    at_home = Tab(token, after=linked)
    assert at_home.space.study == noisy and at_home.space.settings["microstates"].k == 7
    assert mine.run().space.study == Tab(token).space.study == mine.reload().space.study != noisy
    assert linked.press("Back to mine").space.study == mine.space.study
    at_home.press("Keep this")
    assert Tab(token).space.study == noisy and len(mine.space.desk.names()) == 2


def test_ones_own_address_is_no_link(token):
    first = Tab(token, "recordings").upload("p1_a.edf")
    second = Tab(token, "recordings", dict(first.app.query_params)).mark(1)
    assert first.reload().space.study == second.space.study  # though its address is out of date
    assert len(first.space.desk.names()) == 1


def test_two_tabs_keep_each_others_changes(token):
    first = Tab(token).upload("p1_a.edf")
    second = Tab(token)
    first.mark(1).set(k=3).upload("p1_b.edf")
    second.space.study = second.space.study.edited(0, bad_spans=[(2, 0.5, "BAD")])
    second.set(seed=5)
    for tab in (second, first.run(), Tab(token)):
        settings = tab.space.settings["microstates"]
        assert (settings.k, settings.seed, len(tab.names)) == (3, 5, 2)
        assert [span[0] for span in tab.space.study.files[0].edits.bad_spans] == [1, 2]


def test_a_merge_keeps_removals_and_order():
    base = {"spans": [[1, 2, "a"], [3, 4, "a"]], "steps": {"a": 1, "b": 1}, "gone": 1}
    mine = {"spans": [[3, 4, "a"]], "steps": {"b": 1, "a": 1}}
    theirs = base | {"spans": [*base["spans"], [5, 6, "a"]]}
    assert desks.same(desks.merged(base, mine, theirs), mine | {"spans": theirs["spans"][1:]})


def test_a_project_leaves_the_earlier_work_within_reach(token):
    project = {"theirs.eeglens": Project(Study(example="muscle"), ()).to_bytes()}
    tab = Tab(token).upload("p1_a.edf").upload(*project, files=project)
    assert not tab.names and Tab(token).space.study.example == "muscle"
    tab.app.session_state["desks"] = True
    tab.run().app.session_state["desks"] = True
    assert tab.press("Open").names == Tab(token).names == ["p1_a.edf"]


def test_starting_afresh_deletes_the_files_for_every_tab(token):
    first = Tab(token).upload("p1_a.edf").set(k=3)
    second, home = Tab(token), first.space.desk.home.path
    assert "are deleted" in texts(first.press("Delete my files and work").app)
    assert "in another tab" in texts(second.mark(1).app) and not home.exists()
    assert not any(tab.space.has_work() for tab in (first, second, Tab(token)))
    assert second.upload("p1_b.edf").names == first.run().names == ["p1_b.edf"]


def test_a_failed_save_says_so_and_the_next_makes_up_for_it(token):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    tab = Tab(token).upload("p1_a.edf")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("analysis.core.archive.write_durably", full)
        said = texts(tab.mark(1).app)
        assert "could not be saved (No space left" in said and "workspaces" not in said
        assert "Not saved" in texts(tab.run().app) and tab.names
    assert "saved" not in texts(tab.run().app) and Tab(token).space.study == tab.space.study


@pytest.mark.parametrize(
    ("content", "reason"), [("{", "damaged"), ("[]", "damaged"), ('{"format_version": 2}', "newer")]
)
def test_saved_work_that_cannot_be_read_is_left_alone(token, content, reason):
    (file := Tab(token).set(k=3).file).write_text(content)
    tab = Tab(token)
    assert reason in texts(tab.app)
    tab.set(k=4)
    assert file.read_text() == content and Tab(token).space.settings["microstates"].k == 4


def test_a_lost_file_costs_that_recording_alone(token):
    Tab(token).upload("p1_a.edf", "p1_b.edf").set(k=3).space.study.files[0].path.unlink()
    tab = Tab(token)
    assert tab.names == ["p1_b.edf"] and "p1_a.edf is gone" in texts(tab.app)
    assert tab.space.settings["microstates"].k == 3


def test_a_new_offer_opens_and_an_earlier_one_has_its_work(token, monkeypatch, tmp_path):
    def start(*names, **options):
        for name in names:
            (tmp_path / name).write_bytes(EDF[name])
        files = tuple(File(tmp_path / name) for name in names)
        monkeypatch.setattr(server, "offered", lambda: (files, None))
        monkeypatch.setattr(server, "offer_digest", lambda: "".join(names))
        return Tab(token, **options)

    marked = start("p1_a.edf").mark(1).space.study
    assert start("p1_b.edf").names == ["p1_b.edf"]
    assert start("p1_a.edf").space.study == start().space.study == marked
    assert not start(own=False).names  # a visitor reaches only what is offered today
