import numpy as np
import pytest

from analysis.measures.muscle import measure_muscle
from analysis.preprocess import band_pass, filter_signals, rereference, resample
from analysis.simulate import simulate_rest


@pytest.fixture(scope="module")
def rest():
    return simulate_rest(duration=30)


def measure(recording):
    return measure_muscle(recording.data, recording.sfreq, recording.good_spans)


def with_noise(rest, size, where=np.s_[:]):
    """28–42 Hz noise on the fourth channel, `size` times the EEG at 1–20 Hz."""
    noise = filter_signals(np.random.default_rng(0).normal(size=rest.n_samples), 200, 28, 42)
    eeg = filter_signals(rereference(rest).data, 200, 1, 20).std()
    planted = np.zeros(rest.data.shape)
    planted[3, where] = (size * eeg * noise / noise.std())[where]
    return rest.transform(lambda x: x + planted)


@pytest.mark.parametrize("size", [0.7, 2, 6])
def test_steady_muscle_has_the_size_that_was_planted(rest, size):
    found = measure(with_noise(rest, size))
    assert found.steady.argmax() == 3 and found.steady[3] == pytest.approx(size, rel=0.2)
    assert found.size == pytest.approx(size / np.sqrt(19), rel=0.2)


def test_a_burst_is_placed_in_time_and_is_not_steady(rest):
    found = measure(with_noise(rest, 4, np.s_[2000:2400]))
    assert found.times[found.bursts > 2] == pytest.approx(11, abs=1)
    assert found.bursts.max() == pytest.approx(4, rel=0.3) and found.steady.max() < 0.3


def test_muscle_on_every_channel_counts(rest):
    noise = rest.data.std() * np.random.default_rng(0).normal(size=rest.data.shape)
    assert measure(rest.transform(lambda x: x + 2 * noise)).size > 0.3 > 3 * measure(rest).size


@pytest.mark.parametrize(
    "change",
    [
        lambda one: one.pick(one.names[::-1]).transform(lambda x: 1e-6 * x + 1),
        lambda one: rereference(one, ["Cz"]),
        lambda one: resample(one, 512.5),
        lambda one: one.transform(lambda x: x * (np.arange(19) != 9)[:, None]),
    ],
    ids=["order, unit and offset", "reference", "rate", "dead channel"],
)
def test_what_should_not_matter_does_not(rest, change):
    noisy = with_noise(rest, 2)
    assert measure(change(noisy)).size == pytest.approx(measure(noisy).size, rel=0.05)


def test_it_says_when_it_cannot_see(rest):
    assert [measure(band_pass(rest, 0, hz)).low_passed for hz in (20, 30, 40)] == [1, 1, 0]
    assert measure(resample(rest, 64)) is None
    assert measure_muscle(rest.data, 200, [(0, 150), (200, 399)]) is None
    assert measure_muscle(rest.data[[0, 0]], 200, rest.good_spans) is None
