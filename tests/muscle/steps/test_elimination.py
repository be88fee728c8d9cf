import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

from analysis.muscle.steps.elimination import eliminate, mcfs
from analysis.muscle.steps.forest import random_forest


def windows(n=300):
    rng = np.random.default_rng(0)
    labels, features = rng.random(n) < 0.4, rng.normal(size=(n, 8))
    features[:, [2, 5]] += labels[:, None] * [3, 1]
    return features, labels


def test_the_forest_votes_as_scikit_learns_does():
    features, labels = windows(600)
    rng = np.random.default_rng(0)
    votes, _, importance = random_forest(features[:300], labels[:300], features[300:], 300, rng)
    peer = RandomForestClassifier(300, random_state=0).fit(features[:300], labels[:300])
    assert np.abs(votes - peer.predict_proba(features[300:])[:, 1]).mean() < 0.03
    assert np.argsort(-importance)[:2].tolist() == [2, 5]


def test_elimination_keeps_what_matters():
    found = eliminate(*windows(), "forest", 40, 5, 0)
    assert found.ranking[0] == 2 and min(found.mcc.min(), found.counts().mcc) > 0.7


@pytest.mark.parametrize("in_one_block", [False, True])
def test_pure_noise_scores_zero_on_average(in_one_block):
    rng, block = np.random.default_rng(0), np.repeat([False, True, True, False], 9)
    scores = []
    for seed in range(60):
        labels = block if in_one_block else rng.permutation(block)
        scores.append(
            eliminate(rng.normal(size=(36, 8)), labels, "forest", 15, 5, seed).counts().mcc
        )
    assert abs(np.mean(scores)) < 0.07  # the standard error is 0.025


def test_mcfs_ranks_without_labels():
    features, labels = windows()
    features[:, [2, 3, 4]] += 12 * labels[:, None]
    assert mcfs(features).argmax() in (2, 3, 4)
