"""The signal browser: what it shows, and how that reaches the JavaScript in `web/`."""

from analysis.figures.browser.offline import browser_html
from analysis.figures.browser.signals import Curve, Event, Signals, as_rows

__all__ = ["Curve", "Event", "Signals", "as_rows", "browser_html"]
