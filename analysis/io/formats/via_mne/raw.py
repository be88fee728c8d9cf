"""The formats that MNE reads, with what it gets wrong or leaves unsaid put right."""

import warnings
from datetime import date
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.errors import UserError
from analysis.core.header import Header
from analysis.core.recording import CHANNEL_TYPES, Annotation
from analysis.io.formats import companions
from analysis.io.formats.contents import Signals, from_array, truncated
from analysis.io.formats.matlab import read_matlab
from analysis.io.options import ReadOptions, control

QUIET = {"verbose": "error"}
_INTRACRANIAL = ("seeg", "ecog", "dbs")
_BYTES = {"INT_16": 2, "UINT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def of_raw(raw: Any, form: str, *, typed: bool = False) -> Signals:
    """`typed` trusts channels that are called EEG: most readers call every channel that."""
    if isinstance(raw, mne.BaseEpochs):
        epochs = raw.get_data(picks="all")
        data = np.hstack(list(epochs))
        signals = _signals(raw.info, form, data.shape[1], from_array(data), typed)
        signals.mark_epochs(epochs.shape[2])
        names, length = {code: name for name, code in raw.event_id.items()}, len(raw.times)
        zero = float(np.clip(-raw.tmin, 0, raw.times[-1] - raw.tmin))
        signals.annotations = [
            Annotation(i * length / signals.sfreq + zero, 0.0, names.get(code, str(code)))
            for i, code in enumerate(raw.events[:, 2])
        ]
        return signals

    def fetch(start: int, stop: int) -> Array:
        return raw.get_data(np.arange(len(raw.ch_names)), start, stop, **QUIET)

    signals = _signals(raw.info, form, int(raw.n_times), fetch, typed)
    signals.annotations = _spans(raw.annotations, raw.first_time)
    signals.header = signals.header.with_remarks(raw.annotations, raw.first_time)
    signals.breaks = [
        Annotation(span.onset, 0.0, "BAD_join")
        for span in signals.annotations
        if span.description.startswith("New Segment") and span.onset > 1 / signals.sfreq
    ]
    if signals.breaks:
        signals.notes.append("The recording was paused. Each new segment is marked as a join.")
    return signals


def _signals(info: Any, form: str, n_samples: int, fetch: Any, typed: bool) -> Signals:
    def type_of(kind: str) -> str:
        if kind in ("eeg", *_INTRACRANIAL):
            return "eeg" if typed or kind != "eeg" else ""
        return kind if kind in CHANNEL_TYPES else "misc"

    types = [type_of(kind) for kind in info.get_channel_types()]
    in_volts = [c["unit"] == FIFF.FIFF_UNIT_V for c in info["chs"]]
    stated = ["V" * (v and kind != "stim") for v, kind in zip(in_volts, types, strict=True)]
    patient = {key: value for key, value in (info["subject_info"] or {}).items() if value}
    if patient.get("birthday", date.max).year < 1850:  # stands for unknown
        del patient["birthday"]
    return Signals(
        form,
        list(info.ch_names),
        float(info["sfreq"]),
        n_samples,
        fetch,
        stated,
        types,
        all_eeg=True,
        positions=np.array([c["loc"][:3] for c in info["chs"]]),
        bad=[info.ch_names.index(name) for name in dict.fromkeys(info["bads"])],
        patient=patient,
        header=Header.of_info(info, types),
    )


def _spans(annotations: Any, first_time: float = 0.0) -> list[Annotation]:
    # The duration of EEGLAB's boundary is that of what was cut out.
    return [
        Annotation(float(onset - first_time), float(length) * (text != "boundary"), str(text))
        for onset, length, text in zip(
            annotations.onset,
            np.nan_to_num(annotations.duration),
            annotations.description,
            strict=True,
        )
    ]


def read_fif(path: Path, options: ReadOptions) -> Signals:
    companions.fif_parts(path)  # whatever its extension, no part may be out of reach
    if "epo" in path.name and mne.what(path) == "epochs":
        return of_raw(mne.read_epochs(path, **QUIET), "FIF, epoched", typed=True)
    raw = mne.io.read_raw_fif(path, **QUIET)
    signals = of_raw(raw, "FIF", typed=True)
    if path.suffix != ".gz" and not _ends_as_fif(path):
        signals.notes.append(truncated(f"it holds {raw.times[-1]:g} s"))
    return signals


def _ends_as_fif(path: Path) -> bool:
    """The last tag of a whole file says that none follows."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2**16, 0))
        tail = file.read()
    return tail.endswith(b"\xff\xff\xff\xff") or b"\0\0\0\x66\0\0\0\x20" in tail  # or a directory


def read_brainvision(path: Path, options: ReadOptions) -> Signals:
    data, name = companions.named_file(path, "DataFile")
    markers, marker_name = companions.named_file(path, "MarkerFile")
    if not data:
        raise companions.missing_data(path, name)
    overrides = {
        "data_fname": data.absolute(),
        "marker_fname": markers.absolute() if markers else False,
    }
    raw = mne.io.read_raw_brainvision(path, overrides=overrides, **QUIET)
    signals, fields = of_raw(raw, "BrainVision"), companions.header_fields(path)
    if data.name.casefold() != name.casefold():
        signals.notes.append(f"The header names {name}, which is missing. {data.name} was read.")
    if not markers and fields.get("markerfile"):
        signals.notes.append(
            Doubt(f"{marker_name} is missing, so events and pauses are unknown. Add that file.")
        )
    stored = int(fields["numberofchannels"]) + (path.suffix.lower() == ".ahdr")  # it hides one
    frame = _BYTES.get(fields.get("binaryformat", ""), 0) * stored
    short = raw.n_times < int(fields.get("datapoints", 0)) or (
        frame and data.stat().st_size % frame
    )
    if short and fields.get("dataorientation") == "VECTORIZED":
        raise ValueError(f"{data.name} is shorter than its header says")
    if short:
        signals.notes.append(truncated(f"it holds {raw.times[-1]:g} s", data.name))
    return signals


def read_eeglab(path: Path, options: ReadOptions) -> Signals:
    warnings.filterwarnings("ignore", "Complex objects", module="pymatreader")  # none is read
    content = read_matlab(path, ["EEG", "data", "trials", "pnts", "nbchan"])
    eeg = content.get("EEG", content)
    eeg = eeg.get("EEG", eeg)
    if isinstance(name := eeg["data"], str):
        if not (data := companions.eeglab_data(path, name)):
            raise companions.missing_data(path, name)
        if data.stat().st_size != 4 * int(eeg["nbchan"]) * int(eeg["pnts"]) * int(eeg["trials"]):
            raise ValueError(f"{data.name} does not have the size that its header says")
    elif not np.size(name):
        raise UserError(
            f"{path.name} holds no signals. If it is a microstate template, load it as one."
        )
    if int(eeg.get("trials", 1)) == 1:
        return of_raw(mne.io.read_raw_eeglab(path, **QUIET), "EEGLAB")
    events = np.column_stack(
        [np.arange(int(eeg["trials"])), np.tile([0, 1], (int(eeg["trials"]), 1))]
    )
    epochs = mne.read_epochs_eeglab(path, events, {"epoch": 1}, **QUIET)
    signals = of_raw(epochs, "EEGLAB, epoched")
    signals.annotations = _spans(mne.read_annotations(path))
    return signals


def read_neuroscan(path: Path, options: ReadOptions) -> Signals:
    def read(bits: str) -> Signals:
        raw = mne.io.read_raw_cnt(path, data_format=f"int{bits}", **QUIET)
        signals = of_raw(raw, "Neuroscan CNT")
        signals.positions = None  # the file has only places on a screen
        return signals

    if options.sample_bits != "auto":
        return read(options.sample_bits)
    # Read as 32 bits, two 16-bit samples make one that is 65,536 times too large.
    try:
        signals, bits = read("32"), 32
        probe = signals.fetch(0, min(signals.n_samples, round(5 * signals.sfreq)))
        steps = np.diff(probe).std(axis=1)
        wide = steps.any() and np.median(steps[steps > 0]) < 5e-3
    except (ValueError, RuntimeError, LookupError, OSError):
        wide = False
    if not wide:
        signals, bits = read("16"), 16
    signals.notes.append(
        f"By their size, the samples have {bits} bits. Overrule with {control('sample_bits')}."
    )
    return signals


def read_persyst(path: Path, options: ReadOptions) -> Signals:
    name = Path(companions.header_fields(path).get("file", "")).name
    if not companions.exactly(path, name).is_file():
        raise companions.missing_data(path, name or f"{path.stem}.dat")
    return of_raw(mne.io.read_raw_persyst(path, **QUIET), "Persyst")


def read_nihon_kohden(path: Path, options: ReadOptions) -> Signals:
    encoding = "utf-8" if options.encoding == "auto" else options.encoding
    signals = of_raw(mne.io.read_raw_nihon(path, encoding=encoding, **QUIET), "Nihon Kohden")
    if not companions.beside(path, f"{path.stem}.21e"):
        signals.notes.append(
            Doubt(
                f"{path.stem}.21E is missing, so the channels' labels may be wrong. Add that file."
            )
        )
    return signals


def read_ant(path: Path, options: ReadOptions) -> Signals:
    return of_raw(mne.io.read_raw_ant(path, **QUIET), "ANT Neuro CNT")


def read_gdf(path: Path, options: ReadOptions) -> Signals:
    if path.suffix.lower() == ".gdf":
        return of_raw(mne.io.read_raw_gdf(path, **QUIET), "GDF")
    with path.open("rb") as file:
        return of_raw(mne.io.read_raw_gdf(file, preload=True, **QUIET), "GDF")


def read_other(path: Path, options: ReadOptions) -> Signals:
    reader = mne.io.read_raw_egi if path.suffix.lower() == ".raw" else mne.io.read_raw
    raw = reader(path, **QUIET)
    return of_raw(raw, type(raw).__name__.removeprefix("Raw"))
