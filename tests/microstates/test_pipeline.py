from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import UserError, edit, microstates, save_result
from analysis.measures.permutation import permutation_test
from analysis.microstates import MicrostateSettings, read_template
from analysis.microstates.steps.backfit import Smoothing, back_fit
from analysis.microstates.steps.dynamics import (
    count_transitions,
    expected_transitions,
    find_segments,
)
from analysis.recording import Annotation, Channel, Recording
from analysis.simulate import Simulation
from analysis.simulate.microstates import simulate_study
from benchmarks.microstates import rejections

FOUR = MicrostateSettings(k=4)


@pytest.fixture(scope="module")
def study():
    return simulate_study(Simulation(n_subjects=2))


@pytest.mark.parametrize("group_maps", ["pooled", "two-level"])
def test_planted_maps_and_their_difference_are_found(group_maps):
    result = microstates.run(simulate_study(), FOUR.replace(group_maps=group_maps))
    assert result.names == tuple("ABCD") and result.recovery.likeness.min() >= 0.95
    tests = result.comparison.tests.set_index(["measure", "map"]).loc["mean_duration_ms"]
    assert tests.paired.all() and tests.p_corrected["C"] < 0.05 and tests.effect_size["C"] > 0.8


def test_without_a_planted_difference_few_studies_find_one():
    assert rejections(1.0, range(20)) <= 0.15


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


def test_order_and_units_of_channels_do_not_matter(study):
    result = microstates.run(study, FOUR)
    turned = [one.pick(one.names[::-1]).transform(lambda x: 1000 * x) for one in study]
    other = microstates.run(turned, FOUR)
    assert np.allclose(other.maps[:, ::-1], result.maps)
    assert all(map(np.array_equal, other.labels, result.labels))


def test_two_seeds_give_the_same_names(study):
    first, second = (microstates.run(study, FOUR.replace(seed=seed)) for seed in (1, 2))
    assert first.names == second.names and ((first.maps * second.maps).sum(axis=1) > 0.99).all()


def test_only_common_channels_are_used_and_the_others_named(study):
    result = microstates.run([study[0], study[1].pick(study[1].names[:1:-1])], FOUR)
    assert len(result.channels) == 17 and "Fp1, Fp2" in result.warnings[0]


def test_numbered_channels_run_and_say_why_there_are_no_scalp_maps(study):
    numbered = replace(study[0], truth=None, channels=tuple(Channel(str(n)) for n in range(19)))
    result = microstates.run(numbered, FOUR)
    assert result.names == ("M1", "M2", "M3", "M4") and result.charts()
    assert any("known position" in warning for warning in result.warnings)


def test_too_few_channels_get_a_message(study):
    with pytest.raises(UserError, match="at least 3 EEG channels"):
        microstates.run(study[0].pick([0, 1]))


def test_no_segment_enters_a_bad_span_and_cut_ones_stay_out_of_durations(study):
    marked = edit(study[0], bad_spans=[(10, 5, "BAD_a"), (11, 2, "BAD_b")])
    assert [(span.onset, span.duration) for span in marked.bad_spans] == [(10, 5)]
    result = microstates.run(marked, FOUR)
    segments = result.dynamics.segments
    assert (result.labels[0][1280:1920] == -1).all() and (~segments.complete).sum() == 4
    whole = segments[segments.complete].groupby("map").duration_ms.mean()
    assert np.allclose(result.metrics.mean_duration_ms, whole)
    assert result.dynamics.transitions["count"].sum() == len(segments) - 2


def test_short_segments_go_to_the_neighbour_that_fits():
    maps = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 3)))[0].T
    a, b, c = maps
    samples = [*[a] * 10, c + 0.5 * a, c + 0.5 * b, 0.9 * b + c, *[b] * 10]
    recording = Recording(np.transpose(samples), 100, tuple(Channel(str(n)) for n in range(6)))
    fit = back_fit(recording, maps, Smoothing(min_segment_ms=50))
    assert fit.labels.tolist() == [0] * 11 + [1] * 12 and fit.explained.sum() < fit.best.sum()
    assert (back_fit(recording, maps, Smoothing(min_correlation=0.95)).labels[10:13] == -1).all()


def test_a_longer_state_does_not_look_like_a_preferred_transition():
    rng = np.random.default_rng(0)
    order = rng.integers(1, 4, 20000).cumsum() % 4
    labels = np.repeat(order, np.where(order == 2, 9, 3))
    observed = count_transitions(find_segments(labels, [(0, len(labels))]), 4)
    assert np.abs(observed - expected_transitions(observed)).max() / observed.sum() < 0.004


def test_annotations_as_conditions(study):
    marks = (Annotation(0, 8, "open"), Annotation(8, 12, "closed"))
    marked = [replace(one, annotations=marks) for one in study[::2]]
    result = microstates.run(marked, FOUR.replace(condition_annotations="open,closed"))
    assert result.dynamics.sequences.seconds.tolist() == [8, 12, 8, 12]
    assert result.comparison.tests.paired.all()


def test_outliers_are_found_and_can_be_left_out(study):
    spike = np.zeros(study[0].data.shape)
    spike[3, 500::400] = 2000
    hit = [replace(study[0], data=study[0].data + spike), *study[1:]]
    kept, dropped = (microstates.run(hit, FOUR.replace(drop_outliers=x)) for x in (False, True))
    on_spike = (kept.peaks.recording == 0) & np.isin(kept.peaks.sample, np.flatnonzero(spike[3]))
    assert on_spike.sum() == 6 and kept.outliers[on_spike].all()
    assert len(dropped.used) == len(kept.used) - kept.outliers.sum()
    assert kept.recovery.likeness.min() < 0.6 < 0.9 < dropped.recovery.likeness.min()


def test_saved_maps_serve_as_a_template(study, tmp_path):
    result = microstates.run(study, FOUR)
    template = read_template(save_result(result, tmp_path).with_name("maps.csv"))
    again = microstates.run([one.pick(one.names[::-1]) for one in study], template=template)
    assert again.names == result.names and all(map(np.array_equal, again.labels, result.labels))


def test_a_late_setting_repeats_no_early_step(study, steps):
    microstates.run(study, FOUR)
    before = dict(steps)
    microstates.run(study, FOUR.replace(smoothing_ms=10))
    repeated = {name.rsplit(".")[-1] for name in steps if steps[name] != before[name]}
    assert repeated == {"_run", "back_fit", "measure", "compare", "score_recovery"}
