"""The signal browser as a user meets it: by keys, the pointer and what it says."""

import re

from playwright.sync_api import expect

_FRAME = "new Promise((done) => requestAnimationFrame(done))"


class Pane:
    def __init__(self, page):
        self.page, self.root = page, page.locator("[aria-label^=Signals]").first
        self.canvas = self.root.locator("canvas")
        self.root.scroll_into_view_if_needed()
        self.wait()

    def wait(self):
        """Until the view is drawn with all its samples, and Python has every change."""
        self.page.evaluate(_FRAME)
        expect(self.root).to_have_attribute("aria-busy", "false", timeout=20_000)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.wait()

    def click(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()
        self.wait()

    def menu(self, name):
        self.root.locator("summary", has_text=name).click()

    def field(self, name):
        return self.root.locator(f"[name={name}]")

    def value(self, name):
        return self.field(name).evaluate("(field) => field.value")

    def type(self, name, text):
        self.field(name).fill(str(text))
        self.press("Enter")

    @property
    def view(self):
        """Its start and end, in seconds."""
        times = self.root.get_attribute("aria-label").rpartition(", ")[2].split(" to ")
        return tuple(map(_seconds, times))

    def point(self, across, down):
        """By shares of the canvas."""
        box = self.canvas.bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def read(self, x, y):
        self.page.mouse.move(x, y)
        return self.root.locator(".readout").text_content()

    def reading(self, x, y):
        """The time in the readout, and its values by name."""
        time, *parts = self.read(x, y).replace("−", "-").split(" · ")
        pairs = (part.split(": ") for part in parts if ": " in part)
        return _seconds(time), {name: float(value.split()[0]) for name, value in pairs}

    def x(self, time):
        (left, y), (right, _) = self.point(0.3, 0.6), self.point(0.6, 0.6)
        first, last = self.reading(left, y)[0], self.reading(right, y)[0]
        return left + (time - first) / (last - first) * (right - left)

    def y(self, channel):
        (x, top), (_, bottom) = self.point(0.4, 0.08), self.point(0.4, 0.8)
        named = re.compile(rf"· {channel}\b")
        return next(y for y in range(int(top), int(bottom), 12) if named.search(self.read(x, y)))

    def drag(self, start, stop):
        """From one time to another."""
        (a, b), y = (self.x(start), self.x(stop)), self.point(0, 0.6)[1]
        self.page.mouse.move(a, y)
        self.page.mouse.down()
        self.page.mouse.move(b, y, steps=3)
        self.page.mouse.up()
        self.wait()

    def click_name(self, channel):
        self.page.mouse.click(self.point(0, 0)[0] + 30, self.y(channel))
        self.wait()

    def click_overview(self, share):
        """`share` is of the canvas, whose margins are not part of the recording."""
        self.page.mouse.click(self.point(share, 1)[0], self.point(share, 1)[1] - 27)
        self.wait()

    def saved(self, kind):
        self.menu("Save")
        with self.page.expect_download() as download:
            self.click(kind)
        return download.value.path().read_bytes()


def _seconds(text):
    parts = text.removesuffix(" s").split(":")
    return sum(float(part) * 60**place for place, part in enumerate(reversed(parts)))
