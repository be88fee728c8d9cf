"""What a study is and what was done to it, in words."""

import platform
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib import metadata

from analysis.core.result import Result
from analysis.core.text import count, listing
from analysis.preprocess import Preprocessing
from analysis.workflow.study import Study

LIBRARIES = ("eeglens", "mne", "numpy", "scipy", "scikit-learn", "numba", "pandas", "plotly")


def about_data(study: Study) -> str:
    """One line: how many recordings of whom, and their channels, rate and length."""
    data = replace(study, preprocessing=Preprocessing(), cleaning=()).sources()
    subjects = {one.subject or one.name for one in data}
    whose = f" of {count(len(subjects), 'subject')}" * (len(data) > 1)
    eeg = [sum(channel.type == "eeg" for channel in one.channels) for one in data]
    lengths = [one.n_samples / one.sfreq for one in data]
    unit, scale = ("min", 60) if min(lengths) >= 600 else ("s", 1)
    parts = [
        f"{count(len(data), 'simulated recording' if not study.files else 'recording')}{whose}",
        f"{_span(eeg)} EEG channel{'s' * (max(eeg) > 1)} at {_span(one.sfreq for one in data)} Hz",
        f"{_span(round(x / scale) for x in lengths)} {unit}{' each' * (len(data) > 1)}",
    ]
    for kind in ("condition", "group"):
        if levels := Counter(filter(None, (getattr(one, kind) for one in data))):
            named = listing((f"{name} ({n})" for name, n in levels.items()), 6)
            parts.append(f"{kind}{'s' * (len(levels) > 1)} {named}")
    return "; ".join(parts) + "."


def methods_paragraphs(study: Study, results: Sequence[Result]) -> list[str]:
    """The data and what was done to it by hand, then a paragraph for each method that ran."""
    data = count(len(study.files), "recording") if study.files else "simulated EEG"
    opening = f"We analysed {data} with EEG Lens {versions()['eeglens']}."
    first = " ".join([opening, *_by_hand(study), *_preprocessing(study)])
    return [first, *(result.methods_text() for result in results)]


def versions() -> dict[str, str]:
    found = {"Python": platform.python_version()}
    for name in LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:  # run from a checkout, without installing
            found[name] = "(source)"
    return found


def _by_hand(study: Study) -> list[str]:
    edits = study.edits()

    def where(counts: Iterable[int]) -> str:
        return f" in {count(sum(map(bool, counts)), 'recording')}" * (len(edits) > 1)

    def channels(key: str, value: object = None) -> list[list[str]]:
        return [
            [name for name, to in one.channels.items() if key in to and value in (None, to[key])]
            for one in edits
        ]

    done = []
    for names, what in (
        (channels("bad", True), "marked {} as bad"),
        (channels("bad", False), "marked {} as good"),
        (channels("type"), "set the type of {}"),
        (channels("name"), "renamed {}"),
    ):
        if every := list(dict.fromkeys(name for own in names for name in own)):
            named = f"{count(len(every), 'channel')} ({listing(every, 12)})"
            done.append(what.format(named) + where(map(len, names)))
    for spans, what in (
        ([one.bad_spans for one in edits], "marked {} as bad"),
        ([one.labels or () for one in edits], "set or confirmed the labels of {}"),
    ):
        if n := sum(map(len, spans)):
            seconds = sum(duration for own in spans for _, duration, _ in own)
            done.append(
                what.format(f"{count(n, 'span')} ({seconds:,.1f} s)") + where(map(len, spans))
            )
    return [f"By hand, we {'; '.join(done)}."] if done else []


def _preprocessing(study: Study) -> list[str]:
    steps = study.preprocessing
    done = [
        f"cropped to {steps.crop_start_s:g}–{steps.crop_stop_s:g} s" * bool(steps.crop_stop_s),
        f"cropped from {steps.crop_start_s:g} s"
        * bool(steps.crop_start_s and not steps.crop_stop_s),
        f"high-pass filtered at {steps.high_pass_hz:g} Hz" * bool(steps.high_pass_hz),
        f"low-pass filtered at {steps.low_pass_hz:g} Hz" * bool(steps.low_pass_hz),
        f"notch filtered at {steps.notch_hz:g} Hz and its harmonics" * bool(steps.notch_hz),
        f"resampled to {steps.resample_hz:g} Hz" * bool(steps.resample_hz),
        "re-referenced to the average" * (steps.reference == "average"),
        f"re-referenced to {', '.join(steps.reference_channels)}" * (steps.reference == "channels"),
    ]
    sentences = [f"The data were first {', '.join(filter(None, done))}."] * any(done)
    if steps.high_pass_hz or steps.low_pass_hz:
        sentences.append("These filters were fourth-order Butterworth, run forwards and backwards.")
    return sentences


def _span(values: Iterable[float]) -> str:
    low, *_, high = sorted(list(values) * 2)
    return f"{low:g}" if low == high else f"{low:g}–{high:g}"
