"""The dashboard in Chromium, as a visitor uses it."""

import json
import socket

import pytest

from analysis.workflow.methods import NAMES, get_method
from tests.browser import (
    click_point,
    faults,
    go,
    headlines,
    nudge,
    open_tab,
    press,
    settle,
    small,
    text,
    upload,
    visit,
)


def test_an_upload_and_a_new_k(browser, server, data):
    page = visit(browser, small(server, "microstates"))
    upload(page, sorted((data / "eyes_open_closed").glob("S002R0?.edf")))
    assert "2 recordings" in text(page)
    for _ in range(5):
        page.get_by_role("slider", name="Number of maps").first.press("ArrowRight")
    settle(page)
    heads = page.locator(".st-key-Microstate-maps .imagelayer image")
    assert heads.count() == 6 and not faults(page)
    go(page, "Recordings")
    go(page, "Microstates")
    assert heads.count() == 6 and "S002R01" in text(page)


def test_the_server_listens_on_loopback_alone(server):
    with socket.socket() as probe:  # another address of this machine's loopback network
        assert probe.connect_ex(("127.0.0.2", server.port)) != 0


def test_every_format_sample_by_upload(browser, server, data):
    page = visit(browser, f"{server.url}/recordings")
    opened = 0
    for sample in json.loads((data / "formats/expected.json").read_bytes()):
        path = data / "formats" / sample["path"]
        upload(page, sorted(path.parent.iterdir()))
        if sample["expect"].startswith("refuse"):
            (message,) = faults(page)
            assert path.name in message.replace("\u2060", "")
            press(page, "Dismiss")
        else:
            opened += 1
        assert not faults(page) and f"{opened} recording" in text(page), path.name
    assert "28 recordings" not in text(visit(browser, f"{server.url}/recordings"))


def test_a_file_without_a_rate_is_asked_about(browser, server, data):
    page = visit(browser, small(server, "microstates"))
    upload(page, [data / "rest_learning/suj_8_bl_1.txt"])
    page.get_by_role("textbox", name="Sampling rate").fill("128")
    page.get_by_test_id("stForm").get_by_role("button", name="Open").click()
    settle(page)
    assert "1 recording" in text(page) and "Outliers" in headlines(page)


def test_a_click_shows_the_signal_behind_a_point(browser, server):
    page = visit(browser, small(server, "microstates?tab=Outliers"))  # as an old link names it
    assert "The field at that instant" not in text(page)
    click_point(page, "Principal-components")
    assert "The field at that instant" in text(page)
    open_tab(page, "Number of maps")
    click_point(page, "How-many-maps-")
    assert headlines(page)["Maps"] == "2"

    browser.leave()
    page = visit(browser, small(server, "seizure"))
    click_point(page, "Probability-through-time", 2)
    assert ", 10 s" in page.locator(".st-key-Intrinsic-mode-functions").inner_text()


def test_a_component_is_relabelled_or_overruled(browser, server):
    page = visit(browser, small(server, "ocular?tab=Decisions"), height=1400)
    click_point(page, "Class-of-each-component-in-each-epoch")
    assert "Class of IC 1 in 0–3 s" in text(page)
    page.get_by_role("radio", name="saccade").click()
    settle(page)
    assert "IC 1 in 0–3 s: saccade" in text(page) and "Forget 1 correction" in text(page)

    browser.leave()
    page = visit(browser, small(server, "muscle?tab=Components"))
    before = headlines(page)["True error"]
    click_point(page, "BSS-CCA-components")
    page.get_by_role("radio", name="remove", exact=True).click()
    settle(page)
    assert float(headlines(page)["True error"]) > float(before) and not faults(page)


def test_a_sweep_runs_stops_and_hands_its_setting_on(browser, server):
    page = visit(browser, small(server, "tune?tab=Sweep"), height=1300)
    stop = page.get_by_role("tabpanel").get_by_role("button", name="Stop", exact=True)
    stop.wait_for(state="detached")
    settle(page)
    assert "optimistic" in text(page) and not faults(page)
    click_point(page, "tune-chart", 6 * 3 + 1)  # past each seed's own points
    assert "now uses Number of maps, k: 3" in text(page)
    page.get_by_role("button", name="Values").click()
    page.get_by_role("spinbutton", name="Seeds").fill("20")
    page.get_by_role("spinbutton", name="Seeds").press("Enter")
    settle(page)
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Start 120 runs").click()
    stop.click()
    settle(page)
    assert "of 120 runs" in text(page) and page.locator(".st-key-tune-chart .point").count()
    page.get_by_test_id("stTopNavLink").get_by_text("Microstates").click()
    settle(page)
    assert headlines(page)["Maps"] == "3"


@pytest.mark.parametrize("name", NAMES)
def test_a_lesson_opens_by_its_link_and_answers_to_its_control(browser, server, name):
    lesson = get_method(name).lesson
    page = visit(browser, f"{server.url}/lessons?lesson={lesson.slug}")
    assert page.locator("h1").inner_text() == lesson.question and "Takeaway" in text(page)
    before = headlines(page)
    slider = next(spec for spec in lesson.controls.specs().values() if spec.high)
    nudge(page, slider.label, "Home")
    assert headlines(page) != before and not faults(page)
