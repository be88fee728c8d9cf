from dataclasses import replace

import numpy as np
import pytest

from analysis.core.result import Number
from analysis.simulate import Simulation
from analysis.tuning.axes import Setting, spaced, sweepable, usual_range
from analysis.tuning.comparison import Pin, number_differences, setting_differences
from analysis.tuning.figures import best_point, sweep_chart
from analysis.tuning.sweep import Sweep
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import Analysis, Study
from tests.samples import SMALL

STUDY = Study(example="microstates", simulation=SMALL)
ANALYSIS = Analysis("microstates", get_method("microstates").settings(n_restarts=5))
K = Setting(ANALYSIS.settings.specs()["k"], (2, 4, 6))
NOISE = Setting(Simulation.specs()["noise"], (0.5, 3.0), simulated=True)


def outcomes_of(sweep):
    return {trial: sweep.run(trial) for trial in sweep.trials()}


def test_each_point_is_the_run_that_it_stands_for(steps):
    sweep = Sweep(STUDY, ANALYSIS, (K, NOISE), repeats=2)
    outcomes = outcomes_of(sweep)
    study = replace(STUDY, simulation=SMALL.replace(noise=3, seed=1))
    settings = ANALYSIS.settings.replace(k=4, seed=1)
    score = get_method("microstates").run(study.recordings(), settings).scores()[0]
    scores = sweep.scores(outcomes, score.label)
    assert scores.shape == (2, 3, 2) and scores[1, 1, 1] == score.value
    assert best_point(scores, score)[1] == 0  # less noise is easier
    assert steps["analysis.workflow.study._simulate"] == 4
    assert len(sweep.table(outcomes)) == 12
    assert sweep_chart(sweep, scores, score, [4, 1.0]).figure.data[0].z.shape == (2, 3)


def test_the_spread_may_be_over_recordings(steps):
    sweep = Sweep(STUDY, ANALYSIS, (replace(K, values=(4,)),), "recordings", 4)
    alone = [
        replace(ANALYSIS, settings=ANALYSIS.settings.replace(k=4)).run([one]).scores()[0]
        for one in STUDY.recordings()
    ]
    scores = sweep.scores(outcomes_of(sweep), alone[0].label)
    assert scores.ravel().tolist() == [number.value for number in alone]


def test_a_value_that_cannot_run_is_reported_and_the_others_stand(steps):
    high_pass = Setting(ANALYSIS.settings.specs()["high_pass_hz"], (2.0, 90.0))
    good, bad = outcomes_of(Sweep(STUDY, ANALYSIS, (high_pass,), repeats=1)).values()
    assert good[0].defined and "high-pass" in bad.lower()


def test_a_half_done_value_does_not_win_on_one_lucky_seed():
    scores = np.array([[0.1, 0.5, 0.9], [0.2, 0.6, np.nan]])
    assert best_point(scores, Number("", 0, "", better="higher")) == (1,)
    assert best_point(scores, Number("", 0, "", better="lower")) == (0,)


@pytest.mark.parametrize("method", NAMES)
def test_the_usual_range_of_every_number_holds_several_allowed_values(method):
    study, analysis = Study(example=method), Analysis(method, get_method(method).settings())
    axes = [axis for axis in sweepable(study, analysis) if axis.numeric]
    assert {axis.simulated for axis in axes} == {True, False}
    for axis in axes:
        values = spaced(axis.spec, *usual_range(axis.spec, axis.current(study, analysis)), 6)
        assert len(values) > 1 and axis.spec.low <= values[0] < values[-1] <= axis.spec.high


def test_a_comparison_lists_what_differs_and_nothing_else(steps):
    def pin(study, **changes):
        analysis = replace(ANALYSIS, settings=ANALYSIS.settings.replace(**changes))
        return Pin.of(study, analysis, analysis.run(study.recordings()))

    noisy = replace(STUDY, simulation=SMALL.replace(noise=3))
    pins = {"pinned": pin(STUDY, k=4), "current": pin(noisy, k=2)}
    assert setting_differences(pins).to_numpy().tolist() == [
        [K.spec.label, "4", "2"],
        ["Simulator: Noise", "1 ×", "3 ×"],
    ]
    truth = ANALYSIS.run(STUDY.recordings()).scores()[0].label
    assert number_differences(pins).set_index("Number")["Better"][truth] == "pinned"
