"""`python -m docs.pictures` draws the home page's cards and the README's animation.

All of them show simulated EEG.
"""

import io
import shutil
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from analysis import microstates, muscle, ocular, quality, seizure
from analysis.cleaning import CleaningResult
from analysis.figures import scalp_maps, traces
from analysis.figures.signals import window
from analysis.figures.style import GREY, RED, colours
from analysis.simulate import Simulation
from analysis.workflow.study import Study
from dashboard.shell import ASSETS
from tests.browser import go as open_page
from tests.browser import launch, open_tab, serve, settle, visit

WIDTH, HEIGHT = 360, 220


def maps() -> go.Figure:
    result = microstates.run(Study(example="microstates").recordings())
    recording, names = result.recordings[0], result.states.names
    drawing = scalp_maps(
        result.maps,
        recording.positions,
        recording.names,
        names,
        columns=4,
        title_colours=list(colours(names).values()),
    )
    return go.Figure(drawing.data[:2], drawing.layout)  # without the colour bar


def cleaning(result: CleaningResult, seconds: float) -> go.Figure:
    """The four channels that changed most, around the largest change."""
    before, after = result.originals[0], result.cleaned[0]
    change = (before.data - after.data) ** 2
    middle = np.convolve(change.sum(axis=0), np.hanning(round(2 * before.sfreq)), "same").argmax()
    view = window(before, float(middle / before.sfreq - seconds / 2), seconds)
    rows = np.argsort(-change[:, view].sum(axis=1))[:4]
    layers = {"before": before.data[rows, view], "after": after.data[rows, view]}
    scale = 1.3 * float(np.abs(layers["before"]).max())
    drawing = traces(layers, [""] * 4, before.sfreq, scale=scale, unit="")
    return drawing.update_yaxes(range=[-3.6, 0.9])


def modes() -> go.Figure:
    """A few seconds of a seizure, over three of their modes."""
    recording = seizure.METHOD.example(Simulation())[0]
    first = next(span for span in recording.annotations if span.description == "seizure")
    onset = first.onset + first.duration / 3
    signals = recording.eeg().data[:, window(recording, onset, 4)]
    signal = signals[signals.std(axis=1).argmax()]
    rows = np.vstack([signal, seizure.emd(signal, n_imfs=4)[1:]])
    scale = 2 * float(np.abs(signal).max())
    drawing = traces({"": rows}, [""] * 4, recording.sfreq, scale=scale, unit="")
    drawing.data[0].line.color = RED
    return drawing.update_yaxes(range=[-3.6, 0.7])


def cards() -> None:
    drawings = {
        "quality": cleaning(quality.run(Study(example="quality").recordings()), 5),
        "microstates": maps(),
        "muscle": cleaning(muscle.run(Study(example="muscle").recordings()), 5),
        "ocular": cleaning(ocular.run(Study(example="ocular").recordings()), 6),
        "seizure": modes(),
    }
    for name, drawing in drawings.items():
        drawing.update_layout(
            template="none",
            paper_bgcolor="rgba(0,0,0,0)",
            plot_bgcolor="rgba(0,0,0,0)",
            margin=dict.fromkeys("lrtb", 0),
            font_color=GREY,
            showlegend=False,
            xaxis_visible=False,
            yaxis_visible=False,
        )
        drawing.write_image(ASSETS / f"{name}.png", width=WIDTH, height=HEIGHT, scale=2)


def animation() -> None:
    frames: list[tuple[Image.Image, int]] = []
    with serve() as server, launch(shutil.which("chromium")) as browser:
        page = visit(browser, f"{server.url}/quality", width=1100, height=720)

        def hold(milliseconds: int = 2200) -> None:
            settle(page)
            frames.append((Image.open(io.BytesIO(page.screenshot())).convert("RGB"), milliseconds))

        hold()
        open_page(page, "Eye artifacts")
        hold()
        open_page(page, "Microstates")
        hold()
        open_tab(page, "GFP peaks")
        hold()
        open_page(page, "Tune")
        page.get_by_role("button", name="Start 48 runs").wait_for()
        hold()
        open_page(page, "Lessons")
        for step in range(1, 14):
            page.get_by_role("button", name="Step", exact=True).click()
            if step in (4, 5, 7, 13):
                hold(1000)
    (first, *rest), times = zip(*frames, strict=True)
    path = Path(__file__).with_name("tour.gif")
    first.save(path, save_all=True, append_images=rest, duration=list(times), loop=0)


if __name__ == "__main__":
    cards()
    animation()
