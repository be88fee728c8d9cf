import antropy
import numpy as np
import pytest

from analysis.measures.sequences import entropy_rate, hurst_exponent, lempel_ziv


@pytest.mark.parametrize("seed", range(5))
def test_lempel_ziv_is_that_of_antropy(seed):
    rng = np.random.default_rng(seed)
    symbols = rng.integers(0, 4, 80).repeat(rng.integers(1, 9, 80))
    assert lempel_ziv(symbols) == antropy.lziv_complexity(symbols)


def test_the_entropy_rate_of_a_markov_chain():
    flips = np.random.default_rng(0).random(100_000) < 0.1
    expected = -0.1 * np.log2(0.1) - 0.9 * np.log2(0.9)
    assert entropy_rate([flips.cumsum() % 2], 3) == pytest.approx(expected, abs=0.01)


def test_the_hurst_exponent_of_noise_and_of_its_walk():
    noise, scales = np.random.default_rng(0).normal(size=50_000), 2 ** np.arange(4, 10)
    assert hurst_exponent([noise], scales) == pytest.approx(0.5, abs=0.05)
    assert hurst_exponent([noise.cumsum()], scales) == pytest.approx(1.5, abs=0.05)
