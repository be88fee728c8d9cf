import shutil
import sys

import pytest

from analysis.core import cache
from tests.browser import launch, serve

QUIET = {"EEGLENS_WARM_UP": "0"}


@pytest.fixture(scope="package")  # not longer: Playwright's event loop would be in Dask's way
def running_browser(chromium):
    with launch(shutil.which("chromium-headless-shell") or chromium) as running:
        yield running


@pytest.fixture
def browser(running_browser):
    yield running_browser
    running_browser.leave()


@pytest.fixture(scope="session")
def server():
    with serve(env=QUIET) as running:
        yield running


@pytest.fixture(autouse=True)
def main_module(monkeypatch):
    """Streamlit leaves its script as `__main__`, which Dask's workers would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="package", autouse=True)
def step_cache():
    """As on a server."""
    cache.resize(1000)
    yield
    cache.resize(0)
