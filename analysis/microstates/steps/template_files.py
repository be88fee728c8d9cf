"""Reading templates: a MICROSTATELAB .set, or a maps.csv that EEG Lens saved."""

from collections.abc import Sequence
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import numpy as np

from analysis.core.arrays import Array
from analysis.core.electrodes import standard_name
from analysis.core.errors import UserError
from analysis.core.recording import Channel
from analysis.core.text import listing
from analysis.io.formats.matlab import read_matlab
from analysis.io.formats.text.tables import numbers, read_table
from analysis.microstates.steps.prepare import MIN_CHANNELS
from analysis.microstates.steps.templates import NamedMaps, Template
from analysis.microstates.steps.topography import normalised

_LAYOUT = "Give a row for each map: its name, then a column for each channel, as in maps.csv."


def read_template(path: str | Path) -> Template:
    """Read a MICROSTATELAB `.set` or a saved `maps.csv`, for `run(..., template=)`."""
    path = Path(path)
    if not path.is_file():
        raise UserError(f"There is no file {path.name}. Check the path of the template.")
    is_matlab = path.suffix.lower() in (".set", ".mat")
    channels, sets = _read_set(path) if is_matlab else _read_csv(path)
    if len(channels) < MIN_CHANNELS:
        raise UserError(f"{path.name} has fewer than {MIN_CHANNELS} channels. {_LAYOUT}")
    _each_once([channel.name for channel in channels], "channel", path)
    for names, maps in sets:
        _each_once(names, "map", path)
        if len(names) < 2:
            raise UserError(f"{path.name} has fewer than two maps. {_LAYOUT}")
        if not (np.isfinite(maps).all() and np.ptp(maps, axis=1).all()):
            raise UserError(f"A map in {path.name} is flat or has missing values. Save it again.")
    by_size = {len(names): NamedMaps(names, normalised(maps)) for names, maps in sets}
    return Template(by_size, tuple(channels), path.name, path.read_bytes())


def _each_once(names: Sequence[str], noun: str, path: Path) -> None:
    if not all(names):
        raise UserError(f"A {noun} in {path.name} has no name. Name each one.")
    if repeats := sorted({name for name in names if names.count(name) > 1}):
        raise UserError(f"{path.name} has the {noun} {listing(repeats)} twice. Keep one.")


def _standard(label: str) -> str:
    """MICROSTATELAB writes both spellings of a renamed electrode, as in T7/T3."""
    return standard_name(label.split("/")[0]) or label.strip()


def _read_csv(path: Path) -> tuple[list[Channel], list[NamedMaps]]:
    table = read_table(path)
    labels, names = list(table.columns[1:]), tuple(table.iloc[:, 0])
    maps = np.array([numbers(table, label, path) for label in labels]).T
    return [Channel(_standard(label), label) for label in labels], [NamedMaps(names, maps)]


def _read_set(path: Path) -> tuple[list[Channel], list[NamedMaps]]:
    try:
        content = read_matlab(path, ["EEG", "msinfo", "chanlocs", "chaninfo"])
        eeg = content.get("EEG", content)
        if found := _sets(eeg):
            channels = _channels(eeg)
            if any(maps.shape != (len(names), len(channels)) for names, maps in found):
                raise ValueError("its maps do not match its channels")
            return channels, found
    except Exception as error:  # the MATLAB readers raise a dozen kinds
        raise UserError(
            f"{path.name} is damaged, or is not a MICROSTATELAB template ({error}). Save it again."
        ) from error
    raise UserError(
        f"{path.name} holds no microstate maps (msinfo.MSMaps). Choose a template that "
        "MICROSTATELAB saved, or a maps.csv."
    )


def _sets(eeg: dict[str, Any]) -> list[NamedMaps]:
    info = eeg.get("msinfo")
    if not isinstance(info, dict) or not isinstance(stored := info.get("MSMaps"), dict):
        return []
    every, labels = stored["Maps"], stored.get("Labels")
    if not isinstance(every, list):  # a struct array of one
        every, labels = [every], [labels]
    sets = []
    for i, maps in enumerate(every):
        if np.ndim(maps) == 2 and len(maps) > 1:
            names = labels[i] if labels is not None else None
            named = isinstance(names, list) and all(isinstance(n, str) and n for n in names)
            own = tuple(names or ()) if named else tuple(ascii_uppercase[: len(maps)])
            sets.append(NamedMaps(own, np.array(maps, dtype=float)))
    return sets


def _channels(eeg: dict[str, Any]) -> list[Channel]:
    locations = eeg["chanlocs"]
    labels = [str(label) for label in locations["labels"]]

    def coordinate(axis: str) -> Array:
        values = locations.get(axis, [[]] * len(labels))
        return np.array([value if np.size(value) else np.nan for value in values], dtype=float)

    x, y, z = map(coordinate, "XYZ")
    info = eeg.get("chaninfo")
    nose = str(info.get("nosedir")) if isinstance(info, dict) else "+X"
    right, front = {"-X": (y, -x), "+Y": (x, y), "-Y": (-x, -y)}.get(nose, (-y, x))
    return [
        Channel(_standard(label), label, position=tuple(at) if np.isfinite(at).all() else None)
        for label, at in zip(labels, np.column_stack([right, front, z]).tolist(), strict=True)
    ]
