"""The options that commands share, each declared once."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from analysis.core.errors import UserError

READING, METHOD = "Reading", "Method"


def _path(help: str, panel: str | None = None, name: str = "FILE") -> object:
    return Option(help=help, metavar=name, rich_help_panel=panel)


@dataclass(frozen=True, kw_only=True)
class Reading:
    sfreq: Annotated[
        float | None,
        Option(help="For files that state no rate.", metavar="HZ", rich_help_panel=READING),
    ] = None
    unit: Annotated[
        str | None, Option(help="Of the EEG values: uV, mV, V or nV.", rich_help_panel=READING)
    ] = None
    eeg: Annotated[
        str | None,
        Option(help="The EEG channels, with commas; or all.", rich_help_panel=READING),
    ] = None
    montage: Annotated[
        str | None,
        Option(help="One of MNE's montages, such as biosemi64.", rich_help_panel=READING),
    ] = None
    positions: Annotated[Path | None, _path("Electrode positions.", READING)] = None
    labels: Annotated[Path | None, _path("Labelled spans.", READING)] = None
    read: Annotated[
        list[str] | None,
        Option(help="Any other reading option.", metavar="KEY=VALUE", rich_help_panel=READING),
    ] = None

    def values(self) -> dict[str, object]:
        """The fields of ReadOptions that were given."""
        named = {name: getattr(self, name) for name in ("sfreq", "unit", "eeg", "montage")}
        given = {name: value for name, value in named.items() if value is not None}
        return assignments(self.read, "--read") | given


@dataclass(frozen=True, kw_only=True)
class Job(Reading):
    inputs: Annotated[
        list[Path] | None, Argument(help="Recordings, folders or zips.", metavar="INPUT...")
    ] = None
    out: Annotated[Path, _path("The folder for the results.", name="DIR")]
    study: Annotated[
        Path | None, _path("Instead of INPUT: file, subject, condition, labels.", name="TABLE")
    ] = None
    bad: Annotated[
        list[str] | None,
        Option(
            help="Channels to leave out, with commas: of all recordings, or of one.",
            metavar="[RECORDING:]CHANNELS",
            rich_help_panel=READING,
        ),
    ] = None
    preset: Annotated[str, Option(help="paper or recommended.", rich_help_panel=METHOD)] = (
        "recommended"
    )
    settings: Annotated[Path | None, _path("Overrules the preset.", METHOD, "FILE.toml")] = None
    changes: Annotated[
        list[str] | None,
        Option("--set", help="Overrules both.", metavar="KEY=VALUE", rich_help_panel=METHOD),
    ] = None
    label_means: Annotated[
        list[str] | None,
        Option(
            help="What a label means: seizure, muscle or other.",
            metavar="TEXT=MEANING",
            rich_help_panel=METHOD,
        ),
    ] = None
    no_filter: Annotated[
        bool, Option("--no-filter", help="The data is filtered already.", rich_help_panel=METHOD)
    ] = False
    leave_out: Annotated[
        list[str] | None,
        Option(help="Of the report: signals, or a cleaning step such as ocular.", metavar="PART"),
    ] = None
    identify: Annotated[
        bool, Option("--identify", help="Keep the patient's details and the date in EEG files.")
    ] = False


def assignments(pairs: list[str] | None, flag: str) -> dict[str, object]:
    values: dict[str, object] = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise UserError(f"{flag} takes KEY=VALUE; got {pair!r}. Add = and a value.")
        values[key.strip()] = value
    return values
