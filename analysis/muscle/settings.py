"""The settings of the muscle method."""

import re
from typing import ClassVar, Literal, Self

from analysis.core.errors import UserError
from analysis.core.settings import (
    HIDDEN,
    MAIN,
    Settings,
    filter_setting,
    high_pass_setting,
    low_pass_setting,
    seed_setting,
    setting,
)
from analysis.io.meanings import choices, meanings_setting

BURSTS, LABELS, CLASSIFIER = "Bursts", "Windows and labels", "Choosing components"
FILTER, EYES, NOISE = "Adaptive filter", "Eyes (TDSEP)", "Simulated noise"


class MuscleSettings(Settings):
    removal: Literal["adaptive", "gated", "everywhere"] = setting(
        "adaptive",
        "Removal",
        "Adaptive fits a filter to each burst. Gated zeroes the chosen components in bursts only, "
        "above the protected band. Everywhere zeroes them outright, as in the paper.",
        group=MAIN,
    )
    threshold: float = setting(
        4.0,
        "Burst threshold",
        "How far a channel's 24–46 Hz power must rise over its quiet level. Lower finds more.",
        unit="×",
        bounds=(1.5, 30),
        step=0.5,
        usual=(1.5, 16),
        group=MAIN,
    )
    protect_hz: float = setting(
        10.0,
        "Protect up to",
        "Slower rhythms, such as most seizures, are left alone. Not used by removal everywhere.",
        unit="Hz",
        bounds=(2, 30),
        step=1,
        group=MAIN,
    )
    steady: Literal["remove", "strongest", "leave"] = setting(
        "remove",
        "Steady muscle",
        "Muscle that never pauses. Gamma on the same channels goes with it, so leave it to study "
        "gamma. Strongest takes it only where it drowns a channel, as one long burst; so does "
        "remove with labels, or with a removal other than adaptive.",
        group=MAIN,
    )
    tdsep: bool = setting(
        False,
        "Remove eye activity first",
        "Drop the TDSEP components that follow the EOG channels, or frontal stand-ins.",
        group=MAIN,
    )
    add_noise: Literal["none", "paper", "bursts"] = setting(
        "none",
        "Add simulated noise",
        "Plant the paper's 13–38 Hz noise, or realistic bursts, in the recording, so that the "
        "cleaning is scored against a known truth. The recording's own labels are then set aside.",
        group=MAIN,
    )

    smallest_s: float = setting(
        2.0,
        "Smallest burst",
        "A burst's energy on one channel must equal this many seconds of a typical channel's EEG.",
        unit="s",
        bounds=(0, 30),
        step=0.5,
        group=BURSTS,
    )
    spare_faint: bool = setting(
        False,
        "Leave faint bursts",
        "Where a few bursts are over three times weaker than all the others, leave them in.",
        group=BURSTS,
    )
    burst_reference: Literal["average", "as recorded"] = setting(
        "average",
        "Find bursts in",
        "In the average reference, the same bursts are found whichever electrode was the "
        "reference. The output keeps its own reference.",
        group=BURSTS,
    )
    spare_rhythms: bool = setting(
        True,
        "Spare fast rhythms",
        "Muscle is broadband, so the adaptive filter leaves narrow peaks, such as a seizure's "
        "fast onset.",
        group=FILTER,
    )
    steady_size: float = setting(
        0.2,
        "Smallest steady muscle",
        "A source's 30–45 Hz RMS on its nearest channel, over a typical channel's at 4–13 Hz. "
        "Lower takes more muscle, and changes quiet EEG more.",
        unit="×",
        bounds=(0.05, 3),
        step=0.05,
        usual=(0.1, 1),
        group=FILTER,
    )
    strength: float = setting(
        1.0,
        "Strength",
        "Of the adaptive filter. 1 aims at the least error; more takes more muscle, and more EEG.",
        unit="×",
        bounds=(0.05, 20),
        step=0.05,
        group=FILTER,
    )

    use_labels: bool = setting(
        True,
        "Use labels",
        "Take muscle spans from a label file, marks or annotations. The simulator's truth labels "
        "the classifier's windows, and never tells the adaptive filter where to act.",
        group=LABELS,
    )
    label_meanings: tuple[str, ...] = meanings_setting("muscle")
    clean_bad_muscle: bool = setting(
        False,
        "Clean BAD_muscle spans",
        "Treat annotations such as MNE's BAD_muscle as muscle labels, and rename them so. "
        "Otherwise they are left alone, like every bad span.",
        group=LABELS,
    )
    window_s: float = setting(
        5.0,
        "Window",
        "The length of the windows that are labelled noisy or clean.",
        unit="s",
        bounds=(0.5, 30),
        step=0.5,
        group=LABELS,
    )
    lags_ms: float = setting(
        5.0,
        "Autocorrelation up to",
        "The feature sums the lags from 5 ms to this. The paper uses 5 and also tries 25 to 50.",
        unit="ms",
        bounds=(5, 50),
        step=5,
        group=LABELS,
    )

    ranking: Literal["forest", "mcfs"] = setting(
        "forest",
        "Feature ranking",
        "The forest's out-of-bag permutation importance, or multi-cluster feature selection.",
        group=CLASSIFIER,
    )
    n_features: int = setting(
        0,
        "Features kept",
        "The components of this many top features go. Auto is the fewest within 0.02 of the best "
        "MCC.",
        bounds=(0, 512),
        zero="auto",
        group=CLASSIFIER,
    )
    n_components: int = setting(
        0,
        "Least autocorrelated",
        "Remove this many of the last components, instead of the classifier's choice. Not used by "
        "adaptive removal.",
        bounds=(0, 256),
        zero="off",
        group=CLASSIFIER,
    )
    n_trees: int = setting(
        100, "Trees", "In each random forest.", bounds=(10, 1000), step=10, group=CLASSIFIER
    )
    n_folds: int = setting(
        5,
        "Folds",
        "Blocks of consecutive windows, each held out in turn.",
        bounds=(2, 10),
        group=CLASSIFIER,
    )

    eye_correlation: float = setting(
        0.7,
        "Eye correlation",
        "A component goes when it correlates this well with an eye channel below 8 Hz.",
        bounds=(0.1, 1),
        step=0.05,
        group=EYES,
    )
    tdsep_lags_ms: float = setting(
        100.0,
        "TDSEP lags up to",
        "Covariances 5 ms apart, up to this lag, are diagonalised.",
        unit="ms",
        bounds=(5, 250),
        step=5,
        group=EYES,
    )

    noise_channels: tuple[str, ...] = setting(
        (),
        "Noisy channels",
        "Where the paper's noise goes. If empty: Fp1, Fp2, T7, T8 and F7, or else up to five "
        "spread over the list.",
        channels=True,
        group=NOISE,
    )
    noise_snr_db: float = setting(
        -5.0,
        "SNR",
        "Of the paper's noise on its first two channels.",
        unit="dB",
        bounds=(-30, 20),
        step=1,
        group=NOISE,
    )
    noise_step_db: float = setting(
        5.0,
        "SNR step",
        "The third, fourth and fifth channels are each this much noisier; then the series repeats.",
        unit="dB",
        bounds=(0, 10),
        step=1,
        group=NOISE,
    )
    burst_size: float = setting(
        1.0,
        "Burst size",
        "Of simulated bursts. At 1 they reach about 2.5 times the EEG's RMS.",
        unit="×",
        bounds=(0.1, 8),
        step=0.1,
        group=NOISE,
    )

    filter: bool = filter_setting()
    high_pass_hz: float = high_pass_setting(1.0)
    low_pass_hz: float = low_pass_setting(45.0)
    seed: int = seed_setting()

    keep_rank: bool = setting(
        True,
        "Keep the rank",
        "An interpolated channel stays the same mix of the others, and an average reference stays "
        "one. Off repeats release 0.1.0.",
        group=HIDDEN,
    )
    remove_components: tuple[str, ...] = setting(
        (),
        "Components to remove",
        "Overrules the method: numbers from 1, as 7 for every recording or name:7 for one.",
        group=HIDDEN,
    )
    keep_components: tuple[str, ...] = setting(
        (),
        "Components to keep",
        "Overrules the method: written like the components to remove.",
        group=HIDDEN,
    )

    paper: ClassVar = {"removal": "everywhere", "tdsep": True}
    added: ClassVar = {
        "label_meanings": (),
        "steady": "strongest",
        "steady_size": 0.2,
        "burst_reference": "as recorded",
        "spare_rhythms": False,
        "keep_rank": False,
    }

    def check(self) -> None:
        choices(self.label_meanings, "muscle")
        for entry in (*self.remove_components, *self.keep_components):
            if not re.fullmatch(r"(?s)(.+:)?[1-9][0-9]{0,3}", entry):
                raise UserError(
                    f"A component is a number from 1, such as 7 or name:7; got {entry!r}."
                )
        if both := set(self.remove_components) & set(self.keep_components):
            raise UserError(f"Component {min(both)} is both removed and kept. Choose one.")
        if self.filter and self.high_pass_hz >= min(self.low_pass_hz or 13, 13):
            raise UserError(
                "The high-pass must lie below the low-pass, and below the muscle band's 13 Hz; "
                f"got {self.high_pass_hz:g} Hz. Lower it."
            )

    @property
    def band(self) -> tuple[float, float]:
        """The edges of the working copy's filter. Zero is none."""
        return (self.high_pass_hz, self.low_pass_hz) if self.filter else (0.0, 0.0)

    @property
    def uses_classifier(self) -> bool:
        return self.removal != "adaptive" and not self.n_components

    def overruled(self, name: str) -> dict[int, bool]:
        """Whether to remove each overruled component of one recording, by index from 0."""
        decisions: dict[int, bool] = {}
        for owner in ("", _owner(name)):  # its own entries win
            for entries, remove in ((self.keep_components, False), (self.remove_components, True)):
                parts = (entry.rpartition(":") for entry in entries)
                decisions |= {int(n) - 1: remove for who, _, n in parts if who == owner}
        return dict(sorted(decisions.items()))

    def overrule(self, name: str, index: int, remove: bool | None) -> Self:
        """Remove or keep one recording's component. None hands it back to the method."""
        own, shared = f"{_owner(name)}:{index + 1}", str(index + 1)
        dropped = (own, shared) if remove is None else (own,)
        changes = {
            field: [e for e in getattr(self, field) if e not in dropped] + [own] * (remove is value)
            for field, value in (("remove_components", True), ("keep_components", False))
        }
        return self.replace(**changes)


def _owner(name: str) -> str:
    return name.replace(",", " ").strip()  # lists are written with commas
