import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from analysis.cli import main
from analysis.core import cache

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make quick` leaves out real EEG, and whatever runs a whole page, command or report."""
    for item in items:
        whole = item.path.parent.name in ("dashboard", "share", "teaching", "tuning")
        if whole or {"data", "chromium", "eeglens"} & set(item.fixturenames):
            item.add_marker("slow")


def require(present, reason):
    """Skip on a developer's machine; fail in CI, where a skip would hide a missing step."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def own_data_folder(tmp_path_factory):
    """No test writes where the user's downloads and saved work are."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EEGLENS_DATA", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real EEG."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.parent.is_dir():
        pytest.skip("needs the real recordings in ../shared/data")
    require(folder.is_dir(), "../shared has no folder data")
    return folder


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    require(path, "needs Chromium on PATH")
    return path


@pytest.fixture
def steps():
    """Turn the step cache on; yields how often each step has been computed."""
    cache.resize(0)
    cache.resize(500)
    cache.computed.clear()
    yield cache.computed
    cache.resize(0)


@pytest.fixture
def eeglens(capsys):
    """Run the command in this process, expect an exit status, and return what it printed."""

    def run(*words, status=0):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(word) for word in words])
        printed = capsys.readouterr()
        assert (ending.value.code or 0) == status, printed.err
        return printed

    yield run
    cache.resize(0)
