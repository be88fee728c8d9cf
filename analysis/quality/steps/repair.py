"""Carry out the plan, on one copy of the signals."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import signal

from analysis.core.arrays import Array, blocks, merge_spans
from analysis.core.electrodes import placed
from analysis.core.recording import Annotation, Recording
from analysis.core.text import count, listing
from analysis.quality.steps.field import FEWEST
from analysis.quality.steps.finding import BRIDGED, SWAPPED
from analysis.quality.steps.heart import remove_heartbeat
from analysis.quality.steps.hum import remove_hum
from analysis.quality.steps.interpolation import spline_weights
from analysis.quality.steps.overrules import Plan
from analysis.quality.steps.survey import Survey

MARK = "BAD_beyond_repair"
EDGE_S = 0.1  # over which a patch joins the channel's own signal
REMOTE = np.radians(50)  # further than neighbours lie in the 10-20 system


@dataclass(frozen=True, eq=False)
class Repair:
    after: Recording
    interpolated: tuple[str, ...]
    left_out: tuple[str, ...]  # faulty, and marked bad instead
    patches: tuple[Annotation, ...]  # each described by its channel
    remote: tuple[str, ...]  # interpolated far from any sound electrode


def repair(before: Recording, found: Survey, plan: Plan, interpolate: bool) -> Repair:
    names, where = before.names, before.directions
    row = {name: i for i, name in enumerate(names)}
    order = np.arange(len(names))  # the row that each was recorded in
    for first, second in plan.swaps:
        order[[row[first], row[second]]] = row[second], row[first]
    # A fault belongs to the signal, and goes where that goes.
    fault = {i: plan.faults[names[old]] for i, old in enumerate(order) if names[old] in plan.faults}
    broken = [i for i, one in fault.items() if one.fault != SWAPPED]
    astray = [i for i in fault if order[i] == i]
    eeg = [i for i, channel in enumerate(before.channels) if channel.type == "eeg"]
    sources = [i for i in eeg if placed(where)[i] and i not in broken + astray]
    can = interpolate and len(sources) >= FEWEST
    targets = [i for i in broken if can and placed(where)[i] and names[order[i]] not in plan.kept]
    glitches = {
        i: _spans(found, names[order[i]], plan) for i in sources if names[order[i]] not in plan.kept
    }
    glitches = {i: spans for i, spans in glitches.items() if spans and can}

    data = before.data
    if plan.hum or plan.heartbeat or plan.swaps or targets or glitches:
        data = data.copy()
    if plan.hum:
        remove_hum(data, before.indices(), before, plan.hum)
    if plan.heartbeat:
        remove_heartbeat(data, before, plan.heartbeat)
    for first, second in plan.swaps:
        data[[row[first], row[second]]] = data[[row[second], row[first]]]
    patches = _patch(data, before, sources, glitches)
    if targets:
        weights = _weights(where, sources, targets, _bridges(plan, row, order, targets))
        for part in blocks(before.n_samples, len(data)):
            data[targets, part] = weights @ data[:, part]

    left_out = [i for i in broken if i not in targets]
    if len(left_out) == len(eeg):  # with no channel left there would be nothing to look at
        left_out = [i for i in left_out if before.channels[order[i]].bad]
    channels = [
        c._replace(bad=i in left_out) if i in eeg else c for i, c in enumerate(before.channels)
    ]
    marks = [Annotation(x.start, x.stop - x.start, MARK) for x in plan.stretches]
    interpolated = tuple(names[i] for i in targets)
    notes = [
        f"{count(len(targets), 'channel')} interpolated: {listing(interpolated, 12)}. Such a "
        "channel is a mix of the others, and adds no information."
    ] * bool(targets)
    after = replace(
        before,
        data=data,
        channels=tuple(channels),
        breaks=(*before.breaks, *marks),
        notes=(*before.notes, *notes),
    )
    remote = [i for i in targets if (where[sources] @ where[i]).max() < np.cos(REMOTE)]
    return Repair(
        after,
        interpolated,
        tuple(names[i] for i in left_out),
        patches,
        tuple(names[i] for i in remote),
    )


def _spans(found: Survey, name: str, plan: Plan) -> list[tuple[float, float]]:
    """The seconds of a channel's glitches, apart from those within a marked stretch."""
    starts = found.starts[found.glitches[found.names.index(name)] > 0].tolist()
    spans = merge_spans(((start, start + found.window_s) for start in starts), EDGE_S)
    return [
        (a, b) for a, b in spans if not any(x.start <= a and b <= x.stop for x in plan.stretches)
    ]


def _bridges(plan: Plan, row: dict[str, int], order: Array, targets: list[int]) -> list[list[int]]:
    """The groups of rows that are joined. Those that were exchanged have no known middle."""
    groups: list[set[int]] = []
    for name, one in plan.faults.items():
        if one.fault == BRIDGED and row[name] in targets:
            pair = {row[name], row[one.partner]}
            joined = [group for group in groups if group & pair]
            groups = [group for group in groups if not group & pair] + [pair.union(*joined)]
    return [sorted(g) for g in groups if all(i in targets and order[i] == i for i in g)]


def _weights(
    where: Array, sources: list[int], targets: list[int], bridges: list[list[int]]
) -> Array:
    """(targets, all rows). A bridge still tells of the place in its middle, as MNE has it."""
    groups = [[i] for i in sources] + bridges
    means = np.zeros((len(groups), len(where)))
    for mean, group in zip(means, groups, strict=True):
        mean[group] = 1 / len(group)
    middles = means @ np.nan_to_num(where)
    middles /= np.linalg.norm(middles, axis=1, keepdims=True).clip(min=1e-9)
    return np.asarray(spline_weights(middles, where[targets]) @ means)


def _patch(
    data: Array,
    before: Recording,
    sources: list[int],
    glitches: dict[int, list[tuple[float, float]]],
) -> tuple[Annotation, ...]:
    """Interpolate each glitch in place, from the channels that have none at that time."""
    where, edge, patches = before.directions, max(round(EDGE_S * before.sfreq), 1), []

    @cache
    def weights(target: int, others: tuple[int, ...]) -> Array:
        return spline_weights(where[list(others)], where[[target]])[0]

    for target, spans in glitches.items():
        for start, stop in spans:
            busy = [i for i, x in glitches.items() if any(a < stop and b > start for a, b in x)]
            if len(others := [i for i in sources if i not in busy]) < FEWEST:
                continue
            patches.append(patch := Annotation(start, stop - start, before.names[target]))
            first, last = before.samples(patch)
            for low, high in before.good_spans:
                a, b = max(first - edge, low), min(last + edge, high)
                if b - a > 2 * edge:
                    wrong = data[target, a:b] - weights(target, tuple(others)) @ data[others, a:b]
                    data[target, a:b] -= _joined(wrong, edge, a > low, b < high)
    return tuple(sorted(patches))


def _joined(wrong: Array, edge: int, left: bool, right: bool) -> Array:
    """Eased to zero at the ends where the channel goes on, so that it keeps its own offset."""
    ends = [wrong[:edge].mean()] * left + [wrong[-edge:].mean()] * right or [np.median(wrong)]
    ease = signal.windows.tukey(len(wrong), 2 * edge / len(wrong))
    ease[: edge * (not left)] = ease[len(ease) - edge * (not right) :] = 1
    return np.asarray((wrong - np.linspace(ends[0], ends[-1], len(wrong))) * ease)
