"""One HTML file that opens offline."""

import math
import platform
from collections.abc import Iterator
from datetime import date
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from analysis.core.cautions import gather
from analysis.core.progress import report
from analysis.core.result import NOT_APPLICABLE, Result
from analysis.core.settings import Settings
from analysis.core.text import count
from analysis.preprocess import Preprocessing
from analysis.share.pictures import figure_json
from analysis.share.recipe import describe_file
from analysis.share.run import Run
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import Study

MAX_CELLS = 20_000  # a larger table shows its first rows, with every column
FIRST_ROWS = 60
LIBRARIES = ("eeglens", "mne", "numpy", "scipy", "scikit-learn", "numba", "pandas", "plotly")


def report_html(run: Run) -> str:
    report("Drawing the report")
    method, result, study = get_method(run.analysis.method), run.result, run.study
    cleanings = study.cleanings()
    settings = {method.title: run.analysis.settings}
    settings |= {f"Cleaning: {NAMES[done.method]}": done.settings for done in study.cleaning}
    if study.preprocessing != Preprocessing():
        settings["Preprocessing"] = study.preprocessing
    if not study.files:
        settings["Simulation"] = study.simulation
    charts = result.charts()
    cautions = gather(*(part.cautions for part in (*cleanings, result)))
    environment = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    return environment.get_template("report.html").render(
        method=method,
        today=date.today().isoformat(),
        simulated=not study.files,
        preset=run.analysis.settings.preset_label(),
        headlines=result.headlines(),
        doubts=[caution for caution in cautions if caution.is_doubt],
        assumptions=[caution for caution in cautions if not caution.is_doubt],
        notes=run.notes,
        charts=charts,
        figures=[figure_json(chart) for chart in charts],
        tables=[_table(stem, table) for stem, table in result.tables().items()],
        methods=methods_paragraph(study, [*cleanings, result]),
        references=list(dict.fromkeys(r for part in (*cleanings, result) for r in part.references)),
        settings={title: list(_setting_rows(values)) for title, values in settings.items()},
        inputs=list(_inputs(study)),
        versions=versions(),
        plotly_js=get_plotlyjs(),
    )


def methods_paragraph(study: Study, results: list[Result]) -> str:
    steps = study.preprocessing
    done = [
        f"cropped to {steps.crop_start_s:g}–{steps.crop_stop_s:g} s" if steps.crop_stop_s else "",
        f"cropped from {steps.crop_start_s:g} s"
        if steps.crop_start_s and not steps.crop_stop_s
        else "",
        f"high-pass filtered at {steps.high_pass_hz:g} Hz" if steps.high_pass_hz else "",
        f"low-pass filtered at {steps.low_pass_hz:g} Hz" if steps.low_pass_hz else "",
        f"notch filtered at {steps.notch_hz:g} Hz and its harmonics" if steps.notch_hz else "",
        f"resampled to {steps.resample_hz:g} Hz" if steps.resample_hz else "",
        "re-referenced to the average" if steps.reference == "average" else "",
        f"re-referenced to {', '.join(steps.reference_channels)}" * (steps.reference == "channels"),
    ]
    data = count(len(study.files), "recording") if study.files else "simulated EEG"
    sentences = [f"We analysed {data} with EEG Lens {versions()['eeglens']}."]
    if any(done):
        sentences.append(f"The data were first {', '.join(filter(None, done))}.")
    if steps.high_pass_hz or steps.low_pass_hz:
        sentences.append("These filters were fourth-order Butterworth, run forwards and backwards.")
    return " ".join([*sentences, *(result.methods_text() for result in results)])


def versions() -> dict[str, str]:
    found = {"Python": platform.python_version()}
    for name in LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:  # run from a checkout, without installing
            found[name] = "(source)"
    return found


def _inputs(study: Study) -> Iterator[dict[str, Any]]:
    seen = []
    for file in study.files:
        whole = describe_file(file.path)
        first, *others = whole.get("parts", [whole])
        yield first | dict(file.edits)
        for other in (*others, *map(describe_file, filter(None, [file.labels, file.positions]))):
            if other not in seen:
                seen.append(other)
                yield other


def _setting_rows(settings: Settings) -> Iterator[tuple[str, str, str]]:
    for name, spec in settings.specs().items():
        yield spec.label, name, spec.to_text(getattr(settings, name))


def _table(stem: str, table: pd.DataFrame) -> dict[str, Any]:
    shown = table if table.size <= MAX_CELLS else table.head(FIRST_ROWS)
    return {
        "stem": stem,
        "columns": list(shown.columns),
        "rows": [[_cell(value) for value in row] for row in shown.itertuples(index=False)],
        "total": len(table),
    }


def _cell(value: Any) -> str:
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return NOT_APPLICABLE
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.1f}"
    return str(value)
