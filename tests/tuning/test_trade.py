from dataclasses import replace

import numpy as np
import pytest

from analysis.cleaning.trade import LEFT, LOST, trade
from analysis.core.result import Number
from analysis.simulate import Simulation, simulate_rest
from analysis.simulate.ocular import add_eye_artifacts
from analysis.tuning.axes import Setting
from analysis.tuning.figures import hardly_matters, sweep_chart
from analysis.tuning.sweep import Sweep
from analysis.tuning.trade import plant_in_quiet, scores_of
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, Study

REST = replace(simulate_rest(Simulation(), duration=40), truth=None)


def test_nothing_is_planted_on_the_recordings_own_blinks():
    blinking = add_eye_artifacts(REST, task="free", size=2, seed=1)
    blinks = blinking.mask(span for span in blinking.truth.events if span.description == "blink")
    planted = plant_in_quiet("muscle", blinking, 0)
    assert blinks.any() and planted.artifact.any() and planted.recording.truth is None
    assert not planted.quiet[blinks].any()
    assert np.abs(planted.artifact[:, ~planted.quiet]).max() < 1e-9


def test_the_trade_recovers_known_shares():
    planted = plant_in_quiet("muscle", REST, 0)
    after = replace(REST, data=0.9 * REST.data + 0.25 * planted.artifact)
    left, lost, _ = trade([(planted, after)])
    assert (left.value, lost.value) == pytest.approx((0.25, 0.1))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["muscle", "ocular"])
def test_a_recording_with_no_truth_gets_both_scores(method):
    left, lost, *_ = scores_of(Analysis(method, get_method(method).settings()), [REST], seed=0)
    assert (left.label, lost.label) == (LEFT, LOST)
    assert left.value < 0.5 and abs(lost.value) < 0.05


def test_a_caption_promises_only_what_is_drawn():
    settings = get_method("microstates").settings()
    sweep = Sweep(
        Study(), Analysis("microstates", settings), (Setting(settings.specs()["k"], (4, 5)),)
    )
    flat, plain = np.array([[1.0, 1.01]] * 3), Number("Removed", 1, "Its help.")
    assert sweep_chart(sweep, flat, plain, [4]).caption == "Its help."
    caption = sweep_chart(
        sweep, flat * [[1], [2], [3]], replace(plain, better="lower"), [4]
    ).caption
    assert "star" in caption and "band" in caption
    assert hardly_matters(flat, plain) == "Removed stays between 1.00 and 1.01"
    assert not hardly_matters(flat * [1, 2], plain)
