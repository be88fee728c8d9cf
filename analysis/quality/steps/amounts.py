"""How much blinking and muscle a repaired recording holds. Other methods remove those."""

import numpy as np

from analysis.core.recording import Recording
from analysis.measures.blinks import can_find_blinks, find_blinks
from analysis.measures.muscle import measure_muscle


def count_blinks(recording: Recording) -> int | None:
    where = np.full((len(recording.channels), 3), np.nan)
    where[recording.indices()] = recording.directions[recording.indices()]
    if not can_find_blinks(where):
        return None
    return len(find_blinks(recording.data, recording.sfreq, where, recording.good_spans))


def muscle_size(recording: Recording) -> float | None:
    muscle = measure_muscle(recording.eeg().data, recording.sfreq, recording.good_spans)
    return muscle.size if muscle else None
