"""Progress and cautions on standard error."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from analysis.core.cautions import Caution, Remedy
from analysis.core.progress import listening
from analysis.core.text import readable
from analysis.io.options import for_terminal


def say(text: str) -> None:
    print(for_terminal(readable(text)), file=sys.stderr)


def caution_line(caution: Caution) -> str:
    line = f"{caution.level.capitalize()}: {caution}"
    return f"{line}\n  {_as_flags(caution.remedy)}" if caution.remedy else line


def _as_flags(remedy: Remedy) -> str:
    words = []
    for name, value in remedy.settings.items():
        words += ["--set", f"{name}={str(value).lower() if isinstance(value, bool) else value}"]
    for recording, channels in remedy.bad_channels.items():
        words += ["--bad", f"{recording}:{','.join(channels)}"]
    steps = [f"run `eeglens {remedy.clean}` first, and give its *_clean_raw.fif"] * bool(
        remedy.clean
    )
    steps += [f"add {shlex.join(words)}"] * bool(words)
    return f"{remedy.label}: {'; '.join(steps)}"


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
