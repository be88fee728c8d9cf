from dataclasses import replace

import numpy as np
import pytest

from analysis import edit, ocular
from analysis.core.cautions import Doubt
from analysis.core.recording import Channel
from analysis.ocular import OcularSettings


def doubts(result):
    return [caution for caution in result.cautions if caution.is_doubt]


def test_a_good_cleaning_raises_no_doubt(cleaning):
    assert cleaning.checks[0].n_blinks >= 15 and cleaning.checks[0].left < 0.1
    assert not doubts(cleaning)


def test_a_failed_cleaning_is_doubted_and_its_remedy_works(blinking):
    result = ocular.run(blinking, OcularSettings(artifact_below_hz=1))
    [found] = doubts(result)
    assert found.message.startswith("Eye cleaning left") and '"Remove below"' in found.message
    assert found.recordings == (blinking.name,)
    assert any(isinstance(text, Doubt) for text in result.cleaned[0].notes)
    assert not doubts(ocular.run(blinking, result.settings.replace(**found.remedy.settings)))


def test_each_recording_has_its_own_row_and_only_the_failed_one_is_named(blinking):
    quiet = replace(blinking, data=blinking.truth.clean, truth=None, name="quiet")
    eeg_only = ocular.builtin_library().take(ocular.builtin_library().classes == 0)
    result = ocular.run([quiet, blinking], library=eeg_only)
    assert [caution.recordings for caution in doubts(result)] == [(blinking.name,)]
    first, second = result.by_recording()
    assert first.remark == "no clear blinks" and second.numbers[0].value == pytest.approx(1)
    assert result.outcome == "nothing removed" and "100% of the height" in result.finding()


def test_a_cleaning_that_cannot_be_checked_is_doubted(blinking):
    numbered = replace(blinking, channels=tuple(Channel(str(n)) for n in range(19)))
    assert "could not be checked" in doubts(ocular.run(numbered))[0].message


def test_a_dead_frontal_electrode_is_named_and_the_blinks_still_go(blinking):
    data = blinking.data.copy()
    data[0] = np.random.default_rng(0).normal(0, 0.5, blinking.n_samples)
    result = ocular.run(replace(blinking, data=data, truth=None))
    marks = [c.remedy.bad_channels for c in result.cautions if c.remedy]
    assert marks == [{blinking.name: ("Fp1",)}] and result.checks[0].left < 0.1


@pytest.mark.parametrize(
    ("label", "spare", "levels"),
    [
        ("Seizure onset", True, ["note"]),
        ("Seizure onset", False, ["doubt"]),
        ("interictal", False, []),
    ],
)
def test_a_marked_seizure_is_mentioned(blinking, label, spare, levels):
    result = ocular.run(
        edit(blinking, labels=[(5, 10, label)]), OcularSettings(spare_rhythms=spare)
    )
    assert [c.level for c in result.cautions if "A seizure is marked" in c.message] == levels
