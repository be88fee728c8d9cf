"""Headsets and teaching labs: how each one's export is recognised, and what it means.

The general reader finds the numbers. A device says what they are.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from analysis.core.cautions import Doubt
from analysis.io.formats.companions import beside
from analysis.io.formats.table import Column, Event, Heading, Table
from analysis.io.formats.text.cells import MISSING
from analysis.io.formats.text.decoding import read_lines
from analysis.io.vocabulary import SECONDS, unit_in

Columns = list[Column]
EEG, OTHER = Heading(role="eeg"), Heading(role="misc")
TIME, TRIGGER = Heading(role="time"), Heading(role="stim")
_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?"
_RATE = (
    r"(?i)(?:sampl\w*[ _]*(?:rate|freq\w*)|(?<![a-z])(?:fs|srate|sfreq))(?:\W*hz\W*)?"
    r"[\s:=,;\".]*(?:eeg_)?(\d+(?:[.,]\d+)?)\s*(k?)"
)


def _rate_after(pattern: str) -> Callable[[str], float]:
    """The pattern's groups are the number, and a k for kHz."""

    def rate(text: str) -> float:
        found = re.search(pattern, text)
        return float(found[1].replace(",", ".")) * (1000 if found[2] else 1) if found else 0.0

    return rate


def _interval(pattern: str) -> Callable[[str], float]:
    """The pattern's groups are the time between samples, and its unit."""

    def rate(text: str) -> float:
        if not (found := re.search(pattern, text)):
            return 0.0
        seconds = float(found[1].replace(",", ".")) * SECONDS[unit_in(found[2]) or "s"]
        return float(f"{1 / seconds:.5g}") if seconds else 0.0

    return rate


_stated_rate = _rate_after(_RATE)


@dataclass(frozen=True)
class Device:
    name: str
    sign: str = ""  # found at the top of the file. The samples start below it.
    # From the text above the samples, where no row names the columns. From the first column on.
    header: Callable[[str, Columns], list[Heading]] = lambda text, columns: []
    rate: Callable[[str], float] = _stated_rate
    unit: str = ""  # of the EEG
    roles: Mapping[str, str] = field(default_factory=dict)  # by a pattern of the label
    finish: Callable[[Table], Table] = lambda table: table
    suffix: str = ""  # recognises a file that has no sign
    companion: str = ""  # the suffix of a file that stands in for the text above the samples

    def explain(self, table: Table, text: str) -> Table:
        """A table whose columns have their headings, with all else that the device implies."""

        def role(column: Column) -> str:
            fitting = (v for k, v in self.roles.items() if re.fullmatch(k, column.label, re.I))
            return column.role or next(fitting, "")

        return self.finish(
            replace(
                table,
                format=f"{table.format}, {self.name}" if self.name else table.format,
                columns=[replace(column, role=role(column)) for column in table.columns],
                sfreq=self.rate(text) or table.sfreq,
                unit=table.unit or self.unit,
            )
        )

    def companion_text(self, path: Path, notes: list[str]) -> str:
        if not self.companion:
            return ""
        if found := beside(path, name := path.stem + self.companion):
            return "\n".join(read_lines(found)[0])
        notes.append(Doubt(f"{name} is missing, so the channels have no names. Add that file."))
        return ""


def _line(key: str, text: str) -> list[str]:
    """The cells after `Key=`."""
    found = re.search(rf'(?m)^"?{key}="?[\t;, ](.*)', text)
    separator = next((mark for mark in "\t;," if found and mark in found[0]), "\t")
    return [cell.strip(' "') for cell in found[1].rstrip("\t;, ").split(separator)] if found else []


def _labchart_header(text: str, columns: Columns) -> list[Heading]:
    """A time and a date may come first. A converted unit stands in for that of the range."""
    titles = _line("ChannelTitle", text)
    ranges, converted = (_line(key, text) + [""] * len(titles) for key in ("Range", "UnitName"))
    leading = 0
    while leading < len(columns) - len(titles) and columns[leading].shape in ("clock", "words"):
        leading += 1
    before = [TIME if c.shape == "clock" else Heading(role="ignore") for c in columns[:leading]]
    return before + [
        Heading(title, own.strip("*") or re.sub(r"^[\d.,*\s+-]*", "", span))
        for title, span, own in zip(titles, ranges, converted, strict=False)
    ]


def _labchart_comments(table: Table) -> Table:
    """`#* eyes closed` is about all channels, and `#2 moved` about one. A row may have several."""
    last = table.columns[-1]
    if last.label or last.texts is None or not last.has_words:
        return table
    events = [
        Event(row, 0.0, text.strip())
        for row in np.flatnonzero(last.texts != "").tolist()
        for text in re.split(r"#(?:\*|-?\d+)(?:\s|$)", last.texts[row])
        if text.strip()
    ]
    return replace(
        table, columns=[*table.columns[:-1], replace(last, role="ignore")], events=events
    )


def _biopac_header(text: str, columns: Columns) -> list[Heading]:
    """Two lines a channel, its name and its unit; then CH1, CH2… with the time's unit first."""
    found = re.search(r"(?ms)^\W*(\d+) channels?[^\n]*\n(.*)", text)
    lines = [line.strip('\t,; "') for line in found[2].splitlines()] if found else []
    n = int(found[1]) if found else 0
    end = max((i for i, line in enumerate(lines) if re.search(r"\bCH\d+$", line)), default=2 * n)
    if end == 2 * n <= len(lines):
        channels = [Heading(*lines[i : i + 2]) for i in range(0, end, 2)]
    else:  # a blank unit leaves no line, and the pairs out of step
        channels = [Heading(label) for label in re.findall(r"CH\d+", "".join(lines[end : end + 1]))]
    timed = sum(column.shape != "empty" for column in columns) > n
    unit = re.match(r"\w*", "".join(lines[end : end + 1]))
    return [Heading("time", unit[0] if unit else "", "time")] * timed + channels


def _biopac_counts(table: Table) -> Table:
    """The first row may hold each channel's number of samples."""
    first = np.array([c.values[0] for c in table.columns if c.label and c.role != "time"])
    untimed = any(c.role == "time" and np.isnan(c.values[0]) for c in table.columns)
    counts = len(first) and not (first % 1).any() and first.max() >= table.n_rows - 1
    if not (untimed or counts or np.isnan(first).all()):
        return table
    return replace(table, columns=[column.rows(slice(1, None)) for column in table.columns])


def _enobio_header(text: str, columns: Columns) -> list[Heading]:
    """The EEG, then any accelerometer and sensor, the trigger and the time."""
    names = re.findall(r"(?m)^\s*(?:Channel \d+|Position):[ \t]*(.*)", text)
    stated = re.search(r"Number of EEG channels:\s*(\d+)", text)
    room = sum(column.shape != "empty" for column in columns) - 2
    n = int(stated[1]) if stated else max((n for n in (8, 20, 32) if n <= room), default=room)
    eeg = [Heading(name.strip()) for name in names] if len(names) == n else [EEG] * n
    return [*eeg, *[OTHER] * (room - n), Heading("Trigger"), Heading("time", "ms", "time")]


def _openbci_header(text: str, columns: Columns) -> list[Heading]:
    """Before version 5 no row named the columns: a counter, the EEG, three others or more."""
    if "EXG Channel" in text:
        return []
    stated = re.search(r"(?i)number of channels\D{0,4}(\d+)", text)
    room = sum(column.shape not in ("clock", "empty") for column in columns[1:])
    n = max((n for n in (4, 8, 16) if n <= room - 3), default=room)
    n = int(stated[1]) if stated else n
    return [OTHER, *[EEG] * n, *(TIME if c.shape == "clock" else OTHER for c in columns[n + 1 :])]


def _emotiv_header(text: str, columns: Columns) -> list[Heading]:
    found = re.search(r"labels:\s*([^,;\t\n\"]*)", text)
    return [Heading(label) for label in found[1].split()] if found else []


def _arff_header(text: str, columns: Columns) -> list[Heading]:
    """An attribute that lists its values is a class."""
    attributes = re.findall(r"""(?im)^\s*@attribute\s+('.*?'|".*?"|[^\s{]+)\s*(\{?)""", text)
    return [
        Heading(name.strip("'\""), role="misc" if listed and not column.has_words else "")
        for (name, listed), column in zip(attributes, columns, strict=False)
    ]


def _openvibe_events(table: Table) -> Table:
    """Three columns: codes, times and durations, each with colons between a row's events."""
    by_label = {column.label: column for column in table.columns}
    trio = [by_label.get(f"Event {what}") for what in ("Id", "Date", "Duration")]
    codes, dates, durations = (c.cells() if c else np.full(table.n_rows, "") for c in trio)
    times, events = table.columns[0].values, []
    for row in np.flatnonzero(codes != "").tolist():
        lists = [x[row].replace(",", ".").split(":") for x in (codes, dates, durations)]
        for i, code in enumerate(lists[0]):
            date, duration = ("".join(x[i : i + 1]) for x in lists[1:])
            at = np.searchsorted(times, float(date) - 0.5 / table.sfreq) if date else row
            if code.lower() not in MISSING:
                events.append(Event(int(at), float(duration or 0), code))
    return replace(table, events=events)


def _unicorn_counter(table: Table) -> Table:
    """The headset numbers its samples, and so shows those that the radio lost."""
    columns = [
        replace(c, values=c.values / table.sfreq, texts=None, clock=True, role="time")
        if c.label.lower() in ("counter", "sample") and c.shape == "counter"
        else c
        for c in table.columns
    ]
    return replace(table, columns=columns)


def _neurosky_counts(table: Table) -> Table:
    note = "NeuroSky saves converter counts, so amplitudes are only proportional to µV."
    return replace(table, notes=[*table.notes, note])


GENERAL = Device("")
UNICORN = Device(
    "Unicorn",
    r"collect\.+= ?Unicorn|samplerate\.\.=|Battery Level\W+Counter\W+Validation Indicator",
    rate=lambda text: _stated_rate(text) or 250.0,
    unit="uV",
    finish=_unicorn_counter,
)
DEVICES = (
    Device(
        "LabChart",
        r'(?m)^"?ChannelTitle=.*(?:\n"?\w+=.*)*',
        _labchart_header,
        _interval(rf"Interval=\W*({_NUMBER}) *(\w*)"),
        finish=_labchart_comments,
    ),
    Device(
        "BIOPAC",
        r"sec/sample.*\n\W*\d+ channels?",
        _biopac_header,
        _interval(rf"({_NUMBER}) *(\w*sec)/sample"),
        finish=_biopac_counts,
    ),
    Device(
        "Emotiv",
        r"title:.*labels:.*",
        _emotiv_header,
        _rate_after(r"sampling:\s*(\d+)()"),
        "uV",
        {r"time_?stamp.*": "misc"},
    ),
    Device("EmotivPRO", "headset type:", unit="uV", roles={"marker(index|type)": "ignore"}),
    Device("emokit", r"F3 Value\W+F3 Quality", roles={r"[xyz] value": "misc"}),
    Device("DSI", r"Sensor_Data_Units", roles={"time_offset|adc_.*": "misc"}),
    Device("Enobio", header=_enobio_header, unit="nV", suffix=".easy", companion=".info"),
    Device(
        "OpenBCI",
        "OpenBCI Raw E[EX]G Data",
        _openbci_header,
        unit="uV",
        roles={r"exg channel \d+": "eeg"},
    ),
    Device(
        "OpenViBE",
        r"Time:\d+Hz\W+Epoch",
        rate=_rate_after(r"Time:(\d+)()Hz"),
        roles={"epoch|event (id|date|duration)": "ignore"},
        finish=_openvibe_events,
    ),
    UNICORN,
    Device(
        "NeuroSky",
        r"(?i)(?=.*raw.*\n)(?=.*attention).*meditation",
        roles={r"raw(?: ?_?(?:eeg|value|data|wave))?|eeg_?raw(?:value)?": "eeg", ".*volts": "misc"},
        finish=_neurosky_counts,
    ),
    Device("ARFF", r"(?im)^\s*@data\b", _arff_header),
)


def by_text(top: str, suffix: str) -> Device:
    """`top` is the first lines of the file."""
    fitting = (d for d in DEVICES if d.suffix == suffix.lower() != "" or sign_end(d, top))
    return next(fitting, GENERAL)


def sign_end(device: Device, top: str) -> int:
    """How many lines lie above the samples at least."""
    found = re.search(device.sign, top) if device.sign else None
    return top.count("\n", 0, found.end()) + 1 if found else 0


# BrainFlow's boards by their number of columns: where the EEG starts, and how much there is.
# The others hold nothing but EEG between the packet number and the time.
_BRAINFLOW = {8: (1, 4), 12: (1, 8), 13: (1, 8), 15: (1, 4), 20: (1, 16), 21: (7, 10), 24: (1, 8)}
_BRAINFLOW |= {25: (1, 4), 32: (1, 16), 36: (1, 32), 60: (1, 32), 68: (1, 64), 92: (1, 64)}


def by_shape(table: Table) -> Table:
    """A table that names no column, explained if a device is known to write it so."""
    columns = table.columns
    if any(column.role or (not column.label.isdecimal() and column.label) for column in columns):
        return table
    while len(columns) > 1 and columns[-1].shape == "empty":
        columns = columns[:-1]
    indexed = len(columns) > 1 and not columns[0].label and columns[1].label == "0"  # by pandas
    columns = columns[indexed:]
    shapes, n = [column.shape for column in columns], len(columns)
    stamped = n > 3 and shapes[-2] == "clock" and 9e8 < columns[-2].values[0] < 4e9
    stamped &= shapes[-1] in ("constant", "code")
    if n in (17, 19) and shapes[15] == "counter" and shapes[0] != "counter":
        device = UNICORN
        roles = [EEG] * 8 + [OTHER] * 7 + [Heading("counter", role="misc"), OTHER]
        roles += [Heading(role="ignore"), TRIGGER] if stamped else []
    elif stamped and not (columns[0].values % 1).any():
        first, n_eeg = _BRAINFLOW.get(n, (1, n - 3))
        if n == 12 and "signal" not in shapes[5:9] and columns[9].values.min() > 0:
            n_eeg = 4  # BrainBit: then four resistances and the battery
        device = Device("BrainFlow", unit="uV")
        roles = [OTHER] * first + [EEG] * n_eeg + [OTHER] * (n - 2 - first - n_eeg)
        roles += [TIME, TRIGGER]
    else:
        return table
    roles = [Heading(role="ignore")] * indexed + roles + [Heading()] * len(table.columns)
    headed = [column.headed(role) for column, role in zip(table.columns, roles, strict=False)]
    note = f"No column is named. By their layout, they are {device.name}'s."
    return device.explain(replace(table, columns=headed, notes=[*table.notes, note]), "")
