import numpy as np
import pytest
from sklearn.metrics import silhouette_samples

from analysis import UserError
from analysis.microstates import modified_kmeans, silhouette
from analysis.microstates.steps.aahc import aahc
from analysis.microstates.steps.alternatives import kmedoids
from analysis.microstates.steps.topography import correlations


def planted(k, n_channels, seed, n=700):
    rng = np.random.default_rng(seed)
    maps, labels = rng.normal(size=(k, n_channels)), rng.integers(k, size=n)
    sizes = rng.choice([-1, 1], n) * rng.uniform(1, 2, n)
    return maps, sizes[:, None] * maps[labels] + 0.2 * rng.normal(size=(n, n_channels))


@pytest.mark.parametrize(("k", "n_channels"), [(2, 5), (3, 19), (5, 30), (8, 64)])
def test_planted_maps_are_found_whatever_their_sign(k, n_channels):
    maps, samples = planted(k, n_channels, seed=k)
    found = modified_kmeans(samples, k, 30)
    assert np.abs(correlations(maps, found.maps)).max(axis=1).min() > 0.99
    r = correlations(samples, found.maps)[np.arange(len(samples)), found.labels]
    assert found.gev == pytest.approx(np.average(r**2, weights=samples.var(axis=1)))


def test_threads_units_and_channel_order_do_not_matter(monkeypatch):
    samples, order = np.random.default_rng(0).normal(size=(900, 12)), np.arange(12)[::-1]
    found = modified_kmeans(samples, 4, 10)
    monkeypatch.setenv("EEGLENS_THREADS", "1")
    other = modified_kmeans(1e-6 * samples[:, order], 4, 10)
    assert np.array_equal(found.labels, other.labels) and np.allclose(
        found.maps[:, order], other.maps
    )


@pytest.mark.parametrize(
    ("maps", "message"),
    [
        (np.ones(5), "samples × channels"),
        (np.full((9, 3), np.nan), "NaN"),
        (np.ones((9, 3)), "flat"),
    ],
)
def test_unusable_maps_are_refused(maps, message):
    with pytest.raises(UserError, match=message):
        modified_kmeans(maps, 2)


def test_silhouettes_are_those_of_scikit_learn():
    _, samples = planted(3, 10, seed=1)
    labels = np.r_[7, np.random.default_rng(0).integers(3, size=len(samples) - 1)]
    distances = (1 - np.abs(np.corrcoef(samples))).clip(min=0)
    np.fill_diagonal(distances, 0)
    expected = silhouette_samples(distances, labels, metric="precomputed")
    assert np.allclose(silhouette(samples, labels), expected, atol=1e-5)


def test_kmedoids_finds_the_best_pair():
    points = np.random.default_rng(0).normal(size=(40, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2).astype(np.float32)
    best = np.minimum(distances[:, None], distances).sum(axis=2).min()
    assert distances[kmedoids(distances, 2, 0)].min(axis=0).sum() == pytest.approx(best)


def test_aahc_is_that_of_pycrostates():
    from mne import create_info
    from pycrostates.cluster import AAHCluster
    from pycrostates.io import ChData

    rng = np.random.default_rng(0)
    samples = rng.normal(size=(200, 5)) ** 3 @ rng.normal(size=(5, 16)) + rng.normal(size=(200, 16))
    samples -= samples.mean(axis=1, keepdims=True)
    peer = AAHCluster(4)
    peer.fit(ChData(samples.T, create_info(16, 1, "eeg")), verbose="error")
    assert (
        np.abs(correlations(aahc(samples, 4)[4], peer.cluster_centers_)).max(axis=1).min() > 0.999
    )
