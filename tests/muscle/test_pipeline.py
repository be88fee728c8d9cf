from dataclasses import replace

import numpy as np
import pytest

from analysis import UserError, edit, muscle
from analysis.core.recording import Annotation, Channel
from analysis.muscle import MuscleSettings
from analysis.preprocess import filter_signals, rereference
from analysis.simulate import simulate_rest
from analysis.simulate.muscle import add_bursts, add_noise
from analysis.simulate.ocular import simulate_eyes

PAPER = MuscleSettings.preset("paper", n_trees=30)


@pytest.fixture(scope="module")
def noisy():
    return add_bursts(simulate_rest(duration=90), 2, coverage=0.15)


def removed(result):
    return result.originals[0].data - result.cleaned[0].data


def test_only_bursts_and_their_band_are_changed(noisy):
    result = muscle.run(noisy)
    near = noisy.mask(Annotation(a - 1, b + 2, "") for a, b, _ in noisy.truth.events)
    assert result.errors.overall < result.errors.untouched / 2
    assert not removed(result)[:, ~near].any()
    assert filter_signals(removed(result), 200, 0, 6).std() < 0.02 * removed(result).std()


def test_order_units_and_names_of_channels_do_not_matter(noisy):
    expected = removed(muscle.run(noisy))
    other = noisy.pick(noisy.names[::-1]).transform(lambda x: x / 1000)
    other = replace(other, channels=tuple(Channel(str(n)) for n in range(19)))
    assert np.allclose(1000 * removed(muscle.run(other))[::-1], expected, atol=1e-4)


def test_components_are_capped_at_the_rank_and_removing_none_changes_nothing(noisy):
    copied = noisy.transform(lambda x: x[[*range(17), 0, 0]] * np.r_[np.ones(18), 0][:, None])
    keep = [str(n) for n in range(1, 20)]
    for recording, rank in ((rereference(noisy), 18), (copied, 17)):
        result = muscle.run(recording, PAPER.replace(tdsep=False, keep_components=keep[:rank]))
        assert len(result.cleanings[0].components) == rank and not removed(result).any()


def test_overruling_removes_and_restores_a_component(noisy):
    settings = MuscleSettings().overrule(noisy.name, 0, True).overrule(noisy.name, 18, False)
    result = muscle.run(noisy, settings)
    taken = result.cleanings[0].components.unmixing @ removed(result)
    assert taken[0].std() > 0.05 and taken[18].std() < 1e-9


@pytest.mark.parametrize("ranking", ["forest", "mcfs"])
def test_the_paper_preset_finds_the_papers_noise(ranking):
    result = muscle.run(add_noise(simulate_rest(duration=180)), PAPER.replace(ranking=ranking))
    assert result.mcc > 0.9 and result.cleanings[0].removed


def test_without_labels_the_mcc_is_called_agreement(noisy):
    result = muscle.run(replace(noisy, truth=None), PAPER)
    assert any("agreement" in warning for warning in result.warnings)
    assert result.headlines()[-1].label == "MCC (agreement)"


def test_labels_decide_where_the_filter_acts(noisy):
    first = noisy.truth.events[0]
    result = muscle.run(edit(noisy, labels=[first]))
    assert removed(result).any() and not removed(result)[:, round(200 * first.end) + 200 :].any()


@pytest.mark.parametrize("eog", [True, False])
def test_tdsep_removes_blinks_by_the_eog_or_by_stand_ins(eog):
    blinking = simulate_eyes(task="blinks", eog=eog)
    result = muscle.run(blinking, MuscleSettings(tdsep=True))
    before, after = (
        filter_signals(one.data[0] - blinking.truth.clean[0], 200, 1).std()
        for one in (blinking, result.cleaned[0])
    )
    assert after < 0.5 * before
    assert any("stand in" in warning for warning in result.warnings) != eog


def test_bad_spans_and_other_channels_are_left_alone(noisy):
    first = noisy.truth.events[0]
    marked = edit(noisy, bad_spans=[(*first[:2], "BAD_x")], channels={"T7": {"type": "ecg"}})
    change = removed(muscle.run(marked))
    assert not change[:, marked.bad_mask].any() and not change[noisy.names.index("T7")].any()


def test_too_few_channels_or_seconds_say_how_many_are_needed(noisy):
    with pytest.raises(UserError, match="at least 3 EEG channels"):
        muscle.run(noisy.pick([0, 1]))
    with pytest.raises(UserError, match="at least 3 s"):
        muscle.run(simulate_rest(duration=2))
    with pytest.raises(UserError, match="at least 10 windows, which is 50 s"):
        muscle.run(simulate_rest(duration=20), PAPER)


def test_the_simulated_noise_has_the_snr_asked_for():
    rest = simulate_rest()
    noise = add_noise(rest, ["T3", "Cz"], [-10, 0]).truth.artifacts["muscle"][:, 3000:9000]
    rows = [rest.names.index(name) for name in ("T7", "Cz")]
    assert np.flatnonzero(noise.any(axis=1)).tolist() == rows
    assert np.allclose(noise[rows].var(axis=1) / rest.data[rows].var(axis=1), [10, 1], rtol=0.15)


def test_planted_blinks_that_tdsep_removes_are_no_error():
    both = add_bursts(simulate_eyes(task="blinks"))
    alone, with_tdsep = (muscle.run(both, MuscleSettings(tdsep=on)) for on in (False, True))
    assert with_tdsep.errors.overall < with_tdsep.errors.untouched / 2
    assert "blink" in alone.cleaned[0].truth.artifacts
    assert not with_tdsep.cleaned[0].truth.artifacts


def test_a_cleaning_shows_every_step_but_adaptive_removal_waits_for_no_components(noisy, steps):
    (cleaning,) = muscle.run(noisy, MuscleSettings(n_trees=10)).cleanings
    assert not any(name.endswith(("find_components", "eliminate")) for name in steps)
    assert cleaning.features.shape == (len(cleaning.windows), 2 * len(cleaning.components))
    assert cleaning.n_features in cleaning.elimination.sizes and not cleaning.obstacle
    assert cleaning.working.data.shape == cleaning.working_after.data.shape
    assert cleaning.kinds == ("muscle",) and not cleaning.overruled


def test_the_text_cites_and_the_report_draws_only_what_ran(noisy):
    def authors(settings):
        result = muscle.run(noisy, settings)
        titles = " ".join(chart.title for chart in result.charts()).lower()
        assert ("bss-cca" in titles) == ("BSS-CCA" in result.methods_text())
        return {reference.split()[0] for reference in result.references}

    assert authors(MuscleSettings()) == {"Somers"}
    assert authors(MuscleSettings(removal="gated", n_components=3)) == {"De"}
    assert authors(PAPER) == {"Anastasiadou", "De", "Ziehe", "Breiman"}


def test_a_stronger_filter_leaves_less_muscle_and_takes_more_brain(noisy):
    weak, strong = (
        {n.label: n.value for n in muscle.run(noisy, MuscleSettings(strength=x)).scores()}
        for x in (0.1, 10)
    )
    assert 0 < strong["Artifact left"] < weak["Artifact left"] < 1
    assert 0 < weak["Brain lost"] < strong["Brain lost"] < 0.1


def test_each_recording_has_a_row_of_its_own_numbers(noisy):
    calm, tense = muscle.run([simulate_rest(duration=20), noisy]).by_recording()
    assert [n.value for n in calm.numbers[2:]] == [0, 0, 0]
    assert tense.numbers[-1].value == len(noisy.truth.events)


def test_the_settings_of_the_first_release_switch_the_later_steps_off():
    saved = MuscleSettings().model_dump(exclude=set(MuscleSettings.added))
    settings = MuscleSettings(**saved)
    assert settings.steady == "strongest" and not settings.spare_rhythms
