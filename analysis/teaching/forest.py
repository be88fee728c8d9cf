"""Backward elimination: a random forest ranks the features, and the last one goes."""

import numpy as np
from plotly.graph_objects import Figure

from analysis import muscle
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures.style import BLUE, GREY, ORANGE, faded, figure
from analysis.muscle.steps.elimination import Elimination
from analysis.simulate import simulate_rest
from analysis.simulate.muscle import add_bursts
from analysis.teaching.walkthrough import HEIGHT, Step, Walkthrough

CHANCE = 0.04  # of MCC, between one forest and the next
KINDS = {"autocorrelation": BLUE, "relative power": ORANGE}


class Controls(Settings):
    size: float = setting(
        0.4,
        "Muscle",
        "The size of the simulated bursts, over that of the EEG.",
        unit="×",
        bounds=(0.2, 2),
        step=0.2,
        group=MAIN,
    )


@step
def steps(controls: Controls, own: Recording | None) -> list[Step]:
    recording = own or add_bursts(simulate_rest(duration=400), controls.size, coverage=0.25)
    e = muscle.run(recording).cleanings[0].sources.elimination
    n, mcc, chosen = len(e.ranking), e.mcc, e.chosen_size()
    sentence = (
        f"{n // 2} components give two features each. A random forest tells noisy windows from "
        "clean ones, and ranks each feature by what is lost when it is shuffled."
    )
    found = [Step(sentence, _score(e, 0), [_ranks(e, n), _curve(e, 0)])]
    for i, size in enumerate(e.sizes[1:].tolist(), start=1):
        kind, component = divmod(int(e.ranking[size]), n // 2)
        what = f"The {list(KINDS)[kind]} of component {component + 1} goes, leaving {size}."
        falls = mcc[i:].max() < np.median(mcc) - CHANCE
        outcome = "The MCC falls: that one is missed." if falls else "The MCC holds, within chance."
        outcome += " These are the fewest near the best: the method's choice." * (size == chosen)
        found.append(Step(f"{what} {outcome}", _score(e, i), [_ranks(e, size), _curve(e, i)]))
    return found


def _score(e: Elimination, i: int) -> str:
    (tn, fp), (fn, tp) = np.bincount(2 * e.labels + e.predicted[i], minlength=4).reshape(2, 2)
    margins = f"{tp + fp}·{tp + fn}·{tn + fp}·{tn + fn}"
    return f"MCC = (TP·TN − FP·FN) / √(…) = ({tp}·{tn} − {fp}·{fn}) / √({margins}) = {e.mcc[i]:.2f}"


def _ranks(e: Elimination, kept: int) -> Figure:
    kinds, places, data = e.ranking // (len(e.ranking) // 2), np.arange(1, len(e.ranking) + 1), []
    for i, (name, colour) in enumerate(KINDS.items()):
        own = places[kinds == i]
        tints = np.where(own <= kept, colour, faded(GREY, 0.3))
        data += [
            {"type": "bar", "x": own, "y": e.importance[e.ranking[own - 1]], "width": 0.85}
            | {"marker": {"color": tints}, "showlegend": False},
            {"type": "bar", "x": [None], "y": [None], "name": name, "marker": {"color": colour}},
        ]
    drawing = figure(
        data, "Feature, by rank", "Importance, with all present", HEIGHT, barmode="overlay"
    )
    return drawing.add_vline(kept + 0.5, line={"color": GREY, "dash": "dot"})


def _curve(e: Elimination, i: int) -> Figure:
    line = {
        "x": e.sizes[: i + 1],
        "y": e.mcc[: i + 1],
        "mode": "lines+markers",
        "line": {"color": BLUE},
    }
    axes = {
        "xaxis": {"range": [e.sizes[0] + 1, 0]},
        "yaxis": {"range": [min(e.mcc.min(), 0), 1.05]},
    }
    return figure([line], "Features left", "MCC on unseen windows", HEIGHT, **axes)


WALKTHROUGH = Walkthrough(
    number=6,
    slug="forest",
    methods=("muscle",),
    question="How few features are enough?",
    goal="See a random forest rank features, and redundant ones go at no cost.",
    prediction="How many of the 38 features can go before the score falls?",
    controls=Controls,
    steps=steps,
)
