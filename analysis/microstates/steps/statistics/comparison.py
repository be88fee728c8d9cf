"""Each pair of conditions compared over subjects, with no regard to groups or covariates."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.core.cache import step
from analysis.core.text import listing
from analysis.measures.permutation import Outcome, permutation_test, smallest_p
from analysis.microstates.steps.conditions import NO_CONDITION
from analysis.microstates.steps.dynamics import MEASURES, SEQUENCE_MEASURES, Dynamics

ALPHA = 0.05
COLUMNS = [
    *("measure", "map", "first", "second", "paired", "n_first", "n_second"),
    *("mean_first", "mean_second", *Outcome._fields),
]


@dataclass(frozen=True, eq=False)
class Comparison:
    values: pd.DataFrame  # (condition, subject) × (measure, map): a subject's recordings averaged
    tests: pd.DataFrame  # a row for each pair of conditions, measure and map
    warnings: tuple[str, ...]

    @property
    def conditions(self) -> list[str]:
        return list(self.values.index.unique("condition"))


Pair = tuple[str, str, pd.DataFrame, pd.DataFrame, bool]  # names, values, and whether paired


def subject_values(dynamics: Dynamics) -> pd.DataFrame:
    values = dynamics.wide(MEASURES | SEQUENCE_MEASURES)
    values.index = pd.MultiIndex.from_frame(dynamics.sequences[["condition", "subject"]])
    return values.dropna(how="all").groupby(level=["condition", "subject"], sort=False).mean()


@step
def compare(dynamics: Dynamics, n_permutations: int, seed: int) -> Comparison:
    """Test each pair of conditions. Within a measure, p is corrected across maps and pairs."""
    values = subject_values(dynamics)
    rows, (pairs, warnings) = [], pair_conditions(values)
    for a, b, first, second, paired in pairs:
        for measure in MEASURES | SEQUENCE_MEASURES:
            x, y = first[measure], second[measure]
            outcome = permutation_test(x.to_numpy(), y.to_numpy(), paired, n_permutations, seed)
            outcome = outcome._replace(p_corrected=np.minimum(outcome.p_corrected * len(pairs), 1))
            if paired:
                x, y = x.where(y.notna()), y.where(x.notna())
            described = zip(x, x.count(), y.count(), x.mean(), y.mean(), *outcome, strict=True)
            rows += [(measure, name, a, b, paired, *rest) for name, *rest in described]
    return Comparison(values, pd.DataFrame(rows, columns=COLUMNS), warnings)


def pair_conditions(values: pd.DataFrame) -> tuple[list[Pair], tuple[str, ...]]:
    """The pairs of conditions that can be tested, and what to say of the others."""
    present = list(values.index.unique("condition"))
    conditions = [name for name in present if name != NO_CONDITION]
    warnings, pairs = [], []
    if conditions and conditions != present:
        warnings.append("Recordings with no condition are left out of the comparison.")
    for a, b in combinations(conditions, 2):
        first, second = (values.xs(name, level="condition") for name in (a, b))
        first, second, paired, unused = _design(first, second)
        if min(len(first), len(second)) < 2:
            warnings.append(f"{a} and {b} are not tested: that takes two subjects in each.")
            continue
        if unused:
            why = "one of the two only" if paired else "both"
            kind = "paired" if paired else "unpaired"
            warnings.append(
                f"Left out of the {kind} test of {a} against {b}, as they appear in {why}: "
                f"{listing(unused)}."
            )
        pairs.append((a, b, first, second, paired))

    for a, b, first, second, paired in pairs:
        if (floor := min(smallest_p(len(first), len(second), paired) * len(pairs), 1)) > ALPHA:
            who = f"{len(first)} pairs" if paired else f"{len(first)} and {len(second)} subjects"
            warnings.append(
                f"With {who}, {a} against {b} cannot give a two-sided p below {floor:.3g}, "
                "however large the difference. Judge by the effect sizes, or add subjects."
            )
    return pairs, tuple(warnings)


def _design(
    first: pd.DataFrame, second: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, bool, list[str]]:
    """Paired on the subjects in both conditions, unless more are in one only. Never a mixture."""
    both = first.index.intersection(second.index).sort_values()
    alone = [side.drop(both).sort_index() for side in (first, second)]
    if len(both) >= min(map(len, alone)):
        return first.loc[both], second.loc[both], True, [*alone[0].index, *alone[1].index]
    return alone[0], alone[1], False, list(both)
