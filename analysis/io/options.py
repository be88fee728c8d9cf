"""Everything that a reader may assume, as an option that overrules the assumption."""

import re
from collections.abc import Mapping
from typing import ClassVar, Literal

from analysis.core.errors import UserError
from analysis.core.recording import CHANNEL_TYPES
from analysis.core.settings import MAIN, Settings, Value, setting

CHANNELS, LAYOUT, PART = "Channels", "Text and arrays", "Part of the file"
ROLES = (*CHANNEL_TYPES, "time", "marker", "ignore")  # of a table's column
STUDY_TABLE = "the study table on the Recordings page"
_CONTROL = re.compile(r'the reading option "([^":]+)(?:: ([^"]+))?"')


class MissingOption(UserError):
    """The file does not say. `option` is the field of `ReadOptions` that would."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option
        if named := _CONTROL.search(message):  # for a traceback
            self.add_note(f"That is `{option}` in Python, and {for_terminal(named[0])}.")


class ReadOptions(Settings):
    """How to read one file. The defaults take everything from the file itself."""

    added: ClassVar[Mapping[str, Value]] = {"align": "auto", "columns": ()}

    sfreq: float = setting(
        0.0,
        "Sampling rate",
        "For text, MAT, NumPy and XDF files. Formats with a rate in their header keep it.",
        unit="Hz",
        bounds=(0, 1e6),
        step=1,
        zero="auto",
        group=MAIN,
    )
    unit: Literal["auto", "uV", "mV", "V", "nV"] = setting(
        "auto", "Unit", "The unit of the EEG values in the file.", group=MAIN
    )
    montage: str = setting(
        "auto",
        "Montage",
        "Where positions come from: auto (the file, else the names), standard (the names), "
        "none, or one of MNE's montages, such as biosemi64.",
        group=MAIN,
    )
    eeg: tuple[str, ...] = setting(
        (),
        "EEG channels",
        "Exactly these channels are EEG: names, labels, or all.",
        group=CHANNELS,
        channels=True,
    )
    names: tuple[str, ...] = setting(
        (),
        "Channel names",
        "New names in order, for every channel or for the EEG channels.",
        group=CHANNELS,
    )
    naming: Literal["auto", "electrodes", "sockets"] = setting(
        "auto",
        "Labels are",
        "Whether labels such as A1 and C3 are electrodes or socket numbers.",
        group=CHANNELS,
    )
    gain: float = setting(
        1.0,
        "Gain",
        "Multiplies the EEG, as from converter counts to the unit.",
        bounds=(-1e9, 1e9),
        group=CHANNELS,
    )
    mark_dead: bool = setting(
        True, "Mark dead channels", "Mark an EEG channel that never changes as bad.", group=CHANNELS
    )
    layout: Literal["auto", "columns", "rows", "segments"] = setting(
        "auto",
        "Channels are in",
        "Whether a channel is a column or a row. With segments, each row is a stretch of one "
        "channel.",
        group=LAYOUT,
    )
    header: Literal["auto", "yes", "no"] = setting(
        "auto",
        "Names in the file",
        "Whether the first row (or column) holds channel names.",
        group=LAYOUT,
    )
    align: Literal["auto", "left", "right"] = setting(
        "auto",
        "Names line up",
        "Where names and columns differ in number: left starts the names at the first column, "
        "right ends them at the last.",
        group=LAYOUT,
    )
    columns: tuple[str, ...] = setting(
        (),
        "Columns mean",
        "Overrules what a table's columns were taken for: COLUMN=MEANING, with the column's name "
        f"or its number from 1, and one of {', '.join(ROLES)}.",
        group=LAYOUT,
    )
    separator: Literal["auto", "comma", "semicolon", "tab", "space", "bar"] = setting(
        "auto", "Separator", "What stands between the values of a text file.", group=LAYOUT
    )
    decimal: Literal["auto", "point", "comma"] = setting(
        "auto", "Decimal mark", "As in 1.5 or 1,5.", group=LAYOUT
    )
    encoding: str = setting(
        "auto", "Encoding", "Of a text file or of EDF annotations, such as cp1251.", group=LAYOUT
    )
    time_column: str = setting(
        "auto", "Time column", "Its name or its number from 1, or none.", group=LAYOUT
    )
    time_unit: Literal["auto", "s", "ms", "us", "ns", "min", "h"] = setting(
        "auto", "Time unit", "The unit of the time column.", group=LAYOUT
    )
    bridge_ms: float = setting(
        50.0,
        "Bridge up to",
        "Shorter runs of missing values are bridged; longer ones are bad.",
        unit="ms",
        bounds=(0, 10000),
        step=10,
        zero="off",
        group=LAYOUT,
    )
    variable: str = setting(
        "auto",
        "Variable or stream",
        "The MAT or NumPy variable, the XDF stream or the Excel sheet that holds the EEG; or "
        "the number of one block or run.",
        group=PART,
    )
    sample_bits: Literal["auto", "16", "32"] = setting(
        "auto", "Sample width", "Of a Neuroscan CNT file, which does not state it.", group=PART
    )
    start_s: float = setting(
        0.0, "Start", "Read from this time on.", unit="s", bounds=(0, 1e7), step=1, group=PART
    )
    stop_s: float = setting(
        0.0,
        "End",
        "Read up to this time.",
        unit="s",
        bounds=(0, 1e7),
        step=1,
        zero="off",
        group=PART,
    )

    def check(self) -> None:
        if self.stop_s and self.stop_s <= self.start_s:
            raise UserError(
                f"The end ({self.stop_s:g} s) must come after the start ({self.start_s:g} s)."
            )
        for entry in self.columns:
            if "=" not in entry or entry.rpartition("=")[2].strip().lower() not in ROLES:
                raise UserError(
                    f"A column's meaning is written COLUMN=MEANING, with one of "
                    f"{', '.join(ROLES)}; got {entry!r}."
                )
        if not self.gain:
            raise UserError("A gain of 0 would erase the EEG. Use 1 to leave it as it is.")


def control(option: str, value: str = "") -> str:
    """How a message names an option: by its control's label. See `for_terminal`."""
    label = ReadOptions.specs()[option].label
    return f'the reading option "{label}: {value}"' if value else f'the reading option "{label}"'


def for_terminal(text: str) -> str:
    """A message with flags in place of the page's controls."""
    options = {spec.label: name for name, spec in ReadOptions.specs().items()}

    def spelled(found: re.Match[str]) -> str:
        if (option := options.get(found[1])) in ("sfreq", "unit", "eeg", "montage"):
            return f"--{option} {found[2] or ''}".strip()
        return f"--read {option}={found[2] or '…'}" if option else found[0]

    text = text.replace(STUDY_TABLE, "a study table (--study TABLE)")
    return _CONTROL.sub(spelled, text)
