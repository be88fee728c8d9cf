"""Empirical mode decomposition, sift by sift."""

from collections.abc import Iterator

import numpy as np
from plotly.graph_objects import Figure

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.settings import MAIN, Settings, setting
from analysis.figures import traces
from analysis.figures.style import BLUE, GREEN, GREY, ORANGE, RED, figure
from analysis.preprocess import filter_signals
from analysis.seizure import emd
from analysis.seizure.steps.emd.sifting import envelopes
from analysis.simulate.seizure import simulate_patient
from analysis.teaching.walkthrough import HEIGHT, Step, Walkthrough

N_IMFS, SECONDS, BAND = 3, 1.5, (1, 25)
MARKS, ENVELOPES, MEAN = 1, 2, 3  # how much of a sift is drawn


class Controls(Settings):
    n_sifts: int = setting(
        4, "Sifts", "For each IMF. The Seizures page takes 10.", bounds=(1, 10), group=MAIN
    )


def _window(own: Recording | None) -> tuple[Array, float, str]:
    """The liveliest channel, in the first seizure or else in the middle."""
    eeg = (own or simulate_patient(subject=2, duration=200, sfreq=256)).eeg()
    length, spans = round(SECONDS * eeg.sfreq), eeg.labels or eeg.annotations * (own is None)
    if not len(starts := eeg.windows(length, length)):
        raise UserError(f"This lesson needs {SECONDS} s of unbroken EEG. Use another recording.")
    wanted = spans[0].onset + spans[0].duration / 2 if spans else eeg.duration / 2
    start = starts[np.abs(starts - wanted * eeg.sfreq).argmin()]
    x = filter_signals(eeg.data[:, start : start + length], eeg.sfreq, *BAND)
    return x[row := x.std(axis=1).argmax()], eeg.sfreq, eeg.names[row]


@step
def steps(controls: Controls, own: Recording | None) -> list[Step]:
    x, sfreq, name = _window(own)
    imfs, found = emd(x, N_IMFS, controls.n_sifts), list[Step]()
    for mode, imf in enumerate(imfs):
        if not imf.any():
            break
        residue, before = x - imfs[:mode].sum(axis=0), _peeled(x, imfs, mode, sfreq)
        sentence = (
            "What is left is slower. It is sifted in the same way."
            if mode
            else f"{SECONDS} s of {name}: fast waves ride on slow ones. Sifting parts them."
        )
        start = "h = x" + "".join(f" − IMF {i + 1}" for i in range(mode))
        found.append(
            Step(
                sentence,
                f"{start};  RMS {residue.std():.1f} µV",
                [_sift(residue, residue, sfreq, 0), before],
            )
        )
        found += _sifts(residue, controls.n_sifts, sfreq, before, slowly=not mode)
        crossings = np.count_nonzero(np.diff(imf > 0))
        formula = (
            f"{crossings} zero crossings / (2 × {SECONDS} s) = {crossings / 2 / SECONDS:.1f} Hz"
        )
        sentence = f"It now swings evenly about zero: IMF {mode + 1} peels off."
        figures = [_sift(imf, residue, sfreq, ENVELOPES), _peeled(x, imfs, mode + 1, sfreq)]
        found.append(Step(sentence, formula, figures))
    if not found:
        raise UserError(f"{name} has no waves to sift here. Use another recording.")
    return found


def _sifts(residue: Array, n: int, sfreq: float, beside: Figure, *, slowly: bool) -> Iterator[Step]:
    for sift in range(n):
        h = emd(residue, 1, sift)[0] if sift else residue
        maxima, minima, upper, lower = envelopes(h)
        if slowly and not sift:
            formula = f"{len(maxima)} maxima, {len(minima)} minima"
            yield Step(
                "Find every maximum and minimum.",
                formula,
                [_sift(h, residue, sfreq, MARKS), beside],
            )
            sentence = "Join each kind with a spline: the upper and the lower envelope."
            formula = f"upper − lower = {np.mean(upper - lower):.1f} µV on average"
            yield Step(sentence, formula, [_sift(h, residue, sfreq, ENVELOPES), beside])
        sentence = (
            f"Sift {sift + 1}: new extrema give new envelopes. Their mean is subtracted again."
            if sift
            else "Sift 1: the envelopes' mean is the slow part. It is subtracted."
        )
        size = np.sqrt(np.mean((upper + lower) ** 2)) / 2
        formula = f"h ← h − (upper + lower) / 2;  RMS of that mean = {size:.1f} µV"
        yield Step(sentence, formula, [_sift(h, residue, sfreq, MEAN), beside])


def _sift(h: Array, residue: Array, sfreq: float, drawn: int) -> Figure:
    time, reach = np.arange(len(h)) / sfreq, 1.25 * np.abs(residue).max()
    data = [{"x": time, "y": h, "name": "h", "mode": "lines", "line": {"color": GREY, "width": 2}}]
    maxima, minima, upper, lower = envelopes(h)
    for name, at, y, colour in (("upper", maxima, upper, RED), ("lower", minima, lower, BLUE)):
        dots = {
            "x": time[at],
            "y": h[at],
            "mode": "markers",
            "marker": {"color": colour, "size": 7},
        }
        line = {
            "x": time,
            "y": y,
            "name": name,
            "mode": "lines",
            "line": {"color": colour, "width": 1.5},
        }
        data += [dots | {"showlegend": False}, line][:drawn]
    mean = {
        "x": time,
        "y": (upper + lower) / 2,
        "name": "mean",
        "line": {"color": ORANGE, "width": 4},
    }
    axes = {"xaxis": {"range": [0, SECONDS]}, "yaxis": {"range": [-reach, reach]}}
    return figure(
        data + [mean] * (drawn == MEAN), "Time (s)", "µV", HEIGHT, showlegend=True, **axes
    )


def _peeled(x: Array, imfs: Array, done: int, sfreq: float) -> Figure:
    rows = np.vstack([x, imfs, x - imfs[:done].sum(axis=0)])
    rows[1 + done : -1] = np.nan
    names = ["EEG", *(f"IMF {i + 1}" for i in range(len(imfs))), "left"]
    drawing = traces({"": rows}, names, sfreq, scale=float(f"{np.ptp(x):.1g}"), y="", height=HEIGHT)
    return drawing.update_traces(line_color=GREEN, selector=0).update_layout(showlegend=False)


WALKTHROUGH = Walkthrough(
    number=8,
    slug="sifting",
    methods=("seizure",),
    question="How does EMD peel a signal?",
    goal="See sifting part a signal into oscillations, with no filter and no chosen band.",
    prediction="Which comes off first: the largest waves, or the fastest?",
    controls=Controls,
    steps=steps,
)
