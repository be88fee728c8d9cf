"""The methods paragraph and its references."""

from collections import Counter
from collections.abc import Sequence

from analysis.core.text import count, listing
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.classifiers.learners import CLASSIFIERS
from analysis.seizure.steps.events import Track
from analysis.seizure.steps.features import Layout
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.scan.findings import Findings
from analysis.seizure.steps.scan.review import MODEL_POINTS
from analysis.seizure.steps.validation import Validation
from analysis.seizure.steps.windows import Extraction
from analysis.seizure.truth import EventScores, WindowScores

DISCLAIMER = (
    "For teaching and research. It is not a medical device, and not for diagnosis. False alarms "
    "over days of ward EEG have not been measured."
)
REFERENCES = {  # by the words that cite them
    "Özdemir": "Özdemir N, Duman F, Yıldırım E. Ampirik kip ayrışımı yoluyla epileptik nöbet "
    "teşhisi [Seizure detection via empirical mode decomposition].",
    "Huang et al.": "Huang NE et al. (1998). The empirical mode decomposition and the Hilbert "
    "spectrum for nonlinear and non-stationary time series analysis. Proc R Soc Lond A 454, "
    "903–995.",
    "Quinlan": "Quinlan JR (1993). C4.5: Programs for Machine Learning. Morgan Kaufmann.",
    "Dan et al.": "Dan J et al. (2024). SzCORE: Seizure Community Open-Source Research Evaluation "
    "framework for the validation of electroencephalography-based automated seizure detection "
    "algorithms. Epilepsia.",
}
_FEATURES = {
    "paper": "minimum, maximum, mean, standard deviation and energy",
    "recommended": "log standard deviation, standard deviation relative to the window's, "
    "zero-crossing rate, log kurtosis and Hjorth mobility",
}
_FEATURES["background"] = (
    f"{_FEATURES['recommended']}, each less its median in the quietest windows of the surrounding "
    "ten minutes (in recordings under five minutes, of all the subject's recordings)"
)
_HELD_BACK = (
    "The odds of a seizure were divided by 3 where a scan for sustained rhythms above the "
    "background found no candidate, and by 9 where it found one that looked like normal activity "
    "or an artifact."
)
_LEFT_OUT = {
    "patient": "that kept each patient's windows together",
    "recording": "that kept each recording's windows together",
    "time": "of consecutive windows, with overlapping windows removed from training",
    "random": "of windows drawn at random, which lets neighbouring windows leak into training",
}
_RELATIVE = "each channel was scaled by the lower quartile of its windows' standard deviations"


def cited(text: str) -> tuple[str, ...]:
    return tuple(reference for words, reference in REFERENCES.items() if words in text)


def training_text(
    settings: SeizureSettings,
    how: Extraction,
    validation: Validation,
    unseen_patients: bool,
    background: bool,
    held_back: bool,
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
    sentences = [
        _features_text(
            how, Layout("background" if background else s.features, s.pool_channels, s.channels)
        )
    ]
    if s.n_channels and not s.channels:
        sentences.append(
            f"In each training fold, up to {count(s.n_channels, 'channel')} were chosen by the "
            "rise of their amplitude in seizures."
        )
    if s.describes == "relative":
        sentences.append(f"Within each patient, {_RELATIVE}.")
    sentences.append(
        f"Windows lying at least half in a seizure were told from the rest by {learner}, "
        f"trained on at most {CLASSIFIERS[s.classifier]:,} windows of each class (seed {s.seed}). "
        f"Validation used {len(validation.folds)} folds {_LEFT_OUT[validation.scheme]}{within}; "
        "all scaling was fitted to the training folds."
    )
    return " ".join([*sentences, *[_HELD_BACK] * held_back, _events_text(s, scored=True)])


def detection_text(
    settings: SeizureSettings,
    how: Extraction,
    model: Model,
    n_rescaled: int,
    scored: bool,
    held_back: bool,
) -> str:
    layout = Layout(
        model.layout.kind, model.layout.pooled, settings.channels or model.layout.channels
    )
    sentences = [_features_text(how, layout)]
    if n_rescaled and not model.background:
        sentences.append(f"In {count(n_rescaled, 'recording')}, {_RELATIVE}.")
    sentences.append(f"{_model_text(model)} scored each window.")
    return " ".join([*sentences, *[_HELD_BACK] * held_back, _events_text(settings, scored)])


def scan_text(
    settings: SeizureSettings, tracks: Sequence[Findings], model: Model | None, scored: bool
) -> str:
    montages = {
        "longitudinal bipolar leads"
        if leads.pairs
        else "channels referenced to their median"
        if leads.common
        else "the channels as recorded": None
        for leads in (track.search.leads for track in tracks)
    }
    chosen = f" (of channels {listing(settings.channels, 64)})" * bool(settings.channels)
    borrowed = sum(track.search.borrowed for track in tracks)
    sentences = [
        f"EEG was scanned for seizures without labels, in {' or '.join(montages)}{chosen}. Spectra "
        "of 3 s, taken every second up to 40 Hz, were expressed in dB above each lead's "
        "background: a low quantile of the surrounding ten minutes"
        + f" or, in {count(borrowed, 'short recording')}, of the subject's recordings"
        * bool(borrowed)
        + ". Candidates were sustained rhythms of 2–20 Hz, trains of spikes and lasting broadband "
        "rises. Their instantaneous frequency and sharpness were measured by empirical mode "
        "decomposition (Huang et al., 1998). The score added points for strength, duration, "
        "evolution, sharpness and spread, and was lowered for steady rhythms such as alpha."
    ]
    if model:
        sentences.append(
            f"{_model_text(model)} then moved each score by up to {MODEL_POINTS // 2} points, "
            "and added its own events."
        )
    sentences.append(f"Scores of {settings.alarm_score:g} or more were alarms.")
    statuses = Counter(one.status for track in tracks for one in track.candidates)
    if statuses["accepted"] or statuses["rejected"]:
        sentences.append(
            f"On visual review of {count(statuses.total(), 'candidate')}, {statuses['accepted']} "
            f"were accepted and {statuses['rejected']} rejected."
        )
    return (
        " ".join(sentences) + " Alarms were scored by the SzCORE rules (Dan et al., 2024)." * scored
    )


def _model_text(model: Model) -> str:
    name = "C4.5; Quinlan, 1993" if model.classifier.name == "C4.5" else model.classifier.name
    kind = "toy model, trained on simulated EEG" if model.simulated else "previously trained model"
    return f"A {kind} ({name})"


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


def training_finding(scheme: str, windows: WindowScores, events: EventScores) -> str:
    _, sensitivity, specificity, _ = windows.numbers()
    return (
        f"In folds {_LEFT_OUT[scheme]}, the detector {_found(events)}. Over windows, its "
        f"sensitivity was {sensitivity} and its specificity {specificity}."
    )


def detection_finding(tracks: Sequence[Track], model: Model, events: EventScores) -> str:
    n = sum(len(track.events) for track in tracks)
    text = f"{_model_text(model)} marked {count(n, 'event')} in {count(len(tracks), 'recording')}."
    if events.n_seizures:
        return f"{text} Against the labels, it {_found(events)}."
    return text + " That does not rule out a seizure." * (not n)


def scan_finding(tracks: Sequence[Findings]) -> str:
    every = [(one, track.name) for track in tracks for one in track.candidates]
    n, minutes = sum(len(t.events) for t in tracks), sum(t.scanned_s for t in tracks) / 60
    text = f"among {count(len(every), 'candidate')} in {minutes:,.1f} min of EEG"
    if not n:
        text = f"The scan raised no alarm {text}. That does not rule out a seizure."
    else:
        top, name = max(every, key=lambda pair: pair[0].score)
        where = f"{top.start:.0f}–{top.stop:.0f} s" + f" of {name}" * (len(tracks) > 1)
        text = (
            f"The scan raised {count(n, 'alarm')} {text}. The strongest is at {where}. {top.reason}"
        )
    if statuses := Counter(one.status for one, _ in every if one.status):
        text += f" The review accepted {statuses['accepted']} and rejected {statuses['rejected']}."
    return text


def _found(events: EventScores) -> str:
    seizures, false = (
        count(events.n_seizures, "seizure"),
        count(events.n_false_alarms, "false alarm"),
    )
    return f"found {events.n_found} of {seizures}, with {false}"
