import numpy as np
import pytest
from sklearn import metrics

from analysis.core.result import Number
from analysis.measures.scores import Counts


@pytest.mark.parametrize("seed", range(3))
def test_scores_agree_with_scikit_learn(seed):
    true, called = np.random.default_rng(seed).random((2, 200)) < 0.3
    counts = Counts.of(true, called)
    assert counts.mcc == pytest.approx(metrics.matthews_corrcoef(true, called))
    assert counts.sensitivity == pytest.approx(metrics.recall_score(true, called))
    assert counts.specificity == pytest.approx(metrics.recall_score(~true, ~called))


def test_an_undefined_score_reads_not_applicable():
    counts = Counts.of(np.zeros(5), np.zeros(5))
    for value in (counts.sensitivity, counts.mcc, float("nan")):
        assert str(Number("Score", value, "")) == "not applicable"
