"""The settings of the eye-artifact method."""

from typing import ClassVar, Literal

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


class OcularSettings(Settings):
    """The defaults are `recommended`; `OcularSettings.preset("paper")` follows Barua et al."""

    neighbours: int = setting(
        7,
        "Cases that vote",
        "How many of the nearest cases decide a component's class. Nearer cases weigh more.",
        bounds=(1, 25),
        group=MAIN,
    )
    removal: Literal["where it occurs", "whole epochs"] = setting(
        "where it occurs",
        "Removal",
        "Subtract an ocular component only while it is large and "
        "only in its band, or all of it throughout each epoch in which it is ocular.",
        group=MAIN,
    )
    threshold: float = setting(
        4.0,
        "Threshold",
        "An ocular component is removed where it exceeds this many standard "
        "deviations of its quiet stretches. Lower removes more.",
        unit="SD",
        bounds=(0, 10),
        step=0.25,
        group=MAIN,
    )
    artifact_below_hz: float = setting(
        12.0,
        "Remove below",
        "Faster activity in an ocular component is kept.",
        unit="Hz",
        bounds=(0, 40),
        step=1,
        zero="off",
        group=MAIN,
    )

    spare_rhythms: bool = setting(
        True,
        "Spare rhythms",
        "Leave an ocular component in while it holds a run of waves, as frontal delta and "
        "seizures do. Turn off to remove eyelid flutter that never pauses.",
        group=MAIN,
    )

    ica: Literal["recording", "epoch"] = setting(
        "recording",
        "One ICA for each",
        "A whole recording gives ICA far more data than an epoch.",
        group="ICA",
    )
    algorithm: Literal["Picard", "FastICA"] = setting(
        "Picard",
        "Algorithm",
        "Both seek the same components. Picard needs no chance to start.",
        group="ICA",
    )
    n_components: int = setting(
        0,
        "Components",
        "At most this many, and never more than the data's rank. Auto takes as "
        "many as the amount of data supports, up to 20.",
        bounds=(0, 64),
        zero="auto",
        smallest=2,
        usual=(4, 19),
        group="ICA",
    )
    epoch_s: float = setting(
        3.0,
        "Epoch",
        "Each component is classified once in each epoch.",
        unit="s",
        bounds=(1, 10),
        step=0.5,
        group="ICA",
    )
    skip_bursts: bool = setting(
        True,
        "Skip huge bursts",
        "Leave bursts far larger than any blink out of the analysis, "
        "so that they cannot take over the ICA.",
        group="ICA",
    )

    features: Literal["extended", "paper"] = setting(
        "extended",
        "Features",
        "The paper's eight, or those with scalp, band and shape features.",
        group="Cases",
    )
    working_rate_hz: int = setting(
        100,
        "Working rate",
        "Features are computed at this rate, so that one library fits any "
        "recording. At a rate that no preset uses, a library is simulated first, which is slow.",
        unit="Hz",
        bounds=(64, 512),
        group="Cases",
    )
    n_clusters: int = setting(
        4,
        "Clusters",
        "Each epoch's dendrogram is cut into this many, to seed a library.",
        bounds=(2, 8),
        group="Cases",
    )

    filter: bool = filter_setting()
    high_pass_hz: float = high_pass_setting(0.5)
    low_pass_hz: float = low_pass_setting(30.0)

    add_artifacts: Literal["off", "free", "blinks", "saccades", "pursuit"] = setting(
        "off",
        "Add eye artifacts",
        "Plant simulated eye activity in the recordings, to score the "
        "method against a known truth. Use recordings with little of their own.",
        group="Test",
    )
    added_size: float = setting(
        1.0,
        "Their size",
        "Relative to ordinary eye artifacts.",
        unit="×",
        bounds=(0.1, 4),
        step=0.1,
        group="Test",
    )

    revision: Literal["0.2.0", "0.1.0"] = setting(
        "0.2.0",
        "Revision",
        "0.1.0 repeats that release, with its built-in library, its epochs, its shorter ICA and "
        "its wider margins around each event.",
    )
    seed: int = seed_setting()
    corrections: tuple[str, ...] = setting(
        (),
        "Corrections",
        "Components relabelled on the page, or with `result.corrected`.",
        group=HIDDEN,
    )

    added: ClassVar = {"spare_rhythms": False, "revision": "0.1.0"}
    paper: ClassVar = {
        "neighbours": 1,
        "n_clusters": 2,
        "removal": "whole epochs",
        "ica": "epoch",
        "algorithm": "FastICA",
        "n_components": 19,
        "skip_bursts": False,
        "features": "paper",
        "working_rate_hz": 256,
        "high_pass_hz": 0.0,
        "low_pass_hz": 0.0,
        **added,
    }

    def check(self) -> None:
        top = min(self.low_pass_hz or self.working_rate_hz, self.working_rate_hz / 2)
        if self.high_pass_hz >= top:
            raise UserError(
                f"The high-pass ({self.high_pass_hz:g} Hz) must lie below the low-pass and below "
                "half the working rate. Lower it."
            )
