"""The settings of seizure detection."""

from typing import ClassVar, Literal

from analysis.core.errors import UserError
from analysis.core.settings import (
    MAIN,
    Settings,
    filter_setting,
    high_pass_setting,
    low_pass_setting,
    seed_setting,
    setting,
)
from analysis.io.meanings import choices, meanings_setting

LONGEST_WINDOW_S = 60


class SeizureSettings(Settings):
    """A saved model brings its own filter, windows, features and classifier."""

    paper: ClassVar = {
        "classifier": "kNN",
        "features": "paper",
        "validation": "random",
        "per_patient": True,
        "n_channels": 3,
        "pool_channels": False,
        "reference": "as recorded",
        "amplitude": "absolute",
        "n_neighbours": 1,
        "balance": False,
        "hold_back": False,
        "min_windows": 1,
        "low_pass_hz": 120.0,
        "notch": "50 Hz",
        "resample_hz": 0.0,
    }
    added: ClassVar = {
        "label_meanings": (),
        "reference": "as recorded",
        "task": "auto",
        "alarm_score": 10.0,
        "hold_back": False,
    }

    task: Literal["auto", "scan", "model"] = setting(
        "auto",
        "Task",
        "Scan searches without labels. Model trains one on the labels, or applies the one that is "
        "loaded. Auto scans where there is neither a labelled seizure nor a model.",
        group=MAIN,
    )
    alarm_score: float = setting(
        10.0,
        "Alarm from",
        "A candidate of the scan is an alarm from this score up.",
        bounds=(1, 20),
        step=0.5,
        usual=(6, 14),
        group=MAIN,
    )
    classifier: Literal["extra trees", "kNN", "SVM", "C4.5"] = setting(
        "extra trees",
        "Classifier",
        "An ensemble of randomised trees, or one of the paper's three: nearest neighbours, a "
        "support vector machine and a C4.5 decision tree.",
        group=MAIN,
    )
    validation: Literal["auto", "patient", "recording", "time", "random"] = setting(
        "auto",
        "Validation",
        "What is kept out of training: patients, recordings, blocks of time or random windows. "
        "Auto is the strictest that the data allows. Random folds leak.",
        group=MAIN,
    )
    features: Literal["recommended", "paper"] = setting(
        "recommended",
        "Features",
        "Of each IMF. Recommended: log SD, relative SD, zero-crossing rate, kurtosis and mobility. "
        "Paper: minimum, maximum, mean, SD and energy.",
        group=MAIN,
    )
    threshold: float = setting(
        0.5,
        "Threshold",
        "A window is called a seizure from this probability up.",
        bounds=(0.01, 0.99),
        step=0.01,
        group=MAIN,
    )
    min_windows: int = setting(
        3,
        "Windows in a row",
        "This many seizure windows in a row make an event.",
        bounds=(1, 12),
        group="Windows and EMD",
    )

    window_s: float = setting(
        10.0,
        "Window",
        "The stretch of signal that is classified at a time.",
        unit="s",
        bounds=(1, LONGEST_WINDOW_S),
        step=1,
        group="Windows and EMD",
    )
    overlap: float = setting(
        50.0,
        "Overlap",
        "How much of a window the next one shares.",
        unit="%",
        bounds=(0, 90),
        step=5,
        group="Windows and EMD",
    )
    n_imfs: int = setting(
        4,
        "IMFs",
        "How many intrinsic mode functions give features, from the fastest down.",
        bounds=(1, 8),
        group="Windows and EMD",
    )
    n_sifts: int = setting(
        10,
        "Sifts",
        "How often the mean envelope is subtracted to make one IMF.",
        bounds=(1, 50),
        group="Windows and EMD",
    )
    engine: Literal["compiled", "PyEMD"] = setting(
        "compiled",
        "EMD engine",
        "Both give the same IMFs. PyEMD, the reference, is far slower.",
        group="Windows and EMD",
    )

    channels: tuple[str, ...] = setting(
        (),
        "Channels",
        "The channels to use, such as those near the focus. Empty is all EEG.",
        group="Channels",
        channels=True,
    )
    n_channels: int = setting(
        0,
        "Best channels",
        "Where none is named, keep this many: those that grow most in the training folds' "
        "seizures.",
        bounds=(0, 64),
        zero="all",
        group="Channels",
    )
    pool_channels: bool = setting(
        True,
        "Pool the channels",
        "Use each feature's 10th, 50th and 90th percentile over channels, so that any montage "
        "fits. Otherwise each channel has features of its own.",
        group="Channels",
    )
    reference: Literal["average", "as recorded"] = setting(
        "average",
        "Reference",
        "Average makes the result independent of the recording's reference. It needs six EEG "
        "channels that are not bipolar, and a few bad ones do not spread.",
        group="Channels",
    )
    amplitude: Literal["background", "auto", "absolute", "relative"] = setting(
        "background",
        "Amplitude",
        "Background takes every feature relative to the recording's own quiet windows, so that a "
        "model travels. Absolute keeps µV. Relative scales each channel by the patient's baseline. "
        "Auto trains on µV. With a model of µV, auto and background rescale a recording of five "
        "minutes or more whose baseline is unlike the training data's.",
        group="Channels",
    )

    per_patient: bool = setting(
        False,
        "A model for each patient",
        "Train and test within each patient, as the paper does. Ignored when patients are left "
        "out.",
        group="Training",
    )
    hold_back: bool = setting(
        True,
        "Ask the scan",
        'Lower the odds of a seizure where the scan finds none. Needs "Amplitude" background.',
        group="Training",
    )
    n_folds: int = setting(
        10,
        "Folds",
        "For random folds, and for more than 20 patients, recordings or seizures.",
        bounds=(2, 20),
        group="Training",
    )
    balance: bool = setting(
        True,
        "Balance the classes",
        "Give the few seizure windows as much weight as the rest, in the SVM and extra trees.",
        group="Training",
    )
    n_trees: int = setting(
        100,
        "Trees",
        "The size of the extra-trees ensemble.",
        bounds=(10, 1000),
        step=10,
        group="Training",
    )
    n_neighbours: int = setting(5, "Neighbours", "The k of kNN.", bounds=(1, 50), group="Training")
    svm_c: float = setting(
        1.0,
        "SVM cost",
        "Higher fits the training windows more closely.",
        bounds=(0.01, 100),
        step=0.5,
        group="Training",
    )
    confidence: float = setting(
        0.25,
        "C4.5 confidence",
        "Lower prunes the tree harder.",
        bounds=(0.01, 0.5),
        step=0.01,
        group="Training",
    )

    filter: bool = filter_setting()
    high_pass_hz: float = high_pass_setting(0.5)
    low_pass_hz: float = low_pass_setting(45.0)
    notch: Literal["50 and 60 Hz", "50 Hz", "60 Hz", "off"] = setting(
        "50 and 60 Hz", "Notch", "The mains hum to remove, with its harmonics.", group="Filter"
    )
    resample_hz: float = setting(
        128.0,
        "Model rate",
        "Faster recordings are resampled to this rate, since the rate decides which rhythm lands "
        "in which IMF. Off uses the slowest recording's rate.",
        unit="Hz",
        bounds=(0, 2048),
        step=1,
        zero="off",
        smallest=16,
        group="Filter",
    )

    seizure_labels: tuple[str, ...] = setting(
        (),
        "Other seizure labels",
        "Annotations or conditions that also mean a seizure, besides seizure, sz and ictal.",
    )
    label_meanings: tuple[str, ...] = meanings_setting("seizure")
    seed: int = seed_setting()

    @property
    def meanings(self) -> tuple[str, ...]:
        """All that the user has said of labels, as `description=meaning`."""
        return (*(f"{text}=seizure" for text in self.seizure_labels), *self.label_meanings)

    @property
    def describes(self) -> str:
        """The amplitudes to train on. The paper's features have no background but their scale."""
        if self.amplitude == "background" and self.features == "paper":
            return "relative"
        return "absolute" if self.amplitude == "auto" else self.amplitude

    def check(self) -> None:
        choices(self.label_meanings, "seizure")
        if self.filter and 0 < self.low_pass_hz <= self.high_pass_hz:
            raise UserError(
                f"The high-pass ({self.high_pass_hz:g} Hz) must lie below the low-pass "
                f"({self.low_pass_hz:g} Hz). Change one of them."
            )
