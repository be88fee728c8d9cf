"""The lessons show the product's own algorithms, and what they say of them is so."""

from dataclasses import replace

import numpy as np
import pytest

from analysis import UserError
from analysis.core.recording import Channel
from analysis.microstates import modified_kmeans
from analysis.microstates.steps.topography import normalised
from analysis.preprocess import crop
from analysis.seizure import emd
from analysis.seizure.steps.emd.sifting import envelopes
from analysis.teaching import cases, forest, kmeans, unmixing
from analysis.teaching.course import lessons
from analysis.teaching.walkthrough import Walkthrough
from analysis.workflow.methods import NAMES
from tests.samples import example

STEPPED = [lesson for lesson, _ in lessons().values() if isinstance(lesson, Walkthrough)]


def story(module):
    return [step.sentence for step in module.steps(module.Controls(), None)]


def test_the_course_goes_method_by_method_with_a_goal_and_a_prediction():
    homes = [methods[0] for _, methods in lessons().values()]
    assert homes == sorted(homes, key=homes.index) and set(homes) == set(NAMES)
    assert all(one.goal and one.prediction.endswith("?") for one, _ in lessons().values())


def test_kmeans_climbs_to_the_products_answer_and_a_bad_start_does_not():
    rng = np.random.default_rng(0)
    samples = rng.normal(size=(3, 12))[rng.integers(3, size=300)] * rng.normal(size=(300, 1))
    samples = samples + rng.normal(0, 0.2, samples.shape)
    samples -= samples.mean(axis=1, keepdims=True)
    runs = [kmeans.descent(samples, normalised(samples[i : i + 3])) for i in range(10)]
    assert all((np.diff([one.gev for one in run]) > -1e-12).all() for run in runs)
    assert max(run[-1].gev for run in runs) == pytest.approx(
        modified_kmeans(samples, 3).gev, abs=1e-4
    )
    assert story(kmeans)[-1].startswith("It is stuck")


@pytest.mark.parametrize("seed", range(4))
def test_the_envelopes_that_are_drawn_are_those_that_the_kernel_subtracts(seed):
    x = np.random.default_rng(seed).normal(size=200).cumsum()
    maxima, minima, upper, lower = envelopes(x)
    assert np.allclose(x - (upper + lower) / 2, emd(x, 1, 1)[0])
    assert (x[maxima] > x[maxima - 1]).all() and np.allclose(lower[minima], x[minima])


def test_each_way_of_unmixing_finds_the_angle_and_fails_where_it_is_said_to():
    assert max(unmixing.median_misses(unmixing.blink_and_alpha, 0.6).values()) < 3
    for method, make, _ in unmixing.FAILURES:
        misses = unmixing.median_misses(make, 0.6)
        assert misses[method] > 12 and min(misses.values()) < 3


def test_a_correction_changes_the_next_decision():
    *_, before, after = story(cases)
    assert ("said EEG" in before) != ("says EEG" in after) and "Now your case" in after


def test_the_mcc_holds_and_then_falls():
    said = story(forest)
    assert sum("holds" in sentence for sentence in said) > 20 and "falls" in said[-1]


@pytest.mark.parametrize("lesson", STEPPED, ids=lambda lesson: lesson.slug)
def test_any_recording_gives_steps_or_a_reason(lesson):
    own = replace(example("muscle")[0], truth=None)
    assert len(lesson.steps(lesson.controls(), own)) >= 7
    numbered = replace(own, channels=tuple(Channel(str(i)) for i in range(len(own.channels))))
    for awkward in (numbered, own.pick([0]), crop(own, 0, 1)):
        try:
            assert all(step.figures for step in lesson.steps(lesson.controls(), awkward))
        except UserError as error:
            assert str(error).endswith(".")
