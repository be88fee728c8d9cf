"""A result as files: its tables, its summary and whatever else it gives."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from analysis.core.cautions import Caution, Remedy
from analysis.core.result import Result
from analysis.core.text import csv_bytes
from analysis.io.folders import Files, write_run
from analysis.io.ledger import SUMMARY


def plain_json(value: object) -> Any:
    """NumPy values as Python's, and what is undefined as null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def summary_json(result: Result) -> bytes:
    cautions = [{k: v for k, v in asdict(c).items() if v is not None} for c in result.cautions]
    summary = {**result.summary(), "warnings": result.warnings, "cautions": cautions}
    return (json.dumps(plain_json(summary), indent=2) + "\n").encode()


def saved_cautions(folder: Path) -> list[Caution]:
    """Those of the summary in this folder."""
    return [
        Caution(
            plain["level"],
            plain["message"],
            tuple(plain["recordings"]),
            Remedy(**plain["remedy"]) if "remedy" in plain else None,
        )
        for plain in json.loads((folder / SUMMARY).read_bytes())["cautions"]
    ]


def table_files(result: Result) -> Files:
    return {f"{stem}.csv": partial(csv_bytes, table) for stem, table in result.tables().items()}


def result_files(result: Result, *, identify: bool = False) -> Files:
    files = table_files(result) | result.files(identify=identify)
    return files | {SUMMARY: partial(summary_json, result)}


def save_result(result: Result, folder: str | Path, *, identify: bool = False) -> Path:
    """Write a result into a folder, in place of an earlier one. Returns its summary's path."""
    write_run(result_files(result, identify=identify), Path(folder))
    return Path(folder) / SUMMARY
