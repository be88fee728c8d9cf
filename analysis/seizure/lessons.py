"""Is 97% too good? Random folds over overlapping windows, against unseen patients."""

from typing import Literal

from analysis.core.cache import step
from analysis.core.method import Answer, Lesson
from analysis.core.recording import Recording
from analysis.core.result import Number
from analysis.core.settings import MAIN, Settings, setting
from analysis.seizure import figures
from analysis.seizure.pipeline import run
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.folds import SCHEMES
from analysis.simulate import Simulation
from analysis.simulate.seizure import simulate_patient

N_PATIENTS = 8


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
def _patients() -> list[Recording]:
    return [
        simulate_patient(Simulation(n_channels=8), subject=i + 1, duration=200)
        for i in range(N_PATIENTS)
    ]


@step
def answer(controls: LeakageControls) -> Answer:
    settings = SeizureSettings(**controls.model_dump(), n_neighbours=1, n_trees=50)
    results = {s: run(_patients(), settings.replace(validation=s)) for s in ("random", "patient")}
    leaky, strict = (result.window_scores for result in results.values())
    seen, unseen = leaky.balanced_accuracy or 0.0, strict.balanced_accuracy or 0.0
    help = "Balanced accuracy: the mean of sensitivity and specificity. Guessing gives 50%."
    numbers = [
        Number("Random folds", seen, help, "{:.0%}"),
        Number("Unseen patients", unseen, help, "{:.0%}"),
        Number("The leak", 100 * (seen - unseen), "The first minus the second.", "{:.0f} points"),
    ]
    chart = figures.leak({SCHEMES["random"]: leaky, SCHEMES["patient"]: strict})
    charts = [chart, results["patient"].main_chart()]
    return Answer(numbers, charts, _takeaway(seen, unseen, controls.overlap))


def _takeaway(seen: float, unseen: float, overlap: float) -> str:
    scores = f"Random folds report **{seen:.0%}**, and a new patient gets **{unseen:.0%}**."
    if seen - unseen < 0.02:
        cause = "Here they agree, but only the second test could have shown that."
    elif overlap:
        cause = (
            f"Each test window shares {overlap:g}% of its samples with a neighbour that is "
            "probably in the training set, so the classifier can recognise it without knowing "
            "what a seizure is."
        )
    else:
        cause = (
            "No two windows share a sample now, and a gap remains: the training set still holds "
            "the same patient and the same seizure."
        )
    return f"{scores} {cause} **Leave out what will be new in use: the patient.**"


LESSON = Lesson(
    number=2,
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
