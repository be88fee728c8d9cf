"""The signal browser on a page, with real keys and drags. tests/figures/browser has its drawing."""

from pathlib import Path

import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.browser import ROOT, STREAMLIT, faults, open_tab, serve, settle, visit
from tests.signal_browser import Pane


def spans(page):
    """The rows of the table under the browser, which Python writes."""
    settle(page, 300)
    cells = page.locator("[data-testid=stExpander] td").all_text_contents()
    rows = zip(cells[::3], cells[1::3], cells[2::3], strict=True)
    return [(name, float(onset), float(duration)) for onset, duration, name in rows if onset]


def test_marks_reach_the_study_at_once_and_the_view_stays(browser, server):
    page = visit(browser, f"{server.url}/recordings")
    open_tab(page, "Signals")
    pane = Pane(page)
    pane.press("Shift+ArrowRight", *["ArrowLeft"] * 3)
    assert pane.view == (2.5, 12.5)
    expect(page.get_by_role("tab", name="Signals")).to_have_attribute("aria-selected", "true")

    page.get_by_text("Annotations and marks").click()
    pane = Pane(page)
    pane.drag(4, 6)
    assert spans(page) == [("BAD_marked", approx(4, abs=0.05), approx(2, abs=0.05))]
    pane.drag(6, 9)
    pane.press("Enter")
    page.keyboard.type("a <b>rare</b> one")  # R would rerun the page, and A or M act on the view
    pane.press("Enter")
    assert spans(page) == [("a <b>rare</b> one", approx(4, abs=0.05), approx(5, abs=0.05))]
    pane.press("Delete")
    assert spans(page) == []
    pane.press("Control+z", "Control+z")
    assert spans(page) == [("BAD_marked", approx(4, abs=0.05), approx(5, abs=0.05))]
    pane.click("Forget my marks")
    assert spans(page) == []
    pane.click("Undo")
    assert len(spans(page)) == 1

    pane.click_name("Fp2")
    assert pane.view == (2.5, 12.5)
    open_tab(page, "Spectrum")
    assert "bad" in page.locator(".legendtext").all_text_contents()
    open_tab(page, "Signals")
    assert Pane(page).view == (2.5, 12.5)
    pane.click_name("Fp2")
    open_tab(page, "Spectrum")
    assert "bad" not in page.locator(".legendtext").all_text_contents()
    assert not faults(page)


@pytest.fixture(scope="module")
def day_server():
    app = Path(__file__).with_name("signals_app.py")
    with serve(app, command=STREAMLIT, env={"PYTHONPATH": str(ROOT)}) as running:
        yield running


def test_a_day_is_read_only_near_the_view(browser, day_server):
    page = visit(browser, day_server.url)
    pane, sent = Pane(page), []
    pane.root.hover()
    pane.click_overview(0.5)
    pane.press(*["Shift+ArrowRight"] * 8)
    time, values = pane.reading(*pane.point(0.5, 0.5))
    assert 30_000 < time < 55_000
    assert list(values.values()) == [approx(time / 60, abs=1)]

    page.get_by_role("button", name="Jump").click()
    settle(page, 300)
    assert pane.view == (49_999, 50_001)
    assert pane.y("E38")
    assert float(page.get_by_test_id("stCaptionContainer").inner_text()) < 400  # seconds, of 86,400

    page.expose_function("sent", lambda: sent.append(1))
    page.evaluate(
        "{const send = WebSocket.prototype.send;"
        "WebSocket.prototype.send = function (x) { sent(); send.call(this, x) }; 0}"
    )
    pane.press("ArrowRight", "ArrowLeft", "ArrowUp", "+", "Home")
    assert not sent
    pane.type("start", "1:00:00")
    assert sent and pane.view == (3600, 3601)


def test_keys_review_candidates_and_python_hears_each_decision(browser, day_server):
    page = visit(browser, day_server.url)
    pane, heard = Pane(page), page.get_by_test_id("stText")
    pane.root.hover()
    pane.press("n")
    assert pane.view == (69_997, 70_007)
    pane.press("e", "e", "a", "r")  # faster than the server answers
    expect(heard).to_have_text("70000 5 accepted | 300 4 rejected | 40000 4")
    assert pane.value("progress").startswith("3 of 3 (1 open)")
    pane.type("from", "11:06:38")
    pane.press("p", "u")
    expect(heard).to_have_text("70000 5 accepted | 300 4 | 39998 6")
    pane.press("Control+z")
    expect(heard).to_have_text("70000 5 accepted | 300 4 rejected | 39998 6")
    pane.drag(304, 306)
    assert float(heard.inner_text().split()[5]) == approx(6, abs=0.05)
    assert not faults(page)
