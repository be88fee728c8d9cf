"""Each way of sharing a result gives a colleague the same numbers."""

import subprocess
import sys

import pytest

from analysis.workflow.methods import NAMES
from tests.browser import faults, headlines, open_tab, serve, settle, upload, visit
from tests.dashboard.conftest import QUIET
from tests.samples import COMMANDS, write_study

CHANGES = {
    "microstates": "k=3&tab=Silhouettes",
    "muscle": "threshold=9&tab=Components",
    "ocular": "threshold=2&tab=Clusters",
    "seizure": "classifier=kNN&tab=Modes",
}


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").get_by_text(label, exact=True).first.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


@pytest.fixture(scope="session")
def colleagues_server():
    with serve(env=QUIET) as running:
        yield running


@pytest.mark.parametrize("name", NAMES)
def test_sharing_uploaded_recordings(browser, server, colleagues_server, eeglens, name, tmp_path):
    files = sorted(write_study(tmp_path / "data", name).parent.iterdir())
    page = visit(browser, f"{server.url}/{name}?{CHANGES[name]}")
    upload(page, files)
    numbers = headlines(page)
    page.get_by_role("button", name="Share").first.click()
    page.get_by_role("textbox", name="Your notes").fill("<img src=x> seen by me")
    page.get_by_role("textbox", name="Your notes").blur()
    settle(page)
    report = download(page, "Report (HTML)", tmp_path)
    open_tab(page, "Link")
    link = page.get_by_test_id("stCode").inner_text()
    open_tab(page, "Project")
    page.get_by_text("Include the recordings").click()
    settle(page)
    project = download(page, "Project", tmp_path)
    open_tab(page, "Script")
    script, settings = (download(page, x, tmp_path) for x in ("Python script", "Settings (TOML)"))
    assert headlines(page) == numbers and not faults(page)

    offline = browser.new_context(offline=True).new_page()
    requests = []
    offline.on("request", lambda request: requests.append(request.url))
    offline.goto(report.as_uri())
    offline.wait_for_function("document.querySelectorAll('.js-plotly-plot').length >= 5")
    assert offline.locator("figure").count() == offline.locator(".js-plotly-plot").count()
    assert "<img src=x> seen by me" in offline.inner_text("body")
    assert all(url.startswith(("file:", "data:", "blob:")) for url in requests)
    offline.context.close()
    browser.leave()

    linked = visit(browser, link)
    assert files[0].name in linked.get_by_test_id("stAlert").first.inner_text().replace(
        "\u2060", ""
    )
    upload(linked, files)
    assert headlines(linked) == numbers
    tab = linked.get_by_role("tab", selected=True).inner_text()
    assert tab == CHANGES[name].rsplit("=")[-1]

    browser.leave()
    elsewhere = visit(browser, f"{colleagues_server.url}/{name}")
    upload(elsewhere, [project])
    assert headlines(elsewhere) == numbers

    out = tmp_path / "out"
    printed = eeglens(*COMMANDS[name], tmp_path / "data", "--settings", settings, "--out", out).out
    assert dict(line.split(": ") for line in printed.splitlines()) == numbers
    subprocess.run([sys.executable, script, tmp_path / "data"], cwd=tmp_path, check=True)
    assert (tmp_path / "eeglens_results/summary.json").read_text() == (
        out / "summary.json"
    ).read_text()


def test_a_link_restores_offered_files_by_itself(browser, tmp_path):
    with serve(write_study(tmp_path, "muscle").parent, env=QUIET) as offering:
        page = visit(browser, f"{offering.url}/muscle?threshold=9")
        assert "True error" not in headlines(page)
        assert headlines(visit(browser, page.url)) == headlines(page)
