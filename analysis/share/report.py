"""One HTML file that opens offline: the finding first, then the evidence for each step."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from analysis.core.cautions import gather
from analysis.core.progress import report
from analysis.core.result import Chart, Number, Result, worst_first
from analysis.core.settings import Settings
from analysis.core.text import listing, readable
from analysis.figures.browser import Signals, browser_html
from analysis.preprocess import Preprocessing
from analysis.share import pictures, prose, tables
from analysis.share.recipe import describe_file
from analysis.share.run import ROBUSTNESS, SIGNALS, Run
from analysis.tuning.robustness import NO_P_VALUE
from analysis.workflow.methods import TITLES
from analysis.workflow.study import Study

MOST_MEGABYTES = 18  # of the file, so that it can be emailed
SIGNAL_MEGABYTES = 6  # of samples, shared among the views
VIEWS = 3  # recordings whose signals a part shows


@runtime_checkable
class Browsable(Protocol):
    """A result with signals worth scrolling through."""

    def views(self) -> list[Signals]: ...


@dataclass(frozen=True)
class _Part:
    name: str
    title: str
    finding: str
    numbers: list[Number]
    in_sight: list[tables.Table]
    folded: list[tables.Table]
    charts: list[Chart]
    views: list[Signals]
    n_views: int  # that there are


def parts_of(run: Run) -> dict[str, str]:
    """What the sender can leave out, by name: all but the method itself."""
    steps = {done.method: TITLES[done.method] for done in run.study.cleaning}
    return steps | ({ROBUSTNESS: "Robustness"} if run.robustness else {}) | {SIGNALS: "Signals"}


def report_html(run: Run, first: str = "") -> str:
    """It opens on the part `first`, by default the method.

    The methods text and the doubts cover every step that ran, whatever parts are left out.
    """
    report("Drawing the report")
    study, name = run.study, run.analysis.method
    names = [done.method for done in study.cleaning]
    ran: dict[str, Result] = dict(zip(names, study.cleanings(), strict=True)) | {name: run.result}
    if run.robustness and ROBUSTNESS not in run.left_out:
        ran[ROBUSTNESS] = run.robustness
    order = [
        x for x in (first, name, ROBUSTNESS, *names) if x in ran and x not in run.left_out - {name}
    ]
    parts = [_part(x, ran[x], SIGNALS not in run.left_out) for x in dict.fromkeys(order)]
    main = ran[order[0]].main_chart()
    parts[0].charts[:] = [chart for chart in parts[0].charts if chart.title != main.title]
    figures = [pictures.figure_json(x) for x in (main, *(c for part in parts for c in part.charts))]
    cautions = gather(*(result.cautions for result in ran.values()))
    script = get_plotlyjs()
    room = MOST_MEGABYTES - (len(script) + len(json.dumps(figures))) / 1e6 - 2  # for the tables
    each = max(min(room, SIGNAL_MEGABYTES), 0.5) / max(sum(len(part.views) for part in parts), 1)

    environment = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    environment.filters |= {"listing": listing, "first_sentence": _first_sentence}
    html = environment.get_template("report.html").render(
        today=date.today().isoformat(),
        preset=run.analysis.settings.preset_label(),
        simulated=not study.files,
        data=prose.about_data(study),
        steps=[TITLES[x] for x in names],
        notes=run.notes,
        doubts=[caution for caution in cautions if caution.is_doubt],
        assumptions=[caution for caution in cautions if not caution.is_doubt],
        title=TITLES[name] + ": robustness" * (first == ROBUSTNESS),
        main=main,
        no_p_value=NO_P_VALUE,
        parts=parts,
        browser=lambda view: browser_html(view, each),
        figures=figures,
        methods=prose.methods_paragraphs(study, list(ran.values())),
        references=list(dict.fromkeys(r for result in ran.values() for r in result.references)),
        settings={title: list(_setting_rows(values)) for title, values in _settings(run).items()},
        inputs=list(_inputs(study)),
        versions=prose.versions(),
        widths=pictures.COLUMNS_MM,
        pixels_a_mm=pictures.PIXELS_A_MM,
        dpi=pictures.DPI,
        plotly_js=script,
    )
    return readable(html)


def _part(name: str, result: Result, with_signals: bool) -> _Part:
    every, titles = result.tables(), result.main_tables()
    in_sight = [tables.shown(x, every[x], title) for x, title in titles.items() if x in every]
    rows = worst_first(result.by_recording(), result.cautions)
    in_sight += [tables.of_recordings(rows)] if len(rows) > 1 else []
    views = result.views() if with_signals and isinstance(result, Browsable) else []
    return _Part(
        name,
        TITLES.get(name, name.capitalize()),
        result.finding(),
        result.headlines(),
        [table for table in in_sight if table.rows],
        [tables.shown(stem, table) for stem, table in every.items() if stem not in titles],
        list(result.charts()),
        _worst_views(views, [row.recording for row in rows]),
        len(views),
    )


def _worst_views(views: Sequence[Signals], ranked: Collection[str]) -> list[Signals]:
    place = {name: number for number, name in enumerate(ranked)}
    return sorted(views, key=lambda view: place.get(view.signal.name, len(place)))[:VIEWS]


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\w\w[.?]) (?=[A-Z“\"])", text, maxsplit=1)[0]


def _settings(run: Run) -> dict[str, Settings]:
    study = run.study
    settings = {TITLES[run.analysis.method]: run.analysis.settings}
    settings |= {f"Cleaning: {TITLES[done.method]}": done.settings for done in study.cleaning}
    if study.preprocessing != Preprocessing():
        settings["Preprocessing"] = study.preprocessing
    return settings if study.files else settings | {"Simulation": study.simulation}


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
