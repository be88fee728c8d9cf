"""The quality check and the whole cleaning chain, beside pyprep with ICLabel and beside ASR."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import mne
import numpy as np

from analysis import quality, read_recording
from analysis.core.arrays import Array
from analysis.core.header import Header
from analysis.core.recording import Recording
from analysis.core.text import count
from analysis.core.threads import n_threads
from analysis.preprocess import crop, filter_signals, rereference, resample
from analysis.simulate.faults import FAULTS, HEARTBEAT, add_faults, add_heartbeat, planted_faults
from analysis.simulate.head import cap
from analysis.workflow import clean
from benchmarks.harness import DATA, Row, race
from benchmarks.muscle_tasks import fast_onset, quiet_change, steady_muscle
from benchmarks.ocular import iclabel_clean
from benchmarks.ocular_tasks import Cleaner, band_pass, blink_test, rhythm_kept, subjects

Finder = Callable[[Recording], set[str]]


@cache
def raw_subjects(n_channels: int, held_out: bool = True) -> tuple[Recording, ...]:
    """A minute with eyes open, unfiltered. The methods were designed without the held-out ones."""
    paths = [f"eyes_open_closed/S{n:03}R01.edf" for n in (range(5, 9) if held_out else range(1, 5))]
    if n_channels == 19:
        paths += [f"eyes_open_closed_19/S{n:03}.edf" for n in range(15 - held_out, 39, 2)]
    names = [channel.name for channel in cap(19)]
    found = (crop(read_recording(DATA / path), 0, 59) for path in paths)
    return tuple(one.pick(names) if n_channels == 19 else one for one in found)


@cache
def quiet(held_out: bool = True) -> tuple[Recording, ...]:
    """Minutes of EEG from which its authors had removed the artifacts, at 1–45 Hz."""
    paths = [DATA / f"arithmetic/Subject0{n}_1.edf" for n in ((3, 4) if held_out else (0, 1, 2))]
    names = [channel.name for channel in cap(19)]
    whole = [band_pass(resample(read_recording(p).pick(names), 200), 1, 45) for p in paths]
    return tuple(crop(one, start, start + 55) for one in whole for start in (0, 55, 110))


def flagged(recording: Recording) -> set[str]:
    return set(quality.run(replace(recording, truth=None)).checks[0].plan.faults)


def chain(recording: Recording) -> Recording:
    return clean.run(replace(recording, truth=None)).cleaned[0]


def _as_mne(recording: Recording) -> mne.io.RawArray:
    return replace(recording, header=Header(), truth=None).to_mne()


def pyprep_flagged(recording: Recording) -> set[str]:
    from pyprep import NoisyChannels

    with mne.use_log_level("error"), warnings.catch_warnings(action="ignore"):
        noisy = NoisyChannels(_as_mne(recording), random_state=0)
        noisy.find_all_bads()
    return set(noisy.get_bads())


def pyprep_with_iclabel(recording: Recording) -> Recording:
    """Drops each component that is not brain or other. The output is in the average reference."""
    raw = _as_mne(recording)
    raw.info["bads"] = sorted(pyprep_flagged(recording))
    raw.interpolate_bads(verbose="error")
    return replace(recording, data=iclabel_clean(raw, classes=range(1, 6)))


def asr(recording: Recording) -> Recording:
    """Artifact subspace reconstruction at EEGLAB's cutoff, calibrated on the recording itself."""
    from meegkit.asr import ASR

    with warnings.catch_warnings(action="ignore"):
        model = ASR(sfreq=round(recording.sfreq), cutoff=20)
        model.fit(recording.data.copy())
        half = round(recording.sfreq / 2)
        starts = range(0, recording.n_samples, half)
        parts = [model.transform(recording.data[:, a : a + half].copy()) for a in starts]
    return replace(recording, data=np.real(np.hstack(parts)))


def bad_channels(find: Finder, recordings: Sequence[Recording]) -> Array:
    """(3, recordings): precision, recall, and the flags on the untouched recording.

    Raw recordings have faults of their own: those flags count neither for nor against.
    """
    scores = []
    for seed, one in enumerate(recordings):
        own, counts = find(one), np.zeros(3)
        for turn in range(len(FAULTS)):
            faults = np.roll(FAULTS, turn)[:2].tolist()
            faulty = add_faults(one, faults, seed=100 * seed + turn)
            planted = set(planted_faults(faulty) or ())
            found = find(faulty) - (own - planted)
            counts += len(found & planted), len(found), len(planted)
        scores.append([counts[0] / max(counts[1], 1), counts[0] / counts[2], len(own)])
    return np.array(scores).T


def repaired(recordings: Sequence[Recording]) -> list[float]:
    """A killed channel's correlation with the true one after repair, at 1–40 Hz."""
    found = []
    for seed, one in enumerate(recordings):
        faulty = add_faults(one, ["flat"], seed=seed)
        row = one.names.index(*(planted_faults(faulty) or ()))
        pair = np.array([one.data[row], quality.run(faulty).cleaned[0].data[row]])
        found.append(float(np.corrcoef(filter_signals(pair, one.sfreq, 1, 40))[0, 1]))
    return found


def qrs_left(way: Cleaner, recordings: Sequence[Recording]) -> list[float]:
    """The share of another person's heartbeat, 25 µV, that comes through above 5 Hz."""
    left = []
    for seed, one in enumerate(recordings):
        donor = resample(
            read_recording(DATA / f"arithmetic/Subject0{3 + seed % 2}_1.edf"), one.sfreq
        )
        ecg = filter_signals(donor.data[donor.indices("ecg")[:1], : one.n_samples], one.sfreq, 1)
        mix = add_heartbeat(one, ecg=ecg / np.quantile(np.abs(ecg), 0.998), seed=seed)
        assert mix.truth
        planted = filter_signals(mix.truth.artifacts[HEARTBEAT], one.sfreq, 5, 40)
        planted -= planted.mean(axis=0)
        through = filter_signals(way(mix).data - way(one).data, one.sfreq, 5, 40)
        left.append(abs(float(np.vdot(through, planted) / np.vdot(planted, planted))))
    return left


def _cell(values: Sequence[float] | Array, worst: Callable[..., float] = np.nanmax) -> str:
    return f"{np.nanmedian(values):.3g} ({worst(values):.3g})"


def chain_scores(way: Cleaner, held_out: bool = True, most: int = 16) -> dict[str, str]:
    """Medians, with the worst case."""
    raw, calm = subjects(19, held_out)[:most], quiet(held_out)
    residue, harm = blink_test(way, raw, average=way is pyprep_with_iclabel)
    if way is pyprep_with_iclabel:  # it changes the reference, which is no harm
        calm = tuple(map(rereference, calm))
    return {
        "Blink residue": _cell(residue),
        "Harm between blinks": _cell(harm),
        "Planted frontal rhythm kept": _cell(rhythm_kept(way, raw[:8]).ravel(), np.min),
        "Planted fast onset kept": _cell(fast_onset(way, calm), np.min),
        "Steady muscle: error over untouched": _cell(steady_muscle(way, calm)),
        "Planted QRS left": _cell(qrs_left(way, raw[:8])),
        "Change to quiet EEG": _cell(quiet_change(way, calm)),
    }


def accuracy() -> Iterator[str]:
    for n_channels in (19, 64):
        for name, find in {"Quality": flagged, "pyprep": pyprep_flagged}.items():
            precision, recall, own = bad_channels(find, raw_subjects(n_channels)[:8])
            yield (
                f"- {name}, {n_channels} channels: precision {_cell(precision, np.min)}, recall "
                f"{_cell(recall, np.min)}, flags on the untouched recording {_cell(own)}"
            )
        r = repaired(raw_subjects(n_channels))
        yield f"- Repair, {n_channels} channels: r {_cell(r, np.min)}"
    ways = {"Clean": chain, "pyprep with ICLabel": pyprep_with_iclabel, "ASR": asr}
    scores = [chain_scores(way) for way in ways.values()]
    yield f"\n| | {' | '.join(ways)} |\n|{'---|' * (len(ways) + 1)}"
    for task in scores[0]:
        yield f"| {task} | {' | '.join(one[task] for one in scores)} |"


def speed() -> Iterator[Row]:
    one = subjects(64, held_out=True)[0]

    def both_clean(*cleaned: Recording) -> tuple[bool, str]:
        ours, theirs = (blink_test(lambda _, x=x: x, [one], average=True)[0, 0] for x in cleaned)  # type: ignore[misc]
        return ours < 0.2, f"blink residue {ours:.2f} against {theirs:.2f}"

    for n in sorted({1, n_threads()}):
        yield race(
            f"The whole chain, 1 min × 64 channels, {count(n, 'thread')}",
            "pyprep with ICLabel",
            10,
            lambda: chain(one),
            lambda: pyprep_with_iclabel(one),
            both_clean,
            n_threads=n,
        )
