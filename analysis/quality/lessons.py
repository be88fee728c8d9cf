"""What can one bad electrode do? It reaches every channel, and takes over the maps."""

from dataclasses import replace

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.method import Answer, Lesson
from analysis.core.result import Chart, Number
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures import scalp_maps, traces
from analysis.preprocess import rereference
from analysis.quality.pipeline import run
from analysis.simulate import simulate_rest
from analysis.simulate.background import shaped_noise

LOOSE, FAR = "C3", "O2"
N_MAPS = 4


class ElectrodeControls(Settings):
    noise: float = setting(
        5.0,
        f"Noise on {LOOSE}",
        "Over the size of its EEG.",
        unit="×",
        bounds=(0, 12),
        step=0.5,
        group=MAIN,
    )
    repair: bool = setting(
        False, "Repair first", "Find faulty channels, and interpolate them.", group=MAIN
    )


@step
def answer(controls: ElectrodeControls) -> Answer:
    sound = replace(simulate_rest(duration=40), truth=None)
    loose, far = sound.names.index(LOOSE), sound.names.index(FAR)
    data = sound.data.copy()
    pink = shaped_noise(np.random.default_rng(0), (1, sound.n_samples), sound.sfreq, _pink)
    data[loose] += controls.noise * data[loose].std() * pink[0]
    faulty = replace(sound, data=data)
    checked = run(faulty)
    used = checked.cleaned[0] if controls.repair else faulty

    truth, seen = (rereference(one).data for one in (sound, used))
    others = np.arange(len(seen)) != loose
    spread = float(np.linalg.norm((seen - truth)[others]) / np.linalg.norm(truth[others]))
    maps = np.linalg.eigh(np.cov(seen))[1][:, : -N_MAPS - 1 : -1].T
    maps *= np.sign(maps[:, [loose]])
    share = float((maps[:, loose] ** 2).max())
    match = float(np.corrcoef(sound.data[loose], used.data[loose])[0, 1])
    numbers = [
        Number("Error elsewhere", spread, "On the 18 sound channels, over their EEG.", "{:.0%}"),
        Number(f"{LOOSE} in a map", share, "Its largest share of any map's power.", "{:.0%}"),
        Number(f"{LOOSE} against truth", match, "Its correlation with what it should record."),
    ]
    titles = [f"Map {i + 1}" for i in range(N_MAPS)]
    heads = scalp_maps(maps, sound.positions, sound.names, titles, columns=N_MAPS)
    rows, view = [loose, far], np.s_[: round(4 * sound.sfreq)]
    layers = {"truth": truth[rows, view], "after": seen[rows, view]}
    lines = traces(layers, [LOOSE, FAR], sound.sfreq, scale=100, height=300)
    charts = [
        Chart("The strongest maps", heads, "Principal components, in the average reference."),
        Chart("Near and far", lines, f"Green is the truth. {FAR} is sound, and far from {LOOSE}."),
    ]
    found = LOOSE in checked.checks[0].plan.faults
    return Answer(numbers, charts, _takeaway(controls.repair, found, spread, share, match))


def _pink(frequencies: Array) -> Array:
    return np.asarray(np.hypot(frequencies, 1) ** -0.5)


def _takeaway(repair: bool, found: bool, spread: float, share: float, match: float) -> str:
    if repair and found:
        now = (
            f"Interpolated from its neighbours, {LOOSE} follows its truth at r = {match:.2f}, and "
            f"the error elsewhere is {spread:.0%}. It is now a mix of the others: 19 channels "
            "hold 18 channels' worth."
        )
    else:
        check = "The quality check finds it." if found else "That is too little to be flagged."
        now = (
            f"The average reference gives the sound channels an error of {spread:.0%}, and "
            f"{LOOSE} alone makes up {share:.0%} of a map. {check}"
        )
    rule = "**Find bad channels before anything that mixes channels:**"
    return f"{now} {rule} a reference, ICA or microstates."


LESSON = Lesson(
    number=10,
    goal="Find bad channels before any step that mixes channels.",
    prediction="One electrode is loose. Can it change a channel on the far side of the head?",
    slug="electrode",
    question="What can one bad electrode do?",
    introduction=(
        f"{LOOSE} has come loose in simulated EEG, and the other 18 electrodes are sound. The EEG "
        "is then put in the average reference, and its strongest maps are drawn. Raise the noise "
        "until a map is that electrode alone. Then repair it first."
    ),
    controls=ElectrodeControls,
    answer=answer,
)
