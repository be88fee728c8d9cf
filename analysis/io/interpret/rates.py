"""Channels at several rates are brought to that of the EEG."""

from collections import Counter

from analysis.core.cautions import Doubt
from analysis.core.electrodes import are_sockets
from analysis.core.text import listing
from analysis.io.formats.contents import MixedRates, Signals
from analysis.io.interpret.names import name_channels
from analysis.io.options import ReadOptions


def at_one_rate(mixed: MixedRates, options: ReadOptions) -> Signals:
    labels, sizes = mixed.labels, mixed.sizes
    named, _ = name_channels(labels, mixed.types, sockets=are_sockets(labels))
    wanted = {word.casefold() for word in options.eeg} - {"all"}
    eeg = [i for i, one in enumerate(named) if {one.name.casefold(), labels[i].casefold()} & wanted]
    eeg = eeg or [i for i, one in enumerate(named) if one.type == "eeg"]
    rates = Counter(sizes[i] for i in eeg or range(len(sizes)))
    size = max(rates, key=lambda n: (rates[n], n))
    signals = mixed.at_size(size)
    if mixed.unscaled:
        names = listing(labels[i] for i in mixed.unscaled)
        note = f"With no range in the header, these are unscaled: {names}."
        doubt = Doubt(f"{note} Mark them bad, or export the file again.")
        signals.notes.append(doubt if set(mixed.unscaled) & set(eeg) else note)
    if others := [label for label, n in zip(labels, sizes, strict=True) if n != size]:
        signals.notes.append(
            f"Recorded at other rates, and brought to {signals.sfreq:g} Hz: {listing(others)}."
        )
        signals.types = [
            "misc" if i in eeg and sizes[i] < size else kind for i, kind in enumerate(mixed.types)
        ]
    return signals
