"""EEG Lens as pip installs it, away from the checkout."""

import subprocess
import sys

from tests.browser import ROOT, faults, serve, text, visit
from tests.dashboard.conftest import QUIET
from tests.samples import write_short

PACKAGE_DATA = ("analysis/ocular/libraries/recommended.eeglens", "analysis/share/report.html")


def test_a_wheel_starts_the_themed_dashboard_from_any_folder(browser, tmp_path):
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--no-index", "--target", site, ROOT], check=True)
    assert all((site / name).exists() for name in PACKAGE_DATA)
    (elsewhere / "analysis").mkdir(parents=True)  # a user's own folder of that name
    (elsewhere / "analysis/__init__.py").write_text("raise SystemExit")
    command = [sys.executable, site / "bin/eeglens", "--no-browser", "--port", "{port}"]
    command.append(write_short(tmp_path / "offered.edf"))
    with serve(command=command, cwd=elsewhere, env=QUIET | {"PYTHONPATH": str(site)}) as server:
        page = visit(browser, server.url, theme="dark")
        assert page.get_by_test_id("stImage").count() >= 4 and not faults(page)
        assert "offered.edf" in text(page) and page.context.cookies()
        background = "getComputedStyle(document.querySelector('.stApp')).backgroundColor"
        assert page.evaluate(background) == "rgb(17, 22, 29)"
