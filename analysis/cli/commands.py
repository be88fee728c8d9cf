"""The commands. Each imports its work only when it runs, so that help is quick."""

import inspect
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from analysis.cli.endings import one_message
from analysis.cli.options import METHOD, Job, Reading
from analysis.workflow.methods import NAMES, TITLES, get_method

_FIGURES = Option(help="Also save each figure, as svg or png. Needs the `figures` extra.")
_DASHBOARD = {
    "paths": (list[Path] | None, Argument(help="Recordings, folders or a project."), None),
    "port": (int | None, Option(help="By default, the first free one from 8501."), None),
    "address": (str, Option(help="To listen on. See docs/sharing.md first."), "127.0.0.1"),
    "no_browser": (bool, Option("--no-browser", help="Do not open a browser."), False),
}
_INSPECT = {
    "file": (Path, Argument(help="A recording."), inspect.Parameter.empty),
    "as_json": (bool, Option("--json", help="Print JSON, for programs."), False),
}
_WIDTH = Option(
    help="Of saved figures: 85, 114 or 174 suit most journals.", metavar="MM", min=50, max=500
)
_RUN = {"figures": (str | None, _FIGURES, None), "figure_width": (float, _WIDTH, 174)}
_BATCH = {
    "scheduler": (str | None, Option(help="Of a Dask cluster.", metavar="ADDRESS"), None),
    "workers": (int | None, Option(help="Local processes; by default one a core.", min=1), None),
}

_ROBUSTNESS = {
    "vary": (
        list[str] | None,
        Option(
            help="Change a choice, as in k=4,5 or band=2-20,1-40. With no values it is not varied.",
            metavar="CHOICE=VALUES",
        ),
        None,
    ),
    "finding": (str, Option(help="Words of the one to draw; by default the strongest."), ""),
    "scheduler": _BATCH["scheduler"],
    "workers": (int | None, Option(help="Use Dask, with this many local processes.", min=1), None),
}


def register(app: Typer, arguments: list[str]) -> None:
    _add(app, "dashboard", "Start the dashboard (the default).", "dashboard", Reading, _DASHBOARD)
    _add(app, "inspect", "Show what is read from a file.", "inspecting", Reading, _INSPECT)
    batch = Typer(help="Run a method on each recording of a study, in parallel, with Dask.")
    robustness = Typer(help="Rerun a method over defensible choices: does the finding survive?")
    for name, title in TITLES.items():
        attached = _attachment_option(name) if name in arguments[:2] else {}
        _add(
            batch, name, f"{title}, recording by recording.", "batch", Job, _BATCH | attached, name
        )
        own = _ROBUSTNESS | _RUN | attached
        if name in NAMES:
            _add(robustness, name, f"{title}, over many choices.", "robustness", Job, own, name)
        if name != "seizure":
            _add(app, name, f"{title}: analyse and save.", "running", Job, _RUN | attached, name)
            continue
        app.add_typer(
            seizure := Typer(help="Scan for seizures, train a detector, or apply one."), name=name
        )
        _add(
            seizure,
            "scan",
            "Rank candidates, with no labels.",
            "running:scan",
            Job,
            _RUN | attached,
        )
        _add(seizure, "train", "Train and validate a model.", "running:train", Job, _RUN)
        _add(seizure, "detect", "Apply a model.", "running:detect", Job, _RUN | attached)
    app.add_typer(batch, name="batch")
    app.add_typer(robustness, name="robustness")


def _attachment_option(method: str) -> dict[str, Any]:
    if not (kind := get_method(method).attachment):
        return {}
    option = Option(f"--{kind.keyword}", help=kind.help, metavar="FILE", rich_help_panel=METHOD)
    return {"attachment": (Path | None, option, None)}


def _add(
    app: Typer, name: str, help: str, work: str, shared: type, own: dict[str, Any], *first: str
) -> None:
    """A command with the fields of `shared` and the options in `own`.

    `work` is a module of this package, with the function to call after a colon if not `run`.
    """
    common = inspect.signature(shared).parameters

    def command(**values: Any) -> None:
        module, _, function = work.partition(":")
        options = shared(**{key: values.pop(key) for key in common})
        with one_message():
            run = getattr(import_module(f"analysis.cli.{module}"), function or "run")
            run(*first, options, **values)

    extra = [
        inspect.Parameter(
            key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
        )
        for key, (kind, option, default) in own.items()
    ]
    parameters = [*common.values(), *extra]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(name, help=help)(command)
