"""The method in words, for a manuscript."""

from collections.abc import Sequence

from analysis.core.text import count
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.check import Check
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.features import FEATURES, WEIGHTS
from analysis.ocular.steps.library import Library
from analysis.ocular.steps.retrieval import USER_WEIGHT

REFERENCES = (
    "Barua S, Begum S, Ahmed MU, Funk P. Classification of ocular artifacts in EEG signals using "
    "hierarchical clustering and case-based reasoning. Mälardalen University.",
    "Hyvärinen A, Oja E (2000). Independent component analysis: algorithms and applications. "
    "Neural Networks 13, 411–430.",
    "Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy "
    "and sample entropy. American Journal of Physiology 278, H2039–H2049.",
)


def finding(n_events: int, removed: float | None, checks: Sequence[Check]) -> str:
    done = "No eye activity was removed."
    if n_events:
        done = (
            f"Eye cleaning removed {count(n_events, 'event')}, {removed or 0:.0%} of the variance."
        )
    if all(check.n_blinks is None for check in checks):
        return f"{done} The electrodes allow no check of what is left."
    if not (left := [check.left for check in checks if check.left is not None]):
        return f"{done} An independent check found no clear blinks in the input."
    blinks = count(sum(check.n_blinks or 0 for check in checks), "blink")
    worst = " in the worst recording" * (len(left) > 1)
    return f"{done} Of {blinks} found by other means, {max(left):.0%} of the height is left{worst}."


def methods_text(
    s: OcularSettings, measured: Sequence[Components], library: Library, removed: float | None
) -> str:
    sizes = sorted({one.live.shape[1] for one in measured})
    n = f"{sizes[0]}" if len(sizes) == 1 else f"{sizes[0]} to {sizes[-1]}"
    copy = f"a copy of the EEG resampled to {s.working_rate_hz} Hz"
    if filters := _filters(s, measured):
        copy += f" ({', '.join(filters)})"
    names = FEATURES[s.features]
    weighted = "".join(f", with {n} weighted {w:g} times" for n, w in WEIGHTS.items() if n in names)
    decision = "took the class of its nearest case"
    if s.neighbours > 1:
        decision = f"was classified by a vote of its {s.neighbours} nearest cases (weights 1/d²)"
    sentences = [
        f"Simulated eye activity ({s.add_artifacts}, at {s.added_size:g} times its ordinary size) "
        "was first added to the recordings." * (s.add_artifacts != "off"),
        f"Following Barua et al., ICA ({s.algorithm}, {n} components) was fitted to each "
        f"{s.ica}, on {copy}, leaving out bad spans{' and huge bursts' * s.skip_bursts}.",
        f"In each {s.epoch_s:g} s epoch, each component was described by {len(names)} features "
        f"({', '.join(names)}) and {decision} by range-normalised Manhattan distance{weighted}, "
        f"in a library of {library.description}. The classes were EEG, eye movement, blink and "
        "saccade.",
        f"The user named {count(int(library.from_user.sum()), 'case')}, with {USER_WEIGHT:g} times "
        "the usual weight." * bool(library.from_user.any()),
        f"Ocular components were projected back and subtracted from the input {_where(s)}.",
        f"This removed {removed:.1%} of the EEG's variance." if removed is not None else "",
    ]
    return " ".join(filter(None, sentences))


def _filters(s: OcularSettings, measured: Sequence[Components]) -> list[str]:
    if not s.filter:
        return []
    notches = {band[2] for one in measured if (band := one.decomposition.working.band)}
    edges = [("high-pass", s.high_pass_hz), ("low-pass", s.low_pass_hz)]
    edges += [("notch", hz) for hz in sorted(notches)]
    return [f"{name} {hz:g} Hz" for name, hz in edges if hz]


def _where(s: OcularSettings) -> str:
    if s.removal == "whole epochs":
        return "throughout the epochs in which they were ocular"
    band = f", and only below {s.artifact_below_hz:g} Hz" * bool(s.artifact_below_hz)
    rhythms = ". Waves that did not stand out from those around them were kept as brain rhythms"
    rhythms *= s.spare_rhythms
    return (
        f"only around peaks over {s.threshold:g} times the RMS of their quiet stretches{band}, "
        f"with their scalp maps refitted to each event by ridge regression{rhythms}"
    )
