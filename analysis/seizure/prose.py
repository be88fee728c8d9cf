"""The methods paragraph and its references."""

from analysis.core.text import count, listing
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.classifiers.learners import CLASSIFIERS
from analysis.seizure.steps.features import Layout
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.validation import Validation
from analysis.seizure.steps.windows import Extraction

DISCLAIMER = "For teaching and research. It is not a medical device, and not for diagnosis."
REFERENCES = (
    "Özdemir N, Duman F, Yıldırım E. Ampirik kip ayrışımı yoluyla epileptik nöbet teşhisi "
    "[Seizure detection via empirical mode decomposition].",
    "Huang NE et al. (1998). The empirical mode decomposition and the Hilbert spectrum for "
    "nonlinear and non-stationary time series analysis. Proc R Soc Lond A 454, 903–995.",
    "Quinlan JR (1993). C4.5: Programs for Machine Learning. Morgan Kaufmann.",
    "Dan J et al. (2024). SzCORE: Seizure Community Open-Source Research Evaluation framework for "
    "the validation of electroencephalography-based automated seizure detection algorithms. "
    "Epilepsia.",
)
_FEATURES = {
    "paper": "minimum, maximum, mean, standard deviation and energy",
    "recommended": "log standard deviation, standard deviation relative to the window's, "
    "zero-crossing rate, log kurtosis and Hjorth mobility",
}
_LEFT_OUT = {
    "patient": "that kept each patient's windows together",
    "recording": "that kept each recording's windows together",
    "time": "of consecutive windows, with overlapping windows removed from training",
    "random": "of windows drawn at random, which lets neighbouring windows leak into training",
}
_RELATIVE = "each channel was scaled by the lower quartile of its windows' standard deviations"


def training_text(
    settings: SeizureSettings, how: Extraction, validation: Validation, unseen_patients: bool
) -> str:
    s = settings
    learner = {
        "kNN": f"a {s.n_neighbours}-nearest-neighbour classifier",
        "SVM": f"a support vector machine (RBF kernel, C = {s.svm_c:g})",
        "C4.5": f"a C4.5 tree (Quinlan, 1993; confidence {s.confidence:g})",
        "extra trees": f"{s.n_trees} extremely randomised trees",
    }[s.classifier]
    learner += " with balanced class weights" * (
        s.balance and s.classifier in ("SVM", "extra trees")
    )
    within = ", within each patient" * (s.per_patient and validation.scheme != "patient")
    if validation.scheme == "patient" and not unseen_patients:
        within = ", though it was not confirmed which recordings are of one patient"
    sentences = [_features_text(how, Layout(s.features, s.pool_channels, s.channels))]
    if s.n_channels and not s.channels:
        sentences.append(
            f"In each training fold, up to {count(s.n_channels, 'channel')} were chosen by the "
            "rise of their amplitude in seizures."
        )
    if s.amplitude == "relative":
        sentences.append(f"Within each patient, {_RELATIVE}.")
    sentences.append(
        f"Windows lying at least half in a seizure were told from the rest by {learner}, "
        f"trained on at most {CLASSIFIERS[s.classifier]:,} windows of each class (seed {s.seed}). "
        f"Validation used {len(validation.folds)} folds {_LEFT_OUT[validation.scheme]}{within}; "
        "all scaling was fitted to the training folds."
    )
    return " ".join([*sentences, _events_text(s, scored=True)])


def detection_text(
    settings: SeizureSettings, how: Extraction, model: Model, n_rescaled: int, scored: bool
) -> str:
    layout = Layout(
        model.layout.kind, model.layout.pooled, settings.channels or model.layout.channels
    )
    sentences = [_features_text(how, layout)]
    if n_rescaled:
        sentences.append(f"In {count(n_rescaled, 'recording')}, {_RELATIVE}.")
    sentences.append(f"A previously trained model ({model.classifier.name}) scored each window.")
    return " ".join([*sentences, _events_text(settings, scored)])


def _features_text(how: Extraction, layout: Layout) -> str:
    band = how.band
    filters = [
        *[f"high-pass {band.high_pass_hz:g} Hz"] * bool(band.high_pass_hz),
        *[f"low-pass {band.low_pass_hz:g} Hz"] * bool(band.low_pass_hz),
        *(f"notch {hum:g} Hz" for hum in band.notches_hz),
    ]
    filtered = f", filtered without phase shift ({', '.join(filters)})" if filters else ""
    filtered += ", referenced to the 10% trimmed mean of all EEG channels" * band.average
    channels = f"Channels {listing(layout.channels, 64)} were" if layout.channels else "EEG was"
    pooled = ", pooled over channels as the 10th, 50th and 90th percentiles" * layout.pooled
    return (
        "Seizures were detected from empirical mode decomposition, after Özdemir, Duman and "
        f"Yıldırım. {channels} taken at {band.sfreq:g} Hz{filtered} and cut into "
        f"{how.window_s:g} s windows every {how.step_s:g} s. Each channel of each window was "
        f"decomposed (Huang et al., 1998) into {count(how.n_imfs, 'intrinsic mode function')}, "
        f"with {count(how.n_sifts, 'sift')} each. The features were their "
        f"{_FEATURES[layout.kind]}{pooled}."
    )


def _events_text(settings: SeizureSettings, scored: bool) -> str:
    return (
        f"An event was a run of at least {count(settings.min_windows, 'window')} with a "
        f"probability of {settings.threshold:g} or more."
    ) + " Events were scored by the SzCORE rules (Dan et al., 2024)." * scored
