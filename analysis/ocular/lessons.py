"""Is 90% accuracy good? A rare class, the always-EEG baseline, and MCC."""

from typing import Literal

import numpy as np
import plotly.graph_objects as go

from analysis.core.cache import step
from analysis.core.method import Answer, Lesson
from analysis.core.result import Chart, Number
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures import confusion_matrix
from analysis.figures.style import BLUE, GREY, ORANGE, figure
from analysis.measures.scores import Counts
from analysis.ocular.pipeline import run
from analysis.simulate import Simulation
from analysis.simulate.ocular import example

N_COMPONENTS = 2000
SHARES = np.arange(1, 51)
CLASSIFIERS = {
    "always EEG": GREY,
    "largest component": ORANGE,
    "nearest cases": BLUE,
}


class Controls(Settings):
    ocular_percent: int = setting(
        10,
        "Ocular components",
        "How common the class to be found is in the test set.",
        unit="%",
        bounds=(1, 50),
        group=MAIN,
    )
    classifier: Literal["always EEG", "largest component", "nearest cases"] = setting(
        "always EEG",
        "Classifier",
        "Never say ocular; say so of the recording's largest "
        "component, in every epoch; or ask the case library.",
        group=MAIN,
    )


@step
def _outcomes() -> dict[str, Counts]:
    """Each classifier on the simulated example's components."""
    result = run(example(Simulation()))
    assert result.against_truth
    true = result.against_truth.true > 0
    largest = np.concatenate([np.nonzero(one.live)[1] == 0 for one in result.components])
    answers = (np.zeros_like(true), largest, result.against_truth.predicted > 0)
    return {name: Counts.of(true, said) for name, said in zip(CLASSIFIERS, answers, strict=True)}


def _reweighted(counts: Counts, percent: int) -> Counts:
    """The same rates of error, in a test set where this share is ocular."""
    ocular = N_COMPONENTS * percent // 100
    eeg = N_COMPONENTS - ocular
    tp, tn = round(ocular * (counts.sensitivity or 0)), round(eeg * (counts.specificity or 0))
    return Counts(tn=tn, fp=eeg - tn, fn=ocular - tp, tp=tp)


def _curves(outcomes: dict[str, Counts], score: str, controls: Controls) -> go.Figure:
    scale, title = (100, "Accuracy (%)") if score == "accuracy" else (1, "MCC (0 is chance)")
    lines = [
        go.Scatter(
            x=SHARES,
            y=[scale * getattr(_reweighted(counts, int(p)), score) for p in SHARES],
            name=name,
            mode="lines",
            line={"color": CLASSIFIERS[name], "width": 4.5 if name == controls.classifier else 2},
        )
        for name, counts in outcomes.items()
    ]
    span = [48, 101] if score == "accuracy" else [-0.04, 1.02]
    drawing = figure(lines, "Ocular components (%)", title, yaxis={"range": span})
    return drawing.add_vline(controls.ocular_percent, line={"color": GREY, "dash": "dot"})


def answer(controls: Controls) -> Answer:
    outcomes = _outcomes()
    counts = _reweighted(outcomes[controls.classifier], controls.ocular_percent)
    cases = _reweighted(outcomes["nearest cases"], controls.ocular_percent)
    numbers = [
        Number("Accuracy", counts.accuracy, "The share of all answers that are right.", "{:.1%}"),
        Number("Always EEG", counts.baseline, "The accuracy of never looking.", "{:.1%}"),
        Number("Sensitivity", counts.sensitivity, "The share of the ocular found.", "{:.0%}"),
        Number("MCC", counts.mcc, "Matthews' correlation of the answers with the truth."),
    ]
    charts = [
        Chart(
            "Accuracy flatters a rare class",
            _curves(outcomes, "accuracy", controls),
            "Towards the left, every classifier looks good, even one that never looks.",
        ),
        Chart(
            "MCC does not",
            _curves(outcomes, "mcc", controls),
            "Always giving one answer scores 0, however rare the other class is.",
        ),
        Chart(
            "Your classifier's answers",
            confusion_matrix(counts.matrix, ("EEG", "ocular")),
            f"Error rates measured on simulated EEG, scaled to {N_COMPONENTS:,} components. "
            "The lower row holds the artifacts.",
        ),
    ]
    gain = 100 * ((counts.accuracy or 0) - (counts.baseline or 0))
    verdict = f"That is {abs(gain):.1f} points {'above' if gain > 0 else 'below'} never looking"
    if controls.classifier == "always EEG":
        verdict = (
            f"The case library is {cases.accuracy:.1%} accurate here, with MCC {cases.mcc:.2f}"
        )
    takeaway = (
        f"With {controls.ocular_percent}% ocular components, “{controls.classifier}” is "
        f"**{counts.accuracy:.1%} accurate** and finds **{counts.tp} of {counts.tp + counts.fn}** "
        f"artifacts: its MCC is **{counts.mcc:.2f}**. {verdict}. An accuracy means little without "
        "the always-EEG baseline beside it. Report both, with sensitivity, specificity and MCC."
    )
    return Answer(numbers, charts, takeaway)


LESSON = Lesson(
    number=5,
    goal="Judge a classifier of a rare class against one that never looks.",
    prediction="How accurate is a classifier that always answers EEG?",
    slug="accuracy",
    question="Is 90% accuracy good?",
    introduction=(
        "ICA splits simulated EEG into components, and a few of them come from the eyes. Three "
        "classifiers try to find those few. Start with the one that never looks at the signal, "
        "then make the eyes rarer or commoner and try the other two."
    ),
    controls=Controls,
    answer=answer,
)
