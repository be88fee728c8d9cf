"""What LabChart and BIOPAC mean by the variables of their MATLAB exports."""

from collections.abc import Mapping

import numpy as np

from analysis.core.arrays import Array
from analysis.core.text import listing
from analysis.io.formats.matlab import texts_of
from analysis.io.formats.table import Column, Event, Table
from analysis.io.vocabulary import SECONDS, names_eeg, unit_in


def labchart_blocks(variables: Mapping[str, object]) -> list[Table]:
    """`data` has all channels and blocks end to end. The others are (channels, blocks), from 1."""
    titles, units = texts_of(variables["titles"]), texts_of(variables.get("unittext"))

    def grid(name: str, absent: float = 0) -> Array:
        shape = len(titles), np.size(np.asarray(variables["datastart"])) // len(titles)
        return np.reshape(np.asarray(variables.get(name, np.full(shape, absent)), float), shape)

    data, rates = np.ravel(np.asarray(variables["data"])), grid("samplerate")
    starts, ends, unit_of = (grid(x).astype(int) for x in ("datastart", "dataend", "unittextmap"))
    offsets, scales = grid("scaleoffset"), grid("scaleunits", 1)  # of a 16-bit export
    ticks = np.ravel(np.asarray(variables.get("tickrate", rates.max(axis=0))))
    comments = np.reshape(np.asarray(variables.get("com", ()), int), (-1, 5)).tolist()
    texts, tables = texts_of(variables.get("comtext")), []
    for block in np.flatnonzero((starts > 0).any(axis=0)).tolist():
        rows = np.flatnonzero(starts[:, block] > 0).tolist()
        lead = next(
            (i for i in rows if names_eeg(titles[i])), max(rows, key=lambda i: rates[i, block])
        )
        sfreq, length = rates[lead, block], ends[lead, block] - starts[lead, block] + 1
        columns = [Column(np.full(length, np.nan), title) for title in titles]
        for i in rows:
            own = data[starts[i, block] - 1 : ends[i, block]]
            held = own[
                (np.arange(length) * rates[i, block] / sfreq).astype(int).clip(max=len(own) - 1)
            ]
            unit = units[unit_of[i, block] - 1] if 0 < unit_of[i, block] <= len(units) else ""
            role = "misc" if rates[i, block] < sfreq else ""
            columns[i] = Column(
                (held + offsets[i, block]) * scales[i, block], titles[i], unit, role
            )
        others = listing(titles[i] for i in rows if rates[i, block] != sfreq)
        notes = [f"Recorded at other rates, and brought to {sfreq:g} Hz: {others}."] * bool(others)
        events = [
            Event(round(tick * sfreq / ticks[block]), 0.0, texts[text - 1])
            for _, number, tick, _, text in comments
            if number == block + 1
        ]
        tables.append(Table("MAT, LabChart", columns, float(sfreq), notes=notes, events=events))
    return tables


def biopac_rate(variables: Mapping[str, object]) -> float:
    """`isi` is the time between samples."""
    unit = unit_in("".join(texts_of(variables["isi_units"]))) or "ms"
    return 1 / (np.asarray(variables["isi"], float).item() * SECONDS[unit])
