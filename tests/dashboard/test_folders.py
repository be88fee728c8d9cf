"""Whose folder is whose, and how long it lasts."""

import os
import time

import pytest

from analysis.core.errors import UserError
from analysis.io.fences import in_reach
from dashboard.state import folders
from dashboard.state.visitor import days_kept, is_own_machine


@pytest.fixture(autouse=True)
def new_server(monkeypatch, tmp_path):
    monkeypatch.setattr(folders, "_homes", {})
    monkeypatch.setenv("EEGLENS_DATA", str(tmp_path / "data"))
    monkeypatch.delenv("EEGLENS_KEEP_DAYS", raising=False)


def arrive(name, days=0):
    folders.attend(name, f"{name}'s tab", days)
    return folders.uploads(name)


def test_uploads_are_private_and_go_when_the_visitor_leaves():
    first, second, own = arrive("first"), arrive("second"), arrive("own", days=7)
    assert first != second and not any(one.parent.stat().st_mode & 0o077 for one in (first, own))
    assert not in_reach(first / "a.vhdr", first.parent / "desks")
    folders.remove_leavers("second's tab".__eq__, time.monotonic() + 100)
    assert first.exists()
    folders.remove_leavers("second's tab".__eq__, now=1e12)
    assert not first.parent.exists() and second.exists() and own.exists()


@pytest.mark.parametrize(
    "sweep", [folders.remove_expired, lambda: folders.attend("own", "a later tab", 7)]
)
def test_lasting_work_goes_a_week_after_the_last_visit(monkeypatch, sweep):
    own, now = arrive("own", days=7), time.time()
    for days, kept in ((6.9, True), (14, False)):
        folders._homes.clear()
        monkeypatch.setattr(time, "time", lambda days=days: now + days * folders.DAY)
        sweep()
        assert own.exists() == kept


def test_a_data_folder_that_cannot_be_written_gives_way_to_a_temporary_one(tmp_path):
    (tmp_path / "data").write_text("a file")
    assert arrive("own", days=7).is_dir()
    assert folders.home("own").trouble and not folders.home("own").days


def test_a_killed_servers_uploads_go_once_their_time_is_up(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "gettempdir", lambda: tmp_path)
    long_ago = time.time() - folders.GRACE_SECONDS - 1
    for name in ("eeglens-uploads-old", "eeglens-uploads-new", "eeglens-checkout"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.edf").touch()
        if not name.endswith("new"):
            os.utime(tmp_path / name, (long_ago, long_ago))
    folders.remove_abandoned()
    assert {path.name for path in tmp_path.iterdir()} == {"eeglens-uploads-new", "eeglens-checkout"}
    os.utime(live := arrive("live").parent, (long_ago, long_ago))
    folders.remove_leavers(lambda _: True, time.monotonic())
    assert live.stat().st_mtime > long_ago + 100


HERE = {"Host": "localhost:8501", "Origin": "http://localhost:8501"}


@pytest.mark.parametrize(
    ("address", "headers", "own"),
    [
        (None, {}, True),
        (None, {"Host": "[::1]:8501", "Origin": "http://[::1]:8501"}, True),
        ("192.0.2.7", {}, False),
        (None, {"X-Forwarded-For": "192.0.2.7"}, False),
        (None, {"Host": "eeg.example.org", "Origin": "https://eeg.example.org"}, False),
        (None, {"Origin": "https://eeg.example.org"}, False),  # the proxy rewrote the host
        (None, {"Host": "localhost:9000", "Origin": "http://localhost:9000"}, False),
        (None, {"Host": "localhost:x"}, False),
    ],
)
def test_only_a_direct_visit_from_this_machine_is_its_own(address, headers, own):
    assert is_own_machine(address, HERE | headers, 8501) == own


def test_the_host_says_how_long_work_is_kept(monkeypatch):
    assert (days_kept(own_machine=True), days_kept(own_machine=False)) == (7, 0)
    for text in ("30", "0"):
        monkeypatch.setenv("EEGLENS_KEEP_DAYS", text)
        assert days_kept(own_machine=True) == days_kept(own_machine=False) == int(text)
    monkeypatch.setenv("EEGLENS_KEEP_DAYS", "a week")
    with pytest.raises(UserError, match="number of days"):
        days_kept(own_machine=True)
