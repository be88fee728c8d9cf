"""Every term of the design, tested on measures, on transitions and on each recording's own maps."""

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.progress import track
from analysis.measures.linear_model import Estimate, Model, estimate, permuted
from analysis.measures.permutation import p_values
from analysis.microstates.steps.dynamics import Dynamics
from analysis.microstates.steps.statistics.design import Design, Term

EFFECTS = [
    *("term", "measure", "map", "effect_size", "effect_low", "effect_high", "p", "p_corrected"),
    *("p_all_measures", "scale", "contrast", "difference", "ci_low", "ci_high", "f", "n"),
]
TOPOGRAPHIES = ["term", "map", "effect_size", "p", "p_corrected", "contrast", "n"]
AGAINST_EXPECTED = "observed - expected"


@step
def find_effects(
    values: pd.DataFrame, design: Design, n_permutations: int, seed: int
) -> pd.DataFrame:
    """`values` are (parts) × (measure, map). p is corrected across the maps of one measure."""
    terms = track(design.terms, "Testing the effects")
    return _joined([_test(values, term, n_permutations, seed) for term in terms], EFFECTS)


def _joined(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    if not tables:
        return pd.DataFrame(columns=columns)
    return pd.concat(tables, ignore_index=True)[columns]


def _test(values: pd.DataFrame, term: Term, n_permutations: int, seed: int) -> pd.DataFrame:
    responses = term.responses(values.to_numpy())
    table = values.columns.to_frame(index=False)
    table[list(Estimate._fields)] = np.transpose(estimate(responses, term.model))
    observed, null = permuted(responses, term.model, n_permutations, seed)
    p, overall = p_values(observed, null)
    corrected = np.empty(len(p))
    for own in table.groupby("measure").indices.values():
        corrected[own] = p_values(observed[own], null[:, own])[1]
    return table.assign(
        term=term.name,
        scale=term.scale,
        contrast=term.contrast,
        n=table["n"].fillna(0).astype(int),
        p=p,
        p_corrected=_for_pairs(corrected, term),
        p_all_measures=_for_pairs(overall, term),
    )


def _for_pairs(p: Array, term: Term) -> Array:
    """Bonferroni's correction, across the pairs of levels."""
    return np.minimum(p * max(term.n_pairs, 1), 1)


@step
def transition_effects(
    dynamics: Dynamics, design: Design, n_permutations: int, seed: int
) -> pd.DataFrame:
    """Observed less expected shares: against zero over all subjects, and then by each term."""
    listed = dynamics.transitions
    excess = (listed["observed"] - listed["expected"]).to_numpy().reshape(len(design.who), -1)
    pairs = listed[["from_map", "to_map"]].iloc[: excess.shape[1]]
    columns = pd.MultiIndex.from_product([["transition"], pairs.index], names=["measure", "map"])
    values = pd.DataFrame(np.where(np.abs(excess) < 1e-6, 0, excess), columns=columns)
    subjects, cell = np.unique(design.who["subject"], return_inverse=True)
    one = np.ones((len(subjects), 1))
    overall = Term(AGAINST_EXPECTED, (), (), Model(one, one[:, :0], flips=True), cell, one[:1])
    terms = (overall, *design.terms) if len(subjects) > 1 else ()
    table = _joined([_test(values, term, n_permutations, seed) for term in terms], EFFECTS)
    table.loc[table["term"] == AGAINST_EXPECTED, "scale"] = "d"
    for place, name in enumerate(pairs, start=1):
        table.insert(place, name, table["map"].map(pairs[name]))
    return table.drop(columns=["measure", "map", "p_all_measures"])


@step
def tanova(
    maps: Array, names: tuple[str, ...], design: Design, n_permutations: int, seed: int
) -> pd.DataFrame:
    """Whether (parts, k, channels) unit maps, sorted and signed alike, differ in shape.

    The effect size is the RMS difference of the mean maps, each scaled to a GFP of 1 before the
    mean. For a covariate it is the change for one SD, and for more levels it is undefined.
    """
    tables, (n_parts, k, _) = [], maps.shape
    for term in track(design.terms, "Comparing the topographies"):
        responses = term.responses(maps.transpose(0, 2, 1).reshape(n_parts, -1))
        responses = responses.reshape(len(responses), -1, k)
        observed, null = permuted(responses, term.model, n_permutations, seed, studentise=False)
        p, corrected = p_values(observed, null)
        known, size = np.asarray(np.isfinite(responses).all(axis=1)), np.full(k, np.nan)
        for state in np.flatnonzero(np.isfinite(observed) & (term.scale in ("d", "r"))):
            model = term.model.only(known[:, state])
            unit = model.tested.std(ddof=1) if model.slope else 1
            size[state] = unit * observed[state] / abs((model.bases()[0].T @ model.tested).item())
        columns = (
            term.name,
            names,
            size,
            p,
            _for_pairs(corrected, term),
            term.contrast,
            known.sum(0),
        )
        tables.append(pd.DataFrame(dict(zip(TOPOGRAPHIES, columns, strict=True))))
    return _joined(tables, TOPOGRAPHIES)
