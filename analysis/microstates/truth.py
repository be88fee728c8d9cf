"""Scores against the maps and states that the simulator planted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array
from analysis.core.recording import Channel, Recording
from analysis.io.sources import Readable, step_in_memory
from analysis.measures.scores import confusion
from analysis.microstates.steps.backfit import UNLABELLED, Segmentation
from analysis.microstates.steps.naming import States, name_maps, pair_up
from analysis.microstates.steps.topography import correlations, mean_map, normalised


@dataclass(frozen=True, eq=False)
class Recovery:
    planted: States  # each the mean over subjects
    likeness: Array  # (planted,) |r| with the map paired to it; 0 where none is left
    counts: Array  # (planted, k + 1) good samples; the last column is unlabelled
    accuracy: float


@step_in_memory
def score_recovery(
    recordings: tuple[Readable, ...],
    channels: Sequence[Channel],
    maps: Array,
    segmentations: Sequence[Segmentation],
) -> Recovery | None:
    """None unless every recording has planted microstates."""
    own, true, found = [], [], []
    for recording, segmentation in zip(recordings, segmentations, strict=True):
        if not isinstance(recording, Recording):
            return None
        truth = recording.truth
        if not truth or truth.maps is None or truth.states is None:
            return None
        own.append(normalised(truth.maps[:, [recording.names.index(c.name) for c in channels]]))
        true.append(truth.states[~recording.bad_mask])
        found.append(segmentation.labels[~recording.bad_mask])
    if len({len(one) for one in own}) > 1:
        return None
    means = normalised(np.array([mean_map(one, True) for one in np.stack(own, axis=1)]))
    planted = name_maps(means, channels, None)
    labels, k = np.concatenate(found), len(maps)
    rank = pair_up(means, planted.maps)[1]
    labels = np.where(labels == UNLABELLED, k, labels)
    counts = confusion(rank[np.concatenate(true)], labels, len(means), k + 1)
    rows, columns = pair_up(planted.maps, maps)
    likeness = np.zeros(len(means))
    likeness[rows] = np.abs(correlations(planted.maps, maps))[rows, columns]
    return Recovery(planted, likeness, counts, float(counts[rows, columns].sum() / counts.sum()))
