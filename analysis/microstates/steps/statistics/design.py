"""What a study can test: its groups, conditions and covariates as terms of linear models.

The subject is the unit. Where subjects repeat, conditions are compared on each one's differences,
and groups and covariates on each one's mean. Every term is tested with the others held fixed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.linalg import helmert

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.text import listing
from analysis.measures.linear_model import Model
from analysis.measures.permutation import smallest_p
from analysis.microstates.steps.conditions import NO_CONDITION, Part
from analysis.microstates.steps.outline import Outline

GROUP, CONDITION, INTERACTION = "group", "condition", "group:condition"
ALPHA = 0.05
SUBJECTS_A_COVARIATE = 4  # fewer leave too little for the tests that allow for them

Levels = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Term:
    factor: str  # GROUP, CONDITION, INTERACTION, or a covariate's name
    groups: Levels  # that it compares
    conditions: Levels
    model: Model
    cell: Array  # (parts,) each part's place in (subjects, columns), flattened; −1 if unused
    contrasts: Array  # (contrasts, columns) that turn a subject's columns into responses
    adjusted: Levels = ()  # the covariates that it allows for
    n_pairs: int = 0  # where it is one of several pairs of levels

    @property
    def contrast(self) -> str:
        """Such as `task - rest`. Empty for a covariate, and for several levels at once."""
        sides = [levels for levels in (self.groups, self.conditions) if levels]
        words = [f"{levels[1]} - {levels[0]}" for levels in sides if len(levels) == 2]
        return " × ".join(words) if len(words) == len(sides) else ""

    @property
    def name(self) -> str:
        return f"{self.factor}: {self.contrast}" if self.n_pairs else self.factor

    @property
    def scale(self) -> str:
        """Of its effect size."""
        return "r" if self.model.slope else "d" if self.contrast else "partial eta squared"

    def responses(self, values: Array) -> Array:
        """(subjects, contrasts, variables) from (parts, variables). Repeats are averaged."""
        shape = (len(self.model.tested), self.contrasts.shape[1], values.shape[1])
        sums, used = np.zeros((2, shape[0] * shape[1], shape[2])), self.cell >= 0
        for total, each in zip(sums, (np.nan_to_num(values), np.isfinite(values)), strict=True):
            np.add.at(total, self.cell[used], each[used])
        return self.contrasts @ (sums[0] / np.where(sums[1] > 0, sums[1], np.nan)).reshape(shape)


@dataclass(frozen=True, eq=False)
class Design:
    who: pd.DataFrame  # a row for each part: subject, group, condition; "" where it has none
    covariates: pd.DataFrame  # the same rows
    terms: tuple[Term, ...] = ()
    notes: tuple[str, ...] = ()

    def levels(self, factor: str) -> Levels:
        """Those with two subjects or more, in the study's order, if there are several."""
        named = self.who[self.who[factor] != ""]
        sizes = named.groupby(factor, sort=False)["subject"].nunique()
        return tuple(sizes.index[sizes > 1]) if (sizes > 1).sum() > 1 else ()

    def term(self, name: str) -> Term:
        return next(term for term in self.terms if term.name == name)


@step
def lay_out(outlines: Sequence[Outline], parts: Sequence[Part], adjust: bool) -> Design:
    """`adjust` lets the tests allow for covariates."""
    own = [outlines[part.recording] for part in parts]
    who = pd.DataFrame(
        {
            "subject": [one.subject for one in own],
            GROUP: [one.group for one in own],
            CONDITION: ["" if part.condition == NO_CONDITION else part.condition for part in parts],
        }
    )
    if (who[GROUP] == who[CONDITION]).all():
        who[CONDITION] = ""
    numbers = pd.DataFrame([dict(one.covariates) for one in own], who.index, dtype=float)
    design = Design(who, numbers)
    groups, conditions = design.levels(GROUP), design.levels(CONDITION)
    usable = [name for name in numbers if _term(design, None, groups, conditions, (name,))]
    known = numbers.groupby(who["subject"]).count().all()
    joint = tuple(name for name in usable if adjust and known[name])
    crowded = who["subject"].nunique() < SUBJECTS_A_COVARIATE * len(joint) + max(len(groups), 1)
    tangled = not all(_term(design, None, groups, conditions, _last(joint, x)) for x in joint)
    joint = () if crowded or tangled else joint

    wanted = [(GROUP, groups, ()), (CONDITION, (), conditions), (INTERACTION, groups, conditions)]
    terms: list[Term | None] = []
    for factor, a, b in wanted:
        if not (a or b) or (factor == INTERACTION and not (a and b)):
            continue
        terms.append(_term(design, factor, groups, conditions, joint))
        pairs = [
            _term(design, factor, some or groups, others or conditions, joint)
            for some in (combinations(a, 2) if a else [()])
            for others in (combinations(b, 2) if b else [()])
            if max(len(a), len(b)) > 2
        ]
        found = list(filter(None, pairs))
        terms += [replace(pair, n_pairs=len(found)) for pair in found]
    terms += [_term(design, None, groups, conditions, _last(joint, name)) for name in usable]
    design = replace(design, terms=tuple(filter(None, terms)))
    return replace(design, notes=tuple(_notes(design, joint if adjust else tuple(usable))))


def _last(names: Levels, name: str) -> Levels:
    return (*(other for other in names if other != name), name)


def _term(
    design: Design, factor: str | None, groups: Levels, conditions: Levels, covariates: Levels
) -> Term | None:
    """The test of a factor, or else of the last covariate. None where there can be none."""
    who = design.who.copy()
    who = who[who[GROUP].isin(groups)] if groups else who.assign(group="")
    if factor != CONDITION:  # groups are compared where all of them were recorded
        sizes = who.groupby([CONDITION, GROUP])["subject"].nunique().unstack()
        conditions = tuple(c for c in conditions if c in sizes.index and (sizes.loc[c] > 1).all())
    who = who[who[CONDITION].isin(conditions)] if conditions else who.assign(condition="")
    # Paired on the subjects in every condition, unless more are in one only. Never a mixture.
    visits = who.groupby("subject")[CONDITION].transform("nunique")
    alone = [who["subject"][(visits == 1) & (who[CONDITION] == c)].nunique() for c in conditions]
    complete = visits == max(len(conditions), 1)
    paired = len(conditions) > 1 and who["subject"][complete].nunique() >= min(alone)
    who = who[complete if paired else visits == 1]
    within = paired and factor in (CONDITION, INTERACTION)
    covariates = () if within else covariates
    numbers = design.covariates.loc[who.index, list(covariates)].groupby(who["subject"]).mean()
    who = who[who["subject"].isin(numbers.dropna().index)]
    if (factor in (CONDITION, INTERACTION) and len(conditions) < 2) or who.empty:
        return None

    who = who.assign(
        g=who[GROUP].map({name: i for i, name in enumerate(groups or [""])}),
        c=who[CONDITION].map({name: i for i, name in enumerate(conditions or [""])}),
    )
    units = who.assign(c=who["c"] * (not paired)).drop_duplicates("subject")
    units = units.sort_values(["c", "g", "subject"]).set_index("subject")
    cells = units.groupby(["g", "c"]).size()
    crossed = len(cells) == units["g"].nunique() * units["c"].nunique() and cells.min() > 1
    one, g, c = np.ones((len(units), 1)), _coded(units["g"]), _coded(units["c"])
    both = (g[:, :, None] * c[:, None, :]).reshape(len(units), -1)[:, : None if crossed else 0]
    x = numbers.loc[units.index].to_numpy()
    x = x - x.mean(axis=0)
    if within:
        blocks = {CONDITION: one, INTERACTION: g}
    else:
        blocks = {"mean": one, GROUP: g, CONDITION: c, INTERACTION: both}
        blocks |= {"others": x} if factor else {"others": x[:, :-1], "": x[:, -1:]}
    tested = blocks.pop(factor or "")
    model = Model(tested, np.hstack([*blocks.values()]), within and factor == CONDITION, not factor)
    compared = {GROUP: ["g"], CONDITION: ["c"] * (not paired), INTERACTION: ["g"]}.get(factor or "")
    whole = {"g": len(groups), "c": len(conditions)}
    if any((units[key].value_counts() > 1).sum() < whole[key] for key in compared or ()):
        return None
    if not tested.size or model.freedom < 1:
        return None

    width = len(conditions) if paired else 1
    cell = np.full(len(design.who), -1)
    cell[who.index] = units.index.get_indexer(who["subject"]) * width + who["c"] * paired
    differences = np.array([[-1.0, 1.0]]) if width == 2 else helmert(width)
    name = factor or covariates[-1]
    return Term(
        name if factor or name not in (GROUP, CONDITION, INTERACTION) else f"{name} (covariate)",
        groups if factor in (GROUP, INTERACTION) else (),
        conditions if factor in (CONDITION, INTERACTION) else (),
        model,
        cell,
        differences if within else np.full((1, width), 1 / width),
        covariates if factor else covariates[:-1],
    )


def _coded(levels: pd.Series) -> Array:
    """Columns that sum to zero over the levels. With two, the coefficient is their difference."""
    present, which = np.unique(levels, return_inverse=True)
    columns = np.eye(len(present))[which]
    return (columns[:, 1:] - columns[:, :1]) / 2


def _notes(design: Design, joint: Levels) -> Iterator[str]:
    who, numbers = design.who, design.covariates
    tested = {term.factor.removesuffix(" (covariate)"): term for term in design.terms[::-1]}
    if who["subject"].nunique() < 2:
        return
    if who[GROUP][who[GROUP] != ""].nunique() > 1 and GROUP not in tested:
        yield "Groups are not tested: that takes two groups with two subjects each."
    for factor in (CONDITION, INTERACTION):
        if design.levels(GROUP) and design.levels(CONDITION) and factor not in tested:
            yield f"{factor} is not tested: that takes two subjects in each group and condition."
    for name in numbers:
        if name not in tested and numbers[name].nunique() > 1:
            yield f"{name} is not tested: too few subjects differ in it, apart from their groups."
        elif (numbers[name].groupby(who["subject"]).nunique() > 1).any():
            yield f"{name} differs between a subject's recordings. Its test uses their mean."
    if apart := [name for name in numbers if name in tested and name not in joint]:
        yield (
            f"The other tests do not allow for {listing(apart)}. That takes a value for every "
            f"subject, {SUBJECTS_A_COVARIATE} subjects for each covariate, and none that repeats "
            "the others."
        )
    for name, term in tested.items():
        missing = who["subject"][~who["subject"].isin(who["subject"][term.cell >= 0])].unique()
        # The comparison of conditions speaks for itself where there are only two, and no groups.
        if len(missing) and not term.n_pairs and (name != CONDITION or design.levels(GROUP)):
            yield (
                f"Left out of the test of {name}, for lack of a group, a condition or a value: "
                f"{listing(missing)}."
            )
    if (groups := tested.get(GROUP)) and groups.contrast and design.who[CONDITION].any():
        sizes = np.unique(groups.model.tested, return_counts=True)[1].tolist()
        if (floor := smallest_p(sizes[0], sizes[1], False)) > ALPHA:
            yield (
                f"With groups of {sizes[0]} and {sizes[1]}, a two-sided p can hardly fall below "
                f"{floor:.3g}. Judge by the effect sizes, or add subjects."
            )
