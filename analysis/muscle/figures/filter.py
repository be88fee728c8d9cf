"""What the adaptive filter saw in one stretch, and what it took."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.result import Chart
from analysis.figures import scalp_maps
from analysis.figures.style import RED, colour_bar, colours, faded, figure
from analysis.muscle.steps.adaptive import Piece, shares
from analysis.muscle.steps.frames import power_of
from analysis.muscle.steps.record import Cleaning

MOST_SOURCES = 4
HIGHEST_HZ = 70


@dataclass(frozen=True, eq=False)
class Stretch:
    """A piece of a burst, or a sample of steady muscle."""

    piece: Piece
    steady: bool
    name: str
    loudness: float


def stretches(c: Cleaning) -> list[Stretch]:
    """The bursts in order of time, then each five minutes' steady muscle."""
    if not c.filter:
        return []
    frames, bursts, samples = c.filter.frames, [], []

    def of(piece: Piece, kind: str) -> Stretch:
        start, stop = frames.centres[piece.index[[0, -1]]] / frames.sfreq
        loudness = float(c.bursts.level[:, piece.index].sum()) * (kind != "Steady")
        return Stretch(piece, kind == "Steady", f"{kind} at {start:.1f}–{stop:.1f} s", loudness)

    for piece in c.filter.pieces:
        if piece.patterns.size:
            bursts.append(of(piece, "Rhythm" if piece.rhythmic.all() else "Burst"))
    for steady in c.filter.steady:
        own = (piece for piece in c.filter.pieces if piece.steady is steady)
        samples.append(of(max(own, key=lambda x: (not x.patterns.size, len(x.index))), "Steady"))
    return bursts + samples


def loudest(found: list[Stretch]) -> int:
    return int(np.argmax([stretch.loudness for stretch in found]))


@dataclass(frozen=True, eq=False)
class _Sources:
    """The strongest first."""

    patterns: Array  # (sources, channels)
    power: Array  # (sources, frames, frequencies) in µV²/Hz on the channel nearest to each
    gain: Array


@step
def _sources(c: Cleaning, number: int) -> _Sources:
    if not c.filter or not (found := stretches(c)):
        raise UserError(f"The adaptive filter found no muscle in {c.before.name}.")
    stretch, frames, s = found[number], c.filter.frames, c.settings
    spectra = frames.spectra(c.eeg.data, stretch.piece.index)
    parts = list(shares(spectra, stretch.piece, c.filter, s.protect_hz, s.strength))
    patterns, sources, gain = parts[-1 if stretch.steady else 0]
    density = 2 / (frames.sfreq * (frames.window**2).sum())
    power = power_of(sources) * density * (patterns**2).max(axis=0)[:, None, None]
    order = np.argsort(-power[..., frames.bins(24)].sum(axis=(1, 2)))
    patterns = patterns * np.sign(patterns[np.abs(patterns).argmax(axis=0), range(len(order))])
    return _Sources(patterns.T[order], power[order], gain[order])


def n_sources(c: Cleaning, number: int) -> int:
    return len(_sources(c, number).patterns)


@step
def filter_maps(c: Cleaning, number: int) -> Chart:
    """A click carries the source's index."""
    patterns = _sources(c, number).patterns
    shown = patterns[:MOST_SOURCES]
    titles = [f"Source {i + 1}" for i in range(len(shown))]
    drawing = scalp_maps(
        shown, c.eeg.positions, c.eeg.names, titles, columns=MOST_SOURCES, size=170
    )
    some = f" The strongest {len(shown)} of {len(patterns)}." * (len(patterns) > len(shown))
    caption = f"{stretches(c)[number].name}. Muscle is focal, and lies at the rim.{some}"
    return Chart("The sources' scalp patterns", drawing, caption, "Click a map to see its source.")


@step
def filter_gain(c: Cleaning, number: int, source: int = 0) -> Chart:
    frames, stretch = c.bursts.frames, stretches(c)[number]
    shown = frames.frequencies <= HIGHEST_HZ
    cells = go.Heatmap(
        z=100 * _sources(c, number).gain[source][:, shown].T.astype(np.float32),
        x0=(frames.starts[stretch.piece.index[0]] + frames.length / 2) / frames.sfreq,
        dx=frames.hop / frames.sfreq,
        y=frames.frequencies[shown],
        zmin=0,
        zmax=100,
        colorscale=[faded(RED, 0), faded(RED, 1)],
        colorbar=colour_bar("% removed"),
        hovertemplate="%{x:.1f} s, %{y:.0f} Hz: %{z:.0f}%<extra></extra>",
    )
    drawing = figure([cells], "Time (s)", "Frequency (Hz)", 300, margin={"t": 10})
    caption = f"The share of it that is taken for muscle. None below {c.settings.protect_hz:g} Hz."
    return Chart(f"Gain on source {source + 1}", drawing, caption)


@step
def filter_spectrum(c: Cleaning, number: int, source: int = 0) -> Chart:
    found, f = _sources(c, number), c.bursts.frames.frequencies
    power, shown = found.power[source], (f > 1) & (f <= HIGHEST_HZ)
    spectra = {"before": power, "after": power * (1 - found.gain[source]) ** 2}
    lines = [
        go.Scatter(x=f[shown], y=spectra[name].mean(axis=0)[shown], name=name, line_color=tint)
        for name, tint in colours(spectra).items()
    ]
    axis = {"type": "log", "exponentformat": "power", "dtick": 1}
    drawing = figure(lines, "Frequency (Hz)", "Power (µV²/Hz)", 300, yaxis=axis, margin={"t": 30})
    return Chart("Its spectrum", drawing, "As the nearest electrode sees it.")
