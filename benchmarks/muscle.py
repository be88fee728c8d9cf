"""Muscle cleaning on real EEG, beside MNE's ICA."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.stats import spearmanr

from analysis import muscle, read_recording
from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.core.threads import n_threads
from analysis.muscle import MuscleSettings
from analysis.preprocess import filter_signals
from benchmarks import muscle_tasks as tasks
from benchmarks.harness import DATA, Row, error, race, rounded
from benchmarks.muscle_mixes import add_real_bursts, add_steady, mne_clean, others, paper_mix, rest


def clean(recording: Recording, settings: MuscleSettings | None = None) -> Array:
    """The method is told nothing of what was planted."""
    return muscle.run(replace(recording, truth=None), settings).cleaned[0].data


def cleaner(recording: Recording, settings: MuscleSettings | None = None) -> Recording:
    return muscle.run(recording, settings).cleaned[0]


def truth(recording: Recording) -> Array:
    assert recording.truth and recording.truth.clean is not None
    return recording.truth.clean


def mix_errors(cleaned: Array, mix: Recording) -> tuple[float, float]:
    """Over the whole test mix, and in its clean half."""
    half = np.r_[: 45 * 200, 135 * 200 : mix.n_samples]
    return error(cleaned, truth(mix)), error(cleaned[:, half], truth(mix)[:, half])


def untouched_changes() -> list[float]:
    recordings = [read_recording(path).eeg() for path in sorted(DATA.glob("arithmetic/*.edf"))]
    return [error(clean(one), one.data) for one in recordings]


def seizure_power_kept() -> list[float]:
    """After over before, in 2–10 Hz."""
    kept = []
    for path in sorted(DATA.glob("seizure/siena_clips/*_ictal.edf")):
        clip = read_recording(path)
        after, before = (filter_signals(x, clip.sfreq, 2, 10) for x in (clean(clip), clip.data))
        kept.append(float((after**2).sum() / (before**2).sum()))
    return kept


def clinical_burst_left() -> float:
    """The 20–45 Hz power of F3, C3, F7 and T3 from 2 to 9 s, after over before."""
    clip = read_recording(DATA / "artifacts/clinical_muscle/NewData2.mat", 250)
    after, before = (
        filter_signals(x, 250, 20, 45)[[2, 4, 10, 12], 500:2250] for x in (clean(clip), clip.data)
    )
    return float((after**2).sum() / (before**2).sum())


def paper_mcc(mix: Recording) -> float | None:
    return muscle.run(mix, MuscleSettings.preset("paper")).mcc


def faint_bursts(subjects: list[Recording]) -> Iterator[str]:
    """The error with `spare_faint` on and off, where the planted bursts are alike or differ."""
    mixes = {"alike": (4,), "one faint": (4, 4, 4, 1.5, 4, 4, 4), "of all sizes": (8, 1, 4, 2)}
    for name, sizes in mixes.items():
        errors = []
        for seed, eeg in enumerate(subjects):
            mix = add_real_bursts(DATA, eeg, sizes=sizes, seed=seed)
            ways = (MuscleSettings(spare_faint=spare) for spare in (True, False))
            errors.append([error(clean(mix, way), truth(mix)) for way in ways])
        on, off = np.transpose(errors)
        yield (
            f"  - {name}: on {on.mean():.3f} (worst {on.max():.3f}), off {off.mean():.3f} (worst "
            f"{off.max():.3f}); on is better in {(on < off).sum()}, worse in {(on > off).sum()}"
        )


def checked(mix: Recording, settings: MuscleSettings) -> tuple[float, float, bool]:
    """The true error in the average reference, the muscle left as measured, and any doubt."""
    result = muscle.run(replace(mix, truth=None), settings)
    cleaned, eeg = (x - x.mean(axis=0) for x in (result.cleaned[0].data, truth(mix)))
    doubted = any(caution.is_doubt for caution in result.cautions)
    check = result.cleanings[0].check
    assert check
    return error(cleaned, eeg), check.after.size, doubted


def self_check(subjects: list[Recording]) -> Iterator[str]:
    """Bursts and steady muscle, cleaned well and badly.

    They are planted in the subjects who raise no doubt, once their own bursts are removed.
    """
    results = [muscle.run(eeg) for eeg in subjects]
    calm = [r.cleaned[0] for r in results if not any(c.is_doubt for c in r.cautions)]
    usual, blind = MuscleSettings(), MuscleSettings(threshold=30, smallest_s=30, steady="leave")
    ways = (usual, usual.replace(strength=0.05), blind)
    rows = []
    for seed, eeg in enumerate(calm):
        bursts = [add_real_bursts(DATA, eeg, sizes=[size], seed=seed) for size in (2, 4)]
        rows += [checked(mix, way) for mix in bursts for way in ways]
        rows += [checked(add_steady(DATA, eeg, size, seed), blind) for size in (0.5, 1, 2)]
    true, measured, doubted = np.transpose(rows)
    yield f"  - doubted with nothing added: {len(subjects) - len(calm)} of {len(subjects)}"
    yield f"  - ρ with the truth in {len(rows)} cleanings: {spearmanr(true, measured)[0]:.2f}"
    for low, high in ((0, 0.15), (0.15, 0.3), (0.3, np.inf)):
        among = doubted[(true >= low) & (true < high)]
        yield f"  - doubted at an error of {low} to {high}: {among.sum():.0f} of {len(among)}"


def sparing(held_out: bool) -> Iterator[str]:
    """Steady muscle, a fast onset and quiet EEG, today and with the settings of release 0.1.0."""
    released = MuscleSettings().replace(**MuscleSettings.added)
    numbers = (3, 4) if held_out else range(3)
    quiet = [rest(DATA, n, part=part) for n in numbers for part in (1, 2)]
    for kind, subjects in (("quiet", quiet), ("raw", others(DATA, held_out))):
        for name, way in (("today", cleaner), ("0.1.0", partial(cleaner, settings=released))):
            yield f"  - {len(subjects)} {kind} recordings, {name}:"
            yield f"    - changed by {rounded(tasks.quiet_change(way, subjects))}"
            for size in (6, 12):
                ratios = tasks.steady_muscle(way, subjects, size)
                yield f"    - steady muscle of {size} µV: {rounded(ratios)}"
            for wobble in (0, 1):
                kept = tasks.fast_onset(way, subjects, wobble=wobble)
                yield f"    - fast onset kept, with a wobble of {wobble} Hz: {rounded(kept)}"
        for size in (6, 12):
            yield f"  - the ideal filter at {size} µV: {rounded(tasks.ideal(subjects, size))}"


def speed() -> Iterator[Row]:
    mix = paper_mix(DATA, 0)
    raw = mix.to_mne()

    def no_worse(ours: Array, theirs: Array) -> tuple[bool, str]:
        a, b = error(ours, truth(mix)), error(theirs, truth(mix))
        return a <= b, f"error {a:.2f} against {b:.2f}"

    yield race(
        "Muscle cleaning, 3 min × 19 channels",
        "MNE's Picard ICA with `find_bads_muscle`",
        10,
        lambda: muscle.run(raw).cleaned[0].data,
        lambda: mne_clean(raw),
        no_worse,
        n_threads=n_threads(),
    )


def accuracy() -> Iterator[str]:
    mixes = [paper_mix(DATA, subject) for subject in range(3)]
    rests = [rest(DATA, subject) for subject in range(5)]
    bursts = {
        hz: [add_real_bursts(DATA, eeg, high_pass=hz, seed=seed) for seed, eeg in enumerate(rests)]
        for hz in (13, 5)
    }
    ways = {
        "untouched": lambda one: one.data,
        "recommended": clean,
        "leaving faint bursts": lambda one: clean(one, MuscleSettings(spare_faint=True)),
        "paper, with labels": lambda one: (
            muscle.run(one, MuscleSettings.preset("paper")).cleaned[0].data
        ),
        "MNE": lambda one: mne_clean(one.to_mne()),
    }
    for name, way in ways.items():
        whole, half = zip(*(mix_errors(way(mix), mix) for mix in mixes), strict=True)
        yield f"- {name}: mix {rounded(whole)}; clean half {rounded(half)}"
        for hz, planted in bursts.items():
            real = [error(way(one), truth(one)) for one in planted]
            yield f"  - real EMG from {hz} Hz: {rounded(real)}"
    yield f"- paper, out-of-fold MCC on the mix: {rounded([paper_mcc(mix) for mix in mixes])}"
    yield f"- Change with nothing added: {rounded(untouched_changes())}"
    yield f"- Seizures' 2–10 Hz power kept: {rounded(seizure_power_kept())}"
    yield f"- Clinical burst's power left: {clinical_burst_left():.3f}"
    for files in ("arithmetic/*.edf", "eyes_open_closed/*.edf", "seizure/siena_clips/*_ictal.edf"):
        results = (muscle.run(read_recording(path)) for path in DATA.glob(files))
        doubted = [any(c.is_doubt for c in result.cautions) for result in results]
        yield f"- With a doubt, as recorded, of {files}: {sum(doubted)} of {len(doubted)}"
    for part, calm in (("design", rests[:3]), ("held-out", rests[3:])):
        subjects = [*calm, *others(DATA, part == "held-out")]
        yield f"- Sparing the brain, {part} subjects:"
        yield from sparing(part == "held-out")
        yield f"- Leaving faint bursts, {len(subjects)} {part} subjects:"
        yield from faint_bursts(subjects)
        yield f"- The check of the muscle left, {part} subjects:"
        yield from self_check(subjects)
