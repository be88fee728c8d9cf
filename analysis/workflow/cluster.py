"""Independent tasks on Dask: this machine's cores, or a scheduler's workers."""

import logging
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import TYPE_CHECKING, TypeVar

from analysis.core.errors import UserError
from analysis.core.threads import n_threads

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")


@contextmanager
def on_dask(
    tasks: dict[int, Callable[[], T]], scheduler: str | None, workers: int | None
) -> Iterator[Iterator[tuple[int, T | str]]]:
    """Each task's key as it finishes, with its outcome or why it has none."""

    def as_they_finish(client: "Client") -> Iterator[tuple[int, T | str]]:
        from distributed import KilledWorker, as_completed

        pending = {client.submit(task, pure=False): i for i, task in tasks.items()}
        for future in as_completed(list(pending)):
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = "Its workers died, as for lack of memory. Use fewer workers."
            except Exception as error:  # one task's fault must not stop the others
                outcome = f"{type(error).__name__}: {error}"
            yield pending.pop(future), outcome
            future.release()

    if not tasks:
        yield iter(())
        return
    with _client(scheduler, min(workers or n_threads(), len(tasks))) as client:
        yield as_they_finish(client)


@contextmanager
def _client(scheduler: str | None, workers: int) -> Iterator["Client"]:
    try:
        from distributed import Client, LocalCluster
    except ImportError as error:
        raise UserError(
            'Running in parallel needs Dask. Install it with: pip install ".[batch]"'
        ) from error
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
    with ExitStack() as stack:
        with _deaf_to_interrupts():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                env={"EEGLENS_THREADS": threads},
                silence_logs=logging.CRITICAL,  # what goes wrong is told in the rows
            )
            stack.enter_context(cluster)
        yield stack.enter_context(Client(cluster))


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Ctrl-C reaches every process of a terminal. Those started here leave it to this one."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # which would unblock the signal when it starts
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
