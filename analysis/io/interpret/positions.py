"""Electrode positions: from the file, from standard names, a montage or a positions file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.electrodes import (
    HEAD_RADIUS,
    SOCKET,
    are_sockets,
    on_sphere,
    placed,
    standard_name,
    standard_positions,
    standard_sites,
)
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import listing, unique
from analysis.io.extracts import is_extract, original_name, read_extract
from analysis.io.faults import reading
from analysis.io.formats.contents import Signals
from analysis.io.formats.matlab import leaves, read_matlab
from analysis.io.formats.text.tables import column, numbers, read_rows, read_table
from analysis.io.interpret.names import Named
from analysis.io.options import control

Position = tuple[float, float, float] | None
MONTAGE_FILES = (".elc", ".sfp", ".loc", ".locs", ".eloc", ".bvef", ".csd", ".elp", ".hpts", ".xyz")
_QUARTER_TURN = np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])  # EEGLAB's x is the nose


def place(
    named: Sequence[Named], signals: Signals, montage: str, notes: list[str]
) -> list[Position]:
    """Each channel's position. Only EEG has one, and only the first of a repeated name."""
    names = [one.name for one in named]
    eeg = [i for i, one in enumerate(named) if one.type == "eeg" and names.index(one.name) == i]
    standard = standard_positions()
    found = {i: standard.get(names[i]) for i in eeg if named[i].electrode}
    if montage == "none":
        found = {}
    elif montage not in ("auto", "standard"):
        rows, at, note = _match([names[i] for i in eeg], *_built_in(montage), f"{montage}")
        found = {eeg[row]: position for row, position in zip(rows, _metres(at), strict=True)}
        notes += filter(None, [note])
    elif montage == "auto" and signals.positions is not None:
        own = signals.positions
        rows = [i for i in eeg if placed(own)[i] and own[i].any() and "-" not in names[i][1:-1]]
        if len(rows) > len(eeg) / 2 and len(np.unique(own[rows], axis=0)) == len(rows):
            metres = _metres(own[rows])
            sited = standard_sites(np.array(metres), [names[i] for i in rows])
            said = [
                names[i] if named[i].electrode and x else ""
                for i, x in zip(rows, sited, strict=True)
            ]
            if _agreement(said, own[rows]) > 0.8:
                found = dict(zip(rows, metres, strict=True))
            else:
                notes.append(
                    Doubt(
                        "The file's positions contradict its names. Standard positions are used, "
                        "so check that the names are right."
                    )
                )
    if eeg and montage == "auto" and not any(found.values()):
        notes.append(
            "No electrode has a position, so there are no scalp maps. Give standard names, a "
            f"montage ({control('montage')}) or a positions file."
        )
    return [found.get(i) for i in range(len(named))]


def with_positions(recording: Recording, path: str | Path) -> Recording:
    """The recording with the positions in a montage file, or in a table of name, x, y, z."""
    path = Path(path)
    with reading(path, "a positions file"):
        labels, at = _read(path)
    eeg = [i for i, channel in enumerate(recording.channels) if channel.type == "eeg"]
    rows, at, note = _match([recording.names[i] for i in eeg], labels, at, original_name(path))
    found = dict(zip((eeg[row] for row in rows), _metres(at), strict=True))
    channels = [c._replace(position=found.get(i)) for i, c in enumerate(recording.channels)]
    if len(rows) == len(labels) and not set(_spelled(labels)) & set(recording.names):
        for row, name in zip(eeg, unique(_spelled(labels)), strict=True):
            channels[row] = channels[row]._replace(name=name)
    kept = [text for text in recording.notes if not text.startswith("No electrode has a position")]
    return replace(recording, channels=tuple(channels), notes=(*kept, *filter(None, [note])))


def extract_positions(path: Path) -> dict[str, object]:
    with reading(path, "a positions file"):
        labels, at = _read(path)
    return {"labels": labels, "positions": np.where(np.isfinite(at), at, np.array(None)).tolist()}


def _spelled(labels: Sequence[str]) -> list[str]:
    return list(labels) if are_sockets(labels) else [standard_name(x) or x for x in labels]


def _match(
    names: Sequence[str], labels: Sequence[str], at: Array, origin: str
) -> tuple[list[int], Array, str]:
    """Which of `names` have a position, those positions, and a note."""
    index = {x.casefold(): i for i, x in enumerate(_spelled(labels)) if placed(at)[i]}
    rows = [i for i, name in enumerate(names) if name.casefold() in index]
    unnamed = are_sockets(names) or not any(map(standard_name, names))
    if unnamed and len(rows) < len(names) / 2 and len(index) == len(labels) == len(names):
        return list(range(len(names))), at, f"The channels take the positions of {origin} in order."
    if are_sockets(names):
        clash = not are_sockets(labels)
    else:  # a few sockets alone may look like electrodes, but Cz or Fp1 is none
        electrodes = [name for name in names if standard_name(name) and not SOCKET.fullmatch(name)]
        clash = are_sockets(labels) and any(name.casefold() not in index for name in electrodes)
    if not rows or clash:
        raise UserError(
            f"{origin} has positions for {listing(labels)}, and the channels are "
            f"{listing(names)}. Use the same names, or exactly as many positions as EEG channels."
        )
    left = [name for name in names if name.casefold() not in index]
    note = f"{origin} has no position for {listing(left)}." if left else ""
    return rows, at[[index[names[row].casefold()] for row in rows]], note


def _metres(at: Array) -> list[Position]:
    radius = np.median(np.linalg.norm(at, axis=1))
    scaled = at if 0.04 < radius < 0.25 else at * HEAD_RADIUS / radius
    return [(x, y, z) for x, y, z in scaled.tolist()]


def _agreement(names: Sequence[str], at: Array) -> float:
    """The median cosine with the standard positions; 1 where too few names are standard."""
    standard = standard_positions()
    rows = [i for i, name in enumerate(names) if name in standard and placed(at)[i]]
    if len(rows) < 3:
        return 1.0
    usual = np.array([standard[names[i]] for i in rows]) / HEAD_RADIUS
    return float(np.median((on_sphere(at)[rows] * usual).sum(axis=1)))


def _built_in(name: str) -> tuple[list[str], Array]:
    from mne.channels import get_builtin_montages, make_standard_montage

    known = {montage.lower(): montage for montage in get_builtin_montages()}
    known |= {f"standard_{system}": f"colin27_{system}" for system in (1020, 1005)}
    if name.lower() not in known:
        raise UserError(
            f"There is no montage {name!r}. Choose auto, standard, none, or one of "
            f"{', '.join(get_builtin_montages())}."
        )
    at = make_standard_montage(known[name.lower()]).get_positions()["ch_pos"]
    return list(at), np.array(list(at.values()))


def _read(path: Path) -> tuple[list[str], Array]:
    """Labels, and positions with x right, y to the nose and z up."""
    from mne.channels import read_custom_montage

    if is_extract(path):
        content = read_extract(path)
        return list(map(str, content["labels"])), np.array(content["positions"], dtype=float)
    eeglab = False
    if path.suffix.lower() in MONTAGE_FILES:
        positions = read_custom_montage(path, verbose="error").get_positions()["ch_pos"]
        labels, at = list(positions), np.array(list(positions.values()))
    elif path.suffix.lower() == ".mat":
        fields = {key.rsplit(".")[-1].lower(): x for key, x in leaves(read_matlab(path))}
        labels, eeglab = list(fields["labels"]), True
        at = np.column_stack([fields[axis] for axis in "xyz"]).astype(float)
    else:
        labels, at, eeglab = _read_table(path)
    if len(labels) != len(at) or not np.nan_to_num(at).any():
        raise ValueError("it has no coordinates")
    # Tools disagree on where the nose is. Standard names settle it.
    turns = [np.linalg.matrix_power(_QUARTER_TURN, (n + eeglab) % 4) for n in range(4)]
    labels = [str(label).strip() for label in labels]
    return labels, at @ max(turns, key=lambda turn: _agreement(_spelled(labels), at @ turn))


def _read_table(path: Path) -> tuple[list[str], Array, bool]:
    bare = not any("x" in [cell.lower()[:1] for cell in row] for row in read_rows(path)[:20])
    table = read_table(path, header=["name", "x", "y", "z"] if bare else None)
    label = column(table, "name", "label", "labels", "channel", "electrode", "site")
    axes = [column(table, axis) for axis in "xyz"]
    if None in axes:
        raise UserError(f"{path.name} has no columns x, y and z. Give name, x, y, z in each row.")
    at = np.column_stack([numbers(table, str(axis), path) for axis in axes])
    return list(table[label or table.columns[0]]), at, column(table, "sph theta") is not None
