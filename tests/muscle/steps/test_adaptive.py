from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from analysis import muscle
from analysis.muscle import MuscleSettings
from analysis.muscle.steps import components
from analysis.preprocess import filter_signals, rereference
from analysis.simulate import simulate_rest
from analysis.simulate.muscle import add_bursts
from benchmarks.muscle_tasks import chirp


@pytest.fixture(scope="module")
def rest():
    return replace(simulate_rest(duration=40), truth=None)


@pytest.fixture(scope="module")
def tension(rest):
    noise = np.random.default_rng(0).normal(size=(2, rest.n_samples))
    noise = filter_signals(noise, rest.sfreq, 20)
    places = rest.directions[[rest.names.index(name) for name in ("T7", "F8")]]
    return np.exp(8 * (rest.directions @ places.T - 1)) @ noise * rest.data.std()


def cleaned(recording, added=0, **settings):
    mix = replace(recording, data=recording.data + added)
    return muscle.run(mix, MuscleSettings(**settings)).cleaned[0].data


def test_steady_muscle_goes_with_a_note_on_gamma_whose_remedy_leaves_it(rest, tension):
    result = muscle.run(replace(rest, data=rest.data + tension))
    assert (result.cleaned[0].data - rest.data).std() < 0.45 * tension.std()
    assert set(result.tables()["steady"].channel) == {"T7", "F8"}
    (found,) = (caution for caution in result.cautions if "gamma" in caution.message)
    assert np.array_equal(cleaned(rest, tension, **found.remedy.settings), rest.data + tension)


def test_quiet_eeg_stays_as_it_is(rest):
    assert np.array_equal(cleaned(rest), rest.data)


def test_mains_hum_is_not_taken_for_steady_muscle(rest, tension):
    hum = np.outer(np.array(rest.names) == "T7", 20 * np.sin(np.pi / 2 * np.arange(rest.n_samples)))
    kept = np.vdot(cleaned(rest, tension + hum) - rest.data, hum) / np.vdot(hum, hum)
    assert kept > 0.9


@pytest.mark.parametrize("wobble", [0, 1])
@pytest.mark.parametrize("tense", [False, True])
def test_a_fast_onset_stays(rest, tension, wobble, tense):
    onset = chirp(rest, 0, 30, wobble)

    def kept(**settings):
        gained = cleaned(rest, onset + tense * tension, **settings) - rest.data
        return np.vdot(gained, onset) / np.vdot(onset, onset)

    assert kept() > 0.9 and kept(spare_rhythms=False) < 0.5


def test_a_spared_rhythm_is_named_and_raises_no_doubt(rest):
    onset = chirp(rest, 0, 60)
    result = muscle.run(replace(rest, data=rest.data + onset))
    (span,) = result.cleanings[0].rhythms
    assert span.onset == pytest.approx(onset.any(axis=0).argmax() / rest.sfreq, abs=0.6)
    (found,) = result.cautions
    assert "narrow fast rhythm" in found.message and not found.is_doubt


def test_an_interpolated_channel_stays_the_same_mix_of_the_others(rest, tension):
    mix = add_bursts(replace(rest, data=rest.data + tension), 2)
    weights = np.eye(19)
    weights[7] = (weights[2] + weights[8] + weights[12]) / 3
    after = cleaned(rereference(mix.transform(lambda x: weights @ x)))
    assert np.allclose(weights @ after, after, atol=1e-6)
    assert np.allclose(after.mean(axis=0), 0, atol=1e-6)


def test_the_same_bursts_are_found_in_any_reference(rest):
    mix = add_bursts(rest, 0.6, coverage=0.5)
    usual, average = (muscle.run(x).cleanings[0].bursts.noisy for x in (mix, rereference(mix)))
    assert usual.any() and np.array_equal(usual, average)


def test_a_burst_on_the_reference_electrode_goes(rest):
    burst = np.zeros(rest.n_samples)
    noise = filter_signals(np.random.default_rng(0).normal(size=600), rest.sfreq, 20)
    burst[2000:2600] = 60 * noise * signal.windows.tukey(600, 0.1)
    assert (cleaned(rest, burst) - rest.data).std() < 0.3 * burst.std()


@pytest.mark.slow
def test_a_long_recordings_tables_are_the_same_without_the_working_copy(monkeypatch):
    mix = add_bursts(simulate_rest(duration=100, sfreq=256).pick(range(6)))
    settings = MuscleSettings(use_labels=False)
    whole = muscle.run(mix, settings).tables()
    monkeypatch.setattr(components, "MOST_COPIED", 0)
    monkeypatch.setattr("analysis.cleaning.prepare.BLOCK_VALUES", 1)
    result = muscle.run(mix, settings)
    streamed = result.tables()
    assert "working" not in vars(result.cleanings[0].sources)
    for name in ("components", "windows", "fit"):
        a, b = (tables[name].select_dtypes(float) for tables in (whole, streamed))
        assert np.allclose(a, b, atol=2e-3)
