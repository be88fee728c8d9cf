"""EDF, EDF+ and BDF, a record at a time.

MNE joins gaps silently and brings the EEG to the fastest channel's rate; edfio holds a BDF whole
and refuses annotations that clinical systems write. The tests check the samples against both.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from analysis.core import header as kept
from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.errors import UserError
from analysis.core.recording import CHANNEL_TYPES, Annotation
from analysis.io.faults import Damaged
from analysis.io.formats.contents import MixedRates, Signals, close_gaps, truncated
from analysis.io.formats.text.decoding import decode
from analysis.io.options import ReadOptions

TYPE_MARK = "type: "  # in the transducer field, by which an export keeps its channels' types
_FIELDS = {"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8}
_FIELDS |= {"digital low": 8, "digital high": 8, "filter": 80, "samples": 8}
_TIMING = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d+(?:\.\d*)?))?")
# Some systems leave out the zero that ends a list. What follows is a precise time, with a text.
_UNENDED = re.compile(
    rb"\x14(?=[+-]\d+(?:\.\d{3,}|[\d.]*\x15)[\d.\x15]*\x14[^\0])|(?<=\x14)\x14(?=[+-][\d.]+\x14[^\0])"
)


@dataclass(frozen=True)
class Header:
    path: Path
    format: str
    patient: str
    stated_records: int
    record_s: float
    fields: dict[str, list[str]]  # by name, a value a channel
    started: str  # dd.mm.yyhh.mm.ss

    @classmethod
    def read(cls, path: Path) -> "Header":
        with path.open("rb") as file:
            head = file.read(256)
            n = int(_number(_text(head[252:256])))
            body = file.read(256 * max(n, 0))
        if n < 1 or len(body) < 256 * n:
            raise Damaged("its header is incomplete")
        fields, at = {}, 0
        for name, width in _FIELDS.items():
            cells = (body[at + i * width : at + (i + 1) * width] for i in range(n))
            fields[name], at = [_text(cell) for cell in cells], at + n * width
        plus = re.match(r"[EB]DF\+[CD]", _text(head[192:236]))
        form = plus[0] if plus else "BDF" if head[0] == 255 else "EDF"
        form = ("B" if head[0] == 255 else "E") + form[1:]
        records, seconds = int(_number(_text(head[236:244]))), _number(_text(head[244:252]))
        return cls(path, form, _text(head[8:88]), records, seconds, fields, _text(head[168:184]))

    @property
    def width(self) -> int:
        return 3 if self.format.startswith("B") else 2

    @property
    def start(self) -> int:
        return 256 * (len(self.fields["label"]) + 1)

    @property
    def sizes(self) -> list[int]:
        """Each channel's samples in a record."""
        sizes = [int(_number(text)) for text in self.fields["samples"]]
        if min(sizes) < 0 or not any(sizes):
            raise Damaged("its channels have no samples")
        return sizes

    @property
    def edges(self) -> Array:
        """Where each channel's bytes begin in a record, and where the record ends."""
        return np.cumsum([0, *self.sizes]) * self.width

    @property
    def n_records(self) -> int:
        present = (self.path.stat().st_size - self.start) // int(self.edges[-1])
        return min(present, self.stated_records) if self.stated_records > 0 else present

    def rows(self, *, annotations: bool) -> list[int]:
        labels = enumerate(zip(self.fields["label"], self.sizes, strict=True))
        return [i for i, (x, n) in labels if n and x.endswith("DF Annotations") == annotations]


def _text(cell: bytes) -> str:
    return decode(cell.replace(b"\0", b" "))[0].strip()


def _number(text: str) -> float:
    with suppress(ValueError):
        if np.isfinite(value := float(text.replace(",", "."))):
            return value
    raise Damaged(f"its header holds {text!r} in place of a number")


def read_edf(path: Path, options: ReadOptions) -> MixedRates:
    header = Header.read(path)
    if not (rows := header.rows(annotations=False)):
        raise UserError(
            f"{path.name} holds annotations only, and no signals. Open the recording, and give "
            "this file as its labels."
        )
    if not header.n_records or header.record_s <= 0:
        raise Damaged("it has no whole data record")
    fields = {name: [values[i] for i in rows] for name, values in header.fields.items()}
    labels, edges = fields["label"], header.edges
    types = [text.removeprefix(TYPE_MARK) for text in fields["transducer"]]
    types = [kind if kind in CHANNEL_TYPES else "" for kind in types]
    gains, offsets, unscaled = _calibration(fields)
    triggers = [i for i, label in enumerate(labels) if label == "Status" and header.width == 3]

    def at_size(size: int) -> Signals:
        def fetch(start: int, stop: int) -> Array:
            first, last = start // size, -(-stop // size)
            at = header.start + first * int(edges[-1])
            records = np.fromfile(path, np.uint8, (last - first) * int(edges[-1]), offset=at)
            records = records.reshape(last - first, edges[-1])
            data = np.empty((len(rows), stop - start))
            for i, row in enumerate(rows):
                digits = _integers(records[:, edges[row] : edges[row + 1]], header.width)
                values = digits & 0xFFFF if i in triggers else digits * gains[i] + offsets[i]
                data[i] = _at_rate(values, size).ravel()[start - first * size : stop - first * size]
            return data

        sfreq = float(f"{size / header.record_s:.6g}")
        onsets, spans, notes = read_annotations(header, options.encoding)
        signals = Signals(
            header.format,
            labels,
            sfreq,
            header.n_records * size,
            fetch,
            fields["unit"],
            types,
            notes=_length_notes(header) + notes,
            patient=_patient(header),
            header=_kept(header, fields),
        )
        if len(onsets) == header.n_records and header.format.endswith("+D"):
            jumps = np.abs(np.diff(onsets, prepend=-np.inf) - header.record_s) > 1 / sfreq
            signals.mark_gaps([(i * size / sfreq, onsets[i]) for i in np.flatnonzero(jumps)])
        signals.annotations = [close_gaps(span, signals.origins) for span in spans]
        return signals

    return MixedRates(labels, types, [header.sizes[i] for i in rows], unscaled, at_size)


def _calibration(fields: dict[str, list[str]]) -> tuple[Array, Array, list[int]]:
    """Gains, offsets, and the rows that have no range."""
    low, high, digital_low, digital_high = (
        np.array([_number(text) for text in fields[name]])
        for name in ("low", "high", "digital low", "digital high")
    )
    blank = (high == low) | (digital_high == digital_low)
    gains = np.where(blank, 1, (high - low) / np.where(blank, 1, digital_high - digital_low))
    return gains, np.where(blank, 0, low - digital_low * gains), np.flatnonzero(blank).tolist()


def _integers(block: Array, width: int) -> Array:
    """(records, bytes) as (records, samples) of little-endian signed integers."""
    if width == 2:
        return np.ascontiguousarray(block).view("<i2")
    padded = np.zeros((len(block), block.shape[1] // 3, 4), dtype=np.uint8)
    padded[..., 1:] = block.reshape(len(block), -1, 3)
    return padded.view("<i4")[..., 0] >> 8


def _at_rate(values: Array, size: int) -> Array:
    """(records, n) as (records, size): a slower channel is held, and a faster one averaged."""
    n = values.shape[1]
    starts = np.arange(size) * n // size
    if n <= size:
        return values if n == size else values[:, starts]
    return np.add.reduceat(values, starts, axis=1) / np.diff(starts, append=n)


def _length_notes(header: Header) -> list[str]:
    seconds = header.n_records * header.record_s
    if header.stated_records <= 0:
        return [f"The header gives no length. By its size, the file holds {seconds:g} s."]
    if header.n_records < header.stated_records:
        stated = header.stated_records * header.record_s
        held = f"it holds {seconds:g} s of the {stated:g} s in its header"
        return [truncated(held)]
    spare = header.path.stat().st_size - header.start - header.n_records * header.edges[-1]
    if spare >= header.edges[-1]:
        return [
            Doubt(
                f"The file goes on past the {seconds:g} s in its header. The rest was not read. "
                "Export it again."
            )
        ]
    return []


def read_annotations(
    header: Header, encoding: str = "auto"
) -> tuple[list[float], list[Annotation], list[str]]:
    """Each record's onset, the annotations and notes. Times count from the first sample."""
    onsets: list[float] = []
    found: list[tuple[float, float, bytes]] = []
    rows, edges = header.rows(annotations=True), header.edges.tolist()
    with header.path.open("rb", buffering=0) as file:
        for record in range(header.n_records if rows else 0):
            for row in rows:
                file.seek(header.start + record * edges[-1] + edges[row])
                lists = list(_timed_lists(file.read(edges[row + 1] - edges[row])))
                onsets += [onset for onset, *_ in lists[: row == rows[0]]]
                found += [(onset, length, x) for onset, length, texts in lists for x in texts]
    texts, note = decode(b"\n".join(text.replace(b"\n", b" ") for *_, text in found), encoding)
    first = onsets[0] if onsets else 0.0
    spans = [
        Annotation(round(onset - first, 9), duration, text.strip())
        for (onset, duration, _), text in zip(found, texts.split("\n"), strict=False)
    ]
    return [onset - first for onset in onsets], spans, [note] if note else []


def _timed_lists(block: bytes) -> Iterator[tuple[float, float, list[bytes]]]:
    """Onset, duration and texts. A text may be a signed number, such as the class +1."""
    for listed in _UNENDED.sub(b"\x14\0", block).split(b"\0"):
        first, *texts = listed.split(b"\x14")
        if timing := _TIMING.fullmatch(first):
            onset = float(timing[1])
            # Nihon Kohden repeats the onset as a text.
            texts = [x for x in texts if x.strip() and x != b"%+.6f" % onset]
            yield onset, float(timing[2] or 0), texts


def _kept(header: Header, fields: dict[str, list[str]]) -> kept.Header:
    """The labels, the start, and the narrowest band of any channel as MNE takes it."""
    filters, date = " ".join(fields["filter"]), ""

    def edges(kind: str) -> list[float]:
        return [float(x) for x in re.findall(rf"{kind}:\s*(\d*\.?\d+)(?![\d.]|\s*s)", filters)]

    low, high = max(edges("HP"), default=0.0), min(filter(None, edges("LP")), default=0.0)
    if 0 < high <= low:
        low = high = 0.0
    with suppress(ValueError):
        start = datetime.strptime(header.started, "%d.%m.%y%H.%M.%S")
        year = 1985 + (start.year - 1985) % 100  # EDF's century
        date = start.replace(year=year, tzinfo=UTC).isoformat()
    return kept.Header(
        tuple(kept.Channel(label, label, "") for label in fields["label"]),
        high_pass=low,
        low_pass=high,
        date=date,
    )


def _patient(header: Header) -> dict[str, Any]:
    """EDF+ has code, sex, birthday and name. Plain EDF has free text."""
    parts = header.patient.split()
    if len(parts) < 4 or parts[1] not in ("M", "F", "X"):
        return {"his_id": header.patient} if parts else {}
    patient: dict[str, Any] = {"his_id": parts[0], "last_name": parts[3].replace("_", " ")}
    patient |= {"sex": "XMF".index(parts[1])}
    if re.fullmatch(r"[0-3]\d-[A-Za-z]{3}-\d{4}", parts[2]):
        with suppress(ValueError):
            patient["birthday"] = datetime.strptime(parts[2], "%d-%b-%Y").date()
    return {key: value for key, value in patient.items() if value and value != "X"}
