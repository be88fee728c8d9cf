"""What `dashboard/internals.py` assumes of Streamlit. Every served test goes through `serve`."""

import io
import re
from pathlib import Path
from types import SimpleNamespace

import streamlit
from streamlit import net_util
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.runtime import Runtime
from streamlit.runtime.uploaded_file_manager import UploadedFileRec
from streamlit.testing.v1 import AppTest

from dashboard import internals


def test_the_styled_elements_are_in_streamlits_frontend():
    missing = set(re.findall(r'data-testid="(\w+)"', internals.STYLE))
    assert missing
    for script in Path(streamlit.__file__).with_name("static").rglob("*.js"):
        text = script.read_bytes()
        missing = {name for name in missing if name.encode() not in text}
    assert not missing


def test_no_address_is_looked_up(monkeypatch):
    for lookup in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, lookup, lambda: "looked up")  # raises if it is gone
    internals.never_look_up_addresses()
    assert net_util.get_external_ip() is net_util.get_internal_ip() is None


def test_the_pages_folder_can_be_ignored(monkeypatch):
    monkeypatch.setattr(PagesManager, "uses_pages_directory", True)
    internals.ignore_pages_folder()
    assert PagesManager.uses_pages_directory is False


def test_a_visitor_has_a_name_and_is_missed_once_gone():
    script = "import streamlit, dashboard.internals as i; streamlit.text(i.session_id())"
    assert AppTest.from_string(script, default_timeout=60).run().text[0].value
    assert callable(Runtime.is_active_session) and not internals.is_connected("nobody")


def test_an_upload_is_released(monkeypatch):
    manager, upload = MemoryUploadedFileManager("/upload"), io.BytesIO()
    manager.add_file("visitor", UploadedFileRec("id", "a.edf", "", b"EEG"))
    context, upload.file_id = SimpleNamespace(session_id="visitor", uploaded_file_mgr=manager), "id"
    monkeypatch.setattr(internals, "get_script_run_ctx", lambda **_: context)
    assert manager.get_files("visitor", ["id"])
    internals.release_uploads([upload])
    assert not manager.get_files("visitor", ["id"])
