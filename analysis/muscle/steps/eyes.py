"""The paper's first step: drop the TDSEP components that follow the eyes."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.cleaning import eye_rows
from analysis.core.arrays import Array, runs
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.muscle.steps.prepare import LAG_MS, paper_copy, without_drift
from analysis.muscle.steps.separation import Separation, tdsep
from analysis.preprocess import filter_signals

EYE_HZ = 8
OUTLIER = 20  # times the usual RMS of a second: no blink is that large


@dataclass(frozen=True, eq=False)
class Eyes:
    separation: Separation
    references: tuple[str, ...]  # the EOG channels, or their stand-ins
    correlation: Array  # (components,) with the best of them, below 8 Hz
    eligible: Array  # (components,) False where a stand-in's own EEG or muscle explains it
    stand_ins: bool  # frontal electrodes, as there is no EOG channel

    def chosen(self, least: float) -> tuple[int, ...]:
        """The eye components. Two others at least are left for BSS-CCA."""
        best = np.argsort(-self.correlation * self.eligible)[: len(self.separation) - 2]
        return tuple(
            sorted(int(i) for i in best if self.eligible[i] * self.correlation[i] >= least)
        )


@step
def find_eyes(
    recording: Recording, eeg: Recording, band: tuple[float, float], lags_ms: float
) -> Eyes | None:
    """None where there is neither an EOG channel nor a frontal stand-in."""
    rows, stand_ins = eye_rows(recording), not recording.indices("eog")
    if not rows:
        return None
    working = paper_copy(eeg, band)
    spans = _ordinary_spans(working)
    separation = tdsep(working.data, range(1, round(lags_ms / LAG_MS) + 1), spans=spans)
    eog = paper_copy(replace(recording, truth=None, breaks=eeg.bad_spans).pick(rows), band)

    both = np.vstack([separation.unmixing @ working.data, eog.data])
    slow = filter_signals(both, working.sfreq, 0, EYE_HZ, pieces=working.pieces)
    slow = np.hstack([slow[:, a:b] - slow[:, a:b].mean(axis=1, keepdims=True) for a, b in spans])
    size, n = slow.std(axis=1), len(separation)
    unit = slow / np.where(size > 0, size, np.inf)[:, None]
    correlation = np.abs(unit[:n] @ unit[n:].T).max(axis=1) / slow.shape[1]

    eligible = np.ones(n, dtype=bool)
    if (
        stand_ins
    ):  # a stand-in also carries EEG and muscle: an eye is slow, and largest at the front
        peaks = np.abs(separation.mixing).argmax(axis=0)
        eligible = (size[:n] ** 2 > 0.7) & np.isin(np.array(eeg.names)[peaks], eog.names)
    return Eyes(separation, tuple(eog.names), correlation, eligible, stand_ins)


@step
def remove_eyes(
    eeg: Recording, eyes: Eyes, chosen: tuple[int, ...], high_pass_hz: float
) -> Recording:
    ocular = eyes.separation.project(without_drift(eeg, high_pass_hz), chosen)
    return replace(eeg, data=eeg.data - ocular)


@step
def paper_copy_without_eyes(
    eeg: Recording, eyes: Eyes, chosen: tuple[int, ...], band: tuple[float, float]
) -> Recording:
    working = paper_copy(eeg, band)
    return replace(working, data=working.data - eyes.separation.project(working.data, chosen))


def _ordinary_spans(working: Recording) -> list[tuple[int, int]]:
    """The good spans without the seconds so large that they would take over the covariance."""
    second = round(working.sfreq)
    starts = working.windows(second, second)
    rms = np.array([working.data[:, a : a + second].var(axis=1).sum() for a in starts]) ** 0.5
    usable = np.ones(working.n_samples, dtype=bool)
    for start in starts[rms > OUTLIER * np.median(rms)] if len(starts) else ():
        usable[max(start - second, 0) : start + 2 * second] = False
    return [(a + i, a + j) for a, b in working.good_spans for i, j in runs(usable[a:b])]
