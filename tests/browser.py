"""A real server and a real browser, for tests and benchmarks."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from analysis.share import link
from analysis.share.recipe import Writer
from analysis.workflow.study import Study
from tests.samples import SMALL

ROOT = Path(__file__).resolve().parents[1]
EEGLENS = [sys.executable, "-m", "analysis.cli", "--no-browser", "--port", "{port}"]
STREAMLIT = [sys.executable, "-m", "streamlit", "run", "--server.headless=true"]
STREAMLIT += ["--server.port={port}"]
PATIENCE_MS = 180_000  # a first run compiles kernels


@contextmanager
def serve(*arguments, command=EEGLENS, cwd=ROOT, env=None, port=0):
    """Yields the server's process, with its address as `url` and its output in `log`."""
    if not port:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    words = [str(word).replace("{port}", str(port)) for word in (*command, *arguments)]
    with tempfile.TemporaryDirectory() as own, Path(own, "log").open("w") as log:
        # Nothing goes into the user's data folder, and nothing is left of a killed server.
        apart = {"EEGLENS_DATA": f"{own}/data", "EEGLENS_KEEP_DAYS": "", "TMPDIR": own}
        process = subprocess.Popen(
            words, cwd=cwd, stdout=log, stderr=log, env=os.environ | apart | (env or {})
        )
        process.url, process.port, process.log = f"http://127.0.0.1:{port}", port, Path(log.name)
        try:
            for _ in range(1200):
                assert process.poll() is None, process.log.read_text()
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield process
        finally:
            process.kill()
            process.wait()


_NO_ANIMATION = """const sheet = new CSSStyleSheet();
sheet.replaceSync('*, ::before, ::after {animation: none !important; transition: none !important}');
document.adoptedStyleSheets = [sheet]"""


class Browser:
    """Tabs that share nothing, and are used again: a new one costs seconds of compiling scripts."""

    def __init__(self, chromium):
        self.chromium, self.idle, self.busy = chromium, [], []

    def new_context(self, **options):
        return self.chromium.new_context(**options)

    def tab(self):
        if not self.idle:
            context = self.new_context()
            context.set_default_timeout(PATIENCE_MS)
            context.add_init_script(_NO_ANIMATION)
            self.idle.append(context.new_page())
        self.busy.append(self.idle.pop())
        return self.busy[-1]

    def leave(self):
        """Every visitor goes, and their tabs forget them."""
        while self.busy:
            if (page := self.busy.pop()).is_closed():
                continue
            page.evaluate("try { localStorage.clear(); sessionStorage.clear() } catch {}")
            page.goto("about:blank")
            page.context.clear_cookies()
            self.idle.append(page)


@contextmanager
def launch(executable):
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=["--disable-gpu"])
        try:
            yield Browser(chromium)
        finally:
            chromium.close()


def visit(browser, url, *, width=1440, height=1000, theme="light"):
    """A new visitor, once the page has finished."""
    page = browser.tab()
    page.set_viewport_size({"width": width, "height": height})
    page.emulate_media(color_scheme=theme)
    reload(page, url)
    return page


_QUIET = """(ms) => {
  const app = document.querySelector('[data-testid=stApp]');
  const busy = app?.dataset.testScriptState != 'notRunning'
    || document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
    || [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
         .some((chart) => chart.offsetParent && !chart.querySelector('.main-svg'));
  if (busy || !window.quietSince) window.quietSince = performance.now();
  return performance.now() - window.quietSince > ms;
}"""


def settle(page, quiet_ms=450):
    """Wait until the script has run and every chart is drawn."""
    page.evaluate("window.quietSince = 0")
    page.wait_for_function(_QUIET, arg=quiet_ms, polling=50)


def reload(page, url=None):
    """The same visitor, at the same address or at another."""
    page.goto(url) if url else page.reload()
    page.locator("h1").first.wait_for()
    settle(page)


def small(server, address):
    """The address of a page, on an example that takes little time."""
    study = link.pack(Writer().study(Study(simulation=SMALL)))
    return f"{server.url}/{address}{'&' if '?' in address else '?'}study={study}"


def text(page):
    return page.get_by_test_id("stApp").inner_text().replace("\u2060", "")


def press(page, label):
    page.get_by_role("button", name=label).first.click()
    settle(page)


def go(page, title):
    page.get_by_test_id("stTopNavLink").get_by_text(title, exact=True).click()
    settle(page)


def open_tab(page, label):
    page.get_by_role("tab", name=label, exact=True).first.click()
    settle(page)


def upload(page, paths):
    """Through the first uploader of the page: the sidebar's, or that of Recordings."""
    with page.expect_response(lambda response: "upload_file" in response.url):
        page.locator("input[type=file]").first.set_input_files([str(path) for path in paths])
    page.wait_for_function("!document.querySelector('[data-testid^=stFileChip]')")
    settle(page)


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").get_by_text(label, exact=True).first.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def headlines(page):
    labels = page.get_by_test_id("stMetricLabel").all_inner_texts()
    values = page.get_by_test_id("stMetricValue").all_inner_texts()
    return dict(zip(map(str.strip, labels), values, strict=True))


def faults(page):
    """Tracebacks and error messages on the page."""
    shown = page.locator("[data-testid=stException], [data-testid=stAlertContentError]")
    return shown.all_inner_texts()


def nudge(page, label, key="ArrowRight"):
    """Move a slider by the keyboard."""
    page.get_by_role("slider", name=label).first.press(key)
    settle(page)


def click_point(page, chart, index=0):
    """Click a marker or a bar of the chart with this key."""
    point = page.locator(f".st-key-{chart} .plot .point, .st-key-{chart} .overplot .point").nth(
        index
    )
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_timeout(200)  # Plotly clicks what it has seen the pointer on
    page.mouse.down()
    page.mouse.up()
    settle(page)
