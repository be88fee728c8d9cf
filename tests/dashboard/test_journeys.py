"""Four new users, from Home to what they came for, on simulated EEG."""

from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

from analysis.io import edf_bytes
from analysis.simulate import Simulation
from analysis.simulate.faults import add_faults
from analysis.simulate.microstates import simulate_study
from analysis.simulate.ocular import add_eye_artifacts
from analysis.simulate.seizure import simulate_patient
from analysis.teaching.course import lessons
from analysis.teaching.walkthrough import Walkthrough
from tests.browser import (
    download,
    faults,
    go,
    headlines,
    open_tab,
    press,
    reload,
    settle,
    text,
    upload,
    visit,
)
from tests.signal_browser import Pane

SMALL_SCREEN = {"width": 1024, "height": 768}
_DRAWN = "[...document.querySelectorAll('.player .js-plotly-plot')].map((x) => x.innerHTML).join()"


def follow(page, label):
    page.get_by_role("link", name=label).click()
    settle(page)


def test_a_lecturer_gives_the_class(browser, server):
    page = visit(browser, server.url, theme="dark", **SMALL_SCREEN)
    follow(page, "Teach a class")
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    reload(page)
    for lesson, _ in lessons().values():
        if not isinstance(lesson, Walkthrough):
            continue
        page.get_by_test_id("stRadio").get_by_text(lesson.question).click()
        settle(page)
        sentence, place = page.locator(".player .sentence"), page.locator(".player output")
        first, before, n_sent = sentence.inner_text(), page.evaluate(_DRAWN), len(sent)
        for _ in range(3):
            page.get_by_role("button", name="Step", exact=True).click()
        assert sentence.inner_text() != first and page.evaluate(_DRAWN) != before
        if lesson.slug == "unmixing":
            page.get_by_role("slider", name="Angle").fill("14")
            assert "R(42°)" in page.locator(".player .formula").inner_text()
        page.get_by_role("button", name="Back", exact=True).click()
        assert place.inner_text().startswith("3 of")
        page.get_by_role("button", name="Reset", exact=True).click()
        assert sentence.inner_text() == first and len(sent) == n_sent and not faults(page)

    press(page, "Present")
    reload(page)
    assert "present=1" in page.url and "Goal:" not in text(page)
    assert not page.get_by_test_id("stSidebar").is_visible()
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator(".player output")).to_contain_text("3 of")
    assert page.locator(".player .formula").bounding_box()["y"] < 768
    press(page, "Leave")
    assert "Goal:" in text(page) and "present" not in page.url


def raw_study(folder):
    rows = []
    for seed, one in enumerate(simulate_study(Simulation(n_subjects=2), duration=30)):
        raw = add_eye_artifacts(replace(one, truth=None), size=2, seed=seed)
        raw = add_faults(raw, ["flat"], seed=seed)
        (folder / f"{one.name}.edf").write_bytes(edf_bytes(raw))
        rows.append({"file": f"{one.name}.edf", "subject": one.subject, "condition": one.condition})
    pd.DataFrame(rows).to_csv(folder / "study.csv", index=False)
    return sorted(folder.iterdir())


def test_a_researcher_cleans_a_study_and_a_colleague_opens_what_came_of_it(
    browser, server, tmp_path
):
    page = visit(browser, server.url, **SMALL_SCREEN)
    upload(page, files := raw_study(tmp_path))
    assert "4 faulty channels" in text(page)
    press(page, "Clean")
    reload(page)
    go(page, "Microstates")
    numbers = headlines(page)
    assert "3. Muscle artifacts" in text(page) and numbers["Maps"] == "4"
    assert not page.get_by_test_id("stAlertContentWarning").count()

    go(page, "Tune")
    expect(page.get_by_test_id("stApp")).to_contain_text("of 48 analyses", timeout=300_000)
    expect(page.get_by_role("button", name="Start 48 runs")).to_be_visible(timeout=300_000)
    go(page, "Microstates")
    press(page, "Share")
    report = download(page, "Report (HTML)", tmp_path)
    open_tab(page, "Link")
    link = page.get_by_test_id("stCode").inner_text()
    open_tab(page, "Project")
    page.get_by_text("Include the recordings").click()
    settle(page)
    project = download(page, "Project", tmp_path)
    reload(page)
    assert headlines(page) == numbers and not faults(page)
    browser.leave()

    colleague = browser.tab()
    colleague.goto(report.as_uri())
    said = colleague.inner_text("body")
    assert all(x in said for x in (numbers["GEV at the peaks"], "48 specifications", "interpolat"))
    for address, sent in ((link, files), (server.url, [project])):
        browser.leave()
        colleague = visit(browser, address)
        upload(colleague, sent)
        go(colleague, "Microstates")
        assert headlines(colleague) == numbers and not faults(colleague)


def test_one_unlabelled_recording_has_its_seizure_found_reviewed_and_exported(
    browser, server, tmp_path
):
    patient = simulate_patient(subject=2)
    (path := tmp_path / "night.edf").write_bytes(edf_bytes(replace(patient, annotations=())))
    page = visit(browser, server.url, **SMALL_SCREEN)
    upload(page, [path])
    follow(page, "Find a seizure")
    assert headlines(page)["Alarms"] == "1" and "not for diagnosis" in text(page)
    pane = Pane(page)
    pane.root.hover()
    pane.press("a")
    settle(page)
    reload(page)
    (event,) = pd.read_csv(download(page, "Export accepted", tmp_path), sep="\t").itertuples()
    assert event.eventType == "sz" and event.onset == pytest.approx(
        patient.annotations[0].onset, abs=15
    )
    press(page, "Train and rank")
    open_tab(page, "Candidates")
    assert "probability" in page.get_by_test_id("stDataFrame").text_content() and not faults(page)
