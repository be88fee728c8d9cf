"""What is wrong with each recording, why, and the ways to overrule a finding."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from analysis.core.text import markdown_text
from analysis.quality import QualityResult, QualitySettings, figures
from analysis.quality.steps.finding import MARKED, SWAPPED
from analysis.quality.steps.overrules import HEARTBEAT, HUM, entry, time_word, without
from analysis.quality.steps.record import Check
from dashboard.page import MethodPage
from dashboard.widgets import cleaning
from dashboard.widgets.browser import Editing, browse, jump
from dashboard.widgets.controls import mirror
from dashboard.widgets.display import Point, about, clicked_id, message, show, side_by_side

Page = MethodPage[QualitySettings, QualityResult]
SIGNALS = "Before and after"


def _open_signals(page: Page, seconds: float, channel: str) -> None:
    jump("quality", seconds, channel)
    page.space.tabs["quality"] = SIGNALS


def _open_channel(page: Page, c: Check, point: Point) -> None:
    if (index := clicked_id(point)) is not None:
        found = c.found.findings.get(name := c.channels[index])
        _open_signals(page, found.at if found else 0, name)


def findings(page: Page) -> None:
    index = page.pick_recording()
    c = page.result.checks[index]
    about(
        f"**{page.result.verdicts[index].capitalize()}.** "
        + markdown_text(f"Found: {'; '.join(c.faults_text()) or 'no fault'}."),
        "Every source in the brain reaches many electrodes, so each channel can be predicted from "
        r"the others: $x_i\approx\sum_{j\ne i}w_{ij}x_j$. What is left arose at that electrode. "
        "Flat and bridged channels are set aside first, then the noisy ones, worst first, so that "
        "a neighbour is not blamed. A rhythm, such as a seizure, is never a fault.",
    )

    def clicked(point: Point) -> None:
        _open_signals(page, float(point["x"]), c.channels[int(point["y"])])

    columns = st.columns([2, 3] if figures.has_head(c) else 1)
    if figures.has_head(c):
        with columns[0]:
            show(figures.head(c), on_click=partial(_open_channel, page, c))
    with columns[-1]:
        show(figures.channels_by_time(c), on_click=clicked)
    _overrule(page, index)


def _overrule(page: Page, index: int) -> None:
    """Each finding with its reason, and a tick for whether it is acted on."""
    c, s = page.result.checks[index], page.settings

    def say(setting: str, word: str, said: bool, undoes: Sequence[str] = ()) -> None:
        entries = without(page.recordings, index, getattr(s, setting), undoes or [word])
        page.space.settings["quality"] = s.replace(
            **{setting: (*entries, *[entry(c.before, word)] * said)}
        )
        st.rerun(scope="app")

    def tick(what: str, why: str, on: bool, change: Callable[[bool], None]) -> None:
        label = f"**{markdown_text(what)}.** {markdown_text(why)}"
        st.checkbox(
            label,
            help="Untick to leave it as recorded.",
            **mirror(f"quality.{index}.{what}", on, change),
        )

    def unless_kept(word: str) -> Callable[[bool], None]:
        return lambda on: say("keep", word, not on)

    st.markdown("#### What is repaired", anchors=False)
    exchanged = {name for pair in c.plan.swaps for name in pair}
    for name, one in c.found.findings.items():
        if one.fault != SWAPPED:
            tick(f"{name} is {one.fault}", one.reason, name not in c.plan.kept, unless_kept(name))
        elif name < one.partner:
            pair = [name, one.partner]
            exchange = partial(say, "swap", "/".join(pair), undoes=pair)
            tick(f"Exchange {name} and {one.partner}", one.reason, name in exchanged, exchange)
    for x in c.found.stretches[:MOST_STRETCHES] if s.mark_stretches else ():
        what = f"{x.start:.0f}–{x.stop:.0f} s is beyond repair"
        tick(what, x.reason, x in c.plan.stretches, unless_kept(time_word(x)))
    if (hum := c.found.hum) and s.remove_hum:
        why = f"{hum.size:.1f} µV on the median channel."
        tick(f"Hum at {hum.mains:g} Hz", why, bool(c.plan.hum), unless_kept(HUM))
    if (heart := c.found.heartbeat) and s.remove_heartbeat:
        why = f"{heart.rate:.0f} beats a minute, of up to {heart.size:.0f} µV."
        tick("Heartbeat", why, bool(c.plan.heartbeat), unless_kept(HEARTBEAT))
    others = [name for name in c.found.names if name not in c.found.findings]
    asked = [x for x in others if x in c.plan.faults and c.plan.faults[x].fault == MARKED]

    def ask(names: list[str]) -> None:
        for name in set(names) ^ set(asked):
            say("repair", name, name in names)

    st.multiselect(
        "Repair other channels too",
        others,
        help="They are interpolated, whatever was found.",
        **mirror(f"quality.{index}.repair", asked, ask),
    )


def signals(page: Page) -> None:
    index = page.pick_recording()
    about(
        markdown_text(f"Here: {page.result.done(index) or 'nothing to repair'}."),
        "A faulty channel is replaced by a spherical spline through the sound ones. A brief fault "
        "is patched in the same way. Where too many channels fail at once the stretch is marked, "
        "and every later step leaves it out.",
    )
    browse(figures.view(page.result.checks[index]), "quality", Editing(page.study, index))


def channels(page: Page) -> None:
    c = page.result.checks[page.pick_recording()]
    about(
        "How near each channel is to being called noisy.",
        "A channel is noisy if its residual is large beside the others', allowing for how far its "
        "neighbours are, and is also most of what it records.",
    )
    if plane := figures.noise_plane(c, page.settings.noisy_threshold):
        show(plane, on_click=partial(_open_channel, page, c))
    else:
        message("These channels are too few, or bipolar, and cannot predict one another.", "info")
    if c.repair.interpolated:
        show(figures.repaired_channels(c))


def heart_and_hum(page: Page) -> None:
    c = page.result.checks[page.pick_recording()]
    heart = c.found.heartbeat
    about(
        "What reaches every channel from outside the head." + " No heartbeat shows." * (not heart),
        "Hum is fitted as sinusoids in 2 s windows and subtracted, so no band is lost. Beats are "
        "timed by an ECG channel, or else by a matched filter on the EEG, and must come steadily "
        "at 40–160 a minute. Their mean is subtracted.",
    )
    side_by_side(figures.hum_spectrum(c), *([figures.mean_beat(c.before, heart)] if heart else []))


MOST_STRETCHES = 30
TABS: dict[str, Callable[[Page], None]] = {
    "Findings": findings,
    SIGNALS: signals,
    "Channels": channels,
    "Heartbeat and hum": heart_and_hum,
    cleaning.TAB: lambda page: cleaning.outcome(page.study),
}
