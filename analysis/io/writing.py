"""Recordings as FIF and EDF. The patient's details and the date go along only when asked for."""

from __future__ import annotations

import io
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cautions import Caution, note
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording, as_raw, cropped_seconds, exported_spans
from analysis.core.text import listing, unique
from analysis.io.folders import Large
from analysis.io.formats.edf import TYPE_MARK

if TYPE_CHECKING:
    import edfio
    import mne

EDF_LABEL, EDF_STEPS = 16, 2**16 - 1
_CYRILLIC, _LATIN = "абвгдезиклмнопрстуфхцыэ", "abvgdeziklmnoprstufhcye"
_LETTERS = str.maketrans(
    _CYRILLIC + _CYRILLIC.upper() + "µμøØłŁß–", _LATIN + _LATIN.upper() + "uuoOlLs-"
)


def to_mne(recording: Recording, *, identify: bool = False) -> mne.io.RawArray:
    return recording.to_mne(identify=identify)


def renamed_on_saving(recordings: Sequence[Recording]) -> list[Caution]:
    """A note for each recording whose channel names a file cannot hold."""
    notes = []
    for recording in recordings:
        names = recording.header.names_of(recording.channels)
        pairs = zip(names, _ascii_names(names), strict=True)
        if changed := listing(f"{old} as {new}" for old, new in pairs if old != new):
            message = f"FIF and EDF hold only ASCII in channel names, so they save {changed}."
            notes.append(note(message, recording.name))
    return notes


def fif_bytes(recording: Recording, *, identify: bool = False) -> bytes:
    return fif_file(recording, identify=identify)()


def fif_file(recording: Recording, *, identify: bool = False) -> Large:
    return Large(partial(_write_fif, recording, identify))


def _write_fif(recording: Recording, identify: bool, path: Path) -> None:
    from analysis.io.unloaded import UnloadedRaw

    raw = as_raw(recording, partial(UnloadedRaw, recording), identify=identify)
    raw.rename_channels(dict(zip(raw.ch_names, _ascii_names(raw.ch_names), strict=True)))
    raw.annotations.rename({x: _fif_text(x) for x in raw.annotations.description}, verbose="error")
    if (date := raw.info["meas_date"]) and abs(date.timestamp()) >= 2**31:
        raw.set_meas_date(None)  # FIF ends in 2038, and some archives move their dates past that
    with TemporaryDirectory(dir=path.parent) as folder:  # MNE insists on its own endings
        saved = Path(folder) / "export_raw.fif"
        if len(raw.save(saved, verbose="error")) > 1:
            raise UserError(f"{recording.name} exceeds the 2 GB of one FIF file. Save it as EDF.")
        saved.replace(path)


def _fif_text(text: str) -> str:
    """FIF holds Latin-1. MNE reads other letters back from references of six digits."""
    return "".join(c if ord(c) < 256 else f"&#{ord(c):06};" for c in text)


def edf_bytes(recording: Recording, *, identify: bool = False) -> bytes:
    """Each channel gets its own range. The last record is filled up, and marked as padding."""
    import edfio

    size, seconds = _record(recording.sfreq)
    padding = -recording.n_samples % size
    header = recording.header
    names = _ascii_names(header.names_of(recording.channels))
    names = unique((name[:EDF_LABEL] for name in names), "{:.12}~{}")
    edges = {"HP": header.high_pass, "LP": header.low_pass}
    signals = [
        edfio.EdfSignal(
            np.pad(row, (0, padding), mode="edge"),
            size / seconds,
            label=name,
            transducer_type=TYPE_MARK + channel.type,
            physical_range=_range(row, codes=channel.type == "stim"),
            physical_dimension="" if channel.type == "stim" else _ascii(channel.unit)[:8],
            prefiltering=" ".join(f"{edge}:{hz:g}Hz" for edge, hz in edges.items() if hz),
        )
        for row, channel, name in zip(recording.data, recording.channels, names, strict=True)
    ]
    spans = list(exported_spans(recording))
    if padding:
        spans.append(Annotation(recording.duration, padding / recording.sfreq, "BAD_padding"))
    annotations = [
        edfio.EdfAnnotation(onset, duration or None, " ".join(text.split()).replace("\x14", " "))
        for onset, duration, text in spans
    ]
    start = _start(recording) if identify else None
    edf = edfio.Edf(
        signals,
        patient=_patient(recording) if identify else None,
        recording=edfio.Recording(startdate=start.date()) if start else None,
        starttime=start.time() if start else None,
        data_record_duration=seconds,
        annotations=annotations,
    )
    edf.write(buffer := io.BytesIO())
    return buffer.getvalue()


def _start(recording: Recording) -> datetime | None:
    """The time of the first sample, to the second, if it is in the years that EDF can hold."""
    if not (header := recording.header).date:
        return None
    later = timedelta(seconds=header.first_time + cropped_seconds(recording))
    start = (datetime.fromisoformat(header.date) + later).replace(microsecond=0)
    return start if 1985 <= start.year <= 2084 else None


def _record(sfreq: float) -> tuple[int, float]:
    """Samples and seconds a record: near 1 s, in the header's eight characters."""
    sizes = np.arange(max(round(sfreq / 2), 1), round(2 * sfreq) + 1)
    seconds = (sizes / sfreq).round(6)
    best = np.lexsort((np.abs(seconds - 1), np.abs(sizes / seconds - sfreq).round(9)))[0]
    return int(sizes[best]), float(seconds[best])


def _range(row: Array, *, codes: bool) -> tuple[float, float]:
    low, high = float(row.min()), float(row.max())
    codes = codes and bool((row == row.round()).all())
    if max(-low, high) > 9_900_000 or (codes and high - low > EDF_STEPS):
        raise UserError(
            f"A channel reaches {max(-low, high):.3g}, which EDF cannot hold. Save it as FIF."
        )
    return (low, low + EDF_STEPS) if codes else (low - 1e-3, high + 1e-3)  # a step for each code


def _ascii(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).translate(_LETTERS)
    return "".join(c if " " <= c <= "~" else "_" for c in plain if not unicodedata.combining(c))


def _ascii_names(names: Sequence[str]) -> list[str]:
    """Names that are ASCII already stay as they are."""
    kept = [name for name in names if _ascii(name) == name]
    others = [name for name in names if name not in kept]
    new = unique([*kept, *map(_ascii, others)], "{}~{}")[len(kept) :]
    spelling = dict(zip(others, new, strict=True))
    return [spelling.get(name, name) for name in names]


def _patient(recording: Recording) -> edfio.Patient:
    import edfio

    details = recording.patient

    def word(*keys: str) -> str:
        text = " ".join(str(details[key]) for key in keys if details.get(key))
        return _ascii(text).replace(" ", "_")[:30] or "X"

    return edfio.Patient(
        code=word("his_id"),
        name=word("first_name", "last_name"),
        sex=("X", "M", "F")[details.get("sex", 0)],
        birthdate=details.get("birthday"),
    )
