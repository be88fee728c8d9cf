"""Time two implementations of the same work, turn about, in one run."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.io import ReadOptions, guess_study
from analysis.workflow.study import File, Study

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
HEADING = "| Work | Peer | Ours | Peer's | Ratio | Check |\n|---|---|---|---|---|---|"


@dataclass(frozen=True)
class Row:
    work: str
    peer: str
    target: float  # times faster
    ours_s: float
    peer_s: float
    agrees: bool
    agreement: str  # what was compared, with the measured values

    @property
    def ratio(self) -> float:
        return self.peer_s / self.ours_s

    def __str__(self) -> str:
        verdict = "holds" if self.ratio >= self.target else "SHORT"
        return (
            f"| {self.work} | {self.peer} | {self.ours_s:.3g} s | {self.peer_s:.3g} s "
            f"| {self.ratio:.1f}× ({verdict}: {self.target:g}×) "
            f"| {'' if self.agrees else 'DISAGREES: '}{self.agreement} |"
        )


@contextmanager
def threads(n: int) -> Iterator[None]:
    """The same number of threads for the kernels, BLAS and OpenMP."""
    before = os.environ.get("EEGLENS_THREADS", "")
    os.environ["EEGLENS_THREADS"] = str(n)
    try:
        with threadpool_limits(n):
            yield
    finally:
        os.environ["EEGLENS_THREADS"] = before


def race(
    work: str,
    peer: str,
    target: float,
    ours: Callable[[], Any],
    theirs: Callable[[], Any],
    compare: Callable[[Any, Any], tuple[bool, str]],
    *,
    n_threads: int = 1,
    repeats: int = 3,
) -> Row:
    """Each side's best of `repeats`, so that neither pays for imports or compilation."""
    best, answers = [float("inf")] * 2, [None, None]
    with threads(n_threads):
        for _ in range(repeats):
            for side, run in enumerate((ours, theirs)):
                start = time.perf_counter()
                answers[side] = run()
                best[side] = min(best[side], time.perf_counter() - start)
    return Row(work, peer, target, best[0], best[1], *compare(*answers))


def study(folder: str, sfreq: float = 0) -> tuple[Recording, ...]:
    """A folder of real recordings, with its study table and labels."""
    options = ReadOptions(sfreq=sfreq)
    return Study(tuple(File.of(row, options) for row in guess_study([DATA / folder]))).recordings()


def error(estimate: Array, truth: Array) -> float:
    return float(np.linalg.norm(estimate - truth) / np.linalg.norm(truth))


def rounded(values: Sequence[Any] | Array) -> str:
    """A few values, or the range of many, with their mean and median."""
    each = (
        ", ".join(f"{x:.3f}" for x in values)
        if len(values) <= 5
        else f"{min(values):.3f} to {max(values):.3f}"
    )
    return f"{each} (mean {np.mean(values):.3f}, median {np.median(values):.3f})"
