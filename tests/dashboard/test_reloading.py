"""Work survives real reloads and a restart, in Chromium."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

from tests.browser import (
    STREAMLIT,
    faults,
    go,
    headlines,
    nudge,
    press,
    reload,
    serve,
    settle,
    small,
    text,
    upload,
    visit,
)
from tests.dashboard.conftest import QUIET
from tests.samples import write_short, write_study


def test_work_survives_reloads_a_link_and_a_restart(browser, tmp_path):
    files = sorted(write_study(tmp_path / "study", "muscle").parent.glob("*.edf"))[:1]
    env = QUIET | {"EEGLENS_DATA": str(tmp_path / "data")}
    # A link is the first that this server sees, so Streamlit runs the page without app.py.
    with serve("app.py", command=STREAMLIT, env=env) as first:
        page = visit(browser, small(first, "muscle"))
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
        go(page, "Recordings")
        assert list((tmp_path / "data").rglob("*.edf"))
        page.get_by_role("button", name="Start afresh").click()
        press(page, "Delete my files and work")
        assert "Simulated" in text(page) and not list((tmp_path / "data").rglob("*.edf"))
        assert not faults(page)


def test_a_visitor_through_a_proxy_keeps_their_work_for_the_visit(browser, server, tmp_path):
    with proxy(server.port) as url:
        page = visit(browser, url)
        upload(page, [write_short(tmp_path / "mine.edf")])
        reload(page)
        assert "mine.edf" in text(page) and "Kept for this visit" in text(page)
        assert [one["expires"] for one in page.context.cookies() if "eeglens" in one["name"]] == [
            -1
        ]
        browser.leave()
        assert "mine.edf" not in text(visit(browser, url))
        browser.leave()
    assert not list(server.log.with_name("data").rglob("mine.edf"))


@contextmanager
def proxy(port):
    """The plainest kind: it passes bytes on, and adds no header."""

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as server:
                other = {self.request: server, server: self.request}
                while data := (ready := select.select(list(other), [], [])[0][0]).recv(2**16):
                    other[ready].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        relay.daemon_threads = True
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{relay.server_address[1]}"
        relay.shutdown()


def test_a_page_works_where_the_browser_keeps_no_cookie(browser, server):
    page = browser.new_context().new_page()
    page.add_init_script("Object.defineProperty(document, 'cookie', {get: () => '', set() {}})")
    reload(page, server.url)
    page.get_by_text("Lost on a reload").wait_for()
    assert not faults(page)
    page.context.close()
