"""Work survives real reloads and a restart, in Chromium."""

from tests.browser import faults, headlines, nudge, serve, settle, upload, visit
from tests.dashboard.conftest import QUIET
from tests.dashboard.test_browser import press, text
from tests.samples import write_study


def reload(page, url=None):
    page.goto(url) if url else page.reload()
    page.locator("h1").first.wait_for()
    settle(page)
    assert not faults(page)


def go(page, title):
    page.get_by_test_id("stTopNavLink").get_by_text(title, exact=True).click()
    settle(page)


def test_work_survives_reloads_a_link_and_a_restart(browser, tmp_path):
    files = sorted(write_study(tmp_path / "study", "muscle").parent.glob("*.edf"))[:1]
    env = QUIET | {"EEGLENS_DATA": str(tmp_path / "data")}
    with serve(env=env) as first:
        page = visit(browser, f"{first.url}/muscle")
        upload(page, files)
        nudge(page, "Burst threshold", "End")
        press(page, "Use as input on other pages")
        press(page, "Share")
        page.get_by_role("textbox", name="Your notes").fill("Seen by me")
        page.get_by_role("textbox", name="Your notes").blur()
        settle(page)
        numbers, address = headlines(page), page.url
        reload(page)
        assert headlines(page) == numbers and "Kept for 7 days" in text(page)
        assert page.url == address and "Other work" not in text(page)

        reload(page, f"{first.url}/muscle?threshold=2")
        assert headlines(page) != numbers and "Your own is kept" in text(page)
        go(page, "Home")
        reload(page)
        assert files[0].name in text(page) and "Your own is kept" in text(page)
        press(page, "Back to mine")
        (token,) = (one["value"] for one in page.context.cookies() if one["name"] == "eeglens")
        assert token not in address + page.content() + first.log.read_text()
        page.evaluate("window.stayed = true")

    with serve(env=env, port=first.port):
        page.wait_for_selector("[data-test-connection-state=CONNECTED]")
        settle(page)
        go(page, "Muscle artifacts")
        assert page.evaluate("window.stayed") and headlines(page) == numbers
        page.evaluate("sessionStorage.clear()")  # as in a new tab
        reload(page, f"{first.url}/muscle")
        assert headlines(page) == numbers and "Other pages use this" in text(page)
        press(page, "Share")
        assert page.get_by_role("textbox", name="Your notes").input_value() == "Seen by me"
        page.keyboard.press("Escape")
        assert list((tmp_path / "data").rglob("*.edf"))
        page.get_by_role("button", name="Start afresh").click()
        press(page, "Delete my files and work")
        assert "Simulated" in text(page) and not list((tmp_path / "data").rglob("*.edf"))


def test_a_page_works_where_the_browser_keeps_no_cookie(browser, server):
    page = browser.new_context().new_page()
    page.add_init_script("Object.defineProperty(document, 'cookie', {get: () => '', set() {}})")
    reload(page, f"{server.url}/recordings")
    assert "Lost on a reload" in text(page) and "Simulated" in text(page)
    page.context.close()
