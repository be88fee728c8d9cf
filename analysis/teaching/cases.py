"""Case-based reasoning: retrieve, reuse, revise, retain."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from plotly.graph_objects import Figure

from analysis import ocular
from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures import scalp_maps
from analysis.figures.style import GREY, colours, figure, named_ticks
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.library import CLASSES, Library
from analysis.ocular.steps.retrieval import USER_WEIGHT, Vote, retrieve, vote
from analysis.simulate import Simulation
from analysis.simulate.ocular import simulate_eyes
from analysis.teaching.walkthrough import HEIGHT, Step, Walkthrough

TRIED = 12  # corrections, for one that changes another decision
Place = tuple[int, int]  # epoch and component


class Controls(Settings):
    neighbours: int = setting(
        5, "Cases that vote", "How many of the nearest cases decide.", bounds=(1, 9), group=MAIN
    )


@dataclass(frozen=True, eq=False)
class _Court:
    """A library, and its vote on every component of the recording."""

    components: Components
    library: Library
    votes: Vote

    @classmethod
    def of(cls, components: Components, library: Library, neighbours: int) -> "_Court":
        return cls(
            components, library, vote(retrieve(components.features, library), library, neighbours)
        )

    def corrected(self, place: Place, named: int) -> "_Court":
        chosen = np.zeros(self.components.live.shape, dtype=bool)
        chosen[place] = True
        case = self.components.cases(np.full(chosen.shape, named), "user", chosen)
        return _Court.of(self.components, self.library.merge(case), self.votes.cases.shape[-1])

    def verdict(self, place: Place) -> str:
        return CLASSES[self.votes.classes[place]]

    def tally(self, place: Place) -> str:
        shares = zip(CLASSES, self.votes.shares[place], strict=True)
        return "share = Σ w / Σ all w:  " + ", ".join(
            f"{x} {share:.0%}" for x, share in shares if share
        )

    def figures(self, place: Place, shown: int | None = None) -> list[Figure]:
        """The component's map, its trace above the nearest cases', and their votes."""
        fit, votes, tint = self.components.decomposition, self.votes, colours(CLASSES)
        eeg = fit.working.recording.eeg()
        title = f"Component {place[1] + 1} at {self.components.seconds[place[0], 0]:.0f} s"
        head = scalp_maps(fit.maps(place[0])[place[1]], eeg.positions, eeg.names, [title])
        head = Figure(head.data[:2], head.layout).update_layout(margin={"r": 0, "l": 0})
        cases, k = votes.cases[place][:shown], votes.cases.shape[-1]
        kinds = [CLASSES[i] for i in self.library.classes[cases]]
        rows = [(fit.sources(place[0])[place[1]], GREY)]
        rows += [
            (self.library.traces[c].astype(float), tint[x])
            for c, x in zip(cases, kinds, strict=True)
        ]
        seconds = np.ptp(self.components.seconds[place[0]])
        lines = [
            {"x": np.linspace(0, seconds, len(y)), "y": (y - y.mean()) / (np.ptp(y) or 1) - row}
            | {"mode": "lines", "line": {"color": colour, "width": 1.5}, "hoverinfo": "skip"}
            for row, (y, colour) in enumerate(rows)
        ]
        names = [
            f"yours: {x}" if self.library.from_user[c] else x
            for c, x in zip(cases, kinds, strict=True)
        ]
        ticks = named_ticks(["this one", *names], range(0, -len(rows), -1)) | {
            "range": [-k - 0.8, 0.8]
        }
        stack = figure(
            lines, "Time (s)", "", HEIGHT, yaxis=ticks, showlegend=False, margin={"t": 10, "l": 110}
        )
        bars = {
            "type": "bar",
            "x": [CLASSES.index(x) for x in kinds],
            "y": votes.weights[place][:shown],
        }
        bars |= {
            "marker": {"color": [tint[x] for x in kinds], "line": {"width": 1, "color": "white"}}
        }
        axes = {
            "xaxis": named_ticks(CLASSES) | {"range": [-0.6, 3.6]},
            "yaxis": {"range": [0, 1], "tickformat": ".0%"},
        }
        return [
            head,
            stack,
            figure(
                [bars], "", "Share of the vote", HEIGHT, barmode="stack", margin={"t": 10}, **axes
            ),
        ]


def _story(court: _Court) -> tuple[Place, int, _Court, Place | None]:
    """A decision worth correcting, its right class, the library after, and one that it changes.

    With a truth, that is a mistake. Without, it is the closest vote.
    """
    called, truth = court.votes.classes, court.components.truth
    eyes = court.votes.shares[..., 1:]
    doubt = 0.5 - np.abs(eyes.sum(axis=-1) - 0.5)
    right = np.where(called > 0, 0, 1 + eyes.argmax(axis=-1)) if truth is None else truth
    wrong = (right > 0) != (called > 0)
    order = np.argsort(-(doubt + wrong + 2 * court.components.live), axis=None, kind="stable")
    stories = []
    for flat in order[:TRIED].tolist():
        place = divmod(flat, called.shape[1])
        after = court.corrected(place, named := int(right[place]))
        changed: Array = ((after.votes.classes > 0) != (called > 0)) & wrong
        changed[place] = False
        if changed.any():
            return place, named, after, divmod(int(changed.argmax()), called.shape[1])
        stories.append((place, named, after, None))
    return stories[0]


@step
def steps(controls: Controls, own: Recording | None) -> list[Step]:
    recording = (
        replace(own, truth=None)
        if own
        else simulate_eyes(Simulation(seed=5, noise=1.5), duration=120)
    )
    result = ocular.run(recording)
    court = _Court.of(result.components[0], result.library, controls.neighbours)
    place, named, after, other = _story(court)
    found = list(_retrieval(court, place))
    why = "suppose that you disagree, and" if own else "the simulator knows better, so you"
    sentence = f"Revise and retain: {why} call it {CLASSES[named]}. It joins the library."
    formula = f"{len(court.library):,} → {len(after.library):,} cases"
    formula += f";  yours counts {USER_WEIGHT:g} times"
    found.append(Step(sentence, formula, after.figures(place)))
    if other is None:
        sentence = "No other decision changes: no other component is near enough to your case."
        return [*found, Step(sentence, formula, after.figures(place))]
    sentence = f"Another component. Before your correction, the vote said {court.verdict(other)}."
    found.append(Step(sentence, court.tally(other), court.figures(other)))
    sentence = f"Now your case is near it, and the vote says {after.verdict(other)}."
    sentence += " Nothing was trained."
    return [*found, Step(sentence, after.tally(other), after.figures(other))]


def _retrieval(court: _Court, place: Place) -> Iterator[Step]:
    n_features, votes = court.library.features.shape[1], court.votes
    sentence = (
        f"One component of ICA. Is it the eyes? There are {len(court.library):,} named cases."
    )
    formula = f"d = weighted mean of |difference| / range, over {n_features} features"
    yield Step(sentence, formula, court.figures(place, 0))
    for i, (case, d) in enumerate(zip(votes.cases[place], votes.distances[place], strict=True)):
        which = "the next" if i else "the nearest"
        sentence = f"Retrieve: {which} case is {CLASSES[court.library.classes[case]]}."
        formula = f"d = {d:.3f};  w = 1 / d² = {1 / max(d, 1e-6) ** 2:,.0f}"
        formula += f";  {votes.weights[place][i]:.0%} of the vote"
        yield Step(
            sentence + " Nearer cases weigh more." * bool(i), formula, court.figures(place, i + 1)
        )
    sentence = f"Reuse: the eye classes vote together against EEG. It is {court.verdict(place)}."
    yield Step(sentence, court.tally(place), court.figures(place))


WALKTHROUGH = Walkthrough(
    number=4,
    slug="cases",
    methods=("ocular",),
    question="How do past cases decide a new one?",
    goal="See a classifier that keeps examples in place of rules, and learns from one correction.",
    prediction="You correct one component. Does any other decision change?",
    controls=Controls,
    steps=steps,
)
