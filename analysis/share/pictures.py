"""Figures as SVG or PNG files, drawn by Kaleido in a Chrome or Chromium that is installed."""

from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.core.errors import UserError
from analysis.core.result import Chart
from analysis.core.text import file_stem
from analysis.io.folders import Files
from analysis.share.report import figure_json

FORMATS = ("svg", "png")
WIDTH = 1000


def check(form: str) -> None:
    if form not in FORMATS:
        raise UserError(f"--figures must be svg or png; got {form!r}.")
    if not find_spec("kaleido"):
        raise UserError(
            'Saving figures needs Kaleido: pip install ".[figures]". '
            "Without it, save them from report.html."
        )


def figure_files(charts: list[Chart], form: str) -> Files:
    import kaleido

    names = [f"{n:02} {file_stem(chart.title)}.{form}" for n, chart in enumerate(charts, start=1)]
    options = {"format": form, "width": WIDTH, "scale": 2 if form == "png" else 1}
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
        return {f"figures/{x}": partial(bytes, Path(folder, x).read_bytes()) for x in names}
