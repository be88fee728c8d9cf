"""BrainVision's header, data and markers."""

import re
from pathlib import Path

import mne
import numpy as np

from analysis.core.cautions import Doubt
from analysis.io.faults import Damaged
from analysis.io.formats import companions
from analysis.io.formats.contents import Signals, from_array, truncated
from analysis.io.formats.text.decoding import decode, read_lines
from analysis.io.formats.via_mne.raw import QUIET, of_raw, spans_of
from analysis.io.options import ReadOptions

_BYTES = {"INT_16": 2, "UINT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def read_brainvision(path: Path, options: ReadOptions) -> Signals:
    data, name = companions.named_file(path, "DataFile")
    markers, marker_name = companions.named_file(path, "MarkerFile")
    if not data:
        raise companions.missing_data(path, name)
    fields = companions.header_fields(path)
    if "FREQUENCY" in fields.get("datatype", "").upper():
        raise NotImplementedError("it holds spectra, and no signals")
    in_rows = fields.get("dataorientation") == "VECTORIZED"
    if in_rows and fields.get("dataformat") == "ASCII":
        signals = _rows_of_text(data, fields)
        if markers and markers.suffix == ".vmrk":
            found = mne.read_annotations(markers, signals.sfreq)
            signals.annotations = spans_of(found[found.onset < signals.n_samples / signals.sfreq])
    else:
        files = {
            "data_fname": data.absolute(),
            "marker_fname": (markers and markers.absolute()) or False,
        }
        signals = of_raw(mne.io.read_raw_brainvision(path, overrides=files, **QUIET), "BrainVision")
    if data.name.casefold() != name.casefold():
        signals.notes.append(f"The header names {name}, which is missing. {data.name} was read.")
    if markers:
        _note_markers(signals, decode(markers.read_bytes())[0])
    elif fields.get("markerfile"):
        signals.notes.append(
            Doubt(f"{marker_name} is missing, so events and pauses are unknown. Add that file.")
        )
    if fields.get("averaged", "").upper() == "YES":
        signals.notes.append(Doubt("This is an average of epochs. Export the ongoing EEG instead."))
    stored = int(fields["numberofchannels"]) + (path.suffix.lower() == ".ahdr")  # it hides one
    frame = _BYTES.get(fields.get("binaryformat", ""), 0) * stored
    short = signals.n_samples < int(fields.get("datapoints", 0))
    if short or (frame and fields.get("dataformat") != "ASCII" and data.stat().st_size % frame):
        if in_rows:
            raise Damaged(f"{data.name} is shorter than its header says")
        signals.notes.append(
            truncated(f"it holds {signals.n_samples / signals.sfreq:g} s", data.name)
        )
    return signals


def _note_markers(signals: Signals, text: str) -> None:
    """A marker's place counts from 1."""
    found = [(kind, int(at)) for kind, at in re.findall(r"(?m)^Mk\d+=([^,]*),[^,]*,(\d+)", text)]
    signals.mark_joins(
        [at - 1 for kind, at in found if kind == "New Segment" and at > 2], "segments"
    )
    signals.note_unplaced(sum(at > signals.n_samples + 1 for _, at in found), "marker")


def _rows_of_text(data: Path, fields: dict[str, str]) -> Signals:
    """As Analyzer exports by default, and MNE does not read: a line of text for each channel."""
    entries = [fields[f"ch{i + 1}"].split(",") for i in range(int(fields["numberofchannels"]))]
    labels, _, gains, units = zip(*((entry + [""] * 3)[:4] for entry in entries), strict=True)
    lines = [
        line for line in read_lines(data)[0][int(fields.get("skiplines", 0)) :] if line.strip()
    ]
    rows = [line.replace(fields.get("decimalsymbol") or ".", ".").split() for line in lines]
    # Counted from the end, as the name in front may hold a space.
    length = min(map(len, rows)) - int(fields.get("skipcolumns", 0))
    if len(rows) != len(labels) or max(map(len, rows)) > length + 4:
        raise Damaged(f"{data.name} is shorter than its header says")
    length = min(length, int(fields.get("datapoints", length)))
    values = np.array([row[-length:] for row in rows], dtype=float)
    values *= np.array([float(gain or 1) for gain in gains])[:, None]
    return Signals(
        "BrainVision",
        [label.replace("\\1", ",") for label in labels],
        1e6 / float(fields["samplinginterval"]),
        length,
        from_array(values),
        [unit or "µV" for unit in units],
        all_eeg=True,
    )
