from dataclasses import replace

import numpy as np
import pytest

from analysis import edit, muscle
from analysis.muscle import MuscleSettings
from analysis.preprocess import band_pass, crop, filter_signals, rereference, resample
from analysis.simulate import simulate_rest
from analysis.simulate.muscle import add_bursts


@pytest.fixture(scope="module")
def rest():
    return replace(simulate_rest(duration=30), name="rest")


@pytest.fixture(scope="module")
def bursts(rest):
    return replace(add_bursts(rest, 2), name="bursts")


def doubts(result):
    return [caution for caution in result.cautions if caution.is_doubt]


def test_a_good_cleaning_raises_no_doubt_and_gives_the_muscle_before_and_after(rest, bursts):
    result = muscle.run([rest, bursts])
    calm, noisy = result.tables()["recordings"].itertuples()
    assert not doubts(result)
    assert calm.muscle_left == calm.muscle_before < 0.1 and noisy.muscle_left < 0.1
    assert noisy.muscle_before > 3 * noisy.muscle_left
    assert result.summary()["recordings"][1]["muscle_left"] == noisy.muscle_left
    shown = {number.label: number.value for number in result.headlines()}
    assert shown["Muscle left"] == max(calm.muscle_left, noisy.muscle_left)


@pytest.mark.parametrize("fault", ["threshold", "labels", "components"])
def test_bursts_that_stay_raise_a_doubt_whose_remedy_settles_it(rest, bursts, fault):
    settings = {
        "threshold": MuscleSettings(threshold=30, smallest_s=30, steady="leave"),
        "labels": MuscleSettings(),
        "components": MuscleSettings(removal="everywhere", n_components=1),
    }[fault]
    if fault == "labels":
        bursts = edit(bursts, labels=bursts.truth.events[:1])
    result = muscle.run([rest, bursts], settings)
    (found,) = doubts(result)
    assert found.recordings == ("bursts",) and found.message.startswith("Muscle stays in")
    assert found.message in result.cleaned[1].notes
    assert not doubts(muscle.run(bursts, settings.replace(**found.remedy.settings)))


@pytest.mark.parametrize(
    ("size", "settings", "level", "words"),
    [
        (1, {"steady": "strongest"}, "note", "Steady muscle stays"),
        (3, {"steady": "strongest"}, "doubt", "Fast activity never pauses"),
        (3, {"removal": "everywhere"}, "doubt", "Steady muscle stays"),
    ],
)
def test_steady_muscle_is_named_by_its_channel(rest, size, settings, level, words):
    noise = filter_signals(np.random.default_rng(0).normal(size=rest.n_samples), 200, 20)
    noise = np.outer(np.array(rest.names) == "T7", size * rest.data.std() * noise)
    result = muscle.run(rest.transform(lambda x: x + noise), MuscleSettings(window_s=2, **settings))
    (found,) = (caution for caution in result.cautions if f"{words} on T7" in caution.message)
    assert found.level == level
    if level == "note":
        assert found.remedy.settings == {"steady": "remove"}
    else:
        assert found.remedy.bad_channels == {"rest": ("T7",)}


def test_it_says_when_a_low_pass_or_the_rate_forbids_the_check(bursts):
    for recording, words in (
        (band_pass(bursts, 0, 30), "low-pass"),
        (resample(bursts, 64), "80 Hz"),
    ):
        result = muscle.run(recording)
        assert result.summary()["muscle_left"] is None
        assert any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "change",
    [
        rereference,
        lambda one: rereference(one, ["Cz"]),
        lambda one: resample(one, 512),
        lambda one: crop(one, 0.3, 21),
        lambda one: one.transform(lambda x: x * (np.array(one.names) != "Fp1")[:, None]),
    ],
    ids=["average", "Cz", "rate", "crop", "dead channel"],
)
def test_the_cleaning_is_as_good_after_what_should_not_matter(bursts, change):
    results = [muscle.run(one) for one in (bursts, change(bursts))]
    usual, changed = (r.errors.overall / r.errors.untouched for r in results)
    assert changed == pytest.approx(usual, abs=0.04) and not doubts(results[1])
