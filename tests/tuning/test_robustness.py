import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import UserError, robustness
from analysis.core.result import Evidence
from analysis.simulate import Simulation
from analysis.tuning.axes import Band, Cleaning, Setting
from analysis.tuning.findings import OWN, Seen, estimates
from analysis.tuning.grid import Job
from analysis.tuning.robustness import RobustnessResult
from analysis.tuning.specifications import DIFFERENCE, Specifications, specifications
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import Analysis, Study
from tests.samples import SMALL

SHAPES = np.linalg.qr(np.random.default_rng(0).normal(size=(19, 19)))[0][:5]
ANALYSIS = Analysis("microstates", get_method("microstates").settings(k=4, n_restarts=3))
STUDY = Study(example="microstates", simulation=SMALL)
K = Setting(ANALYSIS.settings.specs()["k"], (4, 5))


def seen(shapes, effects, p=0.01):
    names = list("ABCDE"[: len(shapes)])
    table = pd.DataFrame({"term": "condition", "measure": "coverage", "map": names})
    table = table.assign(effect_size=effects, p_corrected=p)
    table = table.assign(low=table.effect_size - 0.5, high=table.effect_size + 0.5)
    return Seen(Evidence(table, pd.DataFrame(shapes, names)))


def result_of(own, outcomes):
    job = Job(Specifications(STUDY, ANALYSIS, (Band(), K), own, (), ()))
    job.outcomes.update(zip(job.left(), outcomes, strict=False))
    return RobustnessResult.of(job)


def test_maps_are_matched_by_shape_whatever_their_letters_and_signs():
    shuffled = seen(-SHAPES[[2, 0, 4, 1]], [0.3, 0.1, 0.5, 0.2])
    table = estimates({OWN: seen(SHAPES[:4], 0.0), 1: shuffled, 2: seen(SHAPES[[4]], [0.5])})
    effects = table[table.specification > 0].groupby("map").effect_size.agg(list).to_dict()
    assert effects == {"A": [0.1], "B": [0.2], "C": [0.3], "other 1": [0.5, 0.5]}


def test_the_sentence_counts_verdicts_and_names_the_choice_that_matters():
    lacking = seen(SHAPES[1:3], [0, 0], p=0.9)
    outcomes = [seen(SHAPES[:2], [x, 0], [p, 0.9]) for x, p in ((1, 0.01), (0.8, 0.2), (-1, 0.01))]
    found = result_of(seen(SHAPES[:2], [1, 0], [0.01, 0.9]), [*outcomes, lacking])
    assert found.finding().startswith(
        "Coverage of A, condition: significant and positive in 1 of 4 analyses, negative in 1, "
        "and not significant in 1; 1 have no such map. “Band” matters most: the mean is −1.00 "
        "with “1–40 Hz” and +0.90 with “2–20 Hz”"
    )
    assert found.survey.influence["band"] == pytest.approx(1 - 0.02 / np.var([1, 0.8, -1]) / 3)
    assert "no p-value" in found.warnings[0] and not any(c.is_doubt for c in found.cautions)
    drawn = [trace for trace in found.main_chart().figure.data if trace.yaxis != "y2"]
    places = {x: n for trace in drawn for x, n in zip(trace.x, trace.customdata, strict=True)}
    assert [places[x] for x in sorted(places)] == [3, 2, 1, 4]
    assert replace(found, asked="b coverage").survey.name == "Coverage of B, condition"
    with pytest.raises(UserError, match="Choose among"):
        replace(found, asked="duration").finding()


def test_a_stopped_run_and_a_failed_analysis_are_doubts():
    own = seen(SHAPES[:2], [1, 0])
    found = result_of(own, [own, "Too few peaks."])
    assert set(found.specifications.specification) == {1}
    stopped, failed = (c.message for c in found.cautions if c.is_doubt)
    assert "2 of 4" in stopped and "Too few peaks." in failed


def test_events_that_overlap_are_one():
    def events(*spans):
        return Seen(
            Evidence(events=pd.DataFrame(spans, columns=["recording", "onset", "duration"]))
        )

    both = events(("a", 10, 20), ("b", 12, 5))
    found = result_of(
        both, [both, events(("a", 25, 10)), events(("a", 12, 3), ("a", 99, 9)), events()]
    )
    shares = found.findings.set_index("finding").holds_in.dropna().to_dict()
    assert shares == {"a at 10–35 s": 0.75, "b at 12–17 s": 0.25, "a at 99–108 s": 0.25}
    assert found.finding().startswith("a at 10–35 s: found in 3 of 4 analyses.")
    assert len(found.charts()) == 2


@pytest.mark.parametrize(
    ("axis", "typed", "value"),
    [
        (Band(), " 2.0 – 20 Hz", "2-20"),
        (Cleaning(), "Eyes + muscle", "ocular+muscle"),
        (K, "auto", 0),
    ],
)
def test_values_are_read_as_typed_and_as_shown(axis, typed, value):
    assert axis.parse(typed) == value == axis.parse(axis.text(value))
    with pytest.raises(UserError, match="got '99x'"):
        axis.parse("99x")


@pytest.mark.slow
@pytest.mark.parametrize("method", NAMES)
def test_every_method_has_default_choices_that_change_its_settings(method, steps):
    study = Study(example=method, simulation=SMALL)
    analysis = Analysis(method, get_method(method).settings())
    grid = specifications(study, analysis, analysis.run(study.recordings()), {})
    assert len(grid.trials()) >= (48 if method == "microstates" else 4)
    job = Job(grid, {grid.trials()[0]: grid.run(grid.trials()[0])})
    assert not job.faults() and "No choice changes it" in RobustnessResult.of(job).finding()


@pytest.mark.slow
def test_a_cleaning_says_how_far_its_output_moves(steps):
    muscle = get_method("muscle")
    recording = muscle.example(Simulation(n_channels=8))[0]
    own = muscle.run(recording)
    vary = dict.fromkeys(dict(own.settings), ()) | {"strength": [own.settings.strength, 0.5]}
    found = robustness.run("muscle", recording, vary=vary)
    other = muscle.run(recording, own.settings.replace(strength=0.5)).cleaned[0].eeg().data
    mine = own.cleaned[0].eeg().data
    apart = np.sqrt((other - mine).var(axis=1).sum() / mine.var(axis=1).sum())
    assert found.surveys[DIFFERENCE].table.value.tolist() == pytest.approx([0, apart])
    json.dumps(found.as_vary())
