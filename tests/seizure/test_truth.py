import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from analysis.seizure.steps.events import Track
from analysis.seizure.truth import EventScores, WindowScores, mean_over_subjects


def test_events_are_scored_by_the_szcore_rules():
    onsets = np.arange(0, 3590, 5.0)
    high = [(110, 150), (1000, 1030), (1060, 1090), (2500, 2505)]  # a hit, two close, one brief
    probability = np.sum([(onsets >= a) & (onsets < b) for a, b in high], axis=0) * 0.9
    seizures = ((100, 160), (3000, 3050))
    track = Track(
        "x", "", 3600, 0, 3600, 3600, seizures, onsets, 0 * onsets, probability, 10, 5, 0.5, 3
    )
    scores = EventScores.of([track]).summary()
    assert (scores["n_found"], scores["n_false_alarms"], scores["delay_s"]) == (1, 1, 30)
    assert (scores["f1"], scores["false_alarms_per_day"]) == (0.5, 24)
    assert WindowScores.of([track]).auc == pytest.approx(roc_auc_score(track.truth, probability))


def test_scores_are_averaged_over_subjects():
    def track(subject, seizures, alarms):
        onsets = np.arange(0, 3600, 10.0)
        called = np.isin(onsets, alarms) * 1.0
        hour = 3600, 0, 3600, 3600
        return Track("x", subject, *hour, seizures, onsets, 0 * onsets, called, 10, 10, 0.5, 1)

    tracks = [
        track("a", ((100, 120), (1000, 1020)), [100, 1000]),
        track("a", ((100, 120),), [100, 2000]),
        track("b", ((100, 120),), []),
        track("c", (), []),
    ]
    events, samples = mean_over_subjects(tracks).values()
    # Pooled, the sensitivity would be 3 of 4. Only a has a precision, and c has no seizure.
    assert (events["sensitivity"], events["sensitivity_std"]) == (0.5, 0.5)
    assert (events["precision"], events["fpRate"]) == (0.75, 4)
    assert events["f1"] == pytest.approx(3 / 7) and samples["sensitivity"] == 0.25
