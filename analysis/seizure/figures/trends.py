"""A scan through time: the spectrogram, and the candidates' scores."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.clock import file_time
from analysis.core.result import Chart
from analysis.figures.style import BLUE, GREEN, GREY, RED, colour_bar, faded, figure, named_ticks
from analysis.seizure.figures.modes import GLOW
from analysis.seizure.figures.timelines import MOST_ROWS, boxes, threshold_line, visible
from analysis.seizure.steps.scan.candidates import Candidate
from analysis.seizure.steps.scan.findings import Findings
from analysis.seizure.steps.scan.patterns import BROAD
from analysis.seizure.steps.scan.spectra import WINDOW_S

MOST_COLUMNS, TOP_HZ = 700, 25
_LOOKS = {  # colour and symbol
    "Alarm": (RED, "triangle-down"),
    "Candidate": (BLUE, "circle"),
    "Accepted": (GREEN, "diamond"),
    "Rejected": (GREY, "x"),
}


def _kind(candidate: Candidate, alarm_score: float) -> str:
    return candidate.status.title() or ("Alarm" if candidate.score >= alarm_score else "Candidate")


def _columns(track: Findings) -> tuple[float, Array, Array]:
    """By the file's clock: the width of a column, its spectrum and its strongest rhythm."""
    trend = track.search.trend
    width = float(np.ceil((track.stop - track.start) / MOST_COLUMNS))
    seconds = np.flatnonzero(trend.scanned)
    times = np.array(
        [file_time(second + WINDOW_S / 2, track.origins) for second in seconds.tolist()]
    )
    column, firsts = np.unique(((times - track.start) // width).astype(int), return_index=True)
    n, bins = (
        int((track.stop - track.start) // width) + 1,
        trend.spectrogram[: TOP_HZ * WINDOW_S + 1],
    )
    image, line = np.full((len(bins), n), np.nan, np.float32), np.full(n, np.nan, np.float32)
    if len(seconds):
        rhythms = np.max([one.strength for name, one in trend.patterns.items() if name != BROAD], 0)
        totals = np.add.reduceat(bins[:, seconds], firsts, axis=1, dtype=np.float32)
        image[:, column] = totals / np.diff(firsts, append=len(seconds))
        line[column] = np.maximum.reduceat(rhythms[seconds], firsts)
    return width, image, line


def _markers(points: Sequence[tuple[Candidate, str, float, int]]) -> list[dict[str, object]]:
    """Of (candidate, kind, height, what a click carries)."""
    data: list[dict[str, object]] = []
    for kind, (colour, symbol) in _LOOKS.items():
        if own := [point for point in points if point[1] == kind]:
            candidates, _, heights, ids = zip(*own, strict=True)
            data.append(
                {"type": "scatter", "mode": "markers", "name": kind, "y": list(heights)}
                | {"x": [(one.start + one.stop) / 2 for one in candidates], "customdata": list(ids)}
                | {"text": [f"{one.start:.0f} s, score {one.score:.1f}" for one in candidates]}
                | {
                    "marker": {
                        "color": colour,
                        "symbol": symbol,
                        "size": 8 if kind == "Candidate" else 12,
                    }
                }
                | {"unselected": {"marker": {"opacity": 1}}, "cliponaxis": False}
                | {"hovertemplate": "%{text}<extra></extra>"}
            )
    return data


@step
def trend(track: Findings, height: int = 380) -> Chart:
    """A click carries the candidate's place in `track.candidates`."""
    width, image, line = _columns(track)
    grid = {"x0": track.start + width / 2, "dx": width, "hoverinfo": "skip"}
    top = 1.12 * max(
        track.alarm_score, *(one.score for one in track.candidates), np.nanmax([0, *line])
    )
    points = [(c, _kind(c, track.alarm_score), c.score, i) for i, c in enumerate(track.candidates)]
    labelled = visible(track.seizures or (), track.stop - track.start)
    data = [
        {"type": "heatmap", "z": image, "y0": 0, "dy": 1 / WINDOW_S, "yaxis": "y2", **grid}
        | {"colorscale": GLOW, "zmin": 2, "zmax": 22}
        | {
            "colorbar": colour_bar("dB")
            | {"len": 0.55, "y": 1, "yanchor": "top", "ypad": 0, "nticks": 3}
        },
        *[boxes(labelled, 0, top, "Labelled seizure", faded(GREEN, 0.22))] * bool(labelled),
        {"type": "scatter", "mode": "lines", "name": "Rhythm (dB)", "y": line, **grid}
        | {"line": {"color": faded(GREY, 0.8), "width": 1}},
        threshold_line(track.alarm_score, track.start, track.stop) | {"name": "Alarm from"},
        *_markers(points),
    ]
    drawing = figure(
        data,
        "Time (s)",
        "Score",
        height,
        xaxis={"range": [track.start, track.stop], "title": {"standoff": 2}},
        yaxis={"domain": [0, 0.4], "range": [0, top], "nticks": 3},
        yaxis2={"domain": [0.45, 1], "title": {"text": "Hz"}, "showgrid": False, "nticks": 4},
        legend={"traceorder": "normal", "font": {"size": 12}},
        margin={"t": 26, "b": 42, "r": 70},
    )
    caption = "Power above the background, and below it each candidate at its score."
    return Chart(f"Trend of {track.name}", drawing, caption, click="Click one to see it.")


def strongest(tracks: Sequence[Findings]) -> list[int]:
    """The recordings, by their highest score."""
    tops = [max((one.score for one in track.candidates), default=0) for track in tracks]
    return sorted(range(len(tracks)), key=lambda i: -tops[i])


@step
def candidates_overview(tracks: Sequence[Findings]) -> Chart:
    shown = [tracks[i] for i in strongest(tracks)[:MOST_ROWS]]
    points = [
        (one, _kind(one, track.alarm_score), -row, row)
        for row, track in enumerate(shown)
        for one in track.candidates
    ]
    rows = -np.arange(len(shown))
    extents = boxes(
        [(t.start, t.stop) for t in shown], rows - 0.1, rows + 0.1, "Recording", faded(GREY, 0.3)
    )
    drawing = figure(
        [extents, *_markers(points)],
        "Time (s)",
        "Recording",
        max(120 + 30 * len(shown), 220),
        yaxis=named_ticks([t.name[-28:] for t in shown], rows) | {"range": [0.4 - len(shown), 0.6]},
        legend={"traceorder": "normal"},
    )
    caption = "Each row is one recording, the one with the highest score on top."
    if len(shown) < len(tracks):
        caption += f" The first {len(shown)} of {len(tracks)}."
    return Chart("Candidates and alarms", drawing, caption)
