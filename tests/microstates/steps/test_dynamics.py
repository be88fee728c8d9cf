import numpy as np

from analysis.microstates.steps.dynamics import (
    count_transitions,
    expected_transitions,
    find_segments,
)


def test_a_longer_state_does_not_look_like_a_preferred_transition():
    rng = np.random.default_rng(0)
    order = rng.integers(1, 4, 20000).cumsum() % 4
    labels = np.repeat(order, np.where(order == 2, 9, 3))
    observed = count_transitions(find_segments(labels, [(0, len(labels))]), 4)
    assert np.abs(observed - expected_transitions(observed)).max() / observed.sum() < 0.004
