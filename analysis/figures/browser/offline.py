"""The browser over embedded excerpts, for a report that opens with no server."""

import base64
from collections.abc import Iterator
from html import escape

import numpy as np

from analysis.core.text import count
from analysis.figures.browser.assets import script
from analysis.figures.browser.header import describe
from analysis.figures.browser.signals import Signals
from analysis.figures.browser.tiles import Tiles

_BASE64 = 4 / 3


def browser_html(signals: Signals, megabytes: float = 1.5) -> str:
    """A self-contained fragment whose samples take at most `megabytes`, and that says so.

    It holds samples, channel names and the events given. It holds no name of the recording, no
    date, nothing of the patient and none of the file's own annotations.
    """
    tiles = Tiles(signals)
    chosen = excerpts(tiles, megabytes * 1e6 / _BASE64)
    message = base64.b64encode(tiles.message(describe(tiles) | {"name": ""}, chosen)).decode()
    size = _BASE64 * sum(map(tiles.n_bytes, chosen)) / 1e6
    held = f"all {signals.duration:,.0f} s"
    if len(chosen) < tiles.count:
        stretches = count(int(np.sum(np.diff(chosen, prepend=-2) > 1)), "excerpt")
        seconds = sum(tiles.n_bytes(i) / tiles.n_rows / 2 - 8 for i in chosen) / tiles.sfreq
        held = f"{seconds:,.0f} s of {signals.duration:,.0f} s, in {stretches}"
    caption = f"{signals.caption} This file holds {held} ({size:.2g} MB of samples)."
    return (
        f'<figure class="signals"><div></div><script>{{\n{script()}\n'
        f'inReport(document.currentScript.previousElementSibling, MARKUP, "{message}");\n'
        f"}}</script><figcaption>{escape(caption.strip())}</figcaption></figure>"
    )


def excerpts(tiles: Tiles, n_bytes: float) -> list[int]:
    """The tiles that fit: the opening view, the candidates, the events, then their surroundings."""
    chosen: set[int] = set()
    for number, view in enumerate(_views(tiles)):
        new = [index for index in view if index not in chosen]
        cost = np.cumsum([tiles.n_bytes(index) for index in new])
        if new and cost[-1] > n_bytes:
            chosen.update(new[: 0 if number else int(np.sum(cost <= n_bytes))])
            break
        chosen.update(new)
        n_bytes -= cost[-1] if new else 0
    return sorted(chosen)


def _views(tiles: Tiles) -> Iterator[range]:
    signals = tiles.signals
    length = min(signals.length, tiles.longest)
    longest = sorted(signals.events, key=lambda event: -event.duration)
    # As the browser places an event: in the middle, or a long one just after the left edge.
    starts = [signals.start] + [
        span.onset - max((length - span.duration) / 2, length / 10)
        for span in (*signals.candidates, *longest)
    ]
    starts = [min(max(start, 0), signals.duration - length) for start in starts]
    for page in range(int(signals.duration / length) + 2):
        for start in starts:
            for side in dict.fromkeys((page, -page)):
                yield tiles.between(start + side * length, start + (side + 1) * length)
