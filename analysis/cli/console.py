"""Progress on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from analysis.io.options import for_terminal
from analysis.progress import listening
from analysis.text import readable


def say(text: str) -> None:
    print(for_terminal(readable(text)), file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[None]:
    """A bar in a terminal; in a log, a line for each stage."""
    if not sys.stderr.isatty():
        said: set[str] = set()

        def log(label: str, _: float) -> None:
            if label not in said:
                said.add(label)
                say(f"{label}…")

        with listening(log):
            yield
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1)
        with listening(lambda label, done: bar.update(task, description=label, completed=done)):
            yield
