"""The paper's way to the muscle's components: BSS-CCA, window features and a random forest."""

from dataclasses import dataclass
from functools import cached_property

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import count
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.elimination import Elimination, eliminate
from analysis.muscle.steps.eyes import Eyes, paper_copy_without_eyes
from analysis.muscle.steps.labels import Labels
from analysis.muscle.steps.prepare import WORKING_HZ, Copy, find_components, paper_copy
from analysis.muscle.steps.separation import Separation
from analysis.muscle.steps.windows import Windows, label_windows, window_features

MIN_WINDOWS, MIN_A_CLASS = 10, 2
MOST_COPIED = 2**22  # values: 11 min of 32 channels


@dataclass(frozen=True, eq=False)
class Sources:
    """Each is computed when first asked for, as adaptive removal only shows them."""

    eeg: Recording  # before TDSEP
    eyes: Eyes | None
    eye_components: tuple[int, ...]
    labels: Labels
    settings: MuscleSettings

    @cached_property
    def working(self) -> Recording:
        """The EEG after TDSEP, at 200 Hz and filtered."""
        band = self.settings.band
        if self.eyes and self.eye_components:
            return paper_copy_without_eyes(self.eeg, self.eyes, self.eye_components, band)
        return paper_copy(self.eeg, band)

    @cached_property
    def copy(self) -> Copy:
        """`working`, which is not held whole where it is long and has no part in the cleaning."""
        s, values = self.settings, len(self.eeg.data) * self.eeg.duration * WORKING_HZ
        # Blocks are centred one by one, which changes nothing after a high-pass.
        if values > MOST_COPIED and s.removal == "adaptive" and s.band[0] and not self.eyes:
            return Copy(self.eeg, s.band, streams=True)
        return Copy(self.working, s.band)

    @cached_property
    def components(self) -> Separation:
        return find_components(self.copy)

    @cached_property
    def windows(self) -> Windows:
        return label_windows(self.copy.clock, self.settings.window_s, self.labels.spans)

    @cached_property
    def features(self) -> Array:
        s = self.settings
        return window_features(self.copy, self.components, s.window_s, s.lags_ms)

    @cached_property
    def elimination(self) -> Elimination:
        if self.obstacle:
            raise UserError(f"{self.eeg.name}: {self.obstacle}")
        s = self.settings
        return eliminate(self.features, self.windows.noisy, s.ranking, s.n_trees, s.n_folds, s.seed)

    @cached_property
    def overruled(self) -> dict[int, bool]:
        """The user's decisions, on the components that exist."""
        decisions = self.settings.overruled(self.eeg.name)
        return {i: remove for i, remove in decisions.items() if i < len(self.components)}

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


def choose_components(sources: Sources, s: MuscleSettings) -> tuple[int, ...]:
    """The components that are zeroed: the method's choice, as the user has overruled it."""
    chosen: tuple[int, ...] = ()
    # Too few windows is an error. Too few of one class leaves nothing to remove, with a caution.
    if s.uses_classifier and (len(sources.windows) < MIN_WINDOWS or not sources.obstacle):
        chosen = sources.elimination.components(sources.elimination.chosen_size(s.n_features))
    elif s.removal != "adaptive" and s.n_components:
        if s.n_components > (n := len(sources.components)):
            raise UserError(
                f"{sources.eeg.name} has {count(n, 'component')}, so at most {n} of the least "
                f"autocorrelated can be removed; got {s.n_components}."
            )
        chosen = tuple(range(n - s.n_components, n))
    overruled = sources.overruled
    return tuple(sorted(i for i in {*chosen, *overruled} if overruled.get(i, True)))
