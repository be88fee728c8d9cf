"""All the statistics of one analysis, each computed when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.recording import Channel
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.backfit import Segmentation
from analysis.microstates.steps.conditions import Part
from analysis.microstates.steps.dynamics import (
    ALL_MAPS,
    MEAN_GFP,
    MEASURES,
    SEQUENCE_MEASURES,
    Dynamics,
    measure,
)
from analysis.microstates.steps.grouping import Search
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.outline import Outline
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.statistics.complexity import COMPLEXITY, complexity
from analysis.microstates.steps.statistics.design import Design
from analysis.microstates.steps.statistics.effects import find_effects, tanova, transition_effects
from analysis.microstates.steps.statistics.own_maps import OwnMaps, own_maps
from analysis.microstates.steps.statistics.reliability import halves, split_half

# What is tested, by family, with the names in figures. `p_all_measures` holds across a family.
FAMILIES = (MEASURES, MEAN_GFP | SEQUENCE_MEASURES, COMPLEXITY)
TITLES = {name: title for family in FAMILIES for name, title in family.items()}


@dataclass(frozen=True, eq=False)
class Statistics:
    settings: MicrostateSettings
    outlines: tuple[Outline, ...]
    channels: tuple[Channel, ...]
    peaks: Peaks
    states: States
    segmentations: tuple[Segmentation, ...]
    parts: tuple[Part, ...]
    dynamics: Dynamics
    design: Design

    def values(self, name: str) -> pd.DataFrame:
        """(parts) × (measure, map), for the family of this measure."""
        return self._values(name, self.parts, self.dynamics)

    def effects(self, name: str) -> pd.DataFrame:
        """Every term of the design, tested on the family of this measure."""
        return find_effects(self.values(name), self.design, *self._permutations)

    @cached_property
    def main_effects(self) -> pd.DataFrame:
        return self.effects("coverage")

    @cached_property
    def all_effects(self) -> pd.DataFrame:
        return pd.concat([self.effects(next(iter(x))) for x in FAMILIES], ignore_index=True)

    @cached_property
    def complexity(self) -> pd.DataFrame:
        return self._complexity(self.parts)

    @cached_property
    def transitions(self) -> pd.DataFrame:
        return transition_effects(self.dynamics, self.design, *self._permutations)

    @cached_property
    def own_maps(self) -> OwnMaps:
        search = Search.of(self.settings)
        return own_maps(self.peaks, self.parts, self.states.maps, self.channels, search)

    @cached_property
    def own_maps_table(self) -> pd.DataFrame:
        own, names = self.own_maps, self.states.names
        who = self.dynamics.sequences[["recording", "subject", "condition"]]
        who = who.loc[who.index.repeat(len(names))].reset_index(drop=True)
        who["map"], who["r_with_group"] = np.tile(names, len(own.maps)), own.likeness.ravel()
        who["outlier"] = np.repeat(own.outliers, len(names))
        maps = pd.DataFrame(own.maps.reshape(len(who), -1), columns=[c.name for c in self.channels])
        return pd.concat([who, maps], axis=1)

    @cached_property
    def topographies(self) -> pd.DataFrame:
        return tanova(self.own_maps.maps, self.states.names, self.design, *self._permutations)

    @cached_property
    def reliability(self) -> pd.DataFrame:
        def of(parts: tuple[Part, ...]) -> pd.DataFrame:
            model = self.settings.expected_transitions
            own = measure(self.outlines, self.segmentations, parts, self.states, self.peaks, model)
            return pd.concat([self._values(next(iter(x)), parts, own) for x in FAMILIES], axis=1)

        return split_half(*map(of, halves(self.parts)))

    @property
    def _permutations(self) -> tuple[int, int]:
        return self.settings.n_permutations, self.settings.seed

    def _complexity(self, parts: tuple[Part, ...]) -> pd.DataFrame:
        return complexity(self.outlines, self.segmentations, parts, len(self.states.names))

    def _values(self, name: str, parts: tuple[Part, ...], dynamics: Dynamics) -> pd.DataFrame:
        if name not in COMPLEXITY:
            return dynamics.wide(next(family for family in FAMILIES if name in family))
        columns = pd.MultiIndex.from_product([COMPLEXITY, [ALL_MAPS]], names=["measure", "map"])
        return self._complexity(parts).set_axis(columns, axis=1)
