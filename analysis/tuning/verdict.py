"""How one finding fares over the specifications, in numbers and in words."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.result import Number
from analysis.tuning.axes import Axis
from analysis.tuning.findings import FOUND, N_EVENTS, NEGATIVE, OWN, POSITIVE, UNCLEAR

ABSENT = "not found"
SLIGHT = 0.1  # a choice that explains less of the variation is not singled out


@dataclass(frozen=True, eq=False)
class Survey:
    name: str
    rows: pd.DataFrame  # by specification, the user's own among them: those that have this finding
    choices: pd.DataFrame  # by specification: all that gave a result
    axes: tuple[Axis, ...]
    score: Number | None  # its format and meaning, where the finding is a score

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every specification, lowest value first. One that lacks an event flags none of it."""
        table = self.rows.reindex(self.choices.index)
        table["verdict"] = table["verdict"].fillna(ABSENT if self.rows["verdict"].any() else "")
        table["value"] = table["value"].astype(float).fillna(0 if self.is_event else np.nan)
        return table.sort_values("value", kind="stable")

    @property
    def is_known(self) -> bool:
        return bool(self.table["value"].notna().any())

    @property
    def is_event(self) -> bool:
        return FOUND in self.rows["verdict"].to_numpy()

    @property
    def is_effect(self) -> bool:
        return bool(self.rows["verdict"].any()) and not self.is_event

    @property
    def own(self) -> pd.Series | None:
        return self.rows.loc[OWN] if OWN in self.rows.index else None

    @property
    def unit(self) -> str:
        if self.is_effect or self.is_event:
            return "Effect size" if self.is_effect else "Time flagged (s)"
        return self.name

    @cached_property
    def verdicts(self) -> dict[str, int]:
        """How many analyses reach each. A score has none."""
        kinds = [FOUND] if self.is_event else [POSITIVE, NEGATIVE, UNCLEAR] * self.is_effect
        counts = self.table["verdict"].value_counts()
        return {kind: int(counts.get(kind, 0)) for kind in kinds and [*kinds, ABSENT]}

    @property
    def claim(self) -> str:
        """The verdict of the user's own analysis, or else the more common of the two signs."""
        if self.is_event:
            return FOUND
        if self.own is not None and self.own["verdict"] in (POSITIVE, NEGATIVE):
            return str(self.own["verdict"])
        return max((POSITIVE, NEGATIVE), key=lambda sign: self.verdicts.get(sign, 0))

    @property
    def holds(self) -> float | None:
        return self.verdicts[self.claim] / len(self.table) if self.verdicts else None

    @property
    def rank(self) -> tuple[float, ...]:
        """The user's own findings come first, by strength; those of other analyses follow."""
        own = self.own
        if self.is_effect and own is not None:
            return 0, own["p_corrected"], -abs(np.nan_to_num(own["value"]))
        if self.is_event:
            return 0.5 * (own is None), -(self.holds or 0)
        return (1 + (own is None),)

    @cached_property
    def influence(self) -> pd.Series:
        """The share of the values' variance that each choice explains alone (η²), most first."""
        values = self.table["value"].dropna()
        total = ((values - values.mean()) ** 2).sum()
        if not total > 1e-12 * (values**2).sum():
            return pd.Series(dtype=float)
        means = {
            name: values.groupby(column).transform("mean") for name, column in self.choices.items()
        }
        shares = {name: ((mean - values.mean()) ** 2).sum() / total for name, mean in means.items()}
        return pd.Series(shares).sort_values(ascending=False, kind="stable")

    def show(self, value: float) -> str:
        if self.score:
            return self.score.show(value)
        if self.is_event or self.name == N_EVENTS:
            return f"{value:.0f} s" if self.is_event else f"{round(value, 1):g}"
        return (f"{value:+.2f}" if self.is_effect else f"{value:.3g}").replace("-", "−")

    def sentence(self) -> str:
        return f"{self.name}: {self._how_often()} {self._what_matters()}"

    def numbers(self) -> list[Number]:
        values, shape = self.table["value"], self.score.format if self.score else "{:.3g}"
        ends = [
            Number("Lowest", values.min(), f"{self.unit}, over the analyses.", shape),
            Number("Highest", values.max(), f"{self.unit}, over the analyses.", shape),
        ]
        help = f"The share of analyses in which it is {self.claim}. It is no p-value."
        return [Number("Holds in", self.holds, help, "{:.0%}"), *ends] if self.verdicts else ends

    def row(self) -> dict[str, object]:
        values, own = self.table["value"], self.own
        return {
            "finding": self.name,
            "main_analysis": np.nan if own is None else own["value"],
            **({"holds_in": self.holds} if self.verdicts else {}),
            **{kind.replace(" ", "_"): n for kind, n in self.verdicts.items()},
            "lowest": values.min(),
            "median": values.median(),
            "highest": values.max(),
            "matters_most": next(iter(self.influence.index), ""),
        }

    def _how_often(self) -> str:
        n, counts, values = len(self.table), self.verdicts, self.table["value"]
        if self.is_event:
            return f"found in {counts[FOUND]} of {n} analyses."
        if not self.is_effect:
            low, high = self.show(values.min()), self.show(values.max())
            span = low if low == high else f"from {low} to {high}"
            return f"{span} over {values.count()} analyses."
        opposite = NEGATIVE if self.claim == POSITIVE else POSITIVE
        text = (
            f"significant and {self.claim} in {counts[self.claim]} of {n} analyses, "
            f"{opposite} in {counts[opposite]}, and not significant in {counts[UNCLEAR]}"
        )
        if not counts[self.claim] + counts[opposite]:
            text = f"significant in none of {n} analyses"
        return f"{text}; {counts[ABSENT]} have no such map." if counts[ABSENT] else f"{text}."

    def _what_matters(self) -> str:
        if self.influence.empty:
            return "No choice changes it."
        name, share = next(iter(self.influence.items()))
        if share < SLIGHT:
            return "No one choice explains much of the variation."
        axis = next(axis for axis in self.axes if axis.name == name)
        means = self.table["value"].groupby(self.choices[name]).mean().dropna()
        ends = (
            f"{self.show(means[at])} with “{axis.text(at)}”"
            for at in (means.idxmin(), means.idxmax())
        )
        return (
            f"“{axis.label}” matters most: the mean is {' and '.join(ends)}, which is "
            f"{share:.0%} of the variation."
        )
