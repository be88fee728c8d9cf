"""A results folder holds one run, and whatever is not ours stays."""

import errno
import json
import os
import time
from functools import partial
from pathlib import Path

import pytest

from analysis import UserError
from analysis.io.folders import check_folder, is_complete, write_run
from analysis.io.ledger import LEDGER, own_files

FIRST = {
    "summary.json": "first",
    "old.csv": "first",
    "both.csv": "first",
    "figures/01 a.svg": "first",
    "inputs/0123abcd/model.eeglens": "first",
    "a_clean_raw.fif": "first",
    "model.eeglens": "first",
}
SECOND = {"summary.json": "second", "both.csv": "second", "b_clean_raw.fif": "second"}
LASTING = {"a_clean_raw.fif": "first", "model.eeglens": "first"}


def write(texts, folder, **options):
    write_run({name: text.encode for name, text in texts.items()}, folder, **options)


def place(texts, folder):
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def content(folder):
    paths = [path for path in folder.rglob("*") if path.name != LEDGER]
    assert all(path.is_file() or any(path.iterdir()) for path in paths)
    return {p.relative_to(folder).as_posix(): p.read_text() for p in paths if p.is_file()}


def test_a_second_run_leaves_only_cleaned_eeg_models_and_the_users_files(tmp_path):
    write(FIRST, tmp_path)
    place(theirs := {"notes.csv": "mine", "figures/mine.svg": "mine"}, tmp_path)
    write(SECOND, tmp_path)
    assert content(tmp_path) == LASTING | SECOND | theirs
    assert own_files(tmp_path) == {tmp_path / name for name in LASTING | SECOND}
    write({"a_clean_raw.fif": "third"}, tmp_path)
    assert content(tmp_path)["a_clean_raw.fif"] == "third"


def test_a_table_that_the_run_read_or_the_user_edited_is_not_deleted(tmp_path):
    write({"read.csv": "ours", "edited.csv": "ours"}, tmp_path)
    place({"edited.csv": "mine"}, tmp_path)
    write(SECOND, tmp_path, inputs=[tmp_path / "read.csv"])
    assert content(tmp_path) == SECOND | {"read.csv": "ours", "edited.csv": "mine"}


@pytest.mark.parametrize("theirs", ["both.csv", "model.eeglens", "figures", "old.csv/x"])
@pytest.mark.parametrize("used", [False, True])
def test_a_file_that_is_not_ours_is_never_replaced(tmp_path, theirs, used):
    if used:
        write(SECOND, tmp_path)
    place({theirs: "theirs"}, tmp_path)  # as long as "second"
    before = content(tmp_path)
    for attempt in (partial(write, FIRST, tmp_path), partial(check_folder, tmp_path, FIRST)):
        with pytest.raises(
            UserError, match=f"holds {theirs.split('/')[0]}, which EEG Lens did not"
        ):
            attempt()
    assert content(tmp_path) == before


@pytest.mark.parametrize(
    "fault", [OSError(errno.ENOSPC, "Full"), MemoryError(), KeyboardInterrupt()]
)
def test_a_run_that_fails_half_way_leaves_the_earlier_one_whole(tmp_path, fault):
    def fail():
        raise fault

    write(FIRST, tmp_path, key="first")
    with pytest.raises(UserError if isinstance(fault, OSError) else type(fault)):
        write_run({"both.csv": b"second".strip, "summary.json": fail}, tmp_path)
    assert content(tmp_path) == FIRST and is_complete(tmp_path, "first")


@pytest.mark.parametrize("steps", range(5))
def test_stopped_while_files_are_moved_in_the_runs_are_not_mixed(tmp_path, monkeypatch, steps):
    write(FIRST, tmp_path)
    left, move = iter(range(steps)), Path.replace

    def move_or_stop(source, target):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return move(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", move_or_stop)
        write(SECOND, tmp_path, key="second")
    found = content(tmp_path)
    assert found == FIRST or found.items() <= (LASTING | SECOND).items()
    assert "summary.json" not in found or found in (FIRST, LASTING | SECOND)
    assert not is_complete(tmp_path, "second")
    write(SECOND, tmp_path)
    assert content(tmp_path) == LASTING | SECOND


def test_a_folder_of_the_first_release_is_written_again(tmp_path):
    ours = {
        "summary.json": json.dumps({"removed_variance": 0.1, "warnings": []}),
        "settings.toml": 'format_version = 1\nmethod = "muscle"\n',
        "fit.csv": "recording,channel,windows,fit_to_input\n",
        "figures/01 Before and after.svg": "<svg",
    }
    kept = {"a_clean_raw.fif": "", "events.csv": "onset,duration\n", "maps.csv": "map,Cz\n"}
    place(ours | kept, tmp_path)
    os.utime(tmp_path / "maps.csv", (later := time.time() + 3600, later))
    write(new := SECOND | {"settings.toml": "second"}, tmp_path)
    assert content(tmp_path) == new | kept
    assert tmp_path / "a_clean_raw.fif" in own_files(tmp_path)


@pytest.mark.parametrize("text", ['{"warnings": []}', "[1]", "\xff"])
def test_a_summary_of_another_program_is_not_ours(tmp_path, text):
    place({"summary.json": text}, tmp_path)
    with pytest.raises(UserError, match="did not write"):
        write(SECOND, tmp_path)


def test_a_ledger_has_no_say_outside_its_folder(tmp_path):
    ledger = {"last_run": [["../x.csv", 4, ""]], "earlier": [], "key": ""}
    place({"x.csv": "mine", f"out/{LEDGER}": json.dumps(ledger)}, tmp_path)
    write(SECOND, tmp_path / "out")
    assert (tmp_path / "x.csv").exists()
