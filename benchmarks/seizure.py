"""EMD beside PyEMD and `emd`, and detection on three public sets."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from analysis import read_recording, seizure
from analysis.core import cache
from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.preprocess import rereference
from analysis.seizure import SeizureSettings, emd
from benchmarks import seizure_scan
from benchmarks.harness import DATA, Row, race, study

N_IMFS, N_SIFTS, EDGE = 4, 10, 256
SETS = {"bonn": 173.61, "siena_clips": 0, "siena_continuous": 0}


def real_windows(n: int) -> Array:
    """(n, 2560): 10 s at 256 Hz, in and between seizures."""
    clips = [read_recording(path).data for path in sorted(DATA.glob("seizure/chbmit_clips/*.edf"))]
    windows = np.vstack([clip[:, : 4 * 2560].reshape(-1, 2560) for clip in clips])
    return windows[np.linspace(0, len(windows) - 1, n).astype(int)]


def pyemd(windows: Array) -> Array:
    from PyEMD import EMD

    return np.array([EMD(FIXE=N_SIFTS).emd(x, max_imf=N_IMFS)[:N_IMFS] for x in windows])


def quinn_emd(windows: Array) -> Array:
    from emd.sift import sift

    options = {"stop_method": "fixed", "max_iters": N_SIFTS}
    return np.array([sift(x, max_imfs=N_IMFS, imf_opts=options).T[:N_IMFS] for x in windows])


def correlations(ours: Array, theirs: Array) -> Array:
    """Each IMF's median over windows, away from the edges."""
    a, b = (x[..., EDGE:-EDGE] - x[..., EDGE:-EDGE].mean(-1, keepdims=True) for x in (ours, theirs))
    return np.median((a * b).sum(-1) / np.sqrt((a**2).sum(-1) * (b**2).sum(-1)), axis=0)


def recordings(name: str) -> tuple[Recording, ...]:
    return study(f"seizure/{name}", SETS[name])


def validated(data: Any, preset: str = "recommended", **changes: Any) -> dict[str, Any]:
    result = seizure.run(data, SeizureSettings.preset(preset, **changes))
    return result.summary()["validation"]


def speed() -> Iterator[Row]:
    windows = real_windows(60)

    def alike(ours: Array, theirs: Array) -> tuple[bool, str]:
        least = correlations(ours, theirs).min()
        return least >= 0.99, f"each IMF's median r ≥ {least:.4f}"

    for peer, target, theirs in (("PyEMD", 60, pyemd), ("`emd`", 15, quinn_emd)):
        yield race(
            "EMD of 60 × 2,560 samples, 4 IMFs, 10 sifts, one thread",
            peer,
            target,
            lambda: emd(windows, N_IMFS, N_SIFTS),
            partial(theirs, windows),
            alike,
        )


def _line(scores: dict[str, Any]) -> str:
    events = scores["events"]
    return (
        f"{scores['scheme']}: {scores['sensitivity']:.3f} / {scores['specificity']:.3f}, AUC "
        f"{scores['auc']:.3f}; {events['n_found']} of {events['n_seizures']} seizures, "
        f"{events['n_false_alarms']} false alarms"
    )


def _with_fp1(recording: Recording, size: float) -> Recording:
    data = recording.data.copy()
    data[recording.names.index("Fp1")] = np.random.default_rng(0).normal(0, size, data.shape[1])
    return replace(recording, data=data)


CHANGES: dict[str, Callable[[Recording], Recording]] = {
    "average reference": rereference,
    "Cz as the reference": lambda recording: rereference(recording, ["Cz"]),
    "Fp1 flat": partial(_with_fp1, size=0),
    "Fp1 2 µV of noise": partial(_with_fp1, size=2),
    "Fp1 1 mV of noise": partial(_with_fp1, size=1000),
}


def changed_calls() -> Iterator[str]:
    """Every third Siena patient, altered, under a model of the others."""
    clips = recordings("siena_clips")
    tested = sorted({clip.subject for clip in clips})[::3]
    test = [clip for clip in clips if clip.subject in tested]
    for reference in ("average", "as recorded"):
        settings = SeizureSettings(reference=reference)
        model = seizure_scan.trained([clip for clip in clips if clip not in test], settings)
        before = seizure_scan.applied(model, test).window_scores.probability >= 0.5
        for name, change in {"nothing": lambda recording: recording, **CHANGES}.items():
            after = seizure_scan.applied(model, [change(clip) for clip in test])
            share = np.mean(before != (after.window_scores.probability >= 0.5))
            doubted = {one for c in after.cautions if c.is_doubt for one in c.recordings}
            yield (
                f"- Reference {reference}, {name}: {share:.1%} of calls change; "
                f"{len(doubted)} of {len(test)} clips in doubt"
            )


def accuracy() -> Iterator[str]:
    cache.resize(3000)
    for name in SETS:
        data = recordings(name)
        for scheme in ("auto", "random"):
            yield f"- {name}, recommended, {_line(validated(data, validation=scheme))}"
        for classifier in ("kNN", "SVM", "C4.5"):
            for options in ({}, {"validation": "auto", "per_patient": False}):
                scores = validated(data, "paper", classifier=classifier, **options)
                yield f"- {name}, paper, {classifier}, {_line(scores)}"
    yield from changed_calls()
    yield from seizure_scan.accuracy()
    for amplitude in ("absolute", "relative"):
        settings = SeizureSettings(amplitude=amplitude)
        yield (
            f"- siena_clips, {amplitude}, "
            f"{_line(validated(recordings('siena_clips'), amplitude=amplitude))}"
        )
        model = seizure.run(recordings("siena_clips"), settings).model
        abroad = seizure.run(study("seizure/chbmit_clips"), settings, model=model).summary()
        yield (
            f"- That model on chbmit_clips: {abroad['scores']}; warned: {abroad['unlike_training']}"
        )
