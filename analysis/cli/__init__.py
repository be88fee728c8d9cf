"""The `eeglens` command."""

import io
import sys
from importlib import metadata

import typer

from analysis.cli import commands

_HELP = """Teach, tune and share published EEG methods.

`eeglens [PATH...] [--port N] [--no-browser]` starts the dashboard, offering these files or folders.
"""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack µ, or a channel's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments == ["--version"]:
        print(metadata.version("eeglens"))
        return
    app = typer.Typer(
        help=_HELP,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
    )
    commands.register(app, arguments)
    known = [x.name for x in app.registered_commands] + [x.name for x in app.registered_groups]
    if not arguments or arguments[0] not in (*known, "--help"):
        arguments = ["dashboard", *arguments]
    app(arguments, prog_name="eeglens")
