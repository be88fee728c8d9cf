"""One method over many recordings, each on its own, on Dask."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from analysis.core.cautions import Caution
from analysis.core.digest import digest
from analysis.core.errors import UserError
from analysis.core.progress import listening, report
from analysis.core.text import csv_bytes, file_stem, readable, unique
from analysis.io.folders import Files, Occupied, check_folder, is_complete, write_run
from analysis.io.ledger import SUMMARY, own_files
from analysis.io.saving import result_files, saved_cautions
from analysis.io.studies.results import COVARIATE
from analysis.workflow.cluster import on_dask
from analysis.workflow.study import Analysis, File, Study, stamp

TABLE, METRICS = "results.csv", "metrics.csv"
Outcome = dict[str, bytes] | str  # one recording's files, or why there are none


def run_batch(
    study: Study,
    analysis: Analysis,
    out: Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    identify: bool = False,
    log: Callable[[str], None] = lambda text: None,
    doubt: Callable[[Caution], None] = lambda caution: None,
) -> pd.DataFrame:
    """Write each recording's results in a folder of its own, and one table of them all.

    A recording whose folder is complete, for the same file and settings, is not run again.
    """
    check_folder(out, [TABLE])
    parts = [replace(study, files=(file,)) for file in study.files]
    folders = [out / s for s in unique((file_stem(f.path.stem) for f in study.files), "{}_{}")]
    keys = [_key(part, analysis, identify) for part in parts]
    done = {i for i, folder in enumerate(folders) if is_complete(folder, keys[i])}

    def tell_doubts(i: int) -> None:
        for caution in saved_cautions(folders[i]):
            if caution.is_doubt:
                doubt(replace(caution, recordings=caution.recordings or (folders[i].name,)))

    if done:
        log(f"{len(done)} of {len(parts)} recordings were done already.")
    for i in sorted(done):
        tell_doubts(i)
    errors: dict[int, str] = {}
    tasks = {i: _task(part, analysis, identify) for i, part in enumerate(parts) if i not in done}
    with on_dask(tasks, scheduler, workers) as outcomes:
        for finished, (i, outcome) in enumerate(outcomes, start=1):
            if finished == 1:
                write_run({}, out)  # the cohort's tables are about to be out of date
            if error := _save(outcome, folders[i], keys[i]):
                errors[i] = readable(error)
            report("Analysing the recordings", finished / len(tasks))
            log(f"[{finished}/{len(tasks)}] {study.files[i].name}: {errors.get(i, 'done')}")
            if not error:
                tell_doubts(i)
    rows = [_row(file, folders[i], errors.get(i)) for i, file in enumerate(study.files)]
    table = pd.DataFrame(rows).convert_dtypes()
    metrics = _joined_metrics([folder for i, folder in enumerate(folders) if i not in errors])
    write_run(metrics | {TABLE: partial(csv_bytes, table)}, out)
    return table


def _task(study: Study, analysis: Analysis, identify: bool) -> Callable[[], Outcome]:
    """A closure, as Dask would take dataclass arguments apart."""

    def recording() -> Outcome:
        try:
            streams = analysis.method == "seizure"
            result = analysis.run(study.sources() if streams else study.recordings())
            return {name: f() for name, f in result_files(result, identify=identify).items()}
        except UserError as error:
            return str(error)
        except MemoryError:
            return "It does not fit in memory. Use fewer workers, or read a part of it."

    return recording


def _save(outcome: Outcome, folder: Path, key: str) -> str:
    """Why this recording has no results, or nothing."""
    if isinstance(outcome, str):
        if folder.is_dir():
            write_run({}, folder)
        return outcome
    try:
        with listening(None):
            write_run(
                {x: partial(bytes, content) for x, content in outcome.items()}, folder, key=key
            )
    except Occupied as error:
        return str(error)
    return ""


def _key(study: Study, analysis: Analysis, identify: bool) -> str:
    (file,) = study.files
    paths = filter(None, [file.path, file.labels, file.positions])
    recipe = replace(study, files=()), file.options, file.edits, analysis, identify
    return digest((recipe, [(path.name, stamp(path)) for path in paths]))


def _row(file: File, folder: Path, error: str | None) -> dict[str, object]:
    row: dict[str, object] = {"file": file.name}
    row |= {"subject": file.edits.subject, "condition": file.edits.condition}
    row |= {"group": file.edits.group} if file.edits.group else {}
    row |= {COVARIATE + name: value for name, value in (file.edits.covariates or {}).items()}
    if error:
        return row | {"status": "failed", "message": error, "folder": None, "doubts": ""}
    summary = json.loads((folder / SUMMARY).read_bytes())
    row |= {"status": "done", "message": " ".join(summary["warnings"]), "folder": folder.name}
    row["doubts"] = " ".join(c.message for c in saved_cautions(folder) if c.is_doubt)
    flat = pd.json_normalize(summary).iloc[0].to_dict()
    return row | {k: v for k, v in flat.items() if k not in row and not isinstance(v, list)}


def _joined_metrics(folders: list[Path]) -> Files:
    """Tidy metrics, where the method has them, are what a cohort's statistics start from."""
    paths = [folder / METRICS for folder in folders if folder / METRICS in own_files(folder)]
    if not paths:
        return {}
    parts = [pd.read_csv(path, dtype=str, keep_default_na=False) for path in paths]
    return {METRICS: pd.concat(parts).to_csv(index=False, lineterminator="\n").encode}
