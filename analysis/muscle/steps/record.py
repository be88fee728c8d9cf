"""What each step made of one recording."""

from dataclasses import dataclass, replace
from functools import cached_property

from analysis.core.arrays import Array
from analysis.core.recording import Annotation, Recording
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.adaptive import Filter
from analysis.muscle.steps.bursts import Bursts
from analysis.muscle.steps.check import Check
from analysis.muscle.steps.components import Sources
from analysis.muscle.steps.elimination import Elimination
from analysis.muscle.steps.eyes import Eyes, find_eyes
from analysis.muscle.steps.labels import Labels
from analysis.muscle.steps.prepare import Copy, paper_copy, usable_eeg
from analysis.muscle.steps.separation import Separation
from analysis.muscle.steps.windows import Windows
from analysis.muscle.truth import planted_kinds


@dataclass(frozen=True, eq=False)
class Cleaning:
    settings: MuscleSettings
    before: Recording  # with any simulated noise added
    eyes: Eyes | None
    eye_components: tuple[int, ...]
    eeg: Recording  # the good EEG channels after TDSEP, at their own rate
    given: Labels | None  # the user's or the file's
    bursts: Bursts
    filter: Filter | None  # of adaptive removal
    labels: Labels  # what the windows are labelled from
    sources: Sources
    removed: tuple[int, ...]  # the BSS-CCA components that were zeroed
    after: Recording
    check: Check | None

    @property
    def paper_eyes(self) -> Eyes | None:
        """What TDSEP finds, whether or not it was removed."""
        s, eeg = self.settings, usable_eeg(self.before)
        return self.eyes or find_eyes(self.before, eeg, s.band, s.tdsep_lags_ms)

    @property
    def working(self) -> Recording:
        return self.sources.working

    @property
    def components(self) -> Separation:
        return self.sources.components

    @property
    def windows(self) -> Windows:
        return self.sources.windows

    @property
    def features(self) -> Array:
        return self.sources.features

    @property
    def obstacle(self) -> str:
        return self.sources.obstacle

    @property
    def elimination(self) -> Elimination:
        return self.sources.elimination

    @property
    def overruled(self) -> dict[int, bool]:
        return self.sources.overruled

    @property
    def rhythms(self) -> tuple[Annotation, ...]:
        """The parts of bursts in which the filter spared a brain rhythm."""
        return self.bursts.frames.spans(self.filter.rhythms, "rhythm") if self.filter else ()

    @property
    def n_features(self) -> int:
        return self.elimination.chosen_size(self.settings.n_features)

    @property
    def kinds(self) -> tuple[str, ...]:
        return planted_kinds(self.settings)

    @cached_property
    def working_after(self) -> Recording:
        return paper_copy(self._eeg_after, self.settings.band)

    def copy_of(self, signals: Array | None = None) -> Copy:
        """The working copy of these good EEG channels, or of the cleaned ones."""
        eeg = self._eeg_after if signals is None else replace(self.eeg, data=signals)
        return Copy.of(eeg, self.settings.band, self.sources.copy.streams)

    @cached_property
    def _eeg_after(self) -> Recording:
        return replace(self.eeg, data=self.after.eeg().data)
