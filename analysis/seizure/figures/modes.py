"""One window: its channels, its IMFs and their Hilbert spectrum."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures import traces
from analysis.figures.signals import min_max, round_scale
from analysis.figures.style import BLUE, GREY, RED, colour_bar, figure, named_ticks, styled
from analysis.seizure.steps.emd.decomposition import hilbert_spectrum

MOST_POINTS = 2600
N_BANDS, N_TIMES = 45, 100
HIGHEST_HZ = 45
# Magma, but for its black, which Streamlit takes for one of its own placeholders.
GLOW = ("#0B0724", "#51127C", "#B73779", "#FC8961", "#FCFDBF")


@step
def window_traces(signals: Array, names: Sequence[str], sfreq: float, onset: float) -> Chart:
    drawing = traces({"EEG": signals}, names, sfreq, onset, height=470)
    return Chart("The window", drawing, "Resampled and filtered, as the classifier gets it.")


@step
def modes(windows: Mapping[str, Array], sfreq: float, start: float = 0.0) -> Chart:
    """A column for each (signal, IMFs, residue) × time array, all at one scale."""
    n_rows = len(next(iter(windows.values())))
    reach = max(np.quantile(np.abs(x[0] - x[0].mean()), 0.995) for x in windows.values())
    spacing = 1.7 * reach or 1.0
    bar, width = round_scale(spacing / 2), 1 / len(windows)
    layout: dict[str, Any] = {}
    lines, notes = [], []
    for panel, (title, rows) in enumerate(windows.items()):
        reduced, stride = min_max(rows - rows.mean(axis=1, keepdims=True), MOST_POINTS)
        colour, axis = RED if title.startswith("seizure") else BLUE, str(panel + 1) * bool(panel)
        lines += [
            {"type": "scatter", "mode": "lines", "x0": start, "dx": stride / sfreq}
            | {"y": (x / spacing - row).astype(np.float32), "xaxis": f"x{axis}"}
            | {"line": {"color": colour if row < n_rows - 1 else GREY, "width": 1}}
            | {"hovertemplate": "%{x:.2f} s<extra></extra>"}
            for row, x in enumerate(reduced)
        ]
        domain = [panel * width, (panel + 1) * width - 0.02]
        layout[f"xaxis{axis}"] = {"domain": domain, "anchor": "y", "title": {"text": "Time (s)"}}
        notes.append(
            {"xref": "paper", "yref": "paper", "x": domain[0], "y": 1, "showarrow": False}
            | {"text": plotly_text(title), "xanchor": "left", "yanchor": "bottom"}
        )
    bottom, half = 1 - n_rows, bar / spacing / 2
    notes.append(
        {"xref": "paper", "x": 0.995, "y": bottom, "xanchor": "left", "showarrow": False}
        | {"text": f"{bar:g} µV"}
    )
    scale = {"type": "line", "xref": "paper", "x0": 0.99, "x1": 0.99}
    scale |= {"y0": bottom - half, "y1": bottom + half, "line": {"color": GREY, "width": 3}}
    names = ["Signal", *(f"IMF {i}" for i in range(1, n_rows - 1)), "Residue"]
    drawing = figure(
        lines,
        height=max(110 + 60 * n_rows, 320),
        showlegend=False,
        margin={"r": 64},
        yaxis=named_ticks(names, range(0, -n_rows, -1)) | {"range": [bottom - 0.7, 0.9]},
        annotations=notes,
        shapes=[scale],
        **layout,
    )
    caption = "The IMFs run from fast to slow, and with the residue they add up to the signal."
    return Chart("Intrinsic mode functions", drawing, caption)


@step
def hilbert(windows: Mapping[str, Array], sfreq: float, top: float, start: float = 0.0) -> Chart:
    edges = np.linspace(0, min(top, HIGHEST_HZ), N_BANDS + 1)
    spectra = [hilbert_spectrum(x[1:-1], sfreq, edges, N_TIMES) for x in windows.values()]
    titles = [plotly_text(title) for title in windows]
    drawing = make_subplots(
        1, len(windows), shared_yaxes=True, subplot_titles=titles, horizontal_spacing=0.03
    )
    dx = next(iter(windows.values())).shape[1] / sfreq / N_TIMES
    for panel, spectrum in enumerate(spectra):
        cells = go.Heatmap(
            z=spectrum.astype(np.float32),
            x0=start + dx / 2,
            dx=dx,
            y0=edges[1] / 2,
            dy=edges[1],
            coloraxis="coloraxis",
            zsmooth="best",
            hovertemplate="%{x:.1f} s, %{y:.0f} Hz: %{z:.3g} µV<extra></extra>",
        )
        drawing.add_trace(cells, 1, panel + 1)
    drawing.update_xaxes(title_text="Time (s)").update_annotations(font_size=14)
    bar = colour_bar("Amplitude (µV)")
    highest = max(np.quantile(spectrum, 0.995) for spectrum in spectra) or 1.0
    colour = {"colorscale": GLOW, "cmin": 0, "cmax": highest, "colorbar": bar}
    caption = "The IMFs' amplitude at their instantaneous frequency. A rhythm is a bright ridge."
    return Chart("Hilbert spectrum", styled(drawing, y="Frequency (Hz)", coloraxis=colour), caption)
