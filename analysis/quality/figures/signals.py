"""What was removed or repaired: hum, the mean heartbeat, and interpolated channels."""

import numpy as np
import plotly.graph_objects as go

from analysis.core.recording import Recording
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures import spectra, traces
from analysis.figures.browser import Event, Signals
from analysis.figures.signals import round_scale, window
from analysis.figures.style import GREY, RED, faded, figure
from analysis.quality.steps.heart import Heartbeat
from analysis.quality.steps.record import Check

MOST_ROWS = 8


def view(c: Check) -> Signals:
    """Before and after, opening on the fault that shows first."""
    events = [
        Event(x.onset, x.duration, "patched", [x.description], "A brief fault of this channel.")
        for x in c.repair.patches
    ]
    at = min((one.at for one in c.plan.faults.values() if one.at), default=0)
    caption = "As recorded and as repaired. Neither is filtered."
    return Signals(c.after, c.before, events, start=max(at - 3, 0), caption=caption)


def hum_spectrum(c: Check) -> Chart:
    hum = c.found.hum
    highest = max(hum.lines[-1] + 10 if hum else 0, 70)
    drawing = spectra({"before": c.before, "after": c.after}, highest)
    caption = "The mean over the channels, with a band over the middle 80%. " + (
        f"Hum at {hum.mains:g} Hz is {hum.size:.1f} µV on the median channel, and "
        f"{hum.largest:.1f} µV on {hum.channel}."
        if hum
        else "No line stands out at 50 or 60 Hz."
    )
    return Chart("Mains hum", drawing, caption)


def mean_beat(recording: Recording, heart: Heartbeat) -> Chart:
    every = max(len(heart.lags) // 200, 1)
    beat, lags = heart.beat[:, ::every], 1000 * heart.lags[::every]
    largest = int(np.ptp(beat, axis=1).argmax())
    name = recording.names[heart.rows[largest]]
    parted = np.column_stack([beat, np.full(len(beat), np.nan)]).astype(np.float32)
    lines = [
        go.Scatter(
            x=np.tile(np.r_[lags, np.nan], len(beat)).astype(np.float32),
            y=parted.ravel(),
            name="each channel",
            line={"color": faded(GREY, 0.5), "width": 1},
            hoverinfo="skip",
        ),
        go.Scatter(x=lags, y=beat[largest], name=plotly_text(name), line_color=RED),
    ]
    caption = (
        f"The heart's field over {len(heart.times):,} beats at {heart.rate:.0f} a minute, timed by "
        f"{heart.source or 'the EEG alone'}: up to {heart.size:.0f} µV."
    )
    return Chart("The mean heartbeat", figure(lines, "Time from the beat (ms)", "µV"), caption)


def repaired_channels(c: Check) -> Chart:
    names = list(c.repair.interpolated[:MOST_ROWS])
    rows = [c.before.names.index(name) for name in names]
    at = max((c.plan.faults[name].at for name in names if name in c.plan.faults), default=0)
    view = window(c.before, at - 3, 8)
    layers = {"before": c.before.data[rows, view], "after": c.after.data[rows, view]}
    scale = round_scale(8 * float(np.median(layers["after"].std(axis=1))))
    drawing = traces(layers, names, c.before.sfreq, view.start / c.before.sfreq, scale=scale)
    caption = "Faulty channels as recorded, and as interpolated from the sound ones."
    return Chart("Interpolated channels", drawing, caption)
