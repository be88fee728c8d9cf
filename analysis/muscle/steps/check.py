"""Check a cleaning by a measure that has no part in it."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array, runs
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.measures.muscle import Muscle, measure_muscle

# Sizes are over the EEG's: see `Muscle`.
MOST_LEFT = 0.3  # over all channels and the whole time
MOST_STEADY = 0.6  # on one channel
MOST_BURST = 2.0  # on one channel, for a second


@dataclass(frozen=True, eq=False)
class Check:
    before: Muscle
    after: Muscle

    @property
    def blind(self) -> bool:
        """Whether an earlier low-pass took the band that is measured."""
        return self.before.low_passed

    @property
    def steady_channels(self) -> Array:
        """(channels,) True where too much muscle stays throughout."""
        return self.after.steady > MOST_STEADY

    @property
    def burst_times(self) -> Array:
        """When each run of windows that hold too much begins, in seconds."""
        loud = self.after.bursts > MOST_BURST
        return self.after.times[runs(loud)[:, 0]]

    @property
    def too_much(self) -> bool:
        return self.after.size > MOST_LEFT


@step
def check_cleaning(eeg: Recording, cleaned: Array) -> Check | None:
    """None where the measure cannot be taken. `cleaned` holds the same channels as `eeg`."""
    before = after = measure_muscle(eeg.data, eeg.sfreq, eeg.good_spans)
    if not np.array_equal(cleaned, eeg.data):
        after = measure_muscle(cleaned, eeg.sfreq, eeg.good_spans)
    return Check(before, after) if before and after else None
