"""The analyses that a robustness run tries: every combination of some defensible choices."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from analysis.cleaning import CleaningResult
from analysis.core.cautions import Caution
from analysis.core.errors import UserError
from analysis.core.result import Number, Result
from analysis.core.settings import MAIN
from analysis.tuning.axes import Axis, Band, Cleaning, Setting, spaced, sweepable, usual_range
from analysis.tuning.findings import Seen
from analysis.tuning.grid import Grid
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, Study

Vary = Mapping[str, Collection[object]]  # values by the name of a choice
MOST = 2000  # analyses
DIFFERENCE = "Difference from the main cleaning"


@dataclass(frozen=True)
class Specifications(Grid[Seen]):
    own: Seen  # of the main analysis, from which the others depart
    cautions: tuple[Caution, ...]  # its too
    left_alone: tuple[str, ...]  # the default choices that are not varied

    def __post_init__(self) -> None:
        n = np.prod([len(axis.values) for axis in self.axes], dtype=float)
        if not 2 <= n <= MOST:
            raise UserError(
                f"These choices make {n:,.0f} analyses, and robustness takes 2 to {MOST:,}. "
                f"Give a choice {'more' if n < 2 else 'fewer'} values."
            )

    def observe(self, study: Study, analysis: Analysis, repeat: int) -> Seen:
        result = analysis.run(study.recordings())
        cleans = isinstance(result, CleaningResult)
        return _see(result, self.analysis.run(self.study.recordings()) if cleans else None)


def offered(study: Study, analysis: Analysis) -> dict[str, Axis]:
    """Every choice that there is, by name. Those that are slow to compute come first."""
    axes: list[Axis] = []
    if not get_method(analysis.method).cleans:
        axes.append(Cleaning(in_use=study.cleaning))
    if "high_pass_hz" in analysis.settings.specs():
        axes.append(Band())
    axes += [axis for axis in sweepable(study, analysis) if not axis.simulated]
    if seed := analysis.settings.specs().get("seed"):
        axes.append(Setting(seed))
    return {axis.name: axis for axis in axes}


def usual_values(axis: Axis, study: Study, analysis: Analysis) -> tuple[object, ...]:
    """The value in use, with one or two others."""
    current = axis.current(study, analysis)
    if isinstance(axis, Cleaning):
        return "none", current if study.cleaning else "+".join(axis.methods())
    if isinstance(axis, Band):
        return current, next(band for band in Band().values if band != current)
    assert isinstance(axis, Setting)
    if not axis.numeric:
        return axis.spec.choices or (False, True)
    return (
        (0, 1, 2) if axis.name == "seed" else spaced(axis.spec, *usual_range(axis.spec, current), 3)
    )


def default_choices(study: Study, analysis: Analysis, own: Result) -> dict[str, tuple[object, ...]]:
    """The method's own. Where maps are compared, the band and the cleaning too."""
    axes, chosen = offered(study, analysis), dict(own.choices())
    names = ["cleaning", "band"] if own.evidence().maps is not None else []
    if not chosen:
        main = (axis for axis in axes.values() if isinstance(axis, Setting))
        names += [axis.name for axis in main if axis.spec.group == MAIN][:2]
    return {name: usual_values(axes[name], study, analysis) for name in names} | chosen


def specifications(study: Study, analysis: Analysis, own: Result, changes: Vary) -> Specifications:
    """The default choices with these changes. One with no values stays as the analysis has it."""
    axes, vary = offered(study, analysis), {**default_choices(study, analysis, own), **changes}
    for name in {name for name, values in vary.items() if values} - axes.keys():
        close = get_close_matches(name, axes, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"There are: {', '.join(axes)}."
        raise UserError(f"{analysis.method} has no choice {name!r} to vary. {hint}")
    chosen = (axis.over(vary[name]) for name, axis in axes.items() if name in vary)
    varied = tuple(axis for axis in chosen if axis.values)
    left_alone = tuple(name for name in vary if name not in (axis.name for axis in varied))
    return Specifications(study, analysis, varied, _see(own, own), own.cautions, left_alone)


def _see(result: Result, own: Result | None) -> Seen:
    evidence = result.evidence()
    if any(part is not None for part in evidence):
        return Seen(evidence)
    scores = {number.label: number for number in (*result.scores(), *result.headlines())}
    if isinstance(result, CleaningResult) and isinstance(own, CleaningResult):
        scores = {DIFFERENCE: _difference(result, own)} | scores
    return Seen(evidence, tuple(scores.values()))


def _difference(result: CleaningResult, own: CleaningResult) -> Number:
    apart = size = 0.0
    for one, other in zip(result.cleaned, own.cleaned, strict=True):
        for row in other.indices():
            for start, stop in other.good_spans:
                x = other.data[row, start:stop]
                apart += np.var(one.data[row, start:stop] - x) * len(x)
                size += np.var(x) * len(x)
    help = (
        "RMS difference of the cleaned EEG from that of the main analysis, over the latter's RMS."
    )
    return Number(DIFFERENCE, float(np.sqrt(apart / size)) if size else None, help, "{:.1%}")
