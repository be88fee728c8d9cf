"""What Python sends to the signal browser."""

import base64
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Channel, Recording
from analysis.figures import channel_spectra
from analysis.figures.browser import Curve, Event, Signals, as_rows, browser_html
from analysis.figures.browser.header import describe
from analysis.figures.browser.tiles import MISSING, Tiles


def noise(seconds=60, names=("Fp1", "F7", "T7"), **fields):
    data = np.random.default_rng(0).normal(0, 10, (len(names), seconds * 200))
    return Recording(data, 200, tuple(map(Channel, names)), **fields)


def unpack(message):
    at = 4 + int.from_bytes(message[:4], "little")
    header, tiles = json.loads(message[4:at]), []
    for index in header["tiles"]:
        rows, n = header["rows"], min(header["tile"], header["samples"] - index * header["tile"])
        offset, step = np.frombuffer(message, "<f8", 2 * rows, at).reshape(2, rows, 1)
        levels = np.frombuffer(message, "<i2", rows * n, at + 16 * rows).reshape(rows, n)
        tiles.append(np.where(levels == MISSING, np.nan, offset + step * levels))
        at += rows * (16 + 2 * n)
    assert at == len(message)
    return header, np.hstack(tiles)


def sent(signals):
    tiles = Tiles(signals)
    return unpack(tiles.message(describe(tiles), range(tiles.count)))


def test_samples_survive_an_offset_and_what_was_left_alone_is_exactly_zero():
    after = noise().transform(lambda x: x + 250_000)
    before = after.transform(lambda x: x + np.array([[0], [7], [0]])).pick(["T7", "F7"])
    rows = sent(Signals(after, before))[1]
    np.testing.assert_allclose(rows[:3], after.data, rtol=0, atol=0.001)
    assert not rows[[3, 5]].any()
    np.testing.assert_allclose(rows[4], 7)


def test_a_curve_lies_at_its_own_times():
    values, classes = np.array([1, 3, np.nan, 5]), np.array([0, 1, -1, 1])
    curve = Curve("score", values, 0.5, start=10, classes=classes, class_names="AB")
    header, rows = sent(Signals(noise(), curve=curve))
    at = 200 * np.array([5, 10, 11, 12, 14, 16, 20])
    np.testing.assert_allclose(rows[-2, at], [np.nan, 1, 2, 3, np.nan, 5, np.nan], atol=1e-3)
    assert rows[-1, at[[1, 3, 4, 5]]].round().tolist() == [0, 1, -1, 1]
    assert np.argmax(header["curve"]["overview"]) / 800 * 60 == pytest.approx(15, abs=0.1)


def test_the_version_follows_the_samples_and_not_the_events():
    def version(*arguments, **options):
        return describe(Tiles(Signals(*arguments, **options)))["version"]

    assert version(noise()) == version(noise(), events=[Event(1, 1, "blink")])
    assert version(noise()) != version(noise().transform(np.negative))
    assert version(noise()) != version(noise(), noise())


def test_a_bad_span_is_not_drawn_under_the_mark_that_made_it():
    mark = Annotation(10, 5, "BAD_marked")
    recording = noise(breaks=(mark, Annotation(14, 3, "BAD_gap"), Annotation(30, 0, "edge")))
    header = describe(Tiles(Signals(recording, events=[mark])), [mark])
    assert header["events"] == [[15, 2, "bad"], [30, 0, "bad"]]


def test_montages_are_offered_only_where_they_mean_something():
    referential = describe(Tiles(Signals(noise())))
    assert referential["pairs"] == [[0, 1], [1, 2]] and referential["referential"]
    bipolar = describe(Tiles(Signals(noise(names=("Fp1-F7", "F7-T7", "T7-P7")))))
    assert not bipolar["pairs"] and not bipolar["referential"]


def test_rows_without_a_unit_have_scales_of_their_own_and_stay_writable():
    rows = noise().data * [[1], [100], [0]]
    sizes = [c["size"] for c in sent(Signals(as_rows(rows, "abc", 200)))[0]["channels"]]
    assert sizes == pytest.approx([50, 5000, 1], rel=0.1)
    assert rows.flags.writeable


def test_signals_of_different_lengths_are_not_compared():
    with pytest.raises(UserError, match="2,000 samples before and 12,000 after"):
        Signals(noise(), noise(10))


def embedded(html):
    return unpack(base64.b64decode(re.search(r'MARKUP, "(.*)"\);', html)[1]))


def test_a_report_holds_the_candidates_within_its_stated_size():
    candidates = [Event(onset, 5, "seizure") for onset in (3000, 800, 2000)]
    html = browser_html(Signals(noise(3600), candidates=candidates), megabytes=0.6)
    header, rows = embedded(html)
    seconds, megabytes = re.search(r"holds (\d+) s of 3,600 s.*\((.*) MB", html).groups()
    assert int(seconds) == round(rows.shape[1] / 200)
    assert rows.size * 2 * 4 / 3e6 == pytest.approx(float(megabytes), abs=0.01)
    assert float(megabytes) <= 0.6
    assert {int(t * 200 / header["tile"]) for t in (0, 3000, 800, 2000)} <= set(header["tiles"])


def test_a_report_holds_nothing_of_the_patient():
    note = Annotation(1, 1, "BAD Erika coughs")
    recording = noise(name="Erika", subject="Erika", patient={"x": "Erika"}, annotations=(note,))
    html = browser_html(Signals(recording, caption="<script>"))
    assert "Erika" not in html + json.dumps(embedded(html)[0])
    assert html.count("<script") == html.count("</script") == 1


def test_the_spectrum_has_a_line_for_each_channel_and_sets_bad_ones_apart():
    recording = noise().transform(lambda x: x * [[1], [1], [10]])
    channels = (*recording.channels[:2], Channel("T7", bad=True))
    *lines, median = channel_spectra(replace(recording, channels=channels)).data
    assert [(x.hovertemplate[:2], x.name == "bad") for x in lines] == [
        ("Fp", False),
        ("F7", False),
        ("T7", True),
    ]
    assert [np.mean(x.y) for x in (*lines, median)] == pytest.approx([1, 1, 100, 1], rel=0.1)
