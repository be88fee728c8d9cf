"""Figures as SVG or PNG files, drawn by Kaleido in a Chrome or Chromium that is installed."""

import io
import json
import re
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import plotly.io
from PIL import Image

from analysis.core.errors import UserError
from analysis.core.result import Chart
from analysis.core.text import file_stem
from analysis.io.folders import Files

FORMATS = ("svg", "png")
COLUMNS_MM = {"One column": 85, "One and a half": 114, "Two columns": 174}
PIXELS_A_MM = 144 / 25.4  # so that the figures' text of 14 pixels prints at 7 points
DPI = 600


def check(form: str) -> None:
    if form not in FORMATS:
        raise UserError(f"--figures must be svg or png; got {form!r}.")
    if not find_spec("kaleido"):
        raise UserError(
            'Saving figures needs Kaleido: pip install ".[figures]". '
            "Without it, save them from report.html."
        )


def figure_json(chart: Chart) -> dict[str, Any]:
    """The figure on white paper. Under Streamlit its own template holds placeholder colours."""
    figure = json.loads(chart.figure.to_json())
    figure["layout"]["template"] = plotly.io.templates["plotly_white"].to_plotly_json()
    return figure


def print_size(millimetres: float, form: str) -> dict[str, Any]:
    """Plotly's options for a picture that is to be printed this wide."""
    scale = DPI / 25.4 / PIXELS_A_MM if form == "png" else 1
    return {"format": form, "width": round(millimetres * PIXELS_A_MM), "scale": scale}


def figure_files(charts: list[Chart], form: str, millimetres: float) -> Files:
    import kaleido

    names = [f"{n:02} {file_stem(chart.title)}.{form}" for n, chart in enumerate(charts, start=1)]
    options = print_size(millimetres, form)
    with TemporaryDirectory() as folder:
        jobs = [
            {"fig": figure_json(chart), "path": Path(folder, name), "opts": options}
            for name, chart in zip(names, charts, strict=True)
        ]
        try:  # MathJax would be fetched from the network
            kaleido.write_fig_from_object_sync(jobs, kopts={"mathjax": False}, cancel_on_error=True)
        except kaleido.errors.ChromeNotFoundError as error:
            raise UserError(
                "Saving figures needs Chrome or Chromium. Install one, or save them from "
                "report.html."
            ) from error
        sized = _sized_png if form == "png" else _sized_svg
        return {f"figures/{x}": partial(sized, Path(folder, x).read_bytes()) for x in names}


def _sized_svg(picture: bytes) -> bytes:
    def in_millimetres(size: re.Match[bytes]) -> bytes:
        return b' %s="%.1fmm"' % (size[1], float(size[2]) / PIXELS_A_MM)

    return re.sub(rb' (width|height)="([\d.]+)"', in_millimetres, picture, count=2)


def _sized_png(picture: bytes) -> bytes:
    Image.open(io.BytesIO(picture)).save(sized := io.BytesIO(), "PNG", dpi=(DPI, DPI))
    return sized.getvalue()
