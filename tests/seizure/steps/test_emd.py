import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from analysis import UserError
from analysis.seizure import emd
from analysis.seizure.steps.emd.decomposition import VARIANTS, decompose
from benchmarks.seizure import correlations, pyemd, real_windows

TIME = np.arange(1280) / 128
TONES = np.array([np.sin(2 * np.pi * 20 * TIME), 2 * np.sin(2 * np.pi * 3 * TIME)])


def test_each_imf_is_that_of_pyemd_on_real_windows(data):
    windows = real_windows(20)
    assert correlations(emd(windows), pyemd(windows)).min() >= 0.99


@given(arrays(float, st.integers(1, 400), elements=st.integers(-50, 50).map(float)))
def test_imfs_and_residue_sum_to_the_input(x):
    imfs = emd(x, 4)
    assert np.isfinite(imfs).all()
    # Each IMF is the first of what the earlier ones leave, so nothing is lost between them.
    residue = x.copy()
    for imf in imfs:
        assert np.allclose(emd(residue, 1)[0], imf, atol=1e-6)
        residue -= imf
    assert np.allclose(imfs.sum(axis=0) + residue, x)


def test_units_and_threads_do_not_matter(monkeypatch):
    signals = np.random.default_rng(0).normal(size=(3, 50, 1000))
    imfs = emd(signals)
    monkeypatch.setenv("EEGLENS_THREADS", "1")
    assert imfs.shape == (3, 50, 4, 1000) and np.allclose(
        1e6 * emd(1e-6 * signals), imfs, atol=1e-6
    )


def test_flat_clipped_and_sine_windows():
    flat, clipped, sine = emd([np.full(1280, 7.0), TONES[1].clip(-1, 1), TONES[1]])
    assert not flat.any() and np.isfinite(clipped).all()
    assert np.allclose(sine[0], TONES[1], atol=0.01)
    with pytest.raises(UserError, match="finite"):
        emd([1.0, np.nan])


@pytest.mark.parametrize("variant", VARIANTS)
def test_pyemds_variants_part_two_tones_given_in_volts(variant):
    imfs = decompose(1e-6 * TONES.sum(axis=0)[:400], 5, 5, variant, "PyEMD", 0)
    live = imfs[imfs.any(axis=1)]
    assert np.corrcoef(TONES[:, :400], live)[:2, 2:].max(axis=1).min() > 0.9
