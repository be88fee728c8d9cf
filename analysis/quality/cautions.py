"""What a quality check could not repair, or could not judge."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.core.cautions import Caution, Remedy, doubt, note
from analysis.core.electrodes import placed
from analysis.core.recording import Recording
from analysis.core.text import listing
from analysis.quality.settings import QualitySettings
from analysis.quality.steps import field, heart, swaps
from analysis.quality.steps.finding import MARKED
from analysis.quality.steps.overrules import entry, unused
from analysis.quality.steps.record import MUCH, Check

AVERAGED = 0.01  # the channels' mean, over a usual channel


def cautions_of(c: Check, s: QualitySettings) -> Iterator[Caution]:
    name = c.before.name
    if c.lost_channels > MUCH:
        yield doubt(
            f"Over {MUCH:.0%} of the channels are faulty: too many for the rest to stand in. "
            "Check the findings, and consider leaving the recording out.",
            name,
        )
    if c.usable_time < 1 - MUCH and c.plan.stretches:
        yield doubt(
            f"Over {MUCH:.0%} of the time is beyond repair or marked bad. Look at the stretches, "
            "and consider leaving the recording out.",
            name,
        )
    for first, second in c.open_swaps:
        exchange = {"swap": (*s.swap, entry(c.before, f"{first}/{second}"))}
        yield doubt(
            f"{first} and {second} seem to be swapped, and were left so. Each goes with the "
            "other's neighbours. Check your notes on the cap before you exchange them.",
            name,
            remedy=Remedy(f"Exchange {first} and {second}", exchange),
        )
    yield from _repairs(c, s)
    yield from _limits(c)
    eeg = c.before.data[c.before.indices(), :: max(c.before.n_samples // 2000, 1)]
    if len(eeg) > 2 and eeg.mean(axis=0).std() < AVERAGED * np.median(eeg.std(axis=1)):
        yield note(
            "It is in the average reference, in which a dead electrode is no longer flat and can "
            "be missed. Check the recording in its own reference where you can.",
            name,
        )
    if s.add_faults and not c.before.simulated:
        yield doubt(
            'Faults were planted in this EEG. Turn off "Plant faults" before you use the output.',
            name,
            remedy=Remedy("Stop planting", {"add_faults": False}),
        )


def unused_overrules(recordings: Sequence[Recording], s: QualitySettings) -> list[Caution]:
    if not (entries := unused(recordings, s)):
        return []
    used = {
        k: tuple(x for x in getattr(s, k) if x not in entries) for k in ("keep", "repair", "swap")
    }
    message = (
        f"These corrections name nothing in the recordings, and do nothing: {listing(entries)}."
    )
    return [note(message, remedy=Remedy("Forget them", used))]


def _repairs(c: Check, s: QualitySettings) -> Iterator[Caution]:
    name = c.before.name
    found = [
        x for x in c.repair.left_out if x in c.plan.faults and c.plan.faults[x].fault != MARKED
    ]
    if found and s.interpolate:
        why = (
            "Bipolar leads cannot be interpolated."
            if c.found.bipolar
            else f"Interpolation needs their positions and {field.FEWEST} sound electrodes with "
            "positions. Give those under Recordings, if you have them."
        )
        yield doubt(f"{listing(found)} could not be repaired, and so are marked bad. {why}", name)
    if c.repair.remote:
        yield doubt(
            f"The repair of {listing(c.repair.remote)} is rough, as no sound electrode lies near. "
            "Draw no conclusion about that place.",
            name,
        )
    if c.plan.heartbeat and not c.plan.heartbeat.source:
        yield note(
            "A heartbeat was found in the EEG alone, and removed. Its mean beat is under Heartbeat "
            "and hum. A study of heartbeat-evoked potentials should keep it.",
            name,
        )
    if c.found.reference:
        yield note(
            f"{c.found.reference} is zero because it is the reference. It is no fault.", name
        )


def _limits(c: Check) -> Iterator[Caution]:
    name, n = c.before.name, len(c.found.names)
    if c.found.bipolar or n < field.FEWEST:
        few = "Bipolar leads" if c.found.bipolar else f"Fewer than {field.FEWEST} channels"
        yield note(
            f"{few} cannot be checked against one another, so only gross faults are found. Look "
            "through the signals too.",
            name,
        )
    elif placed(c.before.directions[c.before.indices()]).sum() < swaps.FEWEST:
        yield note(
            f"Swapped electrodes were not sought: that takes the positions of {swaps.FEWEST}.", name
        )
    if c.before.sfreq < heart.LOWEST_RATE:
        yield note(
            f"Below {heart.LOWEST_RATE:g} samples a second, no heartbeat or hum is sought.", name
        )
