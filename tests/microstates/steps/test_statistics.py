"""The tests of a design, against statsmodels and against known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm

from analysis import microstates
from analysis.io import edf_bytes
from analysis.microstates import MicrostateSettings
from analysis.microstates.steps.statistics.effects import find_effects, tanova
from analysis.microstates.steps.statistics.reliability import icc
from analysis.microstates.steps.topography import normalised
from analysis.simulate import Simulation
from analysis.simulate.microstates import simulate_study
from benchmarks.microstate_trust import design_of, false_positives


def people(groups, conditions, seed=0):
    rng = np.random.default_rng(seed)
    rows = [(f"s{i:02}", g, c) for i, g in enumerate(groups) for c in conditions]
    table = pd.DataFrame(rows, columns=["subject", "group", "condition"])
    return table.assign(age=rng.normal(40, 10, len(groups)).repeat(len(conditions))), rng


def effects_of(table, y):
    columns = pd.MultiIndex.from_tuples([("coverage", "A")], names=["measure", "map"])
    values = pd.DataFrame(np.asarray(y)[:, None], columns=columns)
    return find_effects(values, design_of(table), 4000, 0).set_index("term")


@pytest.mark.parametrize("groups", ["a" * 11 + "b" * 14, "a" * 9 + "b" * 8 + "c" * 10])
def test_groups_and_a_covariate_as_in_statsmodels(groups):
    table, rng = people(groups, [""])
    y = rng.normal(size=len(table)) + 0.7 * (table.group == "b") + 0.03 * table.age
    ours, fit = effects_of(table, y), ols("y ~ group + age", table.assign(y=y)).fit()
    theirs = anova_lm(fit, typ=2)
    for term in ("group", "age"):
        assert ours.f[term] == pytest.approx(theirs.F[term])
        assert ours.p[term] == pytest.approx(theirs["PR(>F)"][term], abs=0.04)
    assert ours.loc["age", ["ci_low", "ci_high"]].tolist() == pytest.approx(
        fit.conf_int().loc["age"].tolist()
    )


def test_repeated_conditions_as_in_statsmodels():
    table, rng = people([""] * 12, "xyz")
    y = rng.normal(size=36) + rng.normal(size=12).repeat(3) + 0.6 * (table.condition == "z")
    theirs = AnovaRM(table.assign(y=y), "y", "subject", ["condition"]).fit().anova_table
    ours = effects_of(table.drop(columns="age"), y)
    assert ours.f["condition"] == pytest.approx(theirs["F Value"].item())
    assert "condition: z - x" in ours.index


def test_the_interaction_is_a_difference_of_differences():
    table, rng = people("a" * 10 + "b" * 10, "xy")
    y = rng.normal(size=40) + 1.5 * ((table.group == "b") & (table.condition == "y"))
    fit = ols(
        "y ~ subject + condition + I((group == 'b') * (condition == 'y'))", table.assign(y=y)
    ).fit()
    ours = effects_of(table, y).loc["group:condition"]
    assert (ours.difference, ours.f) == pytest.approx(
        (fit.params.iloc[-1], fit.tvalues.iloc[-1] ** 2)
    )
    assert ours.p == pytest.approx(fit.pvalues.iloc[-1], abs=0.03)


@pytest.mark.slow
def test_without_an_effect_about_one_study_in_twenty_finds_one():
    rates = false_positives(100)
    assert len(rates) == 4 and rates.max() <= 0.11 and rates.mean() >= 0.02


def test_tanova_finds_the_one_map_that_differs():
    table, rng = people("a" * 8 + "b" * 8, [""])
    maps = rng.normal(size=(3, 19)) + rng.normal(0, 0.3, (16, 3, 19))
    maps[8:, 1] += rng.normal(0, 0.5, 19)
    maps = normalised(maps)
    found = tanova(maps, tuple("ABC"), design_of(table.drop(columns="age")), 2000, 0)
    assert (found.p_corrected < 0.05).tolist() == [False, True, False]
    assert found.effect_size[1] == pytest.approx(
        np.linalg.norm(maps[8:, 1].mean(0) - maps[:8, 1].mean(0))
    )


def test_the_icc_is_that_of_a_two_way_anova():
    y = np.random.default_rng(0).normal(size=(15, 3)) @ [[1, 1], [0.6, 0], [0, 0.6]]
    long = pd.DataFrame({"y": y.ravel(), "who": np.arange(30) // 2, "half": np.arange(30) % 2})
    between, _, error = anova_lm(ols("y ~ C(who) + C(half)", long).fit()).mean_sq
    assert icc(*y.T)[0] == pytest.approx((between - error) / (between + error))


def test_a_recording_with_other_maps_is_an_outlier():
    study = simulate_study(Simulation(n_subjects=4))
    study[2] = replace(
        study[2], truth=None, data=np.random.default_rng(0).permutation(study[2].data)
    )
    own = microstates.run(study, MicrostateSettings(k=4, n_restarts=5)).statistics.own_maps
    assert np.flatnonzero([bool(reason) for reason in own.outliers]).tolist() == [2]


def test_the_command_tests_the_groups_and_numbers_of_a_study_table(eeglens, tmp_path):
    simulation, rows = Simulation(n_channels=8, n_subjects=12), []
    slowed, plain = (simulate_study(simulation, effect=x, duration=12) for x in (3.0, 1.0))
    for i, one in enumerate([*plain[:12], *slowed[12:]]):
        (tmp_path / f"{i}.edf").write_bytes(edf_bytes(one))
        rows.append(
            (
                f"{i}.edf",
                one.subject,
                one.condition,
                ["control", "patient"][i >= 12],
                20 + i // 2 * 7 % 11,
            )
        )
    columns = ["file", "subject", "condition", "group", "age"]
    pd.DataFrame(rows, columns=columns).to_csv(table := tmp_path / "study.csv", index=False)
    eeglens(
        "microstates",
        "--study",
        table,
        "--set",
        "k=4",
        "--set",
        "k_max=4",
        "--out",
        out := tmp_path / "out",
    )
    effects = pd.read_csv(out / "effects.csv").set_index(["term", "measure", "map"]).sort_index()
    assert set(effects.index.unique("term")) == {"group", "condition", "group:condition", "age"}
    planted = effects.loc["group:condition", "mean_duration_ms", "C"]
    assert planted.p_corrected < 0.05 and planted.effect_low > 0
    assert len(pd.read_csv(out / "topographies.csv")) == 16
    assert "hurst" in pd.read_csv(out / "reliability.csv").measure.tolist()
