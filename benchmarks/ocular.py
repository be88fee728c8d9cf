"""Eye cleaning on real EEG beside MNE's ICA, and classification on simulated EEG."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import mne
import numpy as np

from analysis import ocular, read_recording
from analysis.core.arrays import Array
from analysis.core.header import Header
from analysis.core.recording import Recording
from analysis.core.threads import n_threads
from analysis.ocular import OcularSettings, sample_entropy
from analysis.ocular.steps.evaluation import Evaluation
from analysis.preprocess import filter_signals
from analysis.simulate import Simulation
from analysis.simulate.ocular import add_eye_artifacts, example
from benchmarks.harness import DATA, Row, error, race, rounded
from benchmarks.muscle_mixes import rest
from benchmarks.ocular_blinks import median_and_worst, report
from benchmarks.ocular_tasks import (
    Cleaner,
    band_pass,
    blink_scores,
    blink_test,
    rhythm_kept,
    seizure_kept,
    seizures,
    subjects,
)

PAIR_NAMES = "Fp1,Fp2,F3,F4,C3,C4,P3,P4,O1,O2,F7,F8,T3,T4,T5,T6,Fz,Cz,Pz"


def clean(recording: Recording, preset: str = "recommended") -> Recording:
    return ocular.run(replace(recording, truth=None), OcularSettings.preset(preset)).cleaned[0]


def mne_clean(recording: Recording) -> Recording:
    """Picard ICA and `find_bads_eog` on Fp1 and Fp2."""
    raw = replace(recording, header=Header()).to_mne()
    with mne.use_log_level("error"):
        ica = mne.preprocessing.ICA(method="picard", random_state=0).fit(raw)
        ica.exclude = ica.find_bads_eog(raw, ch_name=["Fp1", "Fp2"])[0]
        return replace(recording, data=ica.apply(raw).get_data() * 1e6)


def iclabel_clean(raw: Any, classes: Sequence[int] = (2,)) -> Array:
    """Picard ICA as ICLabel asks for it: extended, on the average reference. Class 2 is eye."""
    from mne_icalabel.iclabel import iclabel_label_components

    with mne.use_log_level("error"), warnings.catch_warnings(action="ignore"):
        referenced = raw.copy().set_eeg_reference("average")
        options = {"ortho": False, "extended": True}
        ica = mne.preprocessing.ICA(method="picard", fit_params=options, random_state=0)
        chances = iclabel_label_components(referenced, ica.fit(referenced), backend="onnx")
        ica.exclude = np.flatnonzero(np.isin(chances.argmax(axis=1), classes)).tolist()
        return ica.apply(referenced).get_data() * 1e6


def other_residues(way: Cleaner) -> list[float]:
    files = {"formats/eeglab_set_fdt/eeglab_data.set": ["Fpz"]}
    files["artifacts/blinks/sample-blinks.txt"] = ["Fp1", "Fp2"]
    opened = [band_pass(read_recording(DATA / name), 1, 45) for name in files]
    pairs = zip(opened, files.values(), strict=True)
    return [blink_scores(one, one, way(one), front)[0] for one, front in pairs]


def pair_error(way: Cleaner) -> float:
    pure, mixed = (
        band_pass(
            read_recording(DATA / f"artifacts/eog_pair/{name}.mat", 200, names=PAIR_NAMES), 1, 45
        )
        for name in ("pure", "contaminated")
    )
    return error(way(mixed).data, pure.data)


def changes(way: Cleaner) -> list[float]:
    recordings = [read_recording(path).eeg() for path in sorted(DATA.glob("arithmetic/*.edf"))]
    return [error(way(one).data, one.data) for one in recordings]


def on_unseen_subjects(preset: str, n_subjects: int = 24, seed: int = 7) -> Evaluation:
    people = example(Simulation(n_subjects=n_subjects, seed=seed))
    found = ocular.run(people, OcularSettings.preset(preset)).against_truth
    assert found
    return found


def speed() -> Iterator[Row]:
    import antropy

    eeg = read_recording(DATA / "eyes_open_closed/S001R01.edf").data[:, : 12 * 768]
    windows = np.ascontiguousarray(eeg.reshape(-1, 768)[:400])

    def same(ours: Array, theirs: list[float]) -> tuple[bool, str]:
        gap = np.abs(ours - theirs).max()
        return gap < 1e-9, f"within {gap:.0e}"

    yield race(
        "Sample entropy, 400 × 768 samples, one thread",
        "antropy",
        12,
        lambda: sample_entropy(windows),
        lambda: [antropy.sample_entropy(x) for x in windows],
        same,
    )
    truth = rest(DATA, 0)
    raw = add_eye_artifacts(truth).to_mne()

    def no_worse(*cleaned: Array) -> tuple[bool, str]:
        signals = [filter_signals(x - x.mean(axis=0), 200, 1) for x in (*cleaned, truth.data)]
        a, b = (error(x, signals[2]) for x in signals[:2])
        return a <= b + 0.05, f"error {a:.2f} against {b:.2f}, with simulated eye activity added"

    yield race(
        "Eye cleaning, 3 min × 19 channels",
        "MNE's Picard ICA with ICLabel",
        1.5,
        lambda: ocular.run(raw).cleaned[0].data,
        lambda: iclabel_clean(raw),
        no_worse,
        n_threads=n_threads(),
    )


def accuracy() -> Iterator[str]:
    ways: dict[str, Cleaner] = {"recommended": clean, "paper": lambda x: clean(x, "paper")}
    yield from report()
    for name, way in (ways | {"MNE": mne_clean}).items():
        residue, harm = map(median_and_worst, blink_test(way, subjects(19, held_out=True)))
        yield f"- {name}: residue {residue}; harm {harm}; pair {pair_error(way):.3f}"
    for name, way in ways.items():
        yield (
            f"- {name}, residue in the EEGLAB and pyRiemann samples: {rounded(other_residues(way))}"
        )
        yield f"- {name}, change with no eye artifacts: {rounded(changes(way))}"
        yield f"- {name}, simulated: {on_unseen_subjects(name).summary()}"
    kept = rhythm_kept(clean, subjects(19, held_out=True)).ravel()
    yield f"- recommended, planted rhythms kept: {rounded(kept)}"
    yield f"- recommended, seizures kept: {rounded(seizure_kept(clean, seizures(held_out=True)))}"
