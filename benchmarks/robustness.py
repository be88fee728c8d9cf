"""The cost of a robustness analysis, in default runs of the method on the same study."""

import resource
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.harness import DATA

STUDIES = ("eyes_open_closed", "arithmetic")
AIM = 8


def speed() -> Iterator[str]:
    yield "| Study | Analyses | CPU time | A default run | Ratio |\n|---|---|---|---|---|"
    for name in STUDIES:
        with TemporaryDirectory() as folder:
            words = ["microstates", "--study", DATA / name / "study.csv", "--out", folder]
            many = _cpu_seconds("robustness", *words)
            n = pd.read_csv(Path(folder, "specifications.csv"))["specification"].nunique()
            one = _cpu_seconds(*words)
        verdict = "holds" if many <= AIM * one else "SHORT"
        ratio = f"{many / one:.1f}× ({verdict}: {AIM}×)"
        yield f"| {name} | {n} | {many:.0f} s | {one:.0f} s | {ratio} |"


def _cpu_seconds(*words: object) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "analysis.cli", *map(str, words)]
    subprocess.run(command, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
