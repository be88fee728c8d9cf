import numpy as np
import pytest
from scipy import signal

from analysis import UserError
from analysis.muscle import bss_cca, tdsep


@pytest.mark.parametrize("separate", [bss_cca, tdsep])
@pytest.mark.parametrize("n_channels", [4, 7])
def test_known_sources_are_recovered_at_full_and_reduced_rank(separate, n_channels):
    rng = np.random.default_rng(n_channels)
    poles = (0.95, 0.7, 0.3, -0.4)
    sources = np.array([signal.lfilter([1], [1, -pole], rng.normal(size=8000)) for pole in poles])
    mixed = rng.normal(size=(n_channels, 4)) @ sources
    found = separate(mixed)
    assert len(found) == 4
    assert np.abs(np.diag(np.corrcoef(found.unmixing @ mixed, sources)[:4, 4:])).min() > 0.98
    assert np.allclose(found.project(mixed, range(4)), mixed)


@pytest.mark.parametrize("separate", [bss_cca, tdsep])
def test_too_little_data_says_how_much_is_needed(separate):
    with pytest.raises(UserError, match="at least 80 samples"):
        separate(np.random.default_rng(0).normal(size=(8, 50)))
