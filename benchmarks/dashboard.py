"""The dashboard in Chromium, beside a bare Streamlit page, timed until it stops changing."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import psutil

from analysis.workflow.methods import NAMES
from tests.browser import ROOT, STREAMLIT, faults, launch, serve, settle, visit
from tests.signal_browser import Pane

REPEATS = 5
# For each page: a tab to switch to and back from, and the sliders of some settings.
ACTIONS = {
    "quality": ("Before and after", ["Noisy from"]),
    "microstates": ("Silhouettes", ["Number of maps", "Smoothing"]),
    "muscle": ("Before and after", ["Burst threshold", "Protect up to"]),
    "ocular": ("Before and after", ["Cases that vote", "Threshold"]),
    "seizure": ("Labels", ["Threshold"]),
}
_WATCH = """
new MutationObserver(() => {
  window.changed = performance.now();
  if (document.querySelector('.js-plotly-plot .main-svg')) window.drawn ??= performance.now();
}).observe(document, {subtree: true, childList: true, attributeFilter: ['data-test-script-state']});
const browsers = new WeakSet();  // each lives in a shadow root, which the observer does not see
setInterval(() => {
  for (const host of document.querySelectorAll('[data-testid^=stBidi]')) {
    const root = host.shadowRoot?.querySelector('[aria-label^=Signals]');
    if (!root || (browsers.has(root) && root.ariaBusy == 'false')) continue;
    browsers.add(root);
    window.changed = performance.now();
    if (root.ariaBusy == 'false') window.drawn ??= performance.now();
    else browsers.delete(root);
  }
}, 10);
for (const kind of ['keydown', 'click'])
  addEventListener(kind, () => { window.asked = performance.now() }, true);
"""
_UNTIL_DRAWN = """(root) => { window.done = new Promise((done) => {
  const wait = (start) => requestAnimationFrame(() => setTimeout(() =>
    root.ariaBusy == 'false' ? done(performance.now() - start) : wait(start)));
  for (const kind of ['keydown', 'pointerdown']) addEventListener(kind, (event) => {
    if (event.key != 'Shift') wait(performance.now()) }, true);
}) }"""


def _load(browser: Any, url: str) -> tuple[Any, float]:
    """A new visitor's page, and the seconds until its first figure."""
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.set_default_timeout(300_000)
    page.add_init_script(_WATCH)
    page.goto(url)
    page.wait_for_function("window.drawn")
    settle(page)
    return page, page.evaluate("window.drawn") / 1000


def _first_figure(browser: Any, url: str) -> float:
    times = []
    for _ in range(3):
        page, seconds = _load(browser, url)
        page.context.close()
        times.append(seconds)
    return median(times)


def _timed(page: Any, *actions: Callable[[], None]) -> float:
    times = []
    for action in actions * REPEATS:
        action()
        settle(page)
        times.append(page.evaluate("window.changed - window.asked") / 1000)
    assert not faults(page)
    return median(times)


def _slide(page: Any, label: str) -> float:
    return _timed(page, lambda: page.get_by_role("slider", name=label).first.press("ArrowRight"))


def _line(work: str, seconds: float, bare: float, most: float) -> str:
    verdict = "holds" if seconds <= most * bare else "SHORT"
    return (
        f"| {work} | {seconds:.3f} s | {bare:.2f} s | {seconds / bare:.2f}× ({verdict}: {most}×) |"
    )


def _page_rows(browser: Any, url: str, name: str, load: float, rerun: float) -> Iterator[str]:
    page, first = _load(browser, f"{url}/{name}")
    page.context.close()
    yield _line(f"{name}: first figure, first visitor", first, load, 5)
    yield _line(f"{name}: first figure", _first_figure(browser, f"{url}/{name}"), load, 5)
    page, (tab, settings) = _load(browser, f"{url}/{name}")[0], ACTIONS[name]
    for label in settings:
        yield _line(f"{name}: setting {label}", _slide(page, label), rerun, 4)
    tabs = page.get_by_test_id("stMain").get_by_role("tab")
    for label in tabs.all_inner_texts():
        home = tabs.get_by_text(tab if label != tab else tabs.first.inner_text(), exact=True)
        times = []
        for _ in range(4):  # the first is not a tab seen before
            home.click()
            settle(page, 400)
            tabs.get_by_text(label, exact=True).click()
            settle(page, 400)
            times.append(page.evaluate("window.changed - window.asked") / 1000)
        yield _line(f"{name}: tab {label}", median(times[1:]), rerun, 3)
    page.context.close()


def _browser_rows(browser: Any, url: str, rerun: float) -> Iterator[str]:
    """On a day of 64 channels, from the key or the click to the frame that has every sample."""
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.goto(url)
    pane = Pane(page)
    pane.root.hover()

    def timed(action: Callable[[], None]) -> float:
        settle(page)
        pane.root.evaluate(_UNTIL_DRAWN)
        action()
        return float(page.evaluate("window.done")) / 1000

    keys = ["Shift+ArrowRight", "Shift+ArrowLeft"] * REPEATS
    yield _line("browser: a page", median(timed(partial(pane.press, x)) for x in keys), rerun, 0.2)
    jumps = (timed(partial(pane.click_overview, 0.15 * n)) for n in range(1, REPEATS + 1))
    yield _line("browser: a far jump", median(jumps), rerun, 3)
    page.context.close()


def speed() -> Iterator[str]:
    with launch(shutil.which("chromium")) as browser, tempfile.TemporaryDirectory() as folder:
        script = shutil.copy(Path(__file__).with_name("bare_page.py"), folder)
        quiet = ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
        with serve(script, command=STREAMLIT + quiet, cwd=folder) as bare:
            page, cold = _load(browser, bare.url)
            rerun = _slide(page, "Cycles")
            page.context.close()
            load = _first_figure(browser, bare.url)
        yield f"The bare page's first visitor waits {cold:.2f} s.\n"
        yield "| Action | Ours | Bare page | Ratio |\n|---|---|---|---|"
        day = ROOT / "tests/dashboard/signals_app.py"
        with serve(day, command=STREAMLIT + quiet, env={"PYTHONPATH": str(ROOT)}) as server:
            yield from _browser_rows(browser, server.url, rerun)
        with serve(env={"EEGLENS_WARM_UP": "0"}) as server:
            for name in NAMES:
                yield from _page_rows(browser, server.url, name, load, rerun)


def memory() -> Iterator[str]:
    """Visitor after visitor, each with a result of their own, on a small cache."""
    small = {"EEGLENS_CACHE_MB": "300", "EEGLENS_WARM_UP": "0"}
    with launch(shutil.which("chromium")) as browser, serve(env=small) as server:
        sizes = []
        for seed in range(14):
            for name in NAMES:
                visit(browser, f"{server.url}/{name}?seed={seed}")
                browser.leave()
            sizes.append(f"{psutil.Process(server.pid).memory_info().rss / 2**20:.0f}")
        yield (
            f"Server memory (MB) after each five visitors, with a 300 MB cache: {', '.join(sizes)}"
        )
