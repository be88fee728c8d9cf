"""Each way of sharing a result gives a colleague the same numbers."""

import runpy
from dataclasses import replace

import pytest

from analysis.workflow.methods import NAMES
from analysis.workflow.offer import find_offer, offer_text
from tests.browser import download, faults, headlines, open_tab, settle, small, upload, visit
from tests.pages import open_page
from tests.samples import COMMANDS, write_study

CHANGES = {
    "quality": "noisy_threshold=3&tab=Before and after",
    "microstates": "k=3&tab=Silhouettes",
    "muscle": "threshold=9&tab=Paper: components",
    "ocular": "threshold=2&tab=Clusters",
    "seizure": "classifier=kNN&tab=Modes",
}


@pytest.mark.parametrize("name", NAMES)
def test_sharing_uploaded_recordings(browser, server, eeglens, name, tmp_path, monkeypatch):
    files = sorted(write_study(tmp_path / "data", name).parent.iterdir())
    page = visit(browser, small(server, f"{name}?{CHANGES[name]}"))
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
    charts = offline.locator("figure:not(:has([aria-label^=Signals]))")
    assert charts.count() == offline.locator(".js-plotly-plot").count()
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
    elsewhere = visit(browser, small(server, name))
    upload(elsewhere, [project])
    assert headlines(elsewhere) == numbers

    out = tmp_path / "out"
    printed = eeglens(*COMMANDS[name], tmp_path / "data", "--settings", settings, "--out", out).out
    assert dict(line.split(": ") for line in printed.splitlines()) == numbers
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [str(script), str(tmp_path / "data")])
    runpy.run_path(str(script), run_name="__main__")
    assert (tmp_path / "eeglens_results/summary.json").read_text() == (
        out / "summary.json"
    ).read_text()


@pytest.mark.slow
def test_a_link_restores_offered_files_by_itself(monkeypatch, tmp_path):
    offer = find_offer(offer_text([write_study(tmp_path, "muscle").parent], {}, None, None))
    monkeypatch.setattr("dashboard.state.server.offered", lambda: offer)
    first = open_page("muscle", query={"threshold": "9"})
    space = first.session_state["workspace"]
    space.study = replace(space.study, files=space.study.files[1:])
    second = open_page("muscle", query=dict(first.run().query_params))
    assert space.study.files and second.session_state["workspace"].study == space.study
    assert [one.value for one in second.metric] == [one.value for one in first.metric]
