"""An upload stays inside its own folder, and public data is checked."""

import hashlib
import io
import threading
import zipfile
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from analysis import UserError, read_recording
from analysis.core import progress
from analysis.core.archive import zip_bytes
from analysis.io import edf_bytes, guess_study, store_uploads
from analysis.io.studies import public, uploads


def test_a_zip_opens_by_upload_and_by_path(eeg, tmp_path):
    packed = zip_bytes({"d/p1.edf": edf_bytes(eeg), "__MACOSX/._p1.edf": b"x", "README": b"hello"})
    (inbox := tmp_path / "inbox").mkdir()
    store_uploads([("all.zip", io.BytesIO(packed))], inbox)
    assert [row.file for row in guess_study([inbox], uploaded=True)] == [inbox / "all/d/p1.edf"]
    (tmp_path / "all.zip").write_bytes(packed)
    assert read_recording(tmp_path / "all.zip").names == eeg.names


@pytest.mark.parametrize("name", ["../out.edf", "/out.edf", "a/../../out.edf", "C:\\out.edf"])
def test_an_entry_cannot_leave_its_folder(tmp_path, name):
    (inbox := tmp_path / "a" / "inbox").mkdir(parents=True)
    with pytest.raises(UserError, match="outside its own folder"):
        store_uploads([("x.zip", io.BytesIO(zip_bytes({"fine.txt": b"1", name: b"1"})))], inbox)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_link_in_a_zip_is_a_plain_file(tmp_path):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        (link := zipfile.ZipInfo("link.csv")).external_attr = 0o120777 << 16
        archive.writestr(link, "../other.csv")
    (path,) = store_uploads([("x.zip", io.BytesIO(packed.getvalue()))], tmp_path)
    assert not path.is_symlink()


def test_a_zip_past_the_limit_or_cut_short_is_refused(tmp_path, monkeypatch):
    packed = zip_bytes({"zeros.txt": bytes(5000)})
    with pytest.raises(UserError, match="damaged"):
        store_uploads([("x.zip", io.BytesIO(packed[:40]))], tmp_path)
    monkeypatch.setattr(uploads, "MAX_UNPACKED_BYTES", 4000)
    with pytest.raises(UserError, match="give the folder"):
        store_uploads([("x.zip", io.BytesIO(packed))], tmp_path)


def test_no_header_or_table_reaches_another_folder(eeg, tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    eeg.data.T.astype("<f4").tofile(tmp_path / "theirs.fdt")
    (tmp_path / "theirs.edf").write_bytes(edf_bytes(eeg))
    (inbox / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common "
        "Infos]\nDataFile=../theirs.fdt\n"
    )
    savemat(inbox / "b.set", {"data": "../theirs.fdt", "nbchan": 4, "pnts": 800, "trials": 1})
    with h5py.File(inbox / "c.mat", "w", userblock_size=512) as file:
        file.create_dataset("x", (800, 4), "<f4", external=[(tmp_path / "theirs.fdt", 0, 12800)])
    (inbox / "study.csv").write_text("file,subject,condition\n../theirs.edf,1,a\n")
    messages = {"a.vhdr": "theirs.fdt is missing", "b.set": "outside", "c.mat": "other files"}
    assert [row.file.name for row in guess_study([inbox], uploaded=True)] == list(messages)
    for name, message in messages.items():
        with pytest.raises(UserError, match=message):
            read_recording(inbox / name, 200)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{"x": 1}], dtype=object))
    np.savez(tmp_path / "b.npz", x=np.array([{"x": 1}], dtype=object))
    (tmp_path / "c.pkl").write_bytes(b"\x80\x04N.")
    for name in ("a.npy", "b.npz", "c.pkl"):
        with pytest.raises(UserError, match="never"):
            read_recording(tmp_path / name, 100)


@pytest.mark.parametrize("name", ["x.edf", "x.csv", "x.set", "x.fif", "x.vhdr", "x.xdf", "x.mat"])
def test_empty_and_mislabelled_files_get_a_message(tmp_path, name):
    for content, message in ((b"", "is empty"), (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" * 40, name)):
        (tmp_path / name).write_bytes(content)
        with pytest.raises(UserError, match=message):
            read_recording(tmp_path / name, 100)


def test_public_data_from_a_local_server(eeg, tmp_path):
    chosen = replace(public.PUBLIC_SETS[0], files=public.PUBLIC_SETS[0].files[:2])
    root, content = tmp_path / "site" / chosen.folder, edf_bytes(eeg)
    (root / "S001").mkdir(parents=True)
    sums = "".join(f"{hashlib.sha256(content).hexdigest()} {name}\n" for name, *_ in chosen.files)
    (root / public.CHECKSUMS).write_text(sums)
    (root / "S001/S001R01.edf").write_bytes(content)
    (root / "S001/S001R02.edf").write_bytes(content[:-1])
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url, seen = f"http://127.0.0.1:{server.server_port}", []
        with pytest.raises(UserError, match=r"S001R02\.edf does not match"):
            public.fetch(chosen, url)
        (root / "S001/S001R02.edf").write_bytes(content)
        with progress.listening(lambda *now: seen.append(now)):
            rows = public.fetch(chosen, url)
        server.shutdown()
    assert {label for label, _ in seen} == {"Downloading 2 of 2"} and seen[-1][1] == 1
    assert [row.condition for row in rows] == ["open", "closed"]
    assert public.fetch(chosen, url) == rows  # from the cache, with the server gone
    with pytest.raises(UserError, match="offline"):
        public.fetch(public.PUBLIC_SETS[1], url)
