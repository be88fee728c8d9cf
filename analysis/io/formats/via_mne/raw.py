"""The formats that MNE reads, with what it gets wrong or leaves unsaid put right."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path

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
from analysis.io.formats.text.decoding import read_lines
from analysis.io.options import ReadOptions, control

QUIET = {"verbose": "error"}
_INTRACRANIAL = ("seeg", "ecog", "dbs")
_GDF_NEW_SEGMENT = str(0x7FFE)
_printing = threading.RLock()


def of_raw(raw: mne.io.BaseRaw | mne.BaseEpochs, form: str, *, typed: bool = False) -> Signals:
    """`typed` trusts channels that are called EEG: most readers call every channel that."""
    if isinstance(raw, mne.BaseEpochs):
        epochs = raw.get_data(picks="all", **QUIET)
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
    signals.annotations = spans_of(raw.annotations, raw.first_time)
    signals.header = signals.header.with_remarks(raw.annotations, raw.first_time)
    # BrainVision's marker for a pause, which other formats keep when converted from it.
    starts = [x.onset for x in signals.annotations if x.description.startswith("New Segment")]
    signals.mark_joins([n for x in starts if (n := round(x * signals.sfreq)) > 1], "segments")
    return signals


def _signals(
    info: mne.Info, form: str, n_samples: int, fetch: Callable[[int, int], Array], typed: bool
) -> Signals:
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


def spans_of(annotations: mne.Annotations, first_time: float = 0.0) -> list[Annotation]:
    # An EEGLAB boundary keeps the duration of what was cut out, also once saved as FIF.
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
    try:
        raw = mne.io.read_raw_fif(path, allow_maxshield="yes", **QUIET)
    except ValueError as error:
        if (kind := mne.what(path)) == "epochs":
            return of_raw(mne.read_epochs(path, **QUIET), "FIF, epoched", typed=True)
        if kind == "evoked":
            raise _average(path) from error
        if kind in ("unknown", "raw"):
            raise
        raise UserError(
            f"{path.name} holds MNE's {kind}, and no recording. Open the raw file."
        ) from error
    signals = of_raw(raw, "FIF", typed=True)
    if path.suffix != ".gz" and not _ends_as_fif(path):
        signals.notes.append(truncated(f"it holds {raw.times[-1]:g} s"))
    return signals


def _average(path: Path) -> UserError:
    return UserError(
        f"{path.name} holds an average of epochs, and the methods need the ongoing EEG. Open the "
        "raw recording, or its epochs."
    )


def _ends_as_fif(path: Path) -> bool:
    """The last tag of a whole file says that none follows."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2**16, 0))
        tail = file.read()
    return tail.endswith(b"\xff\xff\xff\xff") or b"\0\0\0\x66\0\0\0\x20" in tail  # or a directory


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
    signals = of_raw(mne.io.read_raw_ant(path, **QUIET), "ANT Neuro CNT")
    if listed := companions.beside(path, f"{path.stem}.seg"):
        # A line for each segment but the first: its start in two parts, and its length.
        lengths = [int(line.split()[2]) for line in read_lines(listed)[0][1:] if line.strip()]
        joins = (signals.n_samples - np.cumsum(lengths[::-1])).tolist()
    else:  # impedances are measured as one segment ends, and again as the next one starts
        checks = [x.onset for x in signals.annotations if x.description == "impedance"]
        joins = [round(b * signals.sfreq) for a, b in pairwise(checks) if b - a < 0.05]
    signals.mark_joins(joins, "segments")
    return signals


def read_gdf(path: Path, options: ReadOptions) -> Signals:
    if path.suffix.lower() == ".gdf":
        signals = of_raw(mne.io.read_raw_gdf(path, **QUIET), "GDF")
    else:
        with path.open("rb") as file:
            signals = of_raw(mne.io.read_raw_gdf(file, preload=True, **QUIET), "GDF")
    starts = [x.onset for x in signals.annotations if x.description == _GDF_NEW_SEGMENT]
    signals.mark_joins([round(onset * signals.sfreq) for onset in starts], "runs")
    return signals


def read_egi(path: Path, options: ReadOptions) -> Signals:
    if path.is_file():
        with path.open("rb") as file:
            head = file.read(30)
        if head[:3] != bytes(3) or head[3] not in range(2, 8):
            raise UserError(f"{path.name} is not EGI's simple binary. Export it as EDF.")
        signals = of_raw(mne.io.read_raw_egi(path, **QUIET), "EGI")
        if head[26:28] != bytes(2) != head[28:]:  # with bits and a range, MNE gives µV as volts
            signals.units = [unit and "uV" for unit in signals.units]
        return signals
    with _prints_aside():
        if _is_average(path):
            raise _average(path)
        signals = of_raw(mne.io.read_raw_egi(path, **QUIET), "EGI MFF")
    fetch = signals.fetch

    def quiet_fetch(start: int, stop: int) -> Array:
        with _prints_aside():
            return fetch(start, stop)

    return replace(signals, fetch=quiet_fetch)


def _is_average(mff: Path) -> bool:
    from mffpy import Reader

    return bool(Reader(str(mff)).mff_flavor == "averaged")


@contextmanager
def _prints_aside() -> Iterator[None]:
    """mffpy prints remarks. Standard output belongs to all threads, so one at a time."""
    with _printing, redirect_stdout(io.StringIO()):
        yield


def read_curry(path: Path, options: ReadOptions) -> Signals:
    headers = (".dap",) if path.suffix.lower() == ".dat" else (".cdt.dpa", ".cdt.dpo")
    companions.header_beside(path, *headers)
    try:
        return of_raw(mne.io.read_raw_curry(path, **QUIET), "Curry")
    except NotImplementedError as error:  # all that MNE says of an average
        raise _average(path) from error


def read_eximia(path: Path, options: ReadOptions) -> Signals:
    signals = of_raw(mne.io.read_raw_eximia(path, **QUIET), "eXimia")
    return replace(
        signals, units=[unit and "uV" for unit in signals.units]
    )  # MNE gives µV as volts


def read_blackrock(path: Path, options: ReadOptions) -> Signals:
    return of_raw(mne.io.read_raw_nsx(path, **QUIET), "Blackrock NSx")


def read_meg(path: Path, options: ReadOptions) -> Signals:
    """For the EEG that CTF and KIT systems record beside it."""
    raw = mne.io.read_raw(path, **QUIET)
    return of_raw(raw, type(raw).__name__.removeprefix("Raw"))
