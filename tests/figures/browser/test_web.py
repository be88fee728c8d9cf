"""The signal browser in Chromium, with no server and under a report's policy."""

import io
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from analysis.core.electrodes import standard_positions
from analysis.core.recording import Channel, Recording
from analysis.figures.browser import Curve, Event, Signals, browser_html
from analysis.preprocess import filter_signals
from tests.browser import launch
from tests.signal_browser import Pane

NAMES = ["Fp1", "Fp2", "F7", "F8", "T7", "T8", "P7", "P8", "O1", "O2"]
SFREQ = 200
POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"


def eeg(seconds=60, names=NAMES, **fields):
    data = np.random.default_rng(0).normal(0, 20, (len(names), seconds * SFREQ))
    channels = tuple(Channel(name, position=standard_positions().get(name)) for name in names)
    return Recording(data + 5 * np.arange(len(names))[:, None], SFREQ, channels, **fields)


@pytest.fixture(scope="module")
def running(chromium):
    with launch(shutil.which("chromium-headless-shell") or chromium) as browser:
        yield browser


@pytest.fixture
def show(running):
    contexts, errors = [], []

    def show(signals, megabytes=1.5, style="", **options):
        contexts.append(running.new_context(**options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(error))
        head = f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        page.set_content(f'{head}<body style="{style}">{browser_html(signals, megabytes)}')
        (pane := Pane(page)).canvas.hover()
        return pane

    yield show
    for context in contexts:
        context.close()
    assert not errors


def test_keys_wheel_buttons_and_drags_move_the_view(show):
    events = [Event(31, 2, "blink"), Event(50, 0, "spike", ["E60"])]
    pane = show(Signals(eeg(names=[f"E{i + 1}" for i in range(64)]), events=events), 3)
    mouse, scale = pane.page.mouse, float(pane.value("scale").split()[0])

    def top_row():
        return next(iter(pane.reading(*pane.point(0.5, 0.07))[1]))

    pane.press("ArrowLeft", "Shift+ArrowRight", "ArrowRight")
    assert pane.view == (12.5, 22.5)
    pane.press("Home", "+")
    assert pane.view == (15, 20) and float(pane.value("scale").split()[0]) < scale
    pane.click("Next page")
    pane.click("Longer page")
    assert pane.view == (17.5, 27.5)
    pane.drag(25, 20)
    assert pane.view == approx((22.5, 32.5), abs=0.05)
    mouse.wheel(-400, 0)
    pane.page.wait_for_timeout(100)
    assert pane.view == approx((17.5, 27.5), abs=0.05)
    assert top_row() == "E1"
    mouse.wheel(0, 100)
    pane.page.wait_for_timeout(100)
    assert top_row() == "E4"
    pane.press("ArrowUp", "n")
    assert top_row() == "E1" and pane.view == (27, 37)
    pane.press("n")
    assert pane.view == (45, 55) and pane.y("E60")
    pane.click_overview(0.25)
    assert 5 < pane.view[0] < 10
    pane.press(*["End"] * 9)
    assert pane.view == (0, 60)
    pane.press("?")
    assert pane.root.get_by_text("A quarter of a page").is_visible()
    assert not pane.root.get_by_text("Accept the candidate").is_visible()


def test_montages_and_the_filter_agree_with_numpy_and_scipy(show):
    recording = eeg()
    pane, x = show(Signals(recording, start=20)), recording.data

    def check(name, expected, tolerance=0.06):
        y = pane.y(name)
        for across in (0.1, 0.5, 0.9):
            time, values = pane.reading(pane.point(across, 0)[0], y)
            assert values == {name: approx(expected[round(time * SFREQ)], abs=tolerance)}

    check("F7", x[2])
    pane.field("montage").select_option("average")
    check("F7", x[2] - x.mean(axis=0))
    pane.press("v")
    check("F7–T7", x[2] - x[4])
    pane.menu("Filter")
    pane.type("highPass", 1)
    pane.type("lowPass", 70)
    pane.field("notch").select_option("60")
    pane.press("Escape")
    check("F7–T7", filter_signals(x[2] - x[4], SFREQ, 1, 70, 60), 0.1)
    pane.menu("Channels")
    pane.root.get_by_label("F7", exact=True).uncheck()
    assert "6 of 6 channels" in pane.root.get_attribute("aria-label")


def test_one_key_flips_before_and_after(show):
    after = eeg()
    pane = show(Signals(after, after.transform(lambda x: x + 12)))
    point = pane.point(0.5, 0)[0], pane.y("T7")
    both = pane.reading(*point)[1]
    assert both["T7 before"] - both["T7 after"] == approx(12, abs=0.1)
    for key, layer in ("b", "before"), ("b", "after"), ("b", "before"):
        pane.press(key)
        assert pane.reading(*point)[1] == {f"T7 {layer}": both[f"T7 {layer}"]}
    pane.press("d")
    assert pane.reading(*point)[1] == {"T7 removed": 12}


def picture(pane):
    return np.asarray(Image.open(io.BytesIO(pane.canvas.screenshot())).convert("RGB"), dtype=int)


def test_classes_colour_the_curve_and_the_map_follows_the_pointer(show):
    recording, first_half = eeg(10), np.arange(10 * SFREQ) < 5 * SFREQ
    frontal = np.outer(recording.directions[:, 1], np.where(first_half, 500, -500))
    recording = recording.transform(lambda x: x + frontal)
    gfp = Curve("GFP", recording.data.std(axis=0), SFREQ, classes=1 * ~first_half, class_names="AB")
    pane = show(Signals(recording, curve=gfp, scalp=True))
    for across, name, sign in (0.2, "A", 1), (0.6, "B", -1):
        assert pane.read(*pane.point(across, 0.5)).endswith(f"· {name}")
        pixels = picture(pane)
        redness, width = pixels[..., 0] - pixels[..., 2], pixels.shape[1]
        assert sign * redness[70, width - 110] > 50  # the front of the head
        assert sign * redness[195, width - 110] < -50
    assert redness[90, int(0.2 * width)] < -80 and redness[90, int(0.65 * width)] > 80


def test_it_follows_the_theme_and_is_sharp_on_a_dense_screen(show):
    dark = "--st-background-color: #101010; --st-text-color: #f0f0f0"
    pane = show(Signals(eeg()), style=dark, device_scale_factor=2)
    assert pane.canvas.evaluate("(canvas) => canvas.width / canvas.clientWidth") == 2
    traces = picture(pane)[100:400, 300:1500]
    assert abs(traces.min() - 16) < 5 and traces.max() > 200


def test_a_spike_of_one_sample_shows_in_a_long_view_and_in_saved_pictures(show):
    data = np.zeros((1, 600 * SFREQ))
    data[0, 300 * SFREQ] = 100
    recording = Recording(data, SFREQ, (Channel("a<b>&"),))
    pane = show(Signals(recording, length=600, events=[Event(10, 20, "</text>")]))
    png = np.asarray(Image.open(io.BytesIO(pane.saved("PNG"))).convert("L"))
    above = png[150 : len(png) // 3, 600:-300]
    assert 0 < (above < 150).any(axis=0).sum() < 6
    svg = ElementTree.fromstring(pane.saved("SVG"))
    assert {"a<b>&", "</text>", "Time (s)"} <= {x.text for x in svg.findall(".//{*}text")}
    points = [p.split() for p in svg.find(".//{*}path").get("d")[1:].split("L")]
    assert len({y for _, y in points}) == 2


def test_the_axis_follows_the_files_clock_across_a_gap(show):
    pane = show(Signals(eeg(origins=((0, 100), (5, 200))), file_clock=True))
    assert pane.view == (100, 205)
    pane.type("start", "3:30")
    assert pane.view == (210, 220)


def test_paging_skips_from_excerpt_to_excerpt(show):
    pane = show(Signals(eeg(900), candidates=[Event(700, 3, "seizure")]), megabytes=0.3)
    pane.press(*["Shift+ArrowRight"] * 2)
    assert 680 < pane.view[0] < 700
    assert not pane.value("notice")
    pane.click_overview(0.4)
    assert pane.value("notice").startswith("Not in this file")
