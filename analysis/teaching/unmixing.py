"""Two sources mixed, whitened and turned: three ways to find the angle, and where each fails."""

from collections.abc import Callable, Iterator

import numpy as np
from plotly.graph_objects import Figure
from scipy import signal, stats

from analysis.cleaning import whitening
from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures import traces
from analysis.figures.style import BLUE, GREEN, GREY, ORANGE, figure
from analysis.muscle import bss_cca, tdsep
from analysis.ocular.steps.ica import TOLERANCE, fit_ica
from analysis.preprocess import filter_signals, resample
from analysis.teaching.walkthrough import HEIGHT, Step, Walkthrough

SFREQ, N, SHOWN, DRAWS = 100, 3000, 300, 20
ANGLES = list(range(0, 91, 3))
# Each method's unmixing matrix, what it goes by, and what it leaves in a mixture.
METHODS: dict[str, tuple[Callable[[Array], Array], str, str]] = {
    "ICA": (
        lambda z: fit_ica(z, 2, "FastICA", TOLERANCE, 0)[0],
        "turns until the outputs are least Gaussian, as a mixture is more Gaussian than its parts",
        "Σ kurtosis²",
    ),
    "TDSEP": (
        lambda z: tdsep(z).unmixing,
        "turns until neither output predicts the other, at any of 20 delays",
        "mean r² over 20 delays",
    ),
    "BSS-CCA": (
        lambda z: bss_cca(z).unmixing,
        "uses one delay: it turns until one output is as smooth as can be",
        "r with the sample before",
    ),
}


class Controls(Settings):
    leak: float = setting(
        0.6,
        "Mixing",
        "How much of each source reaches the other's electrode, in the simulation.",
        bounds=(0.1, 0.9),
        step=0.1,
        group=MAIN,
    )


def blink_and_alpha(rng: np.random.Generator) -> Array:
    beats = (np.arange(N) + rng.integers(-25, 25, N // 130 + 1).repeat(130)[:N]) % 130 == 70
    alpha = np.sin(np.cumsum(2 * np.pi * rng.normal(10, 3, N) / SFREQ))
    return np.array([np.convolve(beats, np.hanning(30), "same"), alpha]) + rng.normal(
        0, 0.03, (2, N)
    )


def two_gaussians(rng: np.random.Generator) -> Array:
    return np.array(
        [filter_signals(rng.normal(size=N), SFREQ, *band) for band in ((2, 12), (10, 30))]
    )


def one_spectrum(rng: np.random.Generator) -> Array:
    return np.array([rng.normal(size=N) ** 3, rng.uniform(-1, 1, N)])


def equally_smooth(rng: np.random.Generator) -> Array:
    """Twitches and a rhythm, each with r = 0.5 between neighbouring samples."""
    twitches = signal.lfilter([1], [1, -0.5], rng.normal(size=N) ** 3)
    return np.array([twitches, signal.lfilter([1], [1, -0.85, 0.7], rng.normal(size=N))])


FAILURES = (
    ("ICA", two_gaussians, "Two Gaussian rhythms make a round cloud, so ICA has no angle to find."),
    ("TDSEP", one_spectrum, "Sources with one spectrum look alike at every delay: TDSEP is lost."),
    (
        "BSS-CCA",
        equally_smooth,
        "These are equally smooth over one sample, which is all that BSS-CCA sees.",
    ),
)


def mixed(sources: Array, leak: float) -> tuple[Array, Array, Array, float]:
    """The sources at unit size, their mixture, that whitened, and the angle that parts it."""
    s, mixing = stats.zscore(sources, axis=1), np.array([[1, leak], [leak / 2, 1]])
    white = whitening(np.cov(x := mixing @ s))[0]
    return s, x, white @ x, _angle((white @ mixing).T)


def _angle(rows: Array) -> float:
    """Of two axes at about right angles. Order and sign cannot be known, so it is under 90°."""
    return float(np.degrees(np.angle(np.exp(4j * np.arctan2(*rows.T[::-1])).sum())) / 4 % 90)


def found_angle(method: str, z: Array) -> float:
    return _angle(METHODS[method][0](z))


def miss(found: float, true: float) -> float:
    return abs((found - true + 45) % 90 - 45)


def median_misses(make: Callable[[np.random.Generator], Array], leak: float) -> dict[str, float]:
    draws = [mixed(make(np.random.default_rng(seed)), leak)[2:] for seed in range(DRAWS)]
    return {
        x: float(np.median([miss(found_angle(x, z), true) for z, true in draws])) for x in METHODS
    }


def _turned(z: Array, degrees: float) -> Array:
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, s], [-s, c]]) @ z


def _criterion(method: str, y: Array) -> float:
    if method == "ICA":
        return float((stats.kurtosis(y, axis=1) ** 2).sum())
    lagged = np.array([y[:, lag:] @ y[:, :-lag].T for lag in range(1, 21)]) / y.shape[1]
    if method == "TDSEP":
        return float(np.mean((lagged[:, 0, 1] + lagged[:, 1, 0]) ** 2) / 4)
    return float(lagged[0].diagonal().max())


def _pair(y: Array, names: list[str]) -> list[Figure]:
    dots = {"x": y[0, ::3], "y": y[1, ::3], "mode": "markers", "hoverinfo": "skip"}
    dots |= {"marker": {"color": BLUE, "size": 4, "opacity": 0.6}}
    axis = {"range": [-4, 4], "constrain": "domain", "showgrid": False}
    cloud = figure(
        [dots], names[0], names[1], HEIGHT, xaxis=axis, yaxis=axis | {"scaleanchor": "x"}
    )
    lines = traces(
        {"": y[:, :SHOWN]}, ["1", "2"], SFREQ, scale=6, unit="", y=names[0][:-2], height=HEIGHT
    )
    return [lines.update_layout(showlegend=False), cloud]


def _at(
    method: str, z: Array, angle: float, true: float | None, curve: list[float]
) -> list[Figure]:
    line = {"x": ANGLES, "y": curve, "mode": "lines", "line": {"color": GREY, "width": 3}}
    top = 1.1 * max(*curve, {"ICA": 5, "TDSEP": 0.02, "BSS-CCA": 0.9}[method])
    drawing = figure([line], "Angle (°)", METHODS[method][2], HEIGHT, yaxis={"range": [0, top]})
    if true is not None:
        drawing.add_vline(
            true,
            line={"color": GREEN, "dash": "dot", "width": 4},
            annotation_text="true",
            annotation_position="top",
        )
    drawing.add_vline(angle, line={"color": ORANGE, "width": 2})
    return [*_pair(_turned(z, angle), ["Output 1", "Output 2"]), drawing]


def _curve(method: str, z: Array) -> list[float]:
    return [_criterion(method, _turned(z, angle)) for angle in ANGLES]


def _two_channels(own: Recording) -> tuple[Array, str]:
    """The largest channel, and the one that shares nearest half of its variance."""
    eeg = resample(own.eeg(), SFREQ)
    start, stop = max(eeg.good_spans, key=lambda span: span[1] - span[0], default=(0, 0))
    if len(eeg.data) < 2 or stop - start < SHOWN:
        raise UserError("This lesson needs two EEG channels and 3 s of unbroken signal.")
    x = filter_signals(eeg.data[:, start : min(stop, start + N)], SFREQ, 1)
    shared = np.nan_to_num(np.corrcoef(x)[first := x.std(axis=1).argmax()], nan=1) ** 2
    if shared[second := np.abs(shared.clip(1e-6) - 0.5).argmin()] > 0.9999:
        raise UserError("This lesson needs two EEG channels that differ.")
    return stats.zscore(x[[first, second]], axis=1), f"{eeg.names[first]} and {eeg.names[second]}"


@step
def steps(controls: Controls, own: Recording | None) -> list[Step]:
    return [*_success(controls.leak, own), *_failures(controls.leak)]


def _success(leak: float, own: Recording | None) -> Iterator[Step]:
    true: float | None = None
    if own:
        x, which = _two_channels(own)
        z, formula = whitening(np.cov(x))[0] @ x, "x = A s, with A unknown"
        sentence = f"{which} each record a mixture. Their cloud leans."
    else:
        s, x, z, true = mixed(blink_and_alpha(np.random.default_rng(0)), leak)
        sentence = "Two sources: blinks and alpha. Neither says anything about the other."
        yield Step(
            sentence, f"r = {abs(np.corrcoef(s)[0, 1]):.2f}", _pair(s, ["Source 1", "Source 2"])
        )
        formula = f"x₁ = s₁ + {leak:g} s₂;  x₂ = {leak / 2:g} s₁ + s₂"
        sentence = "Each electrode records a mixture of both. The cloud leans."
    formula += f";  r = {np.corrcoef(x)[0, 1]:.2f}"
    yield Step(sentence, formula, _pair(x, ["Electrode 1", "Electrode 2"]))
    sentence = "Whitening removes the correlation, but not the mixing. Only a rotation is left."
    formula = f"z = Λ^(−½) Eᵀ x;  r = {abs(np.corrcoef(z)[0, 1]):.2f}"
    yield Step(sentence, formula, _pair(z, ["Whitened 1", "Whitened 2"]))

    sentence, curve = (
        "Your turn: drag the angle until each output holds one source.",
        _curve("ICA", z),
    )
    turns = [
        Step(sentence, f"y = R({a}°) z;  Σ kurtosis² = {value:.1f}", _at("ICA", z, a, None, curve))
        for a, value in zip(ANGLES, curve, strict=True)
    ]
    yield Step(sentence, turns[0].formula, turns[0].figures, turns)
    for method, (_, how, criterion) in METHODS.items():
        angle = found_angle(method, z)
        formula = f"angle = {angle:.0f}°" + (f", true {true:.0f}°" if true is not None else "")
        formula += f";  {criterion} = {_criterion(method, _turned(z, angle)):.2f}"
        yield Step(f"{method} {how}.", formula, _at(method, z, angle, true, _curve(method, z)))


@step
def _failures(leak: float) -> list[Step]:
    found = []
    for method, make, sentence in FAILURES:
        _, _, z, true = mixed(make(np.random.default_rng(1)), leak)
        misses = ", ".join(f"{x} {off:.0f}°" for x, off in median_misses(make, leak).items())
        figures = _at(method, z, found_angle(method, z), true, _curve(method, z))
        found.append(Step(sentence, f"Median miss in {DRAWS} simulations: {misses}", figures))
    return found


WALKTHROUGH = Walkthrough(
    number=3,
    slug="unmixing",
    methods=("ocular", "muscle"),
    question="How are sources unmixed?",
    goal="See that ICA, TDSEP and BSS-CCA all seek one rotation, each by another assumption.",
    prediction="Once two signals are uncorrelated, are they unmixed?",
    controls=Controls,
    steps=steps,
)
