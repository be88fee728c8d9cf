"""One method over many recordings, each on its own, on Dask."""

import io
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.archive import write_atomically
from analysis.digest import digest
from analysis.errors import UserError
from analysis.parallel import n_threads
from analysis.progress import report
from analysis.share import outputs
from analysis.study import Analysis, File, Study, stamp
from analysis.text import csv_bytes, file_stem, unique

TABLE = "results.csv"
_RECEIPT = ".done"  # in a recording's folder, written last: what its results were made from


def run_batch(
    study: Study,
    analysis: Analysis,
    out: Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    identify: bool = False,
    log: Callable[[str], None] = lambda text: None,
) -> pd.DataFrame:
    """Write each recording's results in a folder of its own, and one table of them all.

    A recording whose folder is complete, for the same file and settings, is not run again.
    """
    outputs.make_folder(out)
    parts = [replace(study, files=(file,)) for file in study.files]
    folders = [out / s for s in unique((file_stem(f.path.stem) for f in study.files), "{}_{}")]
    keys = [_key(part, analysis, identify) for part in parts]
    todo = [i for i, folder in enumerate(folders) if not _is_done(folder, keys[i])]
    if len(todo) < len(parts):
        log(f"{len(parts) - len(todo)} of {len(parts)} recordings were done already.")
    errors: dict[int, str] = {}
    tasks = {i: (parts[i], analysis, identify) for i in todo}
    for finished, (i, outcome) in enumerate(_outcomes(tasks, scheduler, workers), start=1):
        (folders[i] / _RECEIPT).unlink(missing_ok=True)
        if isinstance(outcome, str):
            errors[i] = outcome
        else:
            for name, content in (outcome | {_RECEIPT: keys[i].encode()}).items():
                outputs.make_folder(folders[i])
                write_atomically(folders[i] / name, content)
        report("Analysing the recordings", finished / len(todo))
        log(f"[{finished}/{len(todo)}] {study.files[i].name}: {errors.get(i, 'done')}")
    rows = [_row(file, folders[i], errors.get(i)) for i, file in enumerate(study.files)]
    table = pd.DataFrame(rows).convert_dtypes()
    write_atomically(out / TABLE, csv_bytes(table))
    _join_metrics([folder for i, folder in enumerate(folders) if i not in errors], out)
    return table


def analyse(study: Study, analysis: Analysis, identify: bool) -> dict[str, bytes] | str:
    """On a worker: one recording's files, or why there are none."""
    try:
        detects = analysis.method == "seizure" and analysis.attachment is not None
        result = analysis.run(study.sources() if detects else study.recordings())
        return {name: f() for name, f in outputs.result_files(result, identify=identify).items()}
    except UserError as error:
        return str(error)


def _outcomes(
    tasks: dict[int, tuple[Any, ...]], scheduler: str | None, workers: int | None
) -> Iterator[tuple[int, dict[str, bytes] | str]]:
    if not tasks:
        return
    with _client(scheduler, min(workers or n_threads(), len(tasks))) as client:
        from distributed import as_completed

        # In a closure, as Dask would take dataclass arguments apart.
        pending = {client.submit(_task(*task), pure=False): i for i, task in tasks.items()}
        for future in as_completed(list(pending)):
            try:
                outcome = future.result()
            except Exception as error:  # as when a file takes down each worker that tries it
                outcome = f"{type(error).__name__}: {error}"
            yield pending.pop(future), outcome
            future.release()


def _task(*arguments: Any) -> Callable[[], dict[str, bytes] | str]:
    def recording() -> dict[str, bytes] | str:
        return analyse(*arguments)

    return recording


@contextmanager
def _client(scheduler: str | None, workers: int) -> Iterator[Any]:
    try:
        from distributed import Client, LocalCluster
    except ImportError as error:
        raise UserError('A batch needs Dask. Install it with: pip install ".[batch]"') from error
    if scheduler:
        try:
            client = Client(scheduler, timeout=10)
        except (OSError, ValueError) as error:
            raise UserError(
                f"No Dask scheduler answers at {scheduler}. Check the address, or leave out "
                "--scheduler to use this machine."
            ) from error
        with client:
            yield client
        return
    threads = str(max(n_threads() // workers, 1))
    with (
        LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
            env={"EEGLENS_THREADS": threads},
        ) as cluster,
        Client(cluster) as client,
    ):  # fmt: skip
        yield client


def _key(study: Study, analysis: Analysis, identify: bool) -> str:
    (file,) = study.files
    paths = filter(None, [file.path, file.labels, file.positions])
    recipe = replace(study, files=()), file.options, file.edits, analysis, identify
    return digest((recipe, [(path.name, stamp(path)) for path in paths]))


def _is_done(folder: Path, key: str) -> bool:
    receipt = folder / _RECEIPT
    return (folder / "summary.json").exists() and receipt.exists() and receipt.read_text() == key


def _row(file: File, folder: Path, error: str | None) -> dict[str, Any]:
    row = {"file": file.name, "subject": file.edits.subject, "condition": file.edits.condition}
    if error:
        return row | {"status": "failed", "message": error}
    summary = json.loads((folder / "summary.json").read_bytes())
    row |= {"status": "done", "message": " ".join(summary.pop("warnings")), "folder": folder.name}
    flat = pd.json_normalize(summary).iloc[0].to_dict()
    return row | {k: v for k, v in flat.items() if k not in row and not isinstance(v, list)}


def _join_metrics(folders: list[Path], out: Path) -> None:
    """Tidy metrics, where the method has them, are what a cohort's statistics start from."""
    paths = [folder / "metrics.csv" for folder in folders if (folder / "metrics.csv").exists()]
    if paths:
        parts = [pd.read_csv(path, dtype=str, keep_default_na=False) for path in paths]
        pd.concat(parts).to_csv(text := io.StringIO(), index=False, lineterminator="\n")
        write_atomically(out / "metrics.csv", text.getvalue().encode())
