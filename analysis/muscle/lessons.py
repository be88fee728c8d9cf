"""What does cleaning cost? Muscle left against EEG lost, as more components go."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import plotly.graph_objects as go

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.method import Answer, Lesson
from analysis.core.result import Chart, Number
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures import traces
from analysis.figures.signals import window
from analysis.figures.style import BLUE, GREEN, GREY, RED, figure
from analysis.muscle.figures import busiest_start
from analysis.muscle.pipeline import clean
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.steps.removal import gate
from analysis.muscle.truth import muscle_errors
from analysis.simulate import simulate_rest
from analysis.simulate.muscle import add_bursts

N_CHANNELS = 19


class CostControls(Settings):
    n_removed: int = setting(
        6,
        "Components removed",
        "The least autocorrelated go first.",
        bounds=(0, N_CHANNELS),
        group=MAIN,
    )
    gated: bool = setting(
        False,
        "Only in bursts, above 10 Hz",
        "Otherwise the components are zeroed at all times and frequencies, as in the paper.",
        group=MAIN,
    )


@dataclass(frozen=True, eq=False)
class Costs:
    """Norms over that of the true EEG, for 0, 1, 2… components removed."""

    cleaning: Cleaning
    eeg: Array  # (channels, samples) the truth
    taken: Array  # (components, samples) what removing each would take
    left: Array
    lost: Array
    error: Array
    adaptive: float


@step
def _experiment() -> tuple[Cleaning, Array]:
    rest = simulate_rest(duration=90)
    return clean(add_bursts(rest, 2.0, coverage=0.3), MuscleSettings()), rest.data


@step
def costs(gated: bool) -> Costs:
    """Removal is linear, so its effects on the muscle and on the EEG can be followed apart."""
    c, eeg = _experiment()
    muscle, size = c.before.data - eeg, np.linalg.norm(eeg)
    parts = [c.components.unmixing @ x for x in (muscle, eeg)]
    if gated:
        parts = [gate(x, c.bursts.frames, c.bursts.noisy, c.settings.protect_hz) for x in parts]
    rows = []
    for first in range(len(c.components), -1, -1):
        taken, lost = (c.components.mixing[:, first:] @ x[first:] for x in parts)
        rows.append([np.linalg.norm(x) for x in (muscle - taken, lost, muscle - taken - lost)])
    left, lost, error = np.transpose(rows) / size
    errors = muscle_errors([c.before], [c.after], c.settings)
    assert errors and errors.overall
    return Costs(c, eeg, parts[0] + parts[1], left, lost, error, errors.overall)


@step
def answer(controls: CostControls) -> Answer:
    n, cost = controls.n_removed, costs(controls.gated)
    number = partial(Number, format="{:.2f}", better="lower")
    numbers = [
        number("Muscle left", cost.left[n], "Its size after cleaning, over the true EEG's."),
        number("EEG lost", cost.lost[n], "The size of the EEG that went too, over the true EEG's."),
        number("Total error", cost.error[n], "‖cleaned − truth‖ / ‖truth‖: both costs together."),
    ]
    return Answer(numbers, [_curves(cost, n), _signals(cost, n)], _takeaway(controls))


def _curves(cost: Costs, n: int) -> Chart:
    series = [("muscle left", cost.left, RED), ("EEG lost", cost.lost, BLUE)]
    lines = [
        go.Scatter(y=y, name=name, mode="lines+markers", line_color=colour)
        for name, y, colour in [*series, ("total error", cost.error, GREY)]
    ]
    lines.append(
        go.Scatter(
            x=[0, N_CHANNELS],
            y=[cost.adaptive] * 2,
            name="total error of the adaptive filter",
            mode="lines",
            line={"color": GREEN, "dash": "dash"},
        )
    )
    drawing = figure(
        lines,
        "Components removed",
        "Size, over that of the true EEG",
        400,
        xaxis={"dtick": 1},
        yaxis={"range": [0, 1.05 * max(cost.error[0], 1)]},
    )
    drawing.add_vline(n, line={"color": GREY, "dash": "dot"})
    caption = "Simulated EEG. The dotted line is your choice; the grey curve's dip is the best."
    return Chart("Muscle left against EEG lost", drawing, caption)


def _signals(cost: Costs, n: int) -> Chart:
    c, first = cost.cleaning, N_CHANNELS - n
    view = window(c.before, busiest_start(c) + 2, 6)
    before, truth = c.before.data[:, view], cost.eeg[:, view]
    after = before - c.components.mixing[:, first:] @ cost.taken[first:, view]
    order = (before - truth).std(axis=1).argsort()
    rows = [*order[:-4:-1], order[0]]
    layers = {"before": before[rows], "truth": truth[rows], "after": after[rows]}
    names, sfreq = [c.before.names[row] for row in rows], c.before.sfreq
    drawing = traces(layers, names, sfreq, view.start / sfreq, scale=200, height=420)
    caption = "The three noisiest channels, then the quietest. A perfect cleaning hides the green."
    return Chart("The signal behind the numbers", drawing, caption)


def _takeaway(controls: CostControls) -> str:
    n, cost, other = controls.n_removed, costs(controls.gated), costs(not controls.gated)
    best = int(cost.error.argmin())
    verdict = "better than" if cost.error[n] < cost.error[0] else "worse than"
    yours = (
        f"Removing {n} leaves muscle of {cost.left[n]:.2f} and takes {cost.lost[n]:.2f} of the "
        f"EEG, whose size is 1: an error of {cost.error[n]:.2f}, {verdict} the "
        f"{cost.error[0]:.2f} of doing nothing."
        if n
        else f"With nothing removed, no EEG is lost and the error is {cost.error[0]:.2f}."
    )
    way = "everywhere" if controls.gated else "only in bursts and above 10 Hz"
    return (
        f"{yours} **Every component holds some EEG, so cleaning always costs some.** Here the "
        f"least error is {cost.error[best]:.2f}, with {best} removed. Removing them {way} reaches "
        f"{other.error.min():.2f}, and a filter fitted to each burst {cost.adaptive:.2f}. A "
        "smooth trace is no proof of a good cleaning."
    )


LESSON = Lesson(
    number=7,
    goal="Weigh the artifact that is left against the brain signal that is lost.",
    prediction="Does the error keep falling as more components go?",
    slug="cost",
    question="What does cleaning cost?",
    introduction=(
        "Muscle bursts are planted in simulated EEG, so the truth is known. BSS-CCA splits the 19 "
        "channels into 19 components, from the smoothest to the most noise-like. Remove more and "
        "more of them, and find where the EEG lost outweighs the muscle gone. Then remove them "
        "only where and in the band in which there is muscle."
    ),
    controls=CostControls,
    answer=answer,
)
