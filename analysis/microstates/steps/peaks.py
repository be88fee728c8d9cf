"""Global field power, and the scalp maps at its peaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import count

MIN_PEAKS = 10


@dataclass(frozen=True, eq=False)
class Peaks:
    maps: Array  # (peaks, channels) in µV
    recording: Array  # (peaks,) index of each peak's recording
    sample: Array  # (peaks,) its sample there
    subject: Array  # (peaks,) names

    def __len__(self) -> int:
        return len(self.maps)

    @cached_property
    def power(self) -> Array:
        """(peaks,) sums of squares."""
        return np.einsum("sc,sc->s", self.maps, self.maps)

    def only(self, rows: Array) -> "Peaks":
        return Peaks(self.maps[rows], self.recording[rows], self.sample[rows], self.subject[rows])

    def by_subject(self) -> dict[str, Array]:
        return {s: self.maps[self.subject == s] for s in dict.fromkeys(self.subject.tolist())}


def gfp(signals: Array) -> Array:
    """The standard deviation across average-referenced (channels, samples)."""
    return np.sqrt(np.einsum("cs,cs->s", signals, signals) / len(signals))


def peak_samples(recording: Recording) -> Array:
    """Local maxima of the GFP inside each good span."""
    power = gfp(recording.data)
    found = [
        start + signal.find_peaks(power[start:stop])[0] for start, stop in recording.good_spans
    ]
    return np.concatenate([np.empty(0, dtype=np.int64), *found])


def pool(maps: Sequence[Array], samples: Sequence[Array], subjects: Sequence[str]) -> Peaks:
    """From each recording's maps at its peaks, their samples and its subject."""
    owner = np.repeat(np.arange(len(maps)), [len(own) for own in maps])
    if len(owner) < MIN_PEAKS:
        raise UserError(
            f"The global field power has {count(len(owner), 'peak')} outside the bad spans, and "
            f"microstates need at least {MIN_PEAKS}. Use a longer recording whose channels differ."
        )
    return Peaks(np.vstack(maps), owner, np.concatenate(samples), np.array(subjects)[owner])
