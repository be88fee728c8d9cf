"""What should not matter, does not: one table of transformations, run against every method.

A method is tested by being listed in `NAMES`. Its finding stays within the stated tolerance, or
a doubt that the untouched recordings did not raise says why it cannot.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from analysis import read_recording
from analysis.cleaning import CleaningResult
from analysis.core.header import Header
from analysis.io import edf_bytes, fif_bytes, from_mne
from analysis.preprocess import band_pass, crop, rereference, resample
from analysis.simulate import Simulation
from analysis.workflow.methods import NAMES, get_method

pytestmark = pytest.mark.slow
CROP_S = 5


def reorder(recording, _):
    return recording.pick(np.random.default_rng(0).permutation(len(recording.channels)).tolist())


def in_millivolts(recording, folder):
    np.save(path := folder / "values.npy", recording.data / 1000)
    return read_recording(path, recording.sfreq, names=recording.names, unit="mV")


def saved_as(name, write):
    def save(recording, folder):
        (folder / name).write_bytes(write(recording))
        return read_recording(folder / name)

    return save


def on_cap(montage):
    def place(recording, _):
        return from_mne(replace(recording, header=Header()).to_mne().set_montage(montage))

    return place


def without_positions(recording, _):
    return replace(recording, channels=tuple(c._replace(position=None) for c in recording.channels))


def recorded_against(*names):
    """As an amplifier would record it: a dead electrode is flat against any reference."""

    def record(recording, _):
        size = recording.data.std(axis=1, keepdims=True)
        dead = size < 0.1 * np.median(size)
        new = rereference(recording, names)
        return replace(new, data=np.where(dead, recording.data, new.data))

    return record


def with_dead(name):
    def kill(recording, _):
        data, row = recording.data.copy(), recording.names.index(name)
        data[row] = np.random.default_rng(0).normal(0, 2, recording.n_samples)
        return replace(recording, data=data)

    return kill


# name: (transformation, tolerance, whether a doubt may stand in for it)
SAME, CLOSE, ALIKE = 0.05, 0.15, 0.35
TABLE = {
    "channel order": (reorder, SAME, False),
    "unit": (in_millivolts, SAME, False),
    "EDF": (saved_as("saved.edf", edf_bytes), SAME, False),
    "FIF": (saved_as("saved_raw.fif", fif_bytes), SAME, False),
    "colin27_1005": (on_cap("colin27_1005"), CLOSE, False),
    "easycap-M1": (on_cap("easycap-M1"), CLOSE, False),
    "no positions": (without_positions, ALIKE, True),
    "average reference": (recorded_against(), ALIKE, True),
    "Pz reference": (recorded_against("Pz"), ALIKE, True),
    "higher rate": (lambda recording, _: resample(recording, 400), CLOSE, False),
    "lower rate": (lambda recording, _: resample(recording, 128), ALIKE, True),
    "dead Fp1": (with_dead("Fp1"), ALIKE, True),
    "dead C3": (with_dead("C3"), ALIKE, True),
    "crop": (lambda recording, _: crop(recording, CROP_S), ALIKE, True),
}
KILLED = ("Fp1", "C3")


def cleaning_distance(first, second, start):
    """How far the two cleanings differ, as a share of what the first removed, if that is much."""
    names = sorted(set(first.originals[0].eeg().names) - set(KILLED))

    def comparable(recording, start):
        eeg = crop(recording, start).pick(names)
        return rereference(resample(band_pass(eeg, 1, 40), 100)).data

    a, b = (
        comparable(result.originals[0], shift) - comparable(result.cleaned[0], shift)
        for result, shift in ((first, start), (second, 0))
    )
    n = min(a.shape[1], b.shape[1])
    least = SAME * np.linalg.norm(comparable(first.originals[0], start))
    return np.linalg.norm(a[:, :n] - b[:, :n]) / max(np.linalg.norm(a), least)


def map_distance(first, second, _):
    """The share of the worst map that its best match leaves unexplained, or a shift in coverage."""
    names = sorted(set(second.channels) - set(KILLED))
    a, b = (r.maps[:, [r.channels.index(n) for n in names]] for r in (first, second))
    match = np.corrcoef(a, b)[: len(a), len(a) :] ** 2
    shares = [
        r.tables()["metrics"].groupby("map", sort=False).coverage.mean() for r in (first, second)
    ]
    shift = np.abs(shares[0].to_numpy() - shares[1].to_numpy()[match.argmax(axis=1)]).sum()
    return max(1 - match.max(axis=1).min(), shift)


def probability_distance(first, second, start):
    """The mean change in a window's probability of being a seizure, in the worse recording."""
    return max(
        np.abs(np.interp(b.onsets + start, a.onsets, a.probability) - b.probability).mean()
        for a, b in zip(first.tracks, second.tracks, strict=True)
    )


def headline_distance(first, second, _):
    pairs = zip(first.headlines(), second.headlines(), strict=True)
    return max(abs(a.value - b.value) / max(abs(a.value), 1) for a, b in pairs if a.defined)


def distance(name, first, second, start):
    usual = cleaning_distance if isinstance(first, CleaningResult) else headline_distance
    special = {"microstates": map_distance, "seizure": probability_distance}
    return special.get(name, usual)(first, second, start)


QUICK = {"microstates": {"k": 4, "n_restarts": 10}, "seizure": {"n_trees": 30}}
REAL = {
    "microstates": ["arithmetic/Subject00_2.edf"],
    "muscle": ["eyes_open_closed_19/S027.edf"],
    "seizure": ["seizure/siena_clips/PN00*.edf"],
}


@cache
def untouched(name, data):
    """The recordings, simulated where `data` is None, with the method's result on them."""
    if data:
        patterns = REAL.get(name, ["eyes_open_closed_19/S017.edf"])
        paths = [path for pattern in patterns for path in sorted(data.glob(pattern))[:4]]
        recordings = [read_recording(path, stop_s=59).eeg() for path in paths]
    else:
        example = get_method(name).example(Simulation(n_channels=19, n_subjects=2))
        recordings = [replace(one.eeg(), truth=None) for one in example[:2]]
    return recordings, run(name, recordings)


def run(name, recordings):
    method = get_method(name)
    return method.run(recordings, method.settings(**QUICK.get(name, {})))


def doubts(result):
    return {caution.message[:25] for caution in result.cautions if caution.is_doubt}


@pytest.mark.parametrize("change", TABLE)
@pytest.mark.parametrize("source", ["simulated", "real"])
@pytest.mark.parametrize("name", NAMES)
def test_the_finding_stays_or_a_doubt_says_why(name, source, change, request, tmp_path):
    recordings, first = untouched(
        name, request.getfixturevalue("data") if source == "real" else None
    )
    transform, tolerance, excusable = TABLE[change]
    changed = []
    for one in recordings:
        new = transform(one, tmp_path)
        if change != "crop":  # what a study table and a label file would bring back
            kept = ("name", "subject", "condition", "labels", "annotations", "breaks")
            new = replace(new, **{field: getattr(one, field) for field in kept})
        changed.append(new)
    second = run(name, changed)
    apart = distance(name, first, second, CROP_S * (change == "crop"))
    assert apart <= tolerance or (excusable and doubts(second) - doubts(first))
