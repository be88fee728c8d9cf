import numpy as np
import pytest

from analysis.microstates.steps.dynamics import (
    count_transitions,
    expected_by_occurrence,
    expected_transitions,
    find_segments,
    order_p,
)


def test_a_longer_state_does_not_look_like_a_preferred_transition():
    rng = np.random.default_rng(0)
    order = rng.integers(1, 4, 20000).cumsum() % 4
    labels = np.repeat(order, np.where(order == 2, 9, 3))
    observed = count_transitions(find_segments(labels, [(0, len(labels))]), 4)
    assert np.abs(observed - expected_transitions(observed)).max() / observed.sum() < 0.004


def test_microstatelabs_model_expects_too_few_entries_into_a_frequent_map():
    draws = np.random.default_rng(0).choice(4, 200_000, p=[0.55, 0.15, 0.15, 0.15])
    segments = find_segments(draws, [(0, len(draws))])
    observed = count_transitions(segments, 4)
    assert order_p(observed) > 0.01 and order_p(observed + 500 * np.eye(4, k=1)) < 1e-6
    theirs = expected_by_occurrence(np.bincount(segments.state))
    assert theirs.sum() == pytest.approx(1) and theirs[1, 0] < 0.9 * observed[1, 0] / observed.sum()
