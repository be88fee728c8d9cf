"""Real blinks: how much a cleaning leaves as the recording is varied, and whether it says so."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import mne
import numpy as np
from scipy import signal
from scipy.optimize import linear_sum_assignment

from analysis import ocular, read_recording
from analysis.core.arrays import Array
from analysis.core.electrodes import directions, montage_positions
from analysis.core.recording import Annotation, Channel, Recording
from analysis.ocular import OcularResult, OcularSettings
from analysis.preprocess import crop, filter_signals, rereference, resample
from analysis.simulate.head import cap
from benchmarks.harness import DATA, error

BACK = ("C3", "C4", "P3", "P4", "O1", "O2")
FRONT = ("Fp1", "Fp2")


def band_pass(recording: Recording, low: float, high: float) -> Recording:
    """By MNE's default filter, so that the test data owes nothing to this library."""
    signals = mne.filter.filter_data(recording.data, recording.sfreq, low, high, verbose="error")
    return replace(recording, data=signals)


@cache
def subjects(n_channels: int, held_out: bool, eyes_open: bool = True) -> tuple[Recording, ...]:
    """59 s of each subject at 1–45 Hz. Nobody looked at the held-out ones while designing."""
    run, start = (1, 0) if eyes_open else (2, 59)
    found = [
        crop(read_recording(DATA / f"eyes_open_closed/S{n:03}R0{run}.edf"), 0, 59)
        for n in (range(5, 9) if held_out else range(1, 5))
    ]
    if n_channels == 19:
        found = [one.pick([channel.name for channel in cap(19)]) for one in found]
        found += [
            crop(read_recording(DATA / f"eyes_open_closed_19/S{n:03}.edf"), start, start + 59)
            for n in range(14 if held_out else 15, 39, 2)
        ]
    return tuple(band_pass(one, 1, 45) for one in found)


def blink_times(recording: Recording, front: Sequence[str] = FRONT) -> Array:
    """Peaks over 100 µV in the mean of these channels at 1–8 Hz, in seconds."""
    slow = filter_signals(recording.pick(front).data.mean(axis=0), recording.sfreq, 1, 8)
    return signal.find_peaks(slow, height=100, distance=0.3 * recording.sfreq)[0] / recording.sfreq


def blink_scores(
    original: Recording, before: Recording, after: Array, front: Sequence[str] = FRONT
) -> tuple[float, float]:
    """Residue at the original's blinks, and harm to the back of the head between them.

    `before` is a variant of the original with its rows in place. NaN where there is no blink.
    """
    times = blink_times(original, FRONT if FRONT[0] in original.names else front)
    if not len(times := times[times < before.duration - 0.1]):
        return np.nan, np.nan
    near, far = ([original.names.index(name) for name in names] for names in (front, BACK))
    peaks = np.round(times * before.sfreq).astype(int)
    residue = abs(after[near][:, peaks].mean() / before.data[near][:, peaks].mean())
    away = ~before.mask(Annotation(time - 0.6, 1.2, "") for time in times)
    return residue, error(after[far][:, away], before.data[far][:, away]) if away.any() else 0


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


def spoiled_cleanings(recording: Recording) -> Iterator[OcularResult]:
    """Ways to clean badly, some of which work all the same."""
    yield ocular.run(recording, OcularSettings.preset("paper"))
    for name, value in [("threshold", 10), ("n_components", 2), ("artifact_below_hz", 2)]:
        yield ocular.run(recording, OcularSettings(**{name: value}))
    library = ocular.builtin_library()
    yield ocular.run(recording, library=library.take(library.classes != 2))
    yield ocular.run(recording, library=replace(library, classes=np.roll(library.classes, 500)))


def says_it_failed(result: OcularResult) -> bool:
    """Other doubts, such as that of too little data, do not count."""
    return any(c.is_doubt and c.message.startswith("Eye cleaning left") for c in result.cautions)


def outcomes(variant: Variant, recordings: Sequence[Recording]) -> Array:
    """(recordings, 3): residue, harm, and whether the result said that it failed."""
    rows = []
    for original in recordings:
        result = ocular.run(before := variant.change(original))
        scores = blink_scores(original, before, result.cleaned[0].data, variant.front)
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
            residue = blink_scores(one, one, result.cleaned[0].data)[0]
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
