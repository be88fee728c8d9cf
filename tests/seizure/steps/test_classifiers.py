import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import check_estimator

from analysis.seizure import C45Classifier
from analysis.seizure.steps.classifiers.c45 import estimated_errors
from analysis.seizure.steps.classifiers.learners import Learner

RNG = np.random.default_rng(0)
ROWS = RNG.normal(size=(600, 5))
SEIZURE = (ROWS[:, 1] > 0.3) ^ (RNG.random(600) < 0.1)


def test_c45_is_a_scikit_learn_estimator():
    results = check_estimator(C45Classifier(), on_fail=None, on_skip=None)
    assert len(results) > 40 and not [r["check_name"] for r in results if r["status"] == "failed"]


def test_c45_estimates_errors_as_in_quinlans_book():
    leaves = [estimated_errors(np.array([n, 0]), 0.25) / n for n in (6, 9, 1)]
    assert leaves == pytest.approx([0.206, 0.143, 0.750], abs=0.001)


def test_c45_splits_by_gain_ratio_and_not_by_gain():
    # The first feature gains more by an even split; the second more for its lopsided one.
    labels = np.repeat([1, 0], 100)
    even = np.r_[np.repeat([1, 0], [80, 20]), np.repeat([1, 0], [20, 80])]
    lopsided = np.r_[np.repeat([1, 0], [45, 55]), np.zeros(100)]
    weak = np.r_[np.repeat([1, 0], [58, 42]), np.repeat([1, 0], [42, 58])]
    tree = C45Classifier(None).fit(np.column_stack([even, lopsided, weak]), labels)
    assert tree.tree_.feature[0] == 1


def test_c45_prunes_noise_down_to_the_true_rule():
    rules = C45Classifier(0.1).fit(ROWS, SEIZURE).rules(list("abcde"))
    assert len(rules) == 2 and rules[0].startswith("If b ≤ 0.")


@pytest.mark.parametrize(
    ("name", "size", "peer"),
    [
        ("kNN", 5, KNeighborsClassifier(5)),
        ("SVM", 1.0, SVC(gamma=0.2)),
        ("extra trees", 20, ExtraTreesClassifier(20, min_samples_leaf=2, random_state=0)),
    ],
)
def test_plain_arrays_answer_as_scikit_learn_does(name, size, peer):
    ours = Learner(name, size, False, 0).fit(ROWS[:400], SEIZURE[:400])
    peer.fit(ours.prepared(ROWS[:400]), SEIZURE[:400])
    assert np.array_equal(
        ours.probability(ROWS[400:]) > 0.5, peer.predict(ours.prepared(ROWS[400:]))
    )
