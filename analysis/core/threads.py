"""Threads for kernels that release the GIL.

Numba's own `parallel=True` aborts when two visitors enter it at once, so kernels are
`nogil=True` and share out their work here.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from analysis.core.progress import track

S = TypeVar("S")
T = TypeVar("T")


def n_threads() -> int:
    """EEGLENS_THREADS, or every core that this process may use."""
    if (chosen := os.environ.get("EEGLENS_THREADS", "")).isdigit():
        return max(int(chosen), 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_map(function: Callable[[S], T], items: Iterable[S], label: str = "") -> list[T]:
    """Map over threads, in order. Cut the work the same way for any number of threads."""
    items = list(items)
    workers = min(n_threads(), len(items))
    if workers <= 1:
        return [function(item) for item in track(items, label)]
    pool = ThreadPoolExecutor(workers)
    try:
        futures = [pool.submit(function, item) for item in items]
        return [future.result() for future in track(futures, label)]
    finally:
        pool.shutdown(cancel_futures=True)
