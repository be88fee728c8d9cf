"""All that is kept of a recording once its signals are put away."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cautions import Caution, doubt
from analysis.core.progress import track
from analysis.core.recording import Annotation, Channel, Recording
from analysis.core.text import listing
from analysis.io.sources import Readable, step_in_memory
from analysis.microstates.steps.artifacts import Flaw, dead_channels, recording_flaws
from analysis.microstates.steps.peaks import Peaks, peak_samples, pool
from analysis.microstates.steps.prepare import Band, filtered, prepare
from analysis.microstates.steps.topography import noise_variance


@dataclass(frozen=True, eq=False)
class Outline:
    name: str
    subject: str
    condition: str
    group: str
    covariates: Mapping[str, float]
    notes: tuple[str, ...]
    simulated: bool
    sfreq: float
    good: Array  # (samples,) False in bad spans
    good_spans: tuple[tuple[int, int], ...]
    marks: tuple[Annotation, ...]  # that could serve as conditions
    peaks: Array  # samples
    noise: float  # µV, in the analysed band
    dead: tuple[str, ...]  # channels
    flaws: tuple[Flaw, ...]

    @property
    def seconds(self) -> float:
        """Of good signal."""
        return float(self.good.sum() / self.sfreq)


@step_in_memory
def outline(source: Readable, channels: tuple[Channel, ...], band: Band) -> tuple[Outline, Array]:
    """With the (peaks, channels) maps at the peaks of global field power."""
    raw = source if isinstance(source, Recording) else source.read()
    signals = (prepare if raw is source else filtered)(raw, channels, band)
    peaks, good = peak_samples(signals), ~signals.bad_mask
    maps = np.ascontiguousarray(signals.data[:, peaks].T)
    found = Outline(
        name=raw.name,
        subject=signals.subject,
        condition=raw.condition,
        group=raw.group,
        covariates=raw.covariates,
        notes=raw.notes,
        simulated=raw.simulated,
        sfreq=raw.sfreq,
        good=good,
        good_spans=tuple(signals.good_spans),
        marks=tuple(sorted(a for a in (*raw.annotations, *(raw.labels or ())) if not a.is_bad)),
        peaks=peaks,
        noise=noise_variance(signals) ** 0.5,
        dead=dead_channels(raw, signals),
        flaws=recording_flaws(maps, channels),
    )
    return found, maps


def _tell_apart(outlines: Sequence[Outline]) -> tuple[tuple[Outline, ...], list[Caution]]:
    """Nobody is in two groups: either the name is two people's, or the groups are conditions."""
    groups: dict[str, set[str]] = {}
    for one in outlines:
        groups.setdefault(one.subject, set()).update(filter(None, [one.group]))
    # A group that was typed in one of a subject's rows holds for the others too.
    outlines = [replace(o, group=o.group or _only(groups[o.subject])) for o in outlines]
    if not (twice := [subject for subject, own in groups.items() if len(own) > 1]):
        return tuple(outlines), []
    said = f"The same subject is in two groups ({listing(twice, 4)}), so "
    if all(one.condition in ("", one.group) for one in outlines):
        said += "the groups are paired, as conditions. If they are different people, give each "
        paired = (replace(one, condition=one.group, group="") for one in outlines)
        return tuple(paired), [doubt(f"{said}a subject of their own in the study table.")]
    said += "they are taken as different people. If they are one, make the groups conditions "
    renamed = (
        replace(one, subject=f"{one.group}/{one.subject}") if one.subject in twice else one
        for one in outlines
    )
    return tuple(renamed), [doubt(f"{said}in the study table.")]


def _only(names: set[str]) -> str:
    return min(names) if len(names) == 1 else ""


@step_in_memory
def survey(
    sources: tuple[Readable, ...], channels: tuple[Channel, ...], band: Band
) -> tuple[tuple[Outline, ...], Peaks, list[Caution]]:
    """One pass over the study: each recording's outline, all their peaks, and who is in doubt."""
    found = [outline(one, channels, band) for one in track(sources, "Finding the GFP peaks")]
    outlines, cautions = _tell_apart([one for one, _ in found])
    samples, subjects = [one.peaks for one in outlines], [one.subject for one in outlines]
    return outlines, pool([maps for _, maps in found], samples, subjects), cautions
