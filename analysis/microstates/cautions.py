"""Reasons to doubt the maps, each with the recordings behind it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.interpolate import RBFInterpolator

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.cautions import Caution, Remedy, doubt, note
from analysis.core.electrodes import placed, same_electrodes, sites
from analysis.core.recording import Channel, Recording
from analysis.core.text import listing
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.templates import Template

FEW_PEAKS_A_MAP = 50
FEW_CHANNELS = 8
MOST = 0.75  # of a cap's channels; with fewer in common it may be another cap
WEAK_MATCH = 0.8
SILENT, OFTEN = 0.05, 0.2  # of the median channel's activity, in this share of the seconds
PLAUSIBLE = 0.9  # of the typical channel's RMS, between a channel and the field around it
LONE = 0.5  # no brain map on 16 channels or more has this share of its power on one
BLINK = 0.5  # nor this share on Fp and AF
LOUD = 4  # times the median recording's amplitude
RARE, HEAVY = 0.01, 0.25  # so few of the peaks should not hold so much of their variance


def about_channels(
    recordings: Sequence[Recording], shared: Sequence[Channel], signals: Sequence[Recording]
) -> Iterator[Caution]:
    used = {channel.name for channel in shared}
    good = {r.name: dict.fromkeys(r.channels[i].name for i in r.indices()) for r in recordings}
    if others := list(dict.fromkeys(n for own in good.values() for n in own if n not in used)):
        # Where every recording has the name, it is the place that differs.
        lacking = [name for name, own in good.items() if not own.keys() >= set(others)]
        yield (doubt if len(used) < MOST * (len(used) + len(others)) else note)(
            f"Only the {len(used)} channels that all recordings share are used. Missing, bad or "
            f"at another place in some, and so left out: {listing(others, 64)}. To keep them, "
            "leave those recordings out, or analyse each cap's recordings apart.",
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
    pairs = zip(recordings, signals, strict=True)
    if dead := {r.name: names for r, own in pairs if (names := _dead(r, own))}:
        yield doubt(
            f"Flat or nearly so, which distorts every map: {_all_of(dead)}. Mark such a channel "
            "as bad, unless it is the reference electrode.",
            *dead,
            remedy=_mark_bad(dead),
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
    signals: Sequence[Recording], peaks: Peaks, states: States, *, found: bool
) -> Iterator[Caution]:
    """`found` is False where the maps are a template's, and so owe nothing to these recordings."""
    if not states.template_names:
        yield note(
            "Too few channels have a known position to draw scalp maps or to match them to A–D, "
            "so the maps are numbered by explained variance. Name the channels or load positions."
        )
    if weak := [f"{name} ({r:.2f})" for name, r in states.matches.items() if r < WEAK_MATCH]:
        yield note(
            f"A weak match to the template of the same name, with |r| under {WEAK_MATCH}: "
            f"{listing(weak)}. Do not read such a map as the published class."
        )
    channels, shares = signals[0].names, states.maps**2
    if len(channels) < FEW_CHANNELS:
        return
    fit = (peaks.maps @ states.maps.T) ** 2

    def behind(state: np.integer) -> list[str]:
        return _behind(signals, peaks, fit[:, state] * (fit.argmax(axis=1) == state))

    lone = np.flatnonzero(shares.max(axis=1) > np.clip(LONE * 16 / len(channels), LONE, 0.8))
    peak = [channels[column] for column in shares.argmax(axis=1)]
    if len(lone):
        bad: dict[str, tuple[str, ...]] = {}
        for state in lone if found else ():
            for name in behind(state):
                bad[name] = tuple(dict.fromkeys((*bad.get(name, ()), peak[state])))
        yield doubt(
            "Mostly one electrode, which suggests a bad channel and no microstate: map "
            f"{listing(f'{states.names[i]} ({peak[i]})' for i in lone)}. "
            + ("Mark that channel as bad." if found else "Use another template."),
            *bad,
            remedy=_mark_bad(bad) if found else None,
        )
    forehead = sites(signals[0].channels).directions[:, 1] > 0.75
    blinks = np.setdiff1d(np.flatnonzero(shares[:, forehead].sum(axis=1) > BLINK), lone)
    if found and len(blinks) and forehead.mean() <= 0.2:
        yield doubt(
            "Mostly on the forehead, which suggests blinks and no microstate: map "
            f"{listing(states.names[i] for i in blinks)}. Remove eye artifacts first.",
            *dict.fromkeys(name for state in blinks for name in behind(state)),
            remedy=Remedy("Remove eye artifacts", clean="ocular"),
        )


def about_peaks(
    signals: Sequence[Recording], peaks: Peaks, k: int, settings: MicrostateSettings, *, found: bool
) -> Iterator[Caution]:
    counts = np.bincount(peaks.recording, minlength=len(signals))
    if empty := [r.name for r, n in zip(signals, counts, strict=True) if not n]:
        yield doubt("There is no usable GFP peak. Check for flat signals and bad spans.", *empty)
    if len(peaks) < FEW_PEAKS_A_MAP * k:
        yield doubt(
            f"{len(peaks)} peaks are few for {k} maps. Longer recordings give steadier results."
        )
    power = np.einsum("sc,sc->s", peaks.maps, peaks.maps)
    strongest = power * (power >= np.quantile(power, 1 - RARE, method="higher"))
    if (share := strongest.sum() / power.sum()) > HEAVY and len(peaks) >= 1 / RARE:
        helps = found and not settings.drop_outliers
        yield doubt(
            f"The strongest {RARE:.0%} of the peaks hold {share:.0%} of the variance, which "
            "suggests artifacts. Clean the recordings or mark bad spans"
            + (', or turn on "Leave outliers out".' if helps else "."),
            *_behind(signals, peaks, strongest),
            remedy=Remedy("Leave outliers out", {"drop_outliers": True}) if helps else None,
        )
    size = np.sqrt(np.bincount(peaks.recording, power, len(counts)) / counts.clip(min=1))
    typical = np.quantile(size[counts > 0], 0.5, method="lower")
    loud = [r.name for r, own in zip(signals, size, strict=True) if own > LOUD * typical]
    if loud and found and settings.group_maps == "pooled":
        yield doubt(
            f"Over {LOUD} times the usual amplitude, and so dominant in the pooled maps. Check "
            'the unit, or set "Group maps" to two-level.',
            *loud,
            remedy=Remedy("Use two-level maps", {"group_maps": "two-level"}),
        )


def _behind(signals: Sequence[Recording], peaks: Peaks, weights: Array) -> list[str]:
    """The recordings whose peaks hold at least a quarter as much of `weights` as any other's."""
    held = np.bincount(peaks.recording, weights, len(signals))
    return [signals[i].name for i in np.argsort(-held, kind="stable") if held[i] >= held.max() / 4]


@step
def _dead(recording: Recording, prepared: Recording) -> tuple[str, ...]:
    """Silent channels, apart from one that the field around it shows to be the reference."""
    second = max(round(recording.sfreq), 2)
    if not len(starts := recording.windows(second, second)):
        return ()
    seconds = starts[:: -(-len(starts) // 300), None] + np.arange(second)
    rows = [recording.names.index(name) for name in prepared.names]
    activity = np.array([np.diff(recording.data[row, seconds]).std(axis=1) for row in rows])
    silent = (activity <= SILENT * np.median(activity, axis=0)).mean(axis=1) > OFTEN
    if silent.sum() == 1 and _off_field(prepared, int(silent.argmax())) < PLAUSIBLE:
        return ()
    return tuple(name for name, flat in zip(prepared.names, silent, strict=True) if flat)


def _off_field(prepared: Recording, row: int) -> float:
    """How far a channel is from a spline through the others, in the typical channel's RMS."""
    where = sites(prepared.channels).directions
    others = placed(where) & (np.arange(len(where)) != row)
    if not placed(where)[row] or np.linalg.matrix_rank(where[others], tol=0.5) < 3:
        return np.inf
    spline = RBFInterpolator(where[others], np.eye(others.sum()), kernel="linear", smoothing=1e-6)
    data = prepared.data[:, ~prepared.bad_mask]
    error = data[row] - spline(where[[row]])[0] @ data[others]
    return float(error.std() / np.median(data.std(axis=1)))


def _all_of(channels: Mapping[str, tuple[str, ...]]) -> str:
    return listing(dict.fromkeys(name for own in channels.values() for name in own))


def _mark_bad(channels: Mapping[str, tuple[str, ...]]) -> Remedy:
    return Remedy(f"Mark {_all_of(channels)} as bad", bad_channels=channels)
