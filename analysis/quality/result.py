"""The result of checking and repairing one or more recordings."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.cleaning import CleaningResult
from analysis.core.result import Chart, Number, Row
from analysis.core.settings import Value
from analysis.core.text import count, listing
from analysis.figures.browser import Signals
from analysis.quality import figures
from analysis.quality.prose import cited_in, methods_text
from analysis.quality.settings import QualitySettings
from analysis.quality.steps import tables
from analysis.quality.steps.record import (
    DOUBTFUL,
    REPAIRED,
    TOO_MUCH,
    UNUSABLE,
    USABLE,
    VERDICTS,
    Check,
)
from analysis.quality.truth import Scores, score

MOST_IN_REPORT = 3  # recordings with figures of their own


@dataclass(frozen=True, eq=False, kw_only=True)
class QualityResult(CleaningResult):
    settings: QualitySettings
    checks: tuple[Check, ...]  # the steps of each recording

    @property
    def references(self) -> tuple[str, ...]:  # type: ignore[override]
        return cited_in(self.methods_text())

    @cached_property
    def verdicts(self) -> tuple[str, ...]:
        """For each recording: usable, usable after repair, doubtful or not usable."""
        doubted = {name for c in self.cautions if c.is_doubt for name in c.recordings}

        def verdict(c: Check) -> str:
            if c.lost_channels >= TOO_MUCH or c.usable_time < 1 - TOO_MUCH:
                return UNUSABLE
            if c.before.name in doubted:
                return DOUBTFUL
            return REPAIRED if c.repairs_text() else USABLE

        return tuple(map(verdict, self.checks))

    @cached_property
    def worst_first(self) -> list[int]:
        def badness(i: int) -> tuple[int, float, float]:
            c = self.checks[i]
            return VERDICTS.index(self.verdicts[i]), c.lost_channels - c.usable_time, c.muscle or 0

        return sorted(range(len(self.checks)), key=badness, reverse=True)

    @cached_property
    def true_scores(self) -> Scores | None:
        """Against the planted faults, where there are any."""
        return score(self.checks)

    @property
    def outcome(self) -> str:
        if not (repaired := sum(bool(c.repairs_text()) for c in self.checks)):
            return "nothing to repair"
        some = f" {repaired} of {len(self.checks)}" * (len(self.checks) > 1)
        return f"repaired{some}{', in doubt' * (self._n_usable < len(self.checks))}"

    def done(self, index: int) -> str:
        return "; ".join(self.checks[index].repairs_text())

    def views(self) -> list[Signals]:
        return [figures.view(c) for c in self.checks]

    @property
    def _n_usable(self) -> int:
        return sum(verdict in (USABLE, REPAIRED) for verdict in self.verdicts)

    def headlines(self) -> list[Number]:
        help = "Recordings that can be used as they are or as repaired, with no doubt open."
        usable = Number("Usable", self._n_usable, help, f"{{:g}} of {len(self.checks)}", "higher")
        return [usable, *_amounts(self.checks), *self._true_numbers()[:1]]

    def scores(self) -> list[Number]:
        return [*self._true_numbers(), *_amounts(self.checks)]

    def _true_numbers(self) -> list[Number]:
        if not (t := self.true_scores):
            return []
        error = "‖repaired − truth‖ / ‖truth‖ in the usable time. A swap stays until you undo it."
        rows = [
            ("Found (F1)", t.f1, "Of the planted faulty channels: 1 is all of them, and no other."),
            ("Precision", t.precision, "The share of flagged channels that have a planted fault."),
            ("Recall", t.recall, "The share of planted faults that were flagged."),
            ("Repair (r)", t.repaired_r, "An interpolated channel's correlation with its truth."),
        ]
        numbers = [Number(*row, better="higher") for row in rows]
        return [*numbers, Number("True error", t.error, error, better="lower")]

    def by_recording(self) -> list[Row]:
        help = "The share of all channels' time that is faulty or bad. A bridge counts half."
        return [
            Row(
                c.before.name,
                [
                    Number(
                        "Lost", 1 - (1 - c.lost_channels) * c.usable_time, help, "{:.0%}", "lower"
                    ),
                    *(number for number in _amounts([c]) if number.label != "Time usable"),
                ],
                "; ".join([verdict.capitalize(), *c.faults_text()]).replace(";", ":", 1),
            )
            for c, verdict in zip(self.checks, self.verdicts, strict=True)
        ]

    def finding(self) -> str:
        if len(self.checks) == 1:
            found = "; ".join(self.checks[0].faults_text()) or "no fault"
            return f"The recording is {self.verdicts[0]}. Found: {found}."
        names: dict[str, list[str]] = {verdict: [] for verdict in VERDICTS}
        for one, verdict in zip(self.originals, self.verdicts, strict=True):
            names[verdict].append(one.name)
        parts = [f"{len(names[v])} {v}" for v in (USABLE, REPAIRED) if names[v]]
        parts += [f"{listing(names[v], 4)} {v}" for v in (DOUBTFUL, UNUSABLE) if names[v]]
        faulty = count(sum(len(c.plan.faults) for c in self.checks), "faulty channel")
        return f"Of {len(self.checks)} recordings, with {faulty} in all: {'; '.join(parts)}."

    def choices(self) -> dict[str, tuple[Value, ...]]:
        return {
            "noisy_threshold": (2.0, 2.5, 3.5),
            "pop_threshold": (5.0, 7.0, 10.0),
            "bridge_threshold": (0.01, 0.03),
        }

    def summary(self) -> dict[str, object]:
        summary: dict[str, object] = {
            "n_usable": self._n_usable,
            "n_faulty": sum(len(c.plan.faults) for c in self.checks),
            "usable_time": float(np.mean([c.usable_time for c in self.checks])),
            "verdict": self.verdicts[self.worst_first[0]],
        }
        if self.true_scores:
            summary["truth"] = asdict(self.true_scores)
        summary["recordings"] = [
            tables.recording_row(c, verdict)
            | {"faults": {n: x.fault for n, x in c.plan.faults.items()}}
            for c, verdict in zip(self.checks, self.verdicts, strict=True)
        ]
        return summary

    def tables(self) -> dict[str, pd.DataFrame]:
        recordings = [
            tables.recording_row(self.checks[i], self.verdicts[i]) for i in self.worst_first
        ]
        channels = [row for c in self.checks for row in tables.channel_rows(c)]
        stretches = [row for c in self.checks for row in tables.stretch_rows(c)]
        return {
            "recordings": pd.DataFrame(recordings),
            "channels": pd.DataFrame(channels),
            "stretches": pd.DataFrame(stretches, columns=tables.STRETCH_COLUMNS),
        }

    def main_tables(self) -> dict[str, str]:
        return {"recordings": "The recordings, the worst first"}

    def main_chart(self) -> Chart:
        chart = figures.channels_by_time(worst := self.checks[self.worst_first[0]])
        return replace(chart, title=f"{worst.before.name}: " * (len(self.checks) > 1) + chart.title)

    def charts(self) -> list[Chart]:
        charts = []
        for c in (self.checks[i] for i in self.worst_first[:MOST_IN_REPORT]):
            prefix = f"{c.before.name}: " * (len(self.checks) > 1)
            own = figures.report_charts(c, self.settings)
            charts += [replace(chart, title=prefix + chart.title) for chart in own]
        return charts

    def methods_text(self) -> str:
        return methods_text(self.checks, self.settings)


def _amounts(checks: tuple[Check, ...] | list[Check]) -> list[Number]:
    def most(values: list[float | None]) -> float | None:
        return max((x for x in values if x is not None), default=None)

    worst = " Of the recording with the most." * (len(checks) > 1)
    return [
        Number(
            "Faulty channels",
            sum(len(c.plan.faults) for c in checks),
            "Flat, noisy, popping, bridged, swapped or marked bad."
            + " In all." * (len(checks) > 1),
            "{:,g}",
        ),
        Number(
            "Time usable",
            float(np.mean([c.usable_time for c in checks])),
            "The share of the time that is not beyond repair, missing or marked bad.",
            "{:.0%}",
        ),
        Number(
            "Blinks a minute",
            most([c.blink_rate for c in checks]),
            "Counted by their shape and place. Eye artifacts removes them." + worst,
            "{:.0f}",
        ),
        Number(
            "Muscle",
            most([c.muscle for c in checks]),
            "The RMS of 25–45 Hz activity beyond the calmest channels', over the EEG's. Calm EEG "
            "has about 0.1. Muscle artifacts removes it." + worst,
        ),
    ]
