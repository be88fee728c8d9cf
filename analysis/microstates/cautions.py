"""Reasons to doubt the maps, each with the recordings behind it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.cautions import Caution, Remedy, doubt, note
from analysis.core.electrodes import placed, same_electrodes, sites
from analysis.core.recording import Channel
from analysis.core.text import listing
from analysis.io.sources import Readable
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.artifacts import FEW_CHANNELS
from analysis.microstates.steps.conditions import Part
from analysis.microstates.steps.dynamics import Dynamics
from analysis.microstates.steps.grouping import GroupMaps
from analysis.microstates.steps.naming import WEAK, States
from analysis.microstates.steps.outline import Outline
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.prepare import good_rows
from analysis.microstates.steps.statistics.comparison import pair_conditions, subject_values
from analysis.microstates.steps.statistics.design import CONDITION, GROUP, Design
from analysis.microstates.steps.templates import Template

FEW_PEAKS_A_MAP = 50
MOST = 0.75  # of a cap's channels; with fewer in common it may be another cap
LOUD = 4  # times the median recording's amplitude
RARE, HEAVY = 0.01, 0.25  # so few of the peaks should not hold so much of their variance
SHORT_SECONDS = 120
POOR_GEV = 0.35  # four maps explain half or more of sound EEG
# What can pass for an effect: its unit, the ratio of medians that is doubted, and the remedy.
NUISANCES = {
    "sampling rate": ("Hz", 1.05, "Resample all recordings to one rate."),
    "usable length": ("s", 1.5, "Crop all recordings to one length, and see if the effect stays."),
    "noise": ("µV", 1.5, "Clean the recordings, and see if the effect stays."),
}
CLEAN = Remedy("Clean the recordings", clean="clean")


def about_channels(sources: Sequence[Readable], shared: Sequence[Channel]) -> Iterator[Caution]:
    used = {channel.name for channel in shared}
    good = {r.name: dict.fromkeys(r.channels[i].name for i in good_rows(r)) for r in sources}
    if others := list(dict.fromkeys(n for own in good.values() for n in own if n not in used)):
        # Where every recording has the name, it is the place that differs.
        lacking = [name for name, own in good.items() if not own.keys() >= set(others)]
        yield (doubt if len(used) < MOST * (len(used) + len(others)) else note)(
            f"Only the {len(used)} channels that all recordings share are used. Missing, bad or "
            f"at another place in some, and so left out: {listing(others, 64)}. Cleaning repairs "
            "bad channels. Analyse each cap's recordings apart.",
            *lacking,
        )
    if sum("-" in name for name in used) > len(used) / 2:
        yield doubt(
            "The channels look like bipolar leads. Their patterns are not scalp fields, so the "
            "maps cannot be compared with published microstates. Export the recordings against "
            "one reference."
        )
    if len(used) < FEW_CHANNELS:
        yield note(
            f"{len(used)} channels show little of a scalp map, so GEV is high whatever the data."
        )


def about_template(
    template: Template | None, shared: Sequence[Channel], used: Sequence[Channel]
) -> Iterator[Caution]:
    if template is None:
        return
    if lost := [channel.name for channel in shared if channel not in used]:
        yield (doubt if len(used) < MOST * len(shared) else note)(
            f"Left out, as {template.filename} does not reach them: {listing(lost)}. To keep "
            "them, give them positions, or use a template from the same cap."
        )
    same, where = same_electrodes(used, template.channels), sites(used).directions
    theirs = sites(template.channels).directions
    if placed(theirs).any() and (
        guessed := [c.name for i, c in enumerate(used) if i not in same and placed(where)[i]]
    ):
        yield note(f"{template.filename} was interpolated to {listing(guessed)}.")
    unchecked = sum(not (placed(where)[i] and placed(theirs)[j]) for i, j in same.items())
    if unchecked > len(same) / 2 and len(same) < MOST * max(len(used), len(template.channels)):
        yield doubt(
            f"{template.filename} has {len(template.channels)} channels and the recordings "
            f"{len(shared)}, and only their numbers match them. On another cap the same number "
            "is another place, so use a template from the same cap, or one with positions."
        )


def about_maps(
    outlines: Sequence[Outline], peaks: Peaks, states: States, found: GroupMaps | None
) -> Iterator[Caution]:
    """`found` is None where the maps are a template's, and so owe nothing to these recordings."""
    named = list(zip(states.names, states.flaws, strict=True))
    if not states.template_names:
        yield note(
            "Too few channels have a known position to draw scalp maps or to match them to A–G, "
            "so the maps are numbered by explained variance. Name the channels or load positions."
        )
    elif weak := [name for name, flaw in named if name not in states.matches and not flaw]:
        yield note(
            f"No letter for {listing(weak)}: no template that is still free matches at |r| of "
            f"{WEAK} or more. Do not read such a map as a published class."
        )
    fit = (peaks.maps @ states.maps.T) ** 2 if any(states.flaws) else None
    for state, (name, flaw) in enumerate(named):
        if not flaw or fit is None:
            continue
        said = f"Map {name} is no microstate: it looks like {flaw.described}."
        if not found:
            yield doubt(f"{said} Use another template.")
            continue
        behind = _behind(outlines, peaks, fit[:, state] * (fit.argmax(axis=1) == state))
        remedy = _repair(dict.fromkeys(behind, (flaw.channel,))) if flaw.channel else CLEAN
        yield doubt(f"{said} Clean the recordings first.", *behind, remedy=remedy)
    if found and found.left_out:
        yield doubt(
            "Left out of the clustering, as it would have had a map to itself. It is still fitted "
            "to the others' maps, and tested. Clean it, or leave it out of the study.",
            *(outlines[i].name for i in found.left_out),
            remedy=CLEAN,
        )


def about_recordings(outlines: Sequence[Outline], dynamics: Dynamics) -> Iterator[Caution]:
    """An artifact with no map of its own is counted as the microstate that it resembles."""
    if dead := {one.name: one.dead for one in outlines if one.dead}:
        yield doubt(
            f"Flat or nearly so, which distorts every map: {_all_of(dead)}. Mark such a channel "
            "as bad, unless it is the reference electrode.",
            *dead,
            remedy=Remedy(f"Mark {_all_of(dead)} as bad", bad_channels=dead),
        )
    lone = {one.name: tuple(f.channel for f in one.flaws if f.channel) for one in outlines}
    if lone := {name: own for name, own in lone.items() if own}:
        yield doubt(
            f"One electrode holds much of the variance ({_all_of(lone)}), and is counted as "
            "microstates. Clean the recordings first.",
            *lone,
            remedy=_repair(lone),
        )
    if eyes := [one.name for one in outlines if any(not f.channel for f in one.flaws)]:
        yield doubt(
            "Blinks or eye movements hold much of the variance. They are counted as the "
            "microstate that they resemble, which can give a false effect. Clean the recordings "
            "first.",
            *eyes,
            remedy=CLEAN,
        )
    poor = dynamics.sequences["recording"][dynamics.sequences["gev_before_smoothing"] < POOR_GEV]
    if names := [name for name in poor.unique() if name not in (*lone, *eyes)]:
        yield doubt(
            f"The maps explain under {POOR_GEV:.0%} of its variance, so its labels say little. "
            "Noisy channels are the usual cause. Clean it, or else leave it out.",
            *names,
            remedy=CLEAN,
        )


def about_peaks(
    outlines: Sequence[Outline], peaks: Peaks, k: int, settings: MicrostateSettings, *, found: bool
) -> Iterator[Caution]:
    counts = np.bincount(peaks.recording, minlength=len(outlines))
    if empty := [r.name for r, n in zip(outlines, counts, strict=True) if not n]:
        yield doubt("There is no usable GFP peak. Check for flat signals and bad spans.", *empty)
    if len(peaks) < FEW_PEAKS_A_MAP * k:
        yield doubt(
            f"{len(peaks)} peaks are few for {k} maps. Longer recordings give steadier results."
        )
    power = peaks.power
    strongest = power * (power >= np.quantile(power, 1 - RARE, method="higher"))
    if (share := strongest.sum() / power.sum()) > HEAVY and len(peaks) >= 1 / RARE:
        helps = found and not (settings.drop_outliers or settings.balance)
        yield doubt(
            f"The strongest {RARE:.0%} of the peaks hold {share:.0%} of the variance, which "
            "suggests artifacts. Clean the recordings or mark bad spans"
            + (', or turn on "Leave outliers out".' if helps else "."),
            *_behind(outlines, peaks, strongest),
            remedy=Remedy("Leave outliers out", {"drop_outliers": True}) if helps else CLEAN,
        )
    size = np.sqrt(np.bincount(peaks.recording, power, len(counts)) / counts.clip(min=1))
    typical = np.quantile(size[counts > 0], 0.5, method="lower")
    loud = [r.name for r, own in zip(outlines, size, strict=True) if own > LOUD * typical]
    if loud and settings.balance:
        yield note(f"Over {LOUD} times the usual amplitude. Check the unit.", *loud)
    elif loud and found and settings.group_maps == "pooled":
        yield doubt(
            f"Over {LOUD} times the usual amplitude, and so dominant in the pooled maps. Check "
            'the unit, or set "Group maps" to two-level.',
            *loud,
            remedy=Remedy("Use two-level maps", {"group_maps": "two-level"}),
        )


def about_design(
    outlines: Sequence[Outline], parts: Sequence[Part], dynamics: Dynamics, design: Design
) -> Iterator[Caution]:
    own, seconds = [outlines[part.recording] for part in parts], dynamics.sequences["seconds"]
    columns = [one.sfreq for one in own], seconds, [one.noise for one in own]
    nuisances = pd.DataFrame(dict(zip(NUISANCES, columns, strict=True)))
    for factor in (CONDITION, GROUP):
        medians = nuisances.groupby(design.who[factor]).median().loc[list(design.levels(factor))]
        for name, (unit, ratio, remedy) in NUISANCES.items():
            if medians[name].max() > ratio * medians[name].min():
                each = listing(f"{level} {x:.3g} {unit}" for level, x in medians[name].items())
                yield doubt(
                    f"The {factor}s differ in {name} (medians: {each}), which can pass for an "
                    f"effect. {remedy}"
                )
    if short := [one.name for one, s in zip(own, seconds, strict=True) if s < SHORT_SECONDS]:
        yield note(
            f"Under {SHORT_SECONDS} s of signal, which is short for reliable measures of one "
            "person. See how well the halves agree, in the split-half reliability.",
            *dict.fromkeys(short),
        )
    yield from map(note, (*pair_conditions(subject_values(dynamics))[1], *design.notes))


def _behind(outlines: Sequence[Outline], peaks: Peaks, weights: Array) -> list[str]:
    """The recordings whose peaks hold at least a quarter as much of `weights` as any other's."""
    held = np.bincount(peaks.recording, weights, len(outlines))
    return [outlines[i].name for i in np.argsort(-held, kind="stable") if held[i] >= held.max() / 4]


def _all_of(channels: Mapping[str, tuple[str, ...]]) -> str:
    return listing(dict.fromkeys(name for own in channels.values() for name in own))


def _repair(channels: Mapping[str, tuple[str, ...]]) -> Remedy:
    return Remedy(f"Clean, and repair {_all_of(channels)}", bad_channels=channels, clean="clean")
