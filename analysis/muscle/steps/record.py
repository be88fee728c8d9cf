"""One recording's way through the steps. Each is computed when something first asks for it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.arrays import Array
from analysis.cleaning import subtract
from analysis.errors import UserError
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.adaptive import estimate_bursts
from analysis.muscle.steps.bursts import Bursts, find_bursts, measure_levels
from analysis.muscle.steps.check import Check, check_cleaning
from analysis.muscle.steps.elimination import Elimination, eliminate
from analysis.muscle.steps.eyes import Eyes, find_eyes, remove_eyes
from analysis.muscle.steps.labels import AUTOMATIC, Labels, given_labels, true_labels
from analysis.muscle.steps.prepare import find_components, paper_copy, usable_eeg, without_drift
from analysis.muscle.steps.removal import gated_components
from analysis.muscle.steps.separation import Separation
from analysis.muscle.steps.windows import Windows, label_windows, window_features
from analysis.muscle.truth import planted_kinds
from analysis.recording import Recording
from analysis.text import count

MIN_WINDOWS, MIN_A_CLASS = 10, 2


@dataclass(frozen=True, eq=False)
class Cleaning:
    """Adaptive removal needs neither components nor a classifier, so it does not wait for them."""

    before: Recording  # with any simulated noise added
    settings: MuscleSettings

    @cached_property
    def eyes(self) -> Eyes | None:
        s, eeg = self.settings, usable_eeg(self.before)
        return find_eyes(self.before, eeg, s.band, s.tdsep_lags_ms) if s.tdsep else None

    @property
    def eye_components(self) -> tuple[int, ...]:
        return self.eyes.chosen(self.settings.eye_correlation) if self.eyes else ()

    @cached_property
    def _without_eyes(self) -> tuple[Recording, Recording | None]:
        eeg = usable_eeg(self.before)
        if self.eyes and self.eye_components:
            return remove_eyes(eeg, self.eyes, self.eye_components, self.settings.band)
        return eeg, None

    @property
    def eeg(self) -> Recording:
        """The good EEG channels after TDSEP, at their own rate."""
        return self._without_eyes[0]

    @cached_property
    def working(self) -> Recording:
        """The same at 200 Hz, filtered."""
        return self._without_eyes[1] or paper_copy(self.eeg, self.settings.band)

    @cached_property
    def given(self) -> Labels | None:
        s = self.settings
        used = s.use_labels and s.add_noise == "none"
        return given_labels(self.before, s.label_meanings) if used else None

    @cached_property
    def bursts(self) -> Bursts:
        s, labelled = self.settings, self.given.spans if self.given else None
        levels = measure_levels(self.eeg)
        return find_bursts(levels, s.threshold, s.smallest_s, s.spare_faint, labelled)

    @cached_property
    def labels(self) -> Labels:
        """What the windows are labelled from."""
        truth = true_labels(self.before) if self.settings.use_labels else None
        return self.given or truth or Labels(AUTOMATIC, self.bursts.spans)

    @cached_property
    def components(self) -> Separation:
        return find_components(self.working)

    @cached_property
    def windows(self) -> Windows:
        return label_windows(self.working, self.settings.window_s, self.labels.spans)

    @cached_property
    def features(self) -> Array:
        s = self.settings
        return window_features(self.working, self.components, s.window_s, s.lags_ms)

    @property
    def obstacle(self) -> str:
        """Why no classifier can be trained, if so."""
        n, noisy, length = len(self.windows), self.windows.noisy.sum(), self.settings.window_s
        if n < MIN_WINDOWS:
            return (
                f"The classifier needs at least {MIN_WINDOWS} windows, which is "
                f"{MIN_WINDOWS * length:g} s in unbroken pieces of {length:g} s, and there are "
                f'{n}. Shorten "Window" or use a longer recording. Adaptive removal needs no '
                "classifier."
            )
        if min(noisy, n - noisy) < MIN_A_CLASS:
            return (
                f"The classifier needs at least {MIN_A_CLASS} noisy and {MIN_A_CLASS} clean "
                f"windows, and by {self.labels.source} there are {noisy} noisy and {n - noisy} "
                'clean. Mark both kinds, or shorten "Window".'
            )
        return ""

    @cached_property
    def elimination(self) -> Elimination:
        if self.obstacle:
            raise UserError(f"{self.before.name}: {self.obstacle}")
        s = self.settings
        return eliminate(self.features, self.windows.noisy, s.ranking, s.n_trees, s.n_folds, s.seed)

    @cached_property
    def n_features(self) -> int:
        return self.elimination.chosen_size(self.settings.n_features)

    @cached_property
    def overruled(self) -> dict[int, bool]:
        """The user's decisions, on the components that exist."""
        decisions = self.settings.overruled(self.before.name)
        return {i: remove for i, remove in decisions.items() if i < len(self.components)}

    @cached_property
    def removed(self) -> tuple[int, ...]:
        """The components that are zeroed: the method's choice, as the user has overruled it."""
        s, chosen = self.settings, set[int]()
        if s.uses_classifier and (len(self.windows) < MIN_WINDOWS or not self.obstacle):
            chosen = set(self.elimination.components(self.n_features))
        elif s.removal != "adaptive" and s.n_components:
            if s.n_components > (n := len(self.components)):
                raise UserError(
                    f"{self.before.name} has {count(n, 'component')}, so at most {n} of the "
                    f"least autocorrelated can be removed; got {s.n_components}."
                )
            chosen = set(range(n - s.n_components, n))
        return tuple(sorted(i for i in {*chosen, *self.overruled} if self.overruled.get(i, True)))

    @cached_property
    def after(self) -> Recording:
        artifact = self._muscle()
        if self.eye_components:
            artifact = artifact + usable_eeg(self.before).data - self.eeg.data
        return subtract(self.before, artifact, planted_kinds(self.settings))

    @cached_property
    def check(self) -> Check | None:
        return check_cleaning(usable_eeg(self.before), self.after.data[self.before.indices()])

    @cached_property
    def working_after(self) -> Recording:
        after = replace(self.eeg, data=self.after.data[self.before.indices()])
        return paper_copy(after, self.settings.band)

    def _muscle(self) -> Array:
        s, eeg, rows = self.settings, self.eeg, list(self.removed)
        if s.removal == "everywhere":
            return self.components.project(without_drift(eeg, s.band[0]), rows)
        frames, noisy = self.bursts.frames, self.bursts.noisy
        if s.removal == "gated":
            return gated_components(eeg.data, self.components, rows, frames, noisy, s.protect_hz)
        artifact = estimate_bursts(eeg, self.bursts, s.protect_hz, s.strength)
        if not self.overruled:
            return artifact
        # A kept component gets back what the filter took. A removed one goes from end to end.
        always = np.ones(len(frames), dtype=bool)
        forced = gated_components(eeg.data, self.components, rows, frames, always, s.protect_hz)
        return artifact - self.components.project(artifact, list(self.overruled)) + forced
