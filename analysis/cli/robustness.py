"""`eeglens robustness METHOD`."""

import time
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path

from analysis.cli.console import caution_line, progress_bar, say
from analysis.cli.inputs import parts_left_out, plan, read_paths
from analysis.cli.options import Job as Options
from analysis.cli.options import assignments
from analysis.core import cache
from analysis.core.progress import listening, report
from analysis.io.folders import check_folder, write_run
from analysis.io.saving import result_files
from analysis.share import Run, outputs, pictures
from analysis.share.script import common_folder
from analysis.share.settings_file import read_settings
from analysis.tuning.findings import Seen
from analysis.tuning.grid import Grid, Job, Trial
from analysis.tuning.robustness import CACHE_MEGABYTES, RobustnessResult
from analysis.tuning.specifications import specifications
from analysis.workflow.cluster import on_dask

SAVE_SECONDS = 10  # how much work a run that is killed may lose


def run(
    method: str,
    options: Options,
    vary: list[str] | None,
    finding: str,
    scheduler: str | None,
    workers: int | None,
    figures: str | None,
    figure_width: float,
    attachment: Path | None = None,
) -> None:
    study, analysis = plan(method, options, attachment)
    changes = dict(read_settings(options.settings, method).vary) if options.settings else {}
    for name, values in assignments(vary, "--vary").items():
        changes[name] = [value for value in str(values).split(",") if value.strip()]
    if figures:
        pictures.check(figures)
    left_out = parts_left_out(study, options)
    check_folder(options.out, outputs.ALWAYS)
    inputs = read_paths(study, options)

    def save_so_far() -> None:
        if len(job.outcomes) > len(job.faults()):
            with listening(None):
                write_run(result_files(RobustnessResult.of(job)), options.out, inputs=inputs)

    with cache.at_least(CACHE_MEGABYTES), progress_bar():
        report("Running the main analysis")
        own = analysis.run(study.recordings())
        job = Job(specifications(study, analysis, own, changes))
        total, saved = len(job.left()), time.monotonic()
        try:
            for trial, outcome in _outcomes(job.grid, scheduler, workers):
                job.outcomes[trial] = outcome
                report(f"Running {total} analyses", len(job.outcomes) / total)
                if time.monotonic() - saved > SAVE_SECONDS:
                    save_so_far()
                    saved = time.monotonic()
            found = RobustnessResult.of(job, finding)
            sentence = found.finding()
        except BaseException:
            save_so_far()
            say(f"{len(job.outcomes)} of {total} analyses are done, and kept in {options.out}")
            raise
        folder = common_folder(study.files) if study.files else None
        files = outputs.robustness_files(Run(study, analysis, own, "", folder, found, left_out))
        if figures:
            files |= pictures.figure_files(found.charts(), figures, figure_width)
        write_run(files, options.out, inputs=inputs)
    for caution in sorted(found.cautions, key=lambda caution: caution.is_doubt):
        say(caution_line(caution))
    print(sentence)
    say(f"Saved in {options.out}")


def _outcomes(
    grid: Grid[Seen], scheduler: str | None, workers: int | None
) -> Iterator[tuple[Trial, Seen | str]]:
    if not (scheduler or workers):
        for trial in grid.trials():
            with listening(None):
                outcome = grid.run(trial)
            yield trial, outcome
        return
    # Trials that share their slow steps go to one worker.
    shared = max(min(2, len(grid.axes) - 1), 1)
    groups = [list(same) for _, same in groupby(grid.trials(), lambda one: one.values[:shared])]
    tasks = {number: _task(grid, group) for number, group in enumerate(groups)}
    with on_dask(tasks, scheduler, workers) as finished:
        for number, outcomes in finished:
            for i, trial in enumerate(groups[number]):
                yield trial, outcomes if isinstance(outcomes, str) else outcomes[i]


def _task(grid: Grid[Seen], trials: list[Trial]) -> Callable[[], list[Seen | str]]:
    """A closure, as Dask would take dataclass arguments apart."""

    def analyses() -> list[Seen | str]:
        cache.resize(CACHE_MEGABYTES)
        return [grid.run(trial) for trial in trials]

    return analyses
