"""Lesson: does polarity matter?"""

import numpy as np

from analysis.core.cache import step
from analysis.core.method import Answer, Lesson
from analysis.core.result import Chart, Number
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures import confusion_matrix, scatter_groups
from analysis.measures.scores import confusion
from analysis.microstates.figures.maps import heads
from analysis.microstates.pipeline import run
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.alternatives import KMEANS, KMEDOIDS
from analysis.microstates.steps.kmeans import assign
from analysis.microstates.steps.projection import project
from analysis.simulate import Simulation
from analysis.simulate.microstates import simulate_study

POINTS = 600


class Controls(Settings):
    ignore_polarity: bool = setting(
        False, "Ignore polarity", "Treat a map and its negative as the same map.", group=MAIN
    )
    noise: float = setting(
        1.0,
        "Noise",
        "The background, relative to an ordinary recording.",
        unit="×",
        bounds=(0.2, 3),
        step=0.2,
        group=MAIN,
    )


@step
def answer(controls: Controls) -> Answer:
    unsigned = controls.ignore_polarity
    study = simulate_study(Simulation(noise=controls.noise, n_subjects=2))
    result = run(study, MicrostateSettings(k=4, max_paired_peaks=POINTS))
    embedding = project(result.peaks, "t-SNE", unsigned, result.settings.perplexity, 0, POINTS)
    shown = result.peaks.maps[embedding.index]
    labels = assign(shown, result.maps).labels
    positive = np.einsum("sc,sc->s", shown, result.maps[labels]) > 0
    cloud = scatter_groups(
        embedding.points,
        np.array(result.names)[labels],
        "t-SNE 1",
        "t-SNE 2",
        order=result.names,
        height=400,
    )
    for trace in cloud.data:
        trace.marker.update(
            symbol=np.where(positive[list(trace.customdata)], "circle", "x"), size=7
        )
    ours, theirs = (result.partition(name, unsigned).labels for name in (KMEANS, KMEDOIDS))
    table = confusion_matrix(
        confusion(ours, theirs, result.k), result.names, x="Cluster by k-medoids", y="Microstate"
    )
    kept, ignored = (result.rand_index(KMEDOIDS, choice) for choice in (False, True))
    help = "Adjusted Rand index of k-medoids against the microstates: 1 is the same, 0 is chance."
    numbers = [
        Number("Rand index", ignored if unsigned else kept, help),
        Number("Peaks with reversed polarity", 1 - positive.mean(), "Against their map.", "{:.0%}"),
    ]
    fit = shown @ result.maps[0]
    pair = shown[[fit.argmax(), fit.argmin()]]
    both = heads(pair, result.signals.channels, ["A peak", "Another peak"], unit="µV", columns=1)
    r = np.corrcoef(pair)[0, 1]
    said = f"Both are {result.names[0]}. Apart by 1 − r: {1 - r:.2f}. By 1 − |r|: {1 - abs(r):.2f}."
    charts = [
        Chart("One microstate, two signs", both, said),
        Chart(
            "The peaks by t-SNE", cloud, "A dot has the sign of its map, and a cross the opposite."
        ),
        Chart("k-medoids against the microstates", table, "Agreement fills the diagonal."),
    ]
    takeaway = (
        f"With polarity kept, k-medoids agrees with the microstates at **{kept:.2f}**; with it "
        f"ignored, at **{ignored:.2f}**. The peaks and the maps are the same both times. A rhythm "
        "reverses its field every half cycle, so a distance that keeps the sign splits each "
        "microstate in two. Check a clustering with the distance that it was made with."
    )
    return Answer(numbers, charts, takeaway)


LESSON = Lesson(
    number=2,
    goal="Check a clustering with the distance that it was made with.",
    prediction="Four maps are planted. How many clouds will t-SNE show?",
    slug="polarity",
    question="Does polarity matter?",
    introduction="Four microstates are planted, and modified k-means finds them. As a check, the "
    "paper draws the peaks with t-SNE and clusters them again with k-medoids, both on a distance "
    "that tells a map from its negative. Find each colour twice in the cloud, note the Rand "
    "index, then turn on **Ignore polarity**.",
    controls=Controls,
    answer=answer,
)
