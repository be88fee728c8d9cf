import numpy as np
import pytest
from scipy import stats

from analysis.measures.permutation import permutation_test


@pytest.mark.parametrize("paired", [True, False])
def test_the_corrected_test_holds_its_nominal_rate(paired):
    studies = np.random.default_rng(0).normal(size=(600, 2, 9, 4))
    found = [permutation_test(a, b, paired, 400, 0).p_corrected.min() < 0.05 for a, b in studies]
    assert 0.025 < np.mean(found) < 0.075


def test_p_values_are_those_of_scipy():
    a, b = np.random.default_rng(1).normal([[0], [1]], size=(2, 6))
    for paired, kind in ((True, "samples"), (False, "independent")):
        peer = stats.permutation_test(
            (a, b), lambda x, y: y.mean() - x.mean(), permutation_type=kind
        )
        assert permutation_test(a[:, None], b[:, None], paired, 10000, 0).p[0] == pytest.approx(
            peer.pvalue
        )
