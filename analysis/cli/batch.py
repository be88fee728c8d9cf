"""`eeglens batch METHOD`."""

import sys
from pathlib import Path

from analysis.cli.console import caution_line, progress_bar, say
from analysis.cli.inputs import plan
from analysis.cli.options import Job
from analysis.core.errors import UserError
from analysis.workflow.batch import TABLE, run_batch

SOME_FAILED = 1


def run(
    method: str,
    job: Job,
    scheduler: str | None,
    workers: int | None,
    attachment: Path | None = None,
) -> None:
    study, analysis = plan(method, job, attachment)
    if not study.files:
        raise UserError("A batch needs recordings. Give them as INPUT, or with --study TABLE.")
    with progress_bar():
        table = run_batch(
            study,
            analysis,
            job.out,
            scheduler=scheduler,
            workers=workers,
            identify=job.identify,
            log=say,
            doubt=lambda caution: say(caution_line(caution)),
        )
    failed = int((table["status"] == "failed").sum())
    doubted = int((table["doubts"] != "").sum())
    in_doubt = f", {doubted} of them with doubts" if doubted else ""
    say(f"{len(table) - failed} of {len(table)} recordings done{in_doubt}. See {job.out / TABLE}")
    if failed:
        sys.exit(SOME_FAILED)
