"""The same finding across analyses: maps are matched by shape, and events by their time.

Every kind gives one table, with a row for each specification and each finding that it has:
`specification`, `finding`, `value`, `verdict`, and what else describes that kind.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from analysis.core.arrays import merge_spans
from analysis.core.result import Evidence, Number

OWN = 0  # the specification that stands for the user's own analysis
ALPHA = 0.05
SAME_MAP = 0.8  # |r| from which two maps count as one
POSITIVE, NEGATIVE, UNCLEAR, FOUND = "positive", "negative", "not significant", "found"
N_EVENTS = "Number of events"


class Seen(NamedTuple):
    """What is kept of one analysis."""

    evidence: Evidence
    scores: tuple[Number, ...] = ()  # where there is no other evidence


def estimates(seen: Mapping[int, Seen]) -> pd.DataFrame:
    """`seen` is by specification, with OWN first."""
    evidence = seen[OWN].evidence
    if evidence.effects is not None:
        return _effects({number: one.evidence for number, one in seen.items()})
    if evidence.events is not None:
        return _events({number: one.evidence.events for number, one in seen.items()})
    rows = [
        (number, score.label, score.value if score.defined else np.nan, "")
        for number, one in seen.items()
        for score in one.scores
    ]
    return pd.DataFrame(rows, columns=["specification", "finding", "value", "verdict"])


def match_maps(maps: pd.DataFrame, known: pd.DataFrame) -> dict[str, tuple[str, float]]:
    """Each map's one partner among the known ones, with their |r|. Letters play no part."""
    shared = maps.columns.intersection(known.dropna(axis=1).columns)
    if len(shared) < 3 or maps.empty or known.empty:
        return {}
    both = np.corrcoef(maps[shared], known[shared])
    likeness = np.abs(np.nan_to_num(both[: len(maps), len(maps) :]))
    pairs = zip(*linear_sum_assignment(-likeness * (likeness >= SAME_MAP)), strict=True)
    return {
        maps.index[i]: (known.index[j], float(likeness[i, j]))
        for i, j in pairs
        if likeness[i, j] >= SAME_MAP
    }


def _effects(evidence: Mapping[int, Evidence]) -> pd.DataFrame:
    """Maps take the names that they have in the user's own analysis. Others are numbered."""
    own, tables = evidence[OWN].maps, []
    assert own is not None
    others = own.iloc[:0]
    for number, (effects, maps, _) in evidence.items():
        if effects is None or maps is None:
            continue
        same = {name: (name, 1.0) for name in own.index} if number == OWN else match_maps(maps, own)
        same |= match_maps(maps.drop(list(same)), others)
        for name in maps.index.difference(list(same), sort=False):
            same[name] = f"other {len(others) + 1}", 1.0
            others = pd.concat([others, maps.loc[[name]].rename({name: same[name][0]})])
        partners = [same.get(name, (name, np.nan)) for name in effects["map"]]  # as for "all"
        table = effects.assign(specification=number, its_own_name=effects["map"])
        tables.append(table.assign(map=[p[0] for p in partners], likeness=[p[1] for p in partners]))
    table = pd.concat(tables, ignore_index=True)
    tested = table["p_corrected"].notna()
    table["value"] = table["effect_size"].where(tested, table.get("value", np.nan))
    sign = np.where(table["value"] > 0, POSITIVE, NEGATIVE)
    table["verdict"] = np.where(table["p_corrected"] < ALPHA, sign, np.where(tested, UNCLEAR, ""))
    keys = table[["measure", "map", "term"]].itertuples(index=False)
    table["finding"] = [_effect_name(*key) for key in keys]
    return table


def _effect_name(measure: str, name: str, term: str) -> str:
    words = measure.removesuffix("_ms").removesuffix("_hz").replace("_", " ")
    words = words.capitalize().replace("Gev", "GEV").replace("gfp", "GFP")
    return words + f" of {name}" * (name != "all") + f", {term}" * bool(term)


def _events(events: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    """Events that overlap are one. Its value is the time that an analysis flags."""
    rows = [(n, N_EVENTS, float(len(own)), "", "", np.nan, np.nan) for n, own in events.items()]
    every = pd.concat([own.assign(specification=number) for number, own in events.items()])
    for recording, own in every.groupby("recording", sort=False):
        for start, stop in merge_spans(
            zip(own["onset"], own["onset"] + own["duration"], strict=True)
        ):
            name = f"{recording} at {start:.0f}–{stop:.0f} s"
            for number, part in own[own["onset"].between(start, stop)].groupby("specification"):
                onset, seconds = part["onset"].min(), part["duration"].sum()
                rows.append((number, name, seconds, FOUND, recording, onset, seconds))
    columns = ["specification", "finding", "value", "verdict", "recording", "onset", "duration"]
    return pd.DataFrame(rows, columns=columns)
