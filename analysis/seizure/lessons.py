"""Is 97% too good? Random folds, which know the patient, against patients left out."""

from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist

from analysis.core.cache import step
from analysis.core.method import Answer, Lesson
from analysis.core.recording import Recording
from analysis.core.result import Number
from analysis.core.settings import MAIN, Settings, setting
from analysis.seizure import figures
from analysis.seizure.pipeline import train
from analysis.seizure.result import Training
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.folds import SCHEMES
from analysis.simulate import Simulation
from analysis.simulate.seizure import simulate_patient

N_PATIENTS = 8
KIN = ("An overlapping window", "Elsewhere in the same patient", "Another patient")


class LeakageControls(Settings):
    overlap: float = setting(
        80.0,
        "Overlap",
        "How much of a 10 s window the next one shares.",
        unit="%",
        bounds=(0, 90),
        step=10,
        group=MAIN,
    )
    classifier: Literal["kNN", "SVM", "C4.5", "extra trees"] = setting(
        "kNN",
        "Classifier",
        "kNN gives each window the label of its nearest training window.",
        group=MAIN,
    )


@step
def _patients() -> tuple[Recording, ...]:
    return tuple(
        simulate_patient(Simulation(n_channels=8), subject=i + 1, duration=200)
        for i in range(N_PATIENTS)
    )


def _nearest_kin(result: Training) -> dict[str, float]:
    """The shares of seizure windows whose nearest training window is each of `KIN`."""
    rows, index = result.feature_rows()[0], result.dataset.index
    rows, kinds = (rows - rows.mean(axis=0)) / rows.std(axis=0), []
    for training, test in result.validation.folds:
        test = test[index.seizure[test]]
        nearest = training[cdist(rows[test], rows[training]).argmin(axis=1)]
        apart = np.abs(index.onset[nearest] - index.onset[test]) >= index.window_s - 0.02
        kinds.append(np.where(index.patient[nearest] == index.patient[test], apart, 2))
    counts = np.bincount(np.concatenate(kinds), minlength=len(KIN))
    return dict(zip(KIN, (counts / counts.sum()).tolist(), strict=True))


@step
def answer(controls: LeakageControls) -> Answer:
    settings = SeizureSettings(
        **controls.model_dump(), n_neighbours=1, n_trees=50, amplitude="absolute"
    )
    random, strict, apart, strict_apart = (
        train(_patients(), settings.replace(validation=scheme, overlap=overlap))
        for overlap in (controls.overlap, 0)
        for scheme in ("random", "patient")
    )
    seen, unseen, seen_apart, unseen_apart = (
        result.window_scores.balanced_accuracy or 0.0
        for result in (random, strict, apart, strict_apart)
    )
    leak, left = 100 * (seen - unseen), 100 * (seen_apart - unseen_apart)
    help = "Balanced accuracy: the mean of sensitivity and specificity. Guessing gives 50%."
    numbers = [
        Number("Random folds", seen, help, "{:.0%}"),
        Number("Unseen patients", unseen, help, "{:.0%}"),
        Number("The leak", leak, "The first minus the second.", "{:.0f} points"),
        Number("Without overlap", left, "The leak where no windows overlap.", "{:.0f} points"),
    ]
    kin = {f"{controls.overlap:g}% overlap": _nearest_kin(random)} if controls.overlap else {}
    kin["No overlap"] = _nearest_kin(apart)
    scores = {SCHEMES["random"]: random.window_scores, SCHEMES["patient"]: strict.window_scores}
    takeaway = _takeaway(seen, unseen, left, kin["No overlap"][KIN[1]])
    return Answer(numbers, [figures.leak(scores), figures.nearest_kin(kin)], takeaway)


def _takeaway(seen: float, unseen: float, left: float, own: float) -> str:
    scores = f"Random folds report **{seen:.0%}**, and a new patient gets **{unseen:.0%}**."
    if left >= 2:
        cause = (
            f"With no overlap at all the gap is still {left:.0f} points, and {own:.0%} of the "
            "seizure windows have their nearest neighbour in the same patient. The classifier "
            "recognises the patient's seizure, which it has seen in training."
        )
    else:
        cause = (
            f"Without overlap this classifier's gap is {left:.0f} points, but only leaving "
            "patients out could have shown that."
        )
    return f"{scores} {cause} **Leave out what will be new in use: the patient.**"


LESSON = Lesson(
    number=9,
    goal="Test on what will be new in use: the patient.",
    prediction="With no overlap between windows, does the gap close?",
    slug="leakage",
    question="Is 97% too good?",
    introduction=(
        f"One seizure detector is tested twice on {N_PATIENTS} simulated patients: on windows "
        "drawn at random, as many papers do, and on a patient that it has never seen. Lower the "
        "overlap to zero. Does the gap close?"
    ),
    controls=LeakageControls,
    answer=answer,
)
