"""No file of a visitor's leads to a decoy that lies beside their folder."""

import io

import mne
import numpy as np
import pytest

from analysis import UserError, read_recording
from analysis.core.archive import archive_bytes, zip_bytes
from analysis.io import edf_bytes, guess_study, read_study_table, sidecars, store_uploads
from analysis.io.fences import fence
from analysis.io.studies import uploads
from analysis.share.project import read_project
from analysis.share.recipe import describe_file
from tests.io.files import write_brainvision, write_split_fif


@pytest.fixture
def inbox(eeg, tmp_path):
    (tmp_path / "decoy.edf").write_bytes(edf_bytes(eeg))
    (tmp_path / "decoy.csv").write_text("onset,duration\n1,1\n")
    (folder := tmp_path / "inbox").mkdir()
    return fence(folder)


def upload(inbox, name, content):
    return store_uploads([(name, io.BytesIO(content))], inbox)


def test_a_zip_in_a_zip_is_unpacked_in_place_and_deleted(eeg, inbox, tmp_path):
    table = f"file\n{tmp_path / 'decoy.edf'}\n".encode()
    inner = zip_bytes({"study.csv": table, "own.edf": edf_bytes(eeg)})
    stored = upload(inbox, "outer.zip", zip_bytes({"inner.ZIP": inner}))
    assert sorted(stored) == sorted(path for path in inbox.rglob("*") if path.is_file())
    rows = guess_study([inbox], uploaded=True)
    assert [row.file for row in rows] == [inbox / "outer/inner/own.edf"]
    assert not (tmp_path / "cache").exists()


def test_inner_zips_count_towards_the_limits(inbox, monkeypatch):
    packed = inner = zip_bytes({"zeros.txt": bytes(3000)})
    for _ in range(4):
        packed = zip_bytes({"again.zip": packed})
    with pytest.raises(UserError, match="5 zips deep"):
        upload(inbox, "deep.zip", packed)
    monkeypatch.setattr(uploads, "MAX_UNPACKED_BYTES", 5000)
    with pytest.raises(UserError, match="limits"):
        upload(inbox, "wide.zip", zip_bytes({"a.zip": inner, "b.zip": inner}))
    assert not list(inbox.iterdir())


@pytest.mark.parametrize(
    "row", ["../decoy.edf,", "{}/decoy.edf,", "../none.edf,", "a,../decoy.csv"]
)
def test_a_study_table_stays_inside(inbox, tmp_path, row):
    table = f"file,labels\n{row.format(tmp_path)}\n".encode()
    (inbox / "a").touch()
    with pytest.raises(UserError, match="outside its own folder"):
        read_study_table(*upload(inbox, "study.csv", table))
    (tmp_path / "named.zip").write_bytes(zip_bytes({"study.csv": table, "a": b""}))
    with pytest.raises(UserError, match="outside its own folder"):
        guess_study([tmp_path / "named.zip"])


def test_a_zip_in_a_project_stays_inside(tmp_path, inbox):
    packed = zip_bytes({"study.csv": f"file\n{tmp_path / 'decoy.edf'}\n".encode()})
    (tmp_path / "x.zip").write_bytes(packed)
    described = describe_file(tmp_path / "x.zip")
    study = {"files": [described | {"sha256": described["sha256"][:20]}]}
    content = {"study": study, "analyses": [], "notes": {}}
    (tmp_path / "p.eeglens").write_bytes(archive_bytes("project", 1, content, {"x.zip": packed}))
    with pytest.raises(UserError, match="outside its own folder"):
        read_project(tmp_path / "p.eeglens", tmp_path / "opened").study.recordings()
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize("linked", ["a.vhdr", "a.eeg", "a.vmrk"])
def test_a_link_is_followed_only_in_ones_own_folders(eeg, inbox, tmp_path, linked):
    (own := tmp_path / "own").mkdir()
    for folder in (tmp_path, inbox, own):
        write_brainvision(folder / "a.vhdr", eeg)
    for folder in (inbox, own):
        (folder / linked).unlink()
        (folder / linked).symlink_to(tmp_path / linked)
    assert read_recording(own / "a.vhdr").names == eeg.names
    with pytest.raises(UserError, match="outside its own folder"):
        read_recording(inbox / "a.vhdr")
    assert not sidecars(inbox / "a.vhdr")


def test_a_link_in_a_format_that_is_a_folder(inbox, tmp_path):
    (inbox / "a.mff").mkdir()
    (inbox / "a.mff/signal1.bin").symlink_to(tmp_path / "decoy.edf")
    with pytest.raises(UserError, match="outside its own folder"):
        read_recording(inbox / "a.mff")


def test_a_marker_file_and_a_persyst_header_stay_inside(eeg, inbox, tmp_path):
    write_brainvision(tmp_path / "b.vhdr", eeg)
    header = write_brainvision(inbox / "a.vhdr", eeg)
    header.write_text(header.read_text().replace("a.vmrk", "../b.vmrk"))
    (inbox / "a.vmrk").unlink()
    assert not read_recording(header).annotations
    (inbox / "c.lay").write_text("[FileInfo]\nFile=../b.eeg\n")
    with pytest.raises(UserError, match=r"b\.eeg is missing"):
        read_recording(inbox / "c.lay")


def test_a_split_fif_stays_inside(inbox, tmp_path):
    first, second = write_split_fif(inbox / "abcd_raw.fif")
    assert [row.file for row in guess_study([inbox], uploaded=True)] == [first]
    whole = mne.io.read_raw(first, verbose="error").get_data() * 1e6
    assert np.allclose(read_recording(first).data, whole)
    second.rename(tmp_path / "d_raw-1.fif")
    with pytest.raises(UserError, match=r"abcd_raw-1\.fif is missing"):
        read_recording(first)
    content = first.read_bytes().replace(b"abcd_raw-1", b"../d_raw-1")
    for name in ("abcd_raw.fif", "renamed.edf"):
        (inbox / name).write_bytes(content)
        with pytest.raises(UserError, match="outside its own folder"):
            read_recording(inbox / name)


def test_bids_inheritance_stops_at_the_fence(eeg, tmp_path):
    (tmp_path / "task-a_events.tsv").write_text("onset\tduration\ttrial_type\n1\t1\tseizure\n")
    (folder := tmp_path / "sub-01").mkdir()
    (path := folder / "sub-01_task-a_eeg.edf").write_bytes(edf_bytes(eeg))
    assert read_recording(path).labels
    fence(folder)
    assert read_recording(path).labels is None
