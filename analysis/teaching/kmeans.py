"""Modified k-means, a half-step at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from plotly.graph_objects import Figure

from analysis.core.arrays import Array, subsample
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures import traces
from analysis.figures.style import BLUE, GREY, ORANGE, PALETTE, RED, figure
from analysis.microstates import MicrostateSettings
from analysis.microstates.figures.maps import heads
from analysis.microstates.steps.kmeans import Clustering, assign
from analysis.microstates.steps.peaks import gfp, peak_samples, pool
from analysis.microstates.steps.prepare import common_channels, prepare
from analysis.microstates.steps.projection import project
from analysis.microstates.steps.topography import normalised, principal_map
from analysis.simulate import Simulation
from analysis.simulate.microstates import simulate_study
from analysis.teaching.walkthrough import HEIGHT, Step, Walkthrough

MOST_PEAKS, STARTS, ROUNDS_SHOWN, ROWS = 500, 40, 4, 8
STUCK = 0.005  # of GEV below the best start's


class Controls(Settings):
    k: int = setting(4, "Number of maps, k", "How many maps to find.", bounds=(2, 6), group=MAIN)


def descent(samples: Array, maps: Array) -> list[Clustering]:
    """Each round's maps and labels, until no label changes."""
    rounds = [assign(samples, maps)]
    while len(rounds) < 2 or (rounds[-1].labels != rounds[-2].labels).any():
        maps, labels = maps.copy(), rounds[-1].labels
        for state in np.unique(labels):
            new = principal_map(samples[labels == state])
            maps[state] = np.copysign(1, new @ maps[state]) * new  # or it would flicker
        rounds.append(assign(samples, maps))
    return rounds


@step
def steps(controls: Controls, own: Recording | None) -> list[Step]:
    raw = own or simulate_study(Simulation(n_subjects=1), duration=30)[0]
    eeg = prepare(raw, common_channels((raw,)), MicrostateSettings().band)
    at = peak_samples(eeg)
    if len(at) < 10 * controls.k:
        raise UserError(f"{raw.name} has too few GFP peaks for this lesson. Use a longer one.")
    chosen = at[subsample(len(at), MOST_PEAKS, 0)]
    peaks = pool([eeg.data[:, chosen].T], [chosen], [""])
    scene = _Scene(eeg, project(peaks, "t-SNE", True, 30, 0).points)

    rng = np.random.default_rng(0)
    starts = (rng.choice(normalised(peaks.maps), controls.k, replace=False) for _ in range(STARTS))
    runs = [descent(peaks.maps, start) for start in starts]
    best = max(run[-1].gev for run in runs)
    good = min((run for run in runs if run[-1].gev > best - STUCK), key=lambda run: run[0].gev)
    return [*_signals(scene, at), *_good_start(scene, good), *_bad_start(scene, good, runs)]


@dataclass(frozen=True, eq=False)
class _Scene:
    eeg: Recording
    points: Array  # (peaks, 2)

    def cloud(self, labels: Array | None = None) -> Figure:
        colour = GREY if labels is None else np.array(PALETTE)[labels]
        dots = {"x": self.points[:, 0], "y": self.points[:, 1], "mode": "markers"}
        bare = {"showticklabels": False, "showgrid": False, "zeroline": False}
        dots |= {"marker": {"color": colour, "size": 7}, "hoverinfo": "skip"}
        return figure(
            [dots],
            "Peaks: alike maps lie close",
            "",
            HEIGHT,
            xaxis=bare,
            yaxis=bare,
            margin={"l": 0, "t": 10},
        )

    def maps(self, maps: Array) -> Figure:
        titles, columns = [f"Map {i + 1}" for i in range(len(maps))], -(-len(maps) // 2)
        drawing = heads(maps, self.eeg.channels, titles, tinted_as=titles, columns=columns)
        return Figure(drawing.data[:2], drawing.layout).update_layout(margin={"r": 0, "l": 0})

    def climb(
        self, good: list[Clustering], shown: int, bad: list[Clustering] | None = None
    ) -> Figure:
        runs = [("good start", good[:shown], BLUE)]
        runs = [("good start", good, BLUE), ("bad start", bad[:shown], RED)] if bad else runs
        data = [
            {"y": [one.gev for one in run], "mode": "lines+markers", "name": name}
            | {"line": {"color": colour}}
            for name, run, colour in runs
        ]
        low, rounds = min(good[0].gev, (bad or good)[0].gev), max(len(good), len(bad or ()))
        y = {"range": [low - 0.02, good[-1].gev + 0.02], "tickformat": ".0%"}
        return figure(
            data,
            "Round",
            "GEV",
            HEIGHT,
            xaxis={"range": [-0.5, rounds]},
            yaxis=y,
            showlegend=bool(bad),
        )


def _signals(scene: _Scene, at: Array) -> Iterator[Step]:
    eeg, first = scene.eeg, at[len(at) // 4]
    view = slice(max(first - round(0.05 * eeg.sfreq), 0), first + round(0.5 * eeg.sfreq))
    rows = np.unique(np.linspace(0, len(eeg.data) - 1, ROWS).astype(int))
    names, power = [eeg.names[row] for row in rows], gfp(eeg.data[:, view])
    near, time = (
        at[(at >= view.start) & (at < view.stop)],
        (view.start + np.arange(len(power))) / eeg.sfreq,
    )

    def instant(sample: int, drawing: Figure) -> list[Figure]:
        head = heads(eeg.data[:, sample], eeg.channels, [f"{sample / eeg.sfreq:.3f} s"], unit="µV")
        return [drawing.add_vline(sample / eeg.sfreq, line={"color": ORANGE}), head]

    said = (
        "At one instant, the voltages of all electrodes make a scalp map.",
        "A moment later the field may have reversed. It is still the same pattern.",
    )
    for sentence, sample in zip(said, near[1:], strict=False):
        lines = traces({"EEG": eeg.data[rows, view]}, names, eeg.sfreq, time[0], height=HEIGHT)
        values = ", ".join(f"{x:.1f}" for x in eeg.data[rows[:3], sample])
        yield Step(sentence, f"x(t) = ({values}, …) µV", instant(sample, lines))
    said = (
        "Global field power (GFP) says how strong the map is.",
        "At its peaks the map is strong and steady, so only those are kept.",
    )
    for sentence, sample in zip(said, near[len(near) // 2 :], strict=False):
        line = {"x": time, "y": power, "mode": "lines", "line": {"color": GREY}}
        dots = {"x": near / eeg.sfreq, "y": power[near - view.start], "mode": "markers"}
        data = [line, dots | {"marker": {"color": BLUE, "size": 10}}]
        curve = figure(data, "Time (s)", "GFP (µV)", HEIGHT, showlegend=False)
        formula = f"GFP = √(Σ x² / {len(eeg.data)}) = {power[sample - view.start]:.1f} µV"
        yield Step(sentence, formula, instant(sample, curve))


def _gev(one: Clustering) -> str:
    return f"GEV = Σ (aᵀx)² / Σ ‖x‖² = {one.gev:.1%}"


def _good_start(scene: _Scene, run: list[Clustering]) -> Iterator[Step]:
    maps, n = scene.maps(run[0].maps), len(scene.points)
    sentence = (
        f"Each dot is one of {n} peaks. {len(run[0].maps)} are drawn by lot as the first maps."
    )
    yield Step(sentence, "a = x / ‖x‖", [scene.cloud(), maps, scene.climb(run, 0)])
    for i, now in enumerate(run[: min(ROUNDS_SHOWN, len(run) - 1)]):
        moved = (
            f"{(now.labels != run[i - 1].labels).sum()} change sides."
            if i
            else "Signs do not count."
        )
        cloud, climb = scene.cloud(now.labels), scene.climb(run, i + 1)
        sentence = f"Assign: each peak takes the map that fits it best. {moved}"
        yield Step(sentence, f"label = argmax (aᵀx)²;  {_gev(now)}", [cloud, maps, climb])
        maps, turn = scene.maps(run[i + 1].maps), np.abs((now.maps * run[i + 1].maps).sum(axis=1))
        formula = f"a = first eigenvector of Σ x xᵀ;  |r| with the old map ≥ {turn.min():.3f}"
        sentence = "Update: each map becomes the pattern that best explains its peaks."
        yield Step(sentence, formula, [cloud, maps, climb])
    sentence = f"After {len(run) - 1} rounds no peak changes sides. These are the microstates."
    figures = [scene.cloud(run[-1].labels), scene.maps(run[-1].maps), scene.climb(run, len(run))]
    yield Step(sentence, _gev(run[-1]), figures)


def _bad_start(
    scene: _Scene, good: list[Clustering], runs: list[list[Clustering]]
) -> Iterator[Step]:
    bad, stuck = (
        min(runs, key=lambda run: run[-1].gev),
        sum(run[-1].gev < good[-1].gev - STUCK for run in runs),
    )
    ending = (
        f"It is stuck: no step improves it. So are {stuck} of {STARTS} starts, which is why "
        "k-means is restarted and the best is kept."
        if stuck
        else f"Here all {STARTS} starts end as well. With more maps some get stuck: raise k."
    )
    for sentence, i in (
        ("Now another draw of first maps.", 0),
        ("GEV climbs again.", 1),
        (ending, len(bad) - 1),
    ):
        figures = [
            scene.cloud(bad[i].labels),
            scene.maps(bad[i].maps),
            scene.climb(good, i + 1, bad),
        ]
        yield Step(sentence, f"{_gev(bad[i])}, against {good[-1].gev:.1%}", figures)


WALKTHROUGH = Walkthrough(
    number=1,
    slug="kmeans",
    methods=("microstates",),
    question="How does k-means find microstates?",
    goal="Follow EEG to scalp maps, and see why k-means is restarted.",
    prediction="Can a round of k-means lower the explained variance? Will every start end alike?",
    controls=Controls,
    steps=steps,
)
