from dataclasses import replace

import numpy as np
import pytest

from analysis import UserError, edit, microstates, read_recording, save_result
from analysis.core.recording import Annotation, Channel
from analysis.io import edf_bytes, open_recording
from analysis.microstates import MicrostateSettings, read_template
from analysis.simulate.microstates import simulate_study
from benchmarks.microstates import rejections

FOUR = MicrostateSettings(k=4, n_restarts=5)


@pytest.mark.parametrize("group_maps", ["pooled", "two-level"])
def test_planted_maps_and_their_difference_are_found(group_maps):
    result = microstates.run(simulate_study(), FOUR.replace(group_maps=group_maps))
    assert result.names == tuple("ABCD") and result.recovery.likeness.min() >= 0.95
    tests = result.comparison.tests.set_index(["measure", "map"]).loc["mean_duration_ms"]
    assert tests.paired.all() and tests.p_corrected["C"] < 0.05 and tests.effect_size["C"] > 0.8


@pytest.mark.slow
def test_without_a_planted_difference_few_studies_find_one():
    assert rejections(1.0, range(20), duration=6) <= 0.15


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
    result = microstates.run(numbered, FOUR.replace(k_max=4, max_paired_peaks=100))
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
    kept, dropped = (
        microstates.run(hit, FOUR.replace(drop_outliers=x, balance=False)) for x in (False, True)
    )
    on_spike = (kept.peaks.recording == 0) & np.isin(kept.peaks.sample, np.flatnonzero(spike[3]))
    assert on_spike.sum() == 6 and kept.outliers[on_spike].all()
    assert len(dropped.used) == len(kept.used) - kept.outliers.sum()
    assert kept.recovery.likeness.min() < 0.6 < 0.9 < dropped.recovery.likeness.min()


def test_saved_maps_serve_as_a_template(study, tmp_path):
    result = microstates.run(study, FOUR.replace(k_max=4, max_paired_peaks=100))
    template = read_template(save_result(result, tmp_path).with_name("maps.csv"))
    again = microstates.run([one.pick(one.names[::-1]) for one in study], template=template)
    assert again.names == result.names and all(map(np.array_equal, again.labels, result.labels))


def test_files_read_one_at_a_time_give_the_same_result(study, tmp_path):
    paths = [tmp_path / f"{one.name}.edf" for one in study]
    for path, one in zip(paths, study, strict=True):
        path.write_bytes(edf_bytes(one))
    whole, streamed = (
        microstates.run(list(map(f, paths)), FOUR) for f in (read_recording, open_recording)
    )
    assert whole.metrics.equals(streamed.metrics) and len(streamed.recordings) == len(study)


def test_the_criteria_agree_on_the_planted_number(study):
    result = microstates.run(study, FOUR.replace(k=0, k_min=2, k_max=8))
    assert result.k == 4 and len(result.selection.votes) == 7
    assert "4 was chosen" in result.methods_text()


def test_settings_of_the_first_release_keep_its_analysis():
    named = {x: spec.default for x, spec in FOUR.specs().items() if x not in FOUR.added}
    old = MicrostateSettings(**named)
    assert (old.fit_to, old.k_by, old.balance) == ("samples", "silhouette", False)


def test_a_late_setting_repeats_no_early_step(study, steps):
    microstates.run(study, FOUR)
    before = dict(steps)
    microstates.run(study, FOUR.replace(smoothing_ms=10))
    repeated = {name.rsplit(".")[-1] for name in steps if steps[name] != before[name]}
    assert repeated == {"_run", "back_fit", "measure", "score_recovery"}
