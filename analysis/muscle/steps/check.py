"""Check a cleaning by a measure that has no part in it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.arrays import Array, runs
from analysis.core.cache import step
from analysis.core.recording import Annotation, Recording
from analysis.measures.muscle import Muscle, measure_muscle

# Sizes are over the EEG's: see `Muscle`.
MOST_LEFT = 0.3  # over all channels and the whole time
MOST_STEADY = 0.6  # on one channel
MOST_BURST = 2.0  # on one channel, for a second


@dataclass(frozen=True, eq=False)
class Check:
    before: Muscle
    after: Muscle

    def outside(self, spans: Iterable[Annotation]) -> "Check":
        """With nothing left in the windows that reach into these spans."""
        times, counted = self.after.times, np.ones(len(self.after.times), dtype=bool)
        for span in spans:
            counted &= (times < span.onset - 0.5) | (times > span.end + 0.5)
        return replace(self, after=replace(self.after, excess=self.after.excess * counted))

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
def check_cleaning(recording: Recording, cleaned: Recording) -> Check | None:
    """None where the measure cannot be taken."""

    def measure(data: Array) -> Muscle | None:
        rows = [data[row] for row in recording.indices()]
        return measure_muscle(rows, recording.sfreq, recording.good_spans)

    before = measure(recording.data)
    after = before if cleaned.data is recording.data else measure(cleaned.data)
    return Check(before, after) if before and after else None
