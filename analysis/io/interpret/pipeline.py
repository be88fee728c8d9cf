"""Settle what a file leaves open: names, types, units, positions and dead channels."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from analysis.core.arrays import Array
from analysis.core.electrodes import are_sockets
from analysis.core.errors import UserError
from analysis.core.header import Header
from analysis.core.recording import Channel
from analysis.core.text import listing, unique
from analysis.io import limits
from analysis.io.formats.contents import Contents, MixedRates, Signals, Stamped
from analysis.io.formats.table import Table
from analysis.io.interpret import units
from analysis.io.interpret.clock import by_stamps
from analysis.io.interpret.columns import CHANNEL, by_columns
from analysis.io.interpret.names import Named, name_channels
from analysis.io.interpret.positions import place
from analysis.io.interpret.rates import at_one_rate
from analysis.io.interpret.source import Source
from analysis.io.options import ReadOptions, control
from analysis.io.vocabulary import MICROVOLTS, leads_of, other_type, split_unit, voltage

N_PROBES, PROBE_SECONDS = 6, 5  # what is read of a file to judge it
SCAN_VALUES = 2**23
RAIL_UV = 1000


def to_signals(contents: Contents, options: ReadOptions, file: str) -> Signals:
    """Whatever a reader found, as channels on one clock."""
    match contents:
        case Table():
            return by_columns(contents, options, file)
        case Stamped():
            return by_stamps(contents, options, file)
        case MixedRates():
            return at_one_rate(contents, options)
    return contents


def settle(signals: Signals, options: ReadOptions, file: str, name: str) -> Source:
    """`file` is for messages, and `name` for the recording."""
    _check(signals, file)
    notes = list(signals.notes)
    named = _name(signals, options, file, notes)
    probes = _probes(signals)
    level = units.levels(probes, signals.sfreq)
    factors, unit_names = _scale(signals, named, level, options, file, notes)
    bad = _bad_rows(signals, named, probes, level, factors, options, notes)
    names = unique(one.name for one in named)
    if repeats := [x for x, one in zip(names, named, strict=True) if x != one.name]:
        notes.append(f"Some labels occur more than once. The repeats are {listing(repeats)}.")
    positions = place(named, signals, options.montage, notes)
    channels = tuple(
        Channel(names[i], signals.labels[i], one.type, i in bad, positions[i], unit_names[i])
        for i, one in enumerate(named)
    )
    eeg = [i for i, one in enumerate(named) if one.type == "eeg" and i not in bad]
    middles = np.abs(np.median(np.nan_to_num(np.hstack(probes)[eeg]), axis=1))
    types = iter(one.type for one in named)

    def fetch(start: int, stop: int) -> Array:
        data = signals.fetch(start, stop)
        data *= factors[:, None]
        return data

    return Source(
        fetch=fetch,
        sfreq=signals.sfreq,
        n_samples=signals.n_samples,
        channels=channels,
        annotations=tuple(sorted(signals.annotations)),
        breaks=tuple(signals.breaks),
        origins=signals.origins,
        name=name,
        format=signals.format,
        notes=tuple(notes),
        patient=signals.patient,
        header=_header(signals, channels, options),
        bridge_ms=options.bridge_ms,
        glimpses=tuple(
            x._replace(role=next(types)) if x.role in CHANNEL else x for x in signals.glimpses
        ),
        offset=bool(eeg and ((middles * factors[eeg] > 500) & (middles > 10 * level[eeg])).any()),
    )


def _header(signals: Signals, channels: Sequence[Channel], options: ReadOptions) -> Header:
    """An export undoes our reading of names, types and positions, but not the user's choice."""
    as_read = tuple(
        own._replace(
            name="" if options.names else read.name,
            type=read.type if own.type and own.type == stated and not options.eeg else own.type,
            position=read.position if options.montage == "auto" else None,
        )
        for own, read, stated in zip(signals.header.channels, channels, signals.types, strict=False)
    )
    return replace(signals.header, channels=as_read)


def _check(signals: Signals, file: str) -> None:
    if not signals.labels or signals.n_samples < 2:
        raise UserError(f"{file} holds no signal. Check that it is the recording itself.")
    limits.check_channels(file, len(signals.labels))
    if not limits.MIN_SFREQ <= signals.sfreq <= 1e6:
        raise UserError(
            f"{file} is sampled at {signals.sfreq:.3g} Hz, which is too "
            f"{'fast' if signals.sfreq > 1e6 else 'slow'} for EEG. Record or export the raw signal "
            "at its full rate (in Mind Monitor, set the recording interval to Constant)."
        )


def _name(signals: Signals, options: ReadOptions, file: str, notes: list[str]) -> list[Named]:
    def by_label(labels: Sequence[str], types: Sequence[str]) -> tuple[list[Named], list[str]]:
        sockets = are_sockets(labels) if options.naming == "auto" else options.naming == "sockets"
        return name_channels(labels, types, sockets=sockets, all_eeg=signals.all_eeg)

    stated = [
        other_type(label) or "misc" if unit and not (voltage(unit) or _says_nothing(unit)) else ""
        for label, unit in zip_longest(signals.labels, signals.units, fillvalue="")
    ]
    types = [own or by_unit for own, by_unit in zip(signals.types or stated, stated, strict=True)]
    named, remarks = by_label(signals.labels, types)
    if any(stated) and not any(one.type == "eeg" for one in named):
        unaided = by_label(signals.labels, signals.types)
        if strange := {
            u for u, one in zip(signals.units, unaided[0], strict=True) if one.electrode
        }:
            types, (named, remarks) = list(signals.types), unaided
            notes.append(f"The electrodes' unit, {listing(sorted(strange))}, is not understood.")
    if options.names:
        rows = [i for i, one in enumerate(named) if one.type == "eeg"]
        rows = list(range(len(named))) if len(options.names) == len(named) else rows
        if len(options.names) != len(rows):
            raise UserError(
                f"{len(options.names)} names were given, and {file} has {len(named)} channels, "
                f"{len(rows)} of them EEG. Give a name for each."
            )
        new = dict(zip(rows, options.names, strict=True))
        named, remarks = by_label([new.get(i, x) for i, x in enumerate(signals.labels)], types)
    notes += remarks
    named = [x._replace(type=signals.chosen.get(i, x.type)) for i, x in enumerate(named)]
    if options.eeg:
        return _chosen(named, signals.labels, options.eeg, file)
    others = [one.name for one in named if one.type != "eeg"]
    if len(others) == len(named):
        notes.append(
            f"There is no EEG channel: the labels are {listing(others)}. If some are EEG, choose "
            f"them with {control('eeg')}."
        )
    elif others:
        notes.append(f"Not taken as EEG, and so left out of the analysis: {listing(others)}.")
    return named


def _says_nothing(unit: str) -> bool:
    return bool(re.fullmatch(r"(?i)[-?*]|n/?a|none|unknown|a\.?u\.?|counts", unit.strip()))


def _chosen(named: list[Named], labels: list[str], wanted: Sequence[str], file: str) -> list[Named]:
    keys = {word.casefold() for word in wanted}
    own = [
        {name.casefold(), label.strip().casefold(), "-".join(leads_of(label)).casefold(), "all"}
        for name, label in zip(unique(one.name for one in named), labels, strict=True)
    ]
    if missing := [word for word in wanted if not any(word.casefold() in each for each in own)]:
        raise UserError(
            f"{file} has no channel {listing(missing)}. Choose the EEG channels among "
            f"{listing((one.name for one in named), 40)}."
        )
    return [
        one._replace(type="eeg" if keys & each else "misc" if one.type == "eeg" else one.type)
        for one, each in zip(named, own, strict=True)
    ]


def _probes(signals: Signals) -> list[Array]:
    length = min(round(PROBE_SECONDS * signals.sfreq), signals.n_samples, 20_000)
    n = min(N_PROBES, signals.n_samples // length)
    starts = np.linspace(0, signals.n_samples - length, n).astype(int).tolist()
    probes = [np.asarray(signals.fetch(start, start + length), dtype=float) for start in starts]
    return [np.where(np.isfinite(probe), probe, np.nan) for probe in probes]


def _scale(
    signals: Signals,
    named: list[Named],
    level: Array,
    options: ReadOptions,
    file: str,
    notes: list[str],
) -> tuple[Array, list[str]]:
    """Each channel's factor to µV, and its unit after that."""
    texts = [
        unit or split_unit(label)[1]
        for unit, label in zip(signals.units or [""] * len(named), signals.labels, strict=True)
    ]
    factors = np.array([MICROVOLTS.get(voltage(text) or "", np.nan) for text in texts])
    stated = np.isfinite(factors)
    eeg = np.array([one.type == "eeg" for one in named])
    # These share the EEG's amplifier, and so its unit where they state none.
    alike = ~stated & [one.electrode or one.type in ("eeg", "eog", "ecg", "emg") for one in named]
    note = ""
    if options.unit != "auto":
        same = [text in np.array(texts)[eeg] for text in texts]
        factors[eeg | alike | (stated & same)] = MICROVOLTS[options.unit]
    elif (eeg & ~stated).any():
        typical = units.typical(level[eeg & ~stated]) * abs(options.gain)
        factors[alike], note = units.guess_unit(typical, file)
    else:
        repair, note = units.check_stated(units.typical((level * factors)[eeg]) * abs(options.gain))
        factors *= repair
    notes += filter(None, [note])
    factors[eeg] *= options.gain
    names = ["µV" if np.isfinite(f) else text for f, text in zip(factors, texts, strict=True)]
    return np.nan_to_num(factors, nan=1.0), names


def _bad_rows(
    signals: Signals,
    named: list[Named],
    probes: list[Array],
    level: Array,
    factors: Array,
    options: ReadOptions,
    notes: list[str],
) -> set[int]:
    eeg = [i for i, one in enumerate(named) if one.type == "eeg"]
    absent = np.isnan(np.hstack(probes)).mean(axis=1)
    # A hole that every channel shares is a bad span, and no fault of one channel.
    empty = [i for i in eeg if absent[i] - absent[eeg].min() > 0.5 or absent[i] == 1]
    dead = [i for i in eeg if options.mark_dead and not level[i] and i not in empty]
    size = max(SCAN_VALUES // len(named), 2)
    for start in range(0, signals.n_samples - 1, size):
        if dead:
            block = signals.fetch(start, min(start + size + 1, signals.n_samples))
            dead = [i for i in dead if not np.fmax.reduce(block[i]) > np.fmin.reduce(block[i])]
    railed = _railed(np.hstack(probes) * factors[:, None], eeg) if options.mark_dead else []
    railed = [i for i in railed if i not in dead]
    reasons = {"the file says so": signals.bad, "mostly empty": empty, "never changing": dead}
    reasons["stuck at the end of the amplifier's range"] = railed
    for reason, rows in reasons.items():
        if rows:
            notes.append(f"Marked bad, as {reason}: {listing(named[i].name for i in rows)}.")
    return {*signals.bad, *empty, *dead, *railed}


def _railed(probe: Array, eeg: list[int]) -> list[int]:
    """The rows that are mostly at an extreme far beyond any EEG, while others are not."""
    values = np.nan_to_num(probe[eeg])
    extreme = (values == values.max(axis=1)[:, None]) | (values == values.min(axis=1)[:, None])
    share = (extreme & (np.abs(values) >= RAIL_UV)).mean(axis=1)
    stuck = (share > 0.99) | (share - share.min(initial=1) > 0.5)
    return [row for row, is_stuck in zip(eeg, stuck, strict=True) if is_stuck]
