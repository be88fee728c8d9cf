"""Real blinks: how much a cleaning leaves as the recording is varied, and whether it says so."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from analysis import ocular
from analysis.core.arrays import Array
from analysis.core.electrodes import directions, montage_positions
from analysis.core.recording import Channel, Recording
from analysis.ocular import OcularResult, OcularSettings
from analysis.preprocess import crop, rereference, resample
from benchmarks.ocular_tasks import FRONT, blink_scores, blink_times, subjects


def with_montage(recording: Recording, name: str) -> Recording:
    at = montage_positions(name)
    channels = (one._replace(position=at.get(one.name)) for one in recording.channels)
    return replace(recording, channels=tuple(channels))


def on_numbered_cap(recording: Recording, name: str) -> Recording:
    """Each channel under the name and position of the nearest electrode of that cap."""
    names = list(at := montage_positions(name))
    closeness = recording.directions @ directions(np.array([*at.values()]), names).T
    nearest = [names[i] for i in linear_sum_assignment(-closeness)[1]]
    return replace(recording, channels=tuple(Channel(n, position=at[n]) for n in nearest))


def unnamed(recording: Recording) -> Recording:
    return replace(recording, channels=tuple(Channel(str(i)) for i in range(len(recording.data))))


def with_noise_for(recording: Recording, name: str, microvolts: float) -> Recording:
    data = recording.data.copy()
    data[recording.names.index(name)] = np.random.default_rng(0).normal(0, microvolts, len(data.T))
    return replace(recording, data=data)


class Variant(NamedTuple):
    change: Callable[[Recording], Recording] = lambda recording: recording
    front: Sequence[str] = FRONT  # the channels that still show the blinks


VARIANTS = {
    "no positions in the file": Variant(),
    "colin27_1005": Variant(partial(with_montage, name="colin27_1005")),
    "easycap-M1": Variant(partial(with_montage, name="easycap-M1")),
    "EGI's names": Variant(partial(on_numbered_cap, name="GSN-HydroCel-128")),
    "BioSemi's names": Variant(partial(on_numbered_cap, name="biosemi128")),
    "no names or positions": Variant(unnamed),
    "dead Fp1": Variant(partial(with_noise_for, name="Fp1", microvolts=2), ["Fp2"]),
    "flat Fp2": Variant(partial(with_noise_for, name="Fp2", microvolts=0), ["Fp1"]),
    "noisy Fp2": Variant(partial(with_noise_for, name="Fp2", microvolts=60), ["Fp1"]),
    "dead Fp1, then average": Variant(lambda x: rereference(with_noise_for(x, "Fp1", 2)), ["Fp2"]),
    "average reference": Variant(rereference),
    "Cz reference": Variant(partial(rereference, channels=["Cz"])),
    "linked T7 and T8": Variant(partial(rereference, channels=["T7", "T8"])),
    "500 Hz": Variant(partial(resample, sfreq=500)),
    "first 30 s": Variant(partial(crop, start=0, stop=30)),
}


def spoiled_cleanings(recording: Recording, quick: bool = False) -> Iterator[OcularResult]:
    """Ways to clean badly, some of which work all the same."""
    library = ocular.builtin_library()
    yield ocular.run(recording, library=library.take(library.classes != 2))
    yield ocular.run(recording, OcularSettings(artifact_below_hz=2))
    if not quick:
        yield ocular.run(recording, OcularSettings(threshold=10))
        yield ocular.run(recording, OcularSettings(n_components=2))
        yield ocular.run(recording, library=replace(library, classes=np.roll(library.classes, 500)))


def says_it_failed(result: OcularResult) -> bool:
    """Other doubts, such as that of too little data, do not count."""
    return any(c.is_doubt and c.message.startswith("Eye cleaning left") for c in result.cautions)


def outcomes(variant: Variant, recordings: Sequence[Recording]) -> Array:
    """(recordings, 3): residue, harm, and whether the result said that it failed."""
    rows = []
    for original in recordings:
        result = ocular.run(before := variant.change(original))
        scores = blink_scores(original, before, result.cleaned[0], variant.front)
        rows.append((*scores, says_it_failed(result)))
    return np.array(rows)


def median_and_worst(values: Array) -> str:
    return f"{np.nanmedian(values):.3f} ({np.nanmax(values):.2f})"


def report(held_out: bool = True) -> Iterator[str]:
    groups = [subjects(n, held_out) for n in (19, 64)]
    yield f"Subjects with blinks: {[sum(len(blink_times(r)) > 0 for r in g) for g in groups]}\n"
    yield "| | Residue, 19 | Harm, 19 | Residue, 64 | Harm, 64 |\n|---|---|---|---|---|"
    checked = []
    for name, variant in VARIANTS.items():
        tables = [outcomes(variant, group) for group in groups]
        cells = [median_and_worst(column) for table in tables for column in table.T[:2]]
        yield f"| {name} | {' | '.join(cells)} |"
        if variant.change is not unnamed:  # which always raises the doubt that it cannot check
            checked += [*np.vstack(tables)[:, ::2]]
    for one in (*groups[0], *groups[1]):
        for result in spoiled_cleanings(one):
            residue = blink_scores(one, one, result.cleaned[0])[0]
            checked.append(np.array([residue, says_it_failed(result)]))
    residue, said = np.array(checked).T
    closed = outcomes(Variant(), subjects(19, held_out, eyes_open=False))[:, 2]
    yield ""
    for name, doubts in {
        "left over 0.5": said[residue > 0.5],
        "left 0.2 to 0.5": said[(residue > 0.2) & (residue <= 0.5)],
        "left up to 0.2": said[residue <= 0.2],
        "had no blink over 100 µV": said[np.isnan(residue)],
        "were of closed eyes": closed,
    }.items():
        yield f"- Doubts on cleanings that {name}: {doubts.sum():.0f} of {len(doubts)}"
