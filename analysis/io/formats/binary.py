"""BCI2000, Persyst, Nicolet and NEDF: a header of text, and samples in frames of one size.

MNE reads BCI2000 without its gains and names, and NEDF only with an accelerometer and only whole.
It refuses the other two over details of the patient or of the header.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from analysis.core.arrays import Array
from analysis.core.header import Header
from analysis.core.recording import Annotation
from analysis.io.faults import Damaged
from analysis.io.formats import companions
from analysis.io.formats.contents import Signals, truncated
from analysis.io.formats.text.decoding import decode
from analysis.io.options import ReadOptions
from analysis.io.vocabulary import MICROVOLTS, voltage

NEDF_HEADER, NEDF_RECORD = 10_240, 5  # bytes; samples
NEDF_MICROVOLTS = 2.4e6 / 6 / (2**23 - 1)  # a count: the range, over the gain and the steps


def _frames(
    path: Path, frame: np.dtype, offset: int = 0
) -> tuple[int, Callable[[int, int], Array]]:
    """How many whole frames there are, and a way to read some."""

    def read(start: int, stop: int) -> Array:
        return np.fromfile(path, frame, stop - start, offset=offset + start * frame.itemsize)

    return (path.stat().st_size - offset) // frame.itemsize, read


def _interleaved(
    form: str, path: Path, labels: list[str], sfreq: float, kind: str, gain: float, offset: int = 0
) -> Signals:
    frame = np.dtype((kind, (len(labels),)))
    n, read = _frames(path, frame, offset)
    signals = Signals(
        form, labels, sfreq, n, lambda a, b: read(a, b).T * gain, ["uV"] * len(labels), all_eeg=True
    )
    if (path.stat().st_size - offset) % frame.itemsize:
        signals.notes.append(truncated("it ends within a sample", path.name))
    return signals


def _started(text: str, *patterns: str) -> Header:
    for pattern in patterns:
        with suppress(ValueError):
            return Header(date=datetime.strptime(text, pattern).replace(tzinfo=UTC).isoformat())
    return Header()


def read_bci2000(path: Path, options: ReadOptions) -> Signals:
    with path.open("rb") as file:
        first = dict(re.findall(r"(?i)(\w+)= *(\S+)", file.readline(500).decode("latin-1").lower()))
        file.seek(0)
        head = decode(file.read(size := int(first["headerlen"])))[0]
    n = int(first["sourcech"])

    def listed(name: str) -> list[str]:
        """A list gives its length, or its entries' labels in braces, and then its values."""
        found = re.search(rf"(?m)\s{name}= *(?:\{{([^}}]*)\}}|(\d+))(.*)", head)
        length = (int(found[2]) if found[2] else len(found[1].split())) if found else 0
        return [unquote(x) for x in found[3].split("//")[0].split()[:length]][:n] if found else []

    def numbers(name: str, absent: float) -> Array:
        pairs = [re.fullmatch(r"([-+.\d]+(?:[eE][-+]?\d+)?)(.*)", x) for x in listed(name)]
        values = [float(x[1]) * MICROVOLTS[voltage(x[2]) or "uV"] for x in pairs if x]
        return np.array(values if len(values) == n else [absent] * n)[:, None]

    if not (rate := re.search(r"\sSamplingRate= *([\d.]+) ?(k?)", head)):
        raise Damaged("its header gives no sampling rate")
    kind = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}[first.get("dataformat", "int16")]
    frame = np.dtype([("eeg", kind, (n,)), ("states", "u1", (int(first["statevectorlen"]),))])
    n_samples, read = _frames(path, frame, size)
    gains, offsets = numbers("SourceChGain", 1), numbers("SourceChOffset", 0)
    names = listed("ChannelNames")
    signals = Signals(
        "BCI2000",
        names + [f"Ch{i + 1}" for i in range(len(names), n)],
        float(rate[1]) * (1000 if rate[2] else 1),
        n_samples,
        lambda start, stop: (read(start, stop)["eeg"].T - offsets) * gains,
        ["uV" if len(listed("SourceChGain")) == n else ""] * n,
        all_eeg=True,
    )
    if (path.stat().st_size - size) % frame.itemsize:
        signals.notes.append(truncated("it ends within a sample"))
    states = np.memmap(path, frame, "r", size, (n_samples,))["states"]
    pattern = r"(?m)^(StimulusCode|StimulusType|TargetCode|ResultCode) +(\d+) +\d+ +(\d+) +(\d+)"
    for name, *place in re.findall(pattern, head):
        signals.annotations += _state_spans(name, states, *map(int, place), sfreq=signals.sfreq)
    return signals


def _state_spans(name: str, states: Array, *place: int, sfreq: float) -> list[Annotation]:
    """Where a state is not 0. Its `place` is its length in bits, its first byte and first bit."""
    length, byte, bit = place
    spanned = states[:, byte : byte + (bit + length + 7) // 8].astype(np.int64)
    values = (spanned @ 256 ** np.arange(spanned.shape[1]) >> bit) % 2**length
    edges = np.flatnonzero(np.diff(values, prepend=0, append=0)).tolist()
    return [
        Annotation(start / sfreq, (stop - start) / sfreq, f"{name} {values[start]}")
        for start, stop in pairwise(edges)
        if values[start]
    ]


def read_persyst(path: Path, options: ReadOptions) -> Signals:
    data, name = companions.named_file(path, "File")
    if not data:
        raise companions.missing_data(path, name)
    fields = companions.header_fields(path)
    text, note = decode(path.read_bytes(), options.encoding)

    def section(title: str) -> list[str]:
        found = re.search(rf"(?ims)^\[{title}\]\s*$(.*?)(?=^\[|\Z)", text)
        return [line.strip() for line in found[1].splitlines() if line.strip()] if found else []

    kinds = {"0": "<i2", "7": "<i4"}
    if fields.get("filetype", "interleaved").lower() not in ("interleaved", "32bitinterleaved"):
        raise NotImplementedError(f"its data file is of the type {fields['filetype']}")
    if (kind := fields.get("datatype", "0")) not in kinds:
        raise NotImplementedError(f"its samples are of the type {kind}")
    named = {int(i): label for label, _, i in (x.rpartition("=") for x in section("ChannelMap"))}
    labels = [named.get(i, f"Ch{i}") for i in range(1, int(fields["waveformcount"]) + 1)]
    sfreq, gain = (float(fields[key].replace(",", ".")) for key in ("samplingrate", "calibration"))
    offset = int(fields.get("headerlength") or 0)
    signals = _interleaved("Persyst", data, labels, sfreq, kinds[kind], gain, offset)
    signals.notes += filter(None, [note])
    comments = [line.split(",", 4) for line in section("Comments")]
    spans = [Annotation(float(x[0]), float(x[1]), x[4]) for x in comments if len(x) == 5]
    signals.annotations = [x for x in spans if 0 <= x.onset <= signals.n_samples / sfreq]
    signals.note_unplaced(len(comments) - len(signals.annotations))
    # The time of day at some samples. It runs ahead of them over a pause.
    stamps = np.array([line.split("=") for line in section("SampleTimes")], float).reshape(-1, 2)
    late = np.abs(np.diff(stamps[:, 1]) - np.diff(stamps[:, 0]) / sfreq) > 0.5
    signals.mark_joins(stamps[1:, 0][late].astype(int).tolist(), "segments")
    started = f"{fields.get('testdate')} {fields.get('testtime')}"
    signals.header = _started(
        started, *(f"{x} %H:%M:%S" for x in ("%m/%d/%Y", "%d-%m-%Y", "%Y.%m.%d"))
    )
    details = {"first_name": "first", "last_name": "last", "his_id": "id"}
    signals.patient = {key: fields[own] for key, own in details.items() if fields.get(own)}
    if sex := {"m": 1, "f": 2}.get(fields.get("sex", "")[:1].lower()):
        signals.patient["sex"] = sex
    for pattern in ("%m/%d/%y", "%d-%m-%y", "%m/%d/%Y", "%d-%m-%Y"):
        with suppress(ValueError):
            signals.patient["birthday"] = datetime.strptime(
                fields.get("birthdate", ""), pattern
            ).date()
    return signals


def read_nicolet(path: Path, options: ReadOptions) -> Signals:
    fields = companions.header_fields(companions.header_beside(path, ".head"))
    labels = [label.strip() for label in fields["elec_names"].strip("[]").split(",")]
    if (width := fields.get("sample_bytes", "2")) not in ("2", "4"):
        raise NotImplementedError(f"its samples have {width} bytes")
    sfreq, gain = float(fields["sample_freq"]), float(fields["conversion_factor"])
    signals = _interleaved("Nicolet", path, labels, sfreq, f"<i{width}", gain)
    if signals.n_samples < int(fields.get("num_samples", 0)) and not signals.notes:
        signals.notes.append(truncated(f"it holds {signals.n_samples / sfreq:g} s"))
    signals.header = _started(fields.get("start_ts", ""), "%Y-%m-%d %H:%M:%S.%f")
    return signals


def read_nedf(path: Path, options: ReadOptions) -> Signals:
    """Each record has the accelerometer's values, then five samples of 24 bits with a trigger."""
    from defusedxml.ElementTree import fromstring

    with path.open("rb") as file:
        header = fromstring(file.read(NEDF_HEADER).partition(b"\0")[0])
    if header.findtext("AdditionalChannelStatus", "OFF") != "OFF":
        raise NotImplementedError("it has an additional sensor; the .easy file beside it opens")
    labels = [node.text or "" for node in header.findall("EEGSettings/EEGMontage/*")]
    currents = 6 * len(labels) * (header.find("STIMSettings") is not None)
    trigger = ">i4" if header.findtext("NEDFversion") else "u1"
    sample = np.dtype([("eeg", "u1", (len(labels), 3)), ("", "u1", (currents,)), ("code", trigger)])
    lead = 2 * int(header.findtext("NumberOfChannelsOfAccelerometer") or 0)
    size = lead + NEDF_RECORD * sample.itemsize
    records, rest = divmod(path.stat().st_size - NEDF_HEADER, size)
    held = NEDF_RECORD * records + max(rest - lead, 0) // sample.itemsize
    stated = int(header.findtext("EEGSettings/NumberOfRecordsOfEEG") or 0) or held

    def samples(start: int, stop: int) -> Array:
        first, last = start // NEDF_RECORD, -(-stop // NEDF_RECORD)
        raw = np.fromfile(path, "u1", (last - first) * size, offset=NEDF_HEADER + first * size)
        whole = np.pad(raw, (0, -len(raw) % size)).reshape(-1, size)  # the last record may be short
        return whole[:, lead:].ravel().view(sample)[start % NEDF_RECORD :][: stop - start]

    def fetch(start: int, stop: int) -> Array:
        read = samples(start, stop)
        counts = (read["eeg"] @ np.array([2**24, 2**16, 2**8], np.uint32)).view(np.int32) >> 8
        return np.vstack([counts.T * NEDF_MICROVOLTS, read["code"]])

    sfreq, n_samples = float(header.findtext("EEGSettings/EEGSamplingRate")), min(stated, held)
    units, types = ["uV"] * len(labels) + [""], [""] * len(labels) + ["stim"]
    signals = Signals(
        "NEDF", [*labels, "STI 014"], sfreq, n_samples, fetch, units, types, all_eeg=True
    )
    if held < stated:
        signals.notes.append(truncated(f"it holds {held / sfreq:g} s of {stated / sfreq:g} s"))
    for start in range(0, n_samples, 2**18):
        codes = samples(start, min(start + 2**18, n_samples))["code"]
        signals.annotations += [
            Annotation((start + i) / sfreq, 0.0, str(codes[i]))
            for i in np.flatnonzero(codes).tolist()
        ]
    if stamp := header.findtext("StepDetails/StartDate_firstEEGTimestamp"):
        signals.header = Header(date=datetime.fromtimestamp(int(stamp) / 1000, UTC).isoformat())
    return signals
