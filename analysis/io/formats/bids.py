"""What a BIDS data set says of a recording, in its name and in the files beside it."""

from pathlib import Path

from analysis.io.formats.companions import bids_entities, bids_file
from analysis.io.formats.contents import Signals
from analysis.io.formats.text.tables import column, read_table

_TYPES = {"eeg": "eeg", "seeg": "eeg", "ecog": "eeg", "eog": "eog", "heog": "eog", "veog": "eog"}
_TYPES |= {"ecg": "ecg", "emg": "emg", "resp": "resp", "trig": "stim"}


def entities(path: Path) -> dict[str, str]:
    return bids_entities(path.name) if path.name.startswith("sub-") else {}


def apply_channels(signals: Signals, path: Path) -> None:
    """Types and bad channels from channels.tsv."""
    if not (sidecar := bids_file(path, "channels.tsv")):
        return
    table = read_table(sidecar)
    name, kind, status = (column(table, key) for key in ("name", "type", "status"))
    rows = {row[name]: row for _, row in table.iterrows()} if name else {}
    types, bad = list(signals.types or [""] * len(signals.labels)), list(signals.bad)
    for i, label in enumerate(signals.labels):
        if label in rows and kind and rows[label][kind].lower() != "n/a":
            types[i] = _TYPES.get(rows[label][kind].lower(), "misc")
        if label in rows and status and rows[label][status].lower() == "bad" and i not in bad:
            bad.append(i)
    signals.types, signals.bad = types, bad
    signals.notes.append(f"The channels' types are from {sidecar.name}.")
