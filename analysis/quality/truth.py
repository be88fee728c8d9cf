"""Plant faults in a recording, and score the findings and the repair against them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.measures.scores import ratio
from analysis.preprocess import filter_signals
from analysis.quality.settings import QualitySettings
from analysis.quality.steps.prepare import HIGH_HZ, LOW_HZ
from analysis.quality.steps.record import Check
from analysis.simulate.faults import FAULTS, KINDS, add_everything, planted_faults


@dataclass(frozen=True)
class Scores:
    """A channel counts as found whichever fault it is given."""

    precision: float | None
    recall: float | None
    f1: float | None
    repaired_r: float | None  # the median, at 1–40 Hz, of interpolated channels with their truth
    error_untouched: float | None  # ‖signal − truth‖ / ‖truth‖ above 1 Hz, in the usable time
    error: float | None


def with_faults(recording: Recording, s: QualitySettings, index: int) -> Recording:
    """With the faults that the settings ask for. Each `index` gets another draw."""
    if not s.add_faults or planted_faults(recording) is not None:
        return recording
    recording.eeg()  # which says so if there is none
    return step(add_everything)(recording, s.fault_size, seed=1000 * s.seed + index)


def without_planted(repaired: Recording) -> Recording:
    """The faults leave the truth, as they are no longer as planted."""
    if not (truth := repaired.truth):
        return repaired
    artifacts = {kind: x for kind, x in truth.artifacts.items() if kind not in KINDS}
    events = [x for x in truth.events if x.description.split(" ")[0] not in (*KINDS, *FAULTS)]
    return replace(repaired, truth=replace(truth, artifacts=artifacts, events=tuple(events)))


def score(checks: Sequence[Check]) -> Scores | None:
    """Pooled over the recordings in which faults were planted; None if there is none."""
    hits = n_found = n_planted = 0
    squares, correlations = np.zeros(3), []
    for c in checks:
        if (planted := planted_faults(c.before)) is None or not c.before.truth:
            continue
        found = c.plan.faults.keys() & c.found.names
        hits += len(found & planted.keys())
        n_found, n_planted = n_found + len(found), n_planted + len(planted)
        added = [x for kind, x in c.before.truth.artifacts.items() if kind in KINDS]
        for row in c.before.indices():
            truth = c.before.data[row] - sum(x[row] for x in added)
            trio = np.array([truth, c.before.data[row], c.after.data[row]])
            trio = filter_signals(trio, c.after.sfreq, LOW_HZ, pieces=c.after.pieces)
            parts = np.array([trio[0], *(trio[1:] - trio[0])])[:, ~c.after.bad_mask]
            squares += (parts**2).sum(axis=1)
            if c.before.names[row] in planted.keys() & c.repair.interpolated and parts.size:
                pair = filter_signals(trio[::2, ~c.after.bad_mask], c.after.sfreq, 0, HIGH_HZ)
                correlations.append(np.corrcoef(pair)[0, 1])
    if not n_planted:
        return None
    size, untouched, left = np.sqrt(squares)
    return Scores(
        ratio(hits, n_found),
        ratio(hits, n_planted),
        ratio(2 * hits, n_found + n_planted),
        float(np.median(correlations)) if correlations else None,
        ratio(untouched, size),
        ratio(left, size),
    )
