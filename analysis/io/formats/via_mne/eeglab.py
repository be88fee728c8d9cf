"""EEGLAB's data sets, with the channel types and the boundaries that MNE passes over."""

import warnings
from pathlib import Path

import mne
import numpy as np

from analysis.core.errors import UserError
from analysis.core.recording import Annotation
from analysis.io.faults import Damaged
from analysis.io.formats import companions
from analysis.io.formats.contents import Signals
from analysis.io.formats.matlab import read_matlab
from analysis.io.formats.via_mne.raw import QUIET, of_raw, spans_of
from analysis.io.options import ReadOptions
from analysis.io.vocabulary import stated_type

_FIELDS = ["EEG", "data", "trials", "pnts", "nbchan", "chanlocs", "event"]
_BOUNDARY = ("boundary", "-99", "-99.0")  # the number, where all event types are numbers


def read_eeglab(path: Path, options: ReadOptions) -> Signals:
    warnings.filterwarnings("ignore", "Complex objects", module="pymatreader")  # none is read
    content = read_matlab(path, _FIELDS)
    eeg = content.get("EEG", content)
    eeg = eeg.get("EEG", eeg)
    if "data" not in eeg:
        raise NotImplementedError("it does not hold one data set under the name EEG")
    n_trials = int(eeg.get("trials", 1))
    if isinstance(name := eeg["data"], str):
        if not (data := companions.eeglab_data(path, name)):
            raise companions.missing_data(path, name)
        if data.stat().st_size != 4 * int(eeg["nbchan"]) * int(eeg["pnts"]) * n_trials:
            raise Damaged(f"{data.name} does not have the size that its header says")
    elif not np.size(name):
        raise UserError(
            f"{path.name} holds no signals. If it is a microstate template, load it as one."
        )
    types, n_events = _field(eeg.get("chanlocs"), "type"), len(_field(eeg.get("event"), "latency"))
    del content, eeg, name  # MNE reads the samples again
    if n_trials == 1:
        signals = of_raw(mne.io.read_raw_eeglab(path, **QUIET), "EEGLAB")
    else:
        events = np.column_stack([np.arange(n_trials), np.tile([0, 1], (n_trials, 1))])
        signals = of_raw(
            mne.read_epochs_eeglab(path, events, {"epoch": 1}, **QUIET), "EEGLAB, epoched"
        )
        signals.annotations = spans_of(_annotations(path))
    # A boundary's duration is that of what was cut out.
    signals.annotations = [
        Annotation(span.onset, 0.0, "boundary") if span.description in _BOUNDARY else span
        for span in signals.annotations
    ]
    signals.note_unplaced(n_events - len(signals.annotations))
    if len(types) == len(signals.types):
        signals.types = [
            own or (stated_type(text) if isinstance(text, str) else "")
            for own, text in zip(signals.types, types, strict=True)
        ]
    return signals


def _field(structs: object, name: str) -> list[object]:
    """One field of each struct in an array."""
    if isinstance(structs, list):
        return [struct.get(name) for struct in structs if isinstance(struct, dict)]
    values = structs.get(name, []) if isinstance(structs, dict) else []
    return list(values) if isinstance(values, list | np.ndarray) else [values]


def _annotations(path: Path) -> mne.Annotations:
    # Private, as the public reader takes a .mat file for Brainstorm's.
    from mne.io.eeglab.eeglab import _read_annotations_eeglab

    return _read_annotations_eeglab(path)
