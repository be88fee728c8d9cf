"""`eeglens METHOD`: run once and write everything."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.cli.console import caution_line, progress_bar, say
from analysis.cli.inputs import parts_left_out, plan, read_paths
from analysis.cli.options import Job
from analysis.core import cache
from analysis.core.errors import UserError
from analysis.core.progress import report
from analysis.io.folders import check_folder, write_run
from analysis.share import Run, outputs, pictures
from analysis.share.script import common_folder
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, Study

CACHE_MEGABYTES = 400  # the tables and the report ask for some steps more than once


def run(
    method: str, job: Job, figures: str | None, figure_width: float, attachment: Path | None = None
) -> None:
    load = Study.sources if get_method(method).streams else Study.recordings
    _run(*plan(method, job, attachment), job, figures, figure_width, load)


def scan(job: Job, figures: str | None, figure_width: float, attachment: Path | None) -> None:
    study, analysis = plan("seizure", job, attachment)
    _run(study, _for("scan", analysis), job, figures, figure_width, Study.sources, cached=False)


def train(job: Job, figures: str | None, figure_width: float) -> None:
    study, analysis = plan("seizure", job, None)
    analysis = replace(_for("model", analysis), attachment=None)
    _run(study, analysis, job, figures, figure_width, Study.recordings)


def detect(job: Job, figures: str | None, figure_width: float, attachment: Path | None) -> None:
    study, analysis = plan("seizure", job, attachment)
    if analysis.attachment is None:
        raise UserError("Detection needs --model FILE. Make one with `eeglens seizure train`.")
    _run(study, _for("model", analysis), job, figures, figure_width, Study.sources, cached=False)


def _for(task: str, analysis: Analysis) -> Analysis:
    return replace(analysis, settings=analysis.settings.replace(task=task))


def _run(
    study: Study,
    analysis: Analysis,
    job: Job,
    figures: str | None,
    figure_width: float,
    load: Callable[[Study], Sequence[Any]],
    cached: bool = True,
) -> None:
    if figures:
        pictures.check(figures)
    left_out = parts_left_out(study, job)
    check_folder(job.out, outputs.ALWAYS)
    cache.resize(CACHE_MEGABYTES if cached else 0)
    with progress_bar():
        recordings = load(study)
        report("Running the method")
        result = analysis.run(recordings)
        done = Run(study, analysis, result, data_folder=_data_folder(study), left_out=left_out)
        files = outputs.all_files(done, identify=job.identify)
        if figures:
            files |= pictures.figure_files(result.charts(), figures, figure_width)
        write_run(files, job.out, inputs=read_paths(study, job))
    for caution in sorted(result.cautions, key=lambda caution: caution.is_doubt):
        say(caution_line(caution))  # doubts come last, where the eye falls
    for number in result.headlines():
        print(f"{number.label}: {number}")
    say(f"Saved in {job.out}")


def _data_folder(study: Study) -> Path | None:
    return common_folder(study.files) if study.files else None
