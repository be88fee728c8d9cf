"""The signals, their global field power and its peaks."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures.browser import Curve, Signals
from analysis.figures.signals import POINTS_A_TRACE, min_max, span_marks, window
from analysis.figures.style import GREY, colours, faded, figure
from analysis.microstates.figures.maps import heads
from analysis.microstates.steps.backfit import Segmentation
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.peaks import gfp

MOST_COLOURED_SAMPLES = 6000
MOST_MARKERS = 2000


@step
def gfp_trace(
    recording: Recording,
    fit: Segmentation,
    peaks: Array,
    names: Sequence[str],
    start: float,
    length: float,
) -> Chart:
    """`peaks` are samples of this recording."""
    view, sfreq = window(recording, start, length), recording.sfreq
    power, labels = gfp(recording.data[:, view]), fit.labels[view]
    start, coloured = view.start / sfreq, len(power) <= MOST_COLOURED_SAMPLES
    reduced, stride = min_max(power, MOST_COLOURED_SAMPLES if coloured else POINTS_A_TRACE)
    line = {"x0": start, "dx": stride / sfreq, "y": reduced.astype(np.float32)}
    line |= {"line": {"color": GREY, "width": 1}, "mode": "lines", "showlegend": False}
    data = [line | {"hoverinfo": "skip"}]
    peaks = peaks[(peaks >= view.start) & (peaks < view.stop)] - view.start
    peaks = np.sort(peaks[np.argsort(-power[peaks])[:MOST_MARKERS]])
    for state, (name, colour) in enumerate(colours(names).items()):
        own = peaks[labels[peaks] == state]
        if coloured:
            heights = np.where(labels == state, power, 0).astype(np.float32)
            data.append(
                {"x0": start, "dx": 1 / sfreq, "y": heights, "fill": "tozeroy", "mode": "lines"}
                | {"line": {"width": 0, "shape": "hvh"}, "fillcolor": faded(colour, 0.5)}
                | {"hoverinfo": "skip", "showlegend": False}
            )
        data.append(
            {"x": start + own / sfreq, "y": power[own].astype(np.float32), "mode": "markers"}
            | {"marker": {"color": colour, "size": 9}, "name": plotly_text(name)}
            | {"hovertemplate": "%{x:.3f} s, %{y:.1f} µV"}
        )
    stop = view.stop / sfreq
    drawing = figure(
        data,
        "Time (s)",
        "GFP (µV)",
        330,
        xaxis={"range": [start, stop]},
        yaxis={"rangemode": "tozero"},
        **span_marks(recording.bad_spans, start, stop),
    )
    caption = "Each dot is a peak, in the colour of its microstate."
    if len(peaks) == MOST_MARKERS:
        caption += f" Only the {MOST_MARKERS:,} highest are marked."
    return Chart("Global field power", drawing, caption)


def instant_map(recording: Recording, states: States, sample: int) -> Chart:
    values = recording.data[:, sample]
    r = np.abs(states.maps @ values) / (np.linalg.norm(values) or 1)
    title = f"{sample / recording.sfreq:.3f} s"
    drawing = heads(values, recording.channels, [title], unit="µV", size=270)
    caption = f"In {recording.name}. Most like map {states.names[r.argmax()]}: |r| = {r.max():.2f}."
    return Chart("The field at that instant", drawing, caption)


def view(recording: Recording, fit: Segmentation, names: Sequence[str]) -> Signals:
    power = Curve("GFP", gfp(recording.data), recording.sfreq, 0, "µV", None, fit.labels, names)
    caption = "The EEG as analysed, under its global field power in the microstates' colours."
    return Signals(recording, curve=power, length=2, scalp=True, caption=caption)
