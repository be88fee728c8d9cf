from dataclasses import replace

import numpy as np
import pytest

from analysis import UserError, edit, ocular, read_recording
from analysis.core.recording import Channel
from analysis.io import edf_bytes, from_mne
from analysis.ocular import OcularSettings
from analysis.preprocess import rereference
from analysis.simulate import simulate_rest
from analysis.simulate.ocular import simulate_eyes


def left_at_fp1(result, until=None):
    truth = result.originals[0].truth
    blinks = truth.artifacts["blink"][0, :until]
    peaks = blinks > 0.5 * blinks.max()
    after = (result.cleaned[0].data - truth.clean)[0, :until]
    return abs(after[peaks].mean()) / blinks[peaks].mean()


def test_without_eog_frontal_channels_stand_in(cleaning):
    assert left_at_fp1(cleaning) < 0.15 and "stand in" in cleaning.warnings[0]


def test_blinks_are_found_beside_a_five_millivolt_burst(blinking):
    burst = np.zeros(blinking.data.shape)
    burst[:, 8000:8200] = 5000 * np.random.default_rng(0).normal(size=(19, 200))
    result = ocular.run(replace(blinking, data=blinking.data + burst))
    assert left_at_fp1(result, 7600) < 0.15 and "huge burst" in " ".join(result.warnings)


def test_components_are_capped_at_the_rank_and_removing_none_returns_the_input(blinking):
    copied = blinking.transform(lambda x: x[[*range(17), 0, 0]] * np.r_[np.ones(18), 0][:, None])
    eeg_only = ocular.builtin_library().take(ocular.builtin_library().classes == 0)
    for recording, rank in ((rereference(blinking), 18), (copied, 17)):
        result = ocular.run(recording, OcularSettings(n_components=30), library=eeg_only)
        assert result.classes[0].shape[1] == rank
        assert np.array_equal(result.cleaned[0].data, recording.data)


@pytest.mark.slow
def test_without_positions_it_runs_and_says_what_is_missing(blinking):
    numbered = replace(blinking, channels=tuple(Channel(str(n)) for n in range(19)))
    result = ocular.run(numbered)
    assert left_at_fp1(result) < 0.3 and "positions" in result.warnings[0] and result.charts()
    with pytest.raises(UserError, match="electrodes with positions"):
        ocular.run(numbered, OcularSettings(add_artifacts="blinks"))


def test_order_and_units_of_channels_do_not_matter(blinking, cleaning):
    other = blinking.pick(blinking.names[::-1]).transform(lambda x: x / 1000)
    expected = cleaning.cleaned[0].data
    assert np.allclose(1000 * ocular.run(other).cleaned[0].data[::-1], expected, atol=1e-3)


def test_bad_spans_and_eog_channels_are_left_alone():
    marked = edit(simulate_eyes(task="blinks", duration=30), bad_spans=[(10, 6, "BAD_x")])
    change = marked.data - ocular.run(marked).cleaned[0].data
    assert change.any() and not change[:, marked.bad_mask].any() and not change[-2:].any()


def test_artifacts_added_to_any_recording_give_a_true_error():
    plain = replace(simulate_rest(duration=45), truth=None)
    before, after = ocular.run(plain, OcularSettings(add_artifacts="blinks")).errors
    assert after < before / 2 and ocular.run(plain).errors == (None, None)


@pytest.mark.slow
def test_the_paper_preset_has_an_ica_an_epoch_and_warns_of_little_data(blinking):
    result = ocular.run(blinking, OcularSettings.preset("paper"))
    assert result.components[0].features.shape == (15, 19, 8)
    assert len(result.components[0].decomposition.unmixing) == 15
    assert "samples for each weight" in " ".join(result.warnings)


def test_one_channel_gets_a_message(blinking):
    with pytest.raises(UserError, match="at least 2 EEG channels"):
        ocular.run(blinking.pick([0]))


def test_interpolated_channels_lower_the_rank_even_in_a_saved_file(blinking, tmp_path):
    raw = blinking.to_mne()
    raw.info["bads"] = ["Fp2", "C3"]
    repaired = from_mne(raw.interpolate_bads(origin=(0, 0, 0), verbose="error"))
    (tmp_path / "repaired.edf").write_bytes(edf_bytes(repaired))
    for recording in (repaired, read_recording(tmp_path / "repaired.edf")):
        result = ocular.run(recording)
        assert result.classes[0].shape[1] == 17 and result.checks[0].left < 0.1


def test_the_settings_of_the_first_release_repeat_its_analysis(blinking):
    saved = OcularSettings().model_dump(exclude=set(OcularSettings.added))
    result = ocular.run(edit(blinking, bad_spans=[(4.3, 1, "BAD_x")]), OcularSettings(**saved))
    # As that release gave them.
    assert (len(result.library), len(result.events[0])) == (5205, 24)
    assert result.removed_variance == pytest.approx(0.3849, abs=1e-4)
    assert result.components[0].seconds[1].tolist() == [5.3, 8.3]
