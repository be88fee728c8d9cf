import antropy
import numpy as np
import pytest

from analysis import UserError
from analysis.ocular import sample_entropy
from analysis.ocular.steps.features import hjorth, hurst, mutual_information
from analysis.simulate import simulate_rest

SIGNALS = np.ascontiguousarray(simulate_rest(duration=3, sfreq=256).data[:6])


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("digits", [0, 9])
def test_sample_entropy_is_that_of_antropy(m, digits):
    signals = SIGNALS.round(digits)
    expected = [antropy.sample_entropy(x, order=m) for x in signals]
    found = sample_entropy(signals.reshape(2, 3, -1), m=m)
    assert np.allclose(found.ravel(), expected)
    assert np.allclose(sample_entropy(1e-6 * signals, m), sample_entropy(signals, m))


def test_hjorth_is_that_of_antropy():
    assert np.allclose(hjorth(SIGNALS)[1:], antropy.hjorth_params(SIGNALS.copy()))


def test_flat_clipped_and_sine_windows_give_a_value_or_nan():
    sine = np.sin(np.arange(768) / 5)
    flat, clipped, pure = sample_entropy([np.zeros(768), sine.clip(-0.2, 0.2), sine])
    assert np.isnan(flat) and 0 <= clipped < 0.5 and 0 <= pure < 0.5
    with pytest.raises(UserError, match="above 0"):
        sample_entropy(sine, r=0)


def test_hurst_and_mutual_information_of_known_signals():
    noise = np.random.default_rng(0).normal(size=(2, 20000))
    assert (
        hurst(noise) == pytest.approx([0.52] * 2, abs=0.04) and hurst(noise.cumsum(1)).min() > 0.85
    )
    shared = mutual_information(np.array([*noise, -noise[0]]))
    assert shared[0, 1] < 0.01 and shared[0, 2] == pytest.approx(shared[0, 0], rel=0.01)
