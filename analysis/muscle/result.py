"""The result of cleaning muscle from one or more recordings."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.cleaning import CleaningResult
from analysis.cleaning.trade import known_trade
from analysis.core.result import Chart, Number, Row
from analysis.core.settings import Value
from analysis.core.text import count
from analysis.figures.browser import Signals
from analysis.io.meanings import meanings_table
from analysis.measures.scores import Counts
from analysis.muscle import figures
from analysis.muscle.prose import cited_in, methods_text
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps import tables
from analysis.muscle.steps.labels import AUTOMATIC
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.truth import Errors, muscle_errors, planted_kinds

MOST_IN_REPORT = 3  # recordings with figures of their own


@dataclass(frozen=True, eq=False, kw_only=True)
class MuscleResult(CleaningResult):
    settings: MuscleSettings
    cleanings: tuple[Cleaning, ...]  # the steps of each recording

    @property
    def references(self) -> tuple[str, ...]:  # type: ignore[override]
        return cited_in(self.methods_text())

    @cached_property
    def errors(self) -> Errors | None:
        """Against the planted truth, where there is one."""
        return muscle_errors(self.originals, self.cleaned, self.settings)

    @cached_property
    def mcc(self) -> float | None:
        """Out of fold, with the number of features chosen in each, pooled over recordings."""
        counts = [c.elimination.counts(self.settings.n_features).matrix for c in self._classified]
        return Counts(*np.sum(counts, axis=0).ravel().tolist()).mcc if counts else None

    @property
    def muscle_fraction(self) -> float:
        """The share of the usable time that is in bursts."""
        return float(np.concatenate([c.bursts.noisy for c in self.cleanings]).mean())

    @property
    def _classified(self) -> list[Cleaning]:
        return [c for c in self.cleanings if not c.obstacle]

    @property
    def _with_steady(self) -> list[Cleaning]:
        return [c for c in self.cleanings if c.filter and c.filter.steady]

    @property
    def _shows_classifier(self) -> bool:
        """Where it chose the components, or where there are labels to score it against."""
        labelled = any(c.labels.source != AUTOMATIC for c in self.cleanings)
        return self.settings.uses_classifier or labelled

    def headlines(self) -> list[Number]:
        before, left = self._muscle_numbers()
        numbers = [*(self._error_numbers()[:2] or [before]), left, *self._amounts()]
        return [*numbers, self._mcc_number()] if self.settings.uses_classifier else numbers

    def scores(self) -> list[Number]:
        errors = self._error_numbers()
        mcc = [self._mcc_number()] if self.settings.uses_classifier else []
        trade = known_trade(self.originals, self.cleaned, planted_kinds(self.settings))
        left = self._muscle_numbers()[1]
        return [*errors[:1], *trade[:2], *errors[2:], *mcc, left, *self._amounts()]

    def done(self, index: int) -> str:
        c = self.cleanings[index]
        if not c.filter:
            return super().done(index)
        parts = [count(n, "muscle burst")] if (n := len(c.bursts.spans)) else []
        parts += ["steady muscle"] if c.filter.steady else []
        return f"removed {' and '.join(parts)}" if parts else ""

    def by_recording(self) -> list[Row]:
        rows = []
        for c in self.cleanings:
            one = replace(self, originals=(c.before,), cleaned=(c.after,), cleanings=(c,))
            remarks = {
                "steady muscle removed": c.filter and c.filter.steady,
                "fast rhythm spared": c.rhythms,
            }
            remark = ", ".join(text for text, holds in remarks.items() if holds)
            rows.append(Row(c.before.name, [*one._muscle_numbers(), *one._amounts()], remark))
        return rows

    def finding(self) -> str:
        n, (before, left) = len(self.cleanings), self._muscle_numbers()
        amounts = self._amounts()
        if self.settings.removal == "adaptive":
            bursts = count(sum(len(c.bursts.spans) for c in self.cleanings), "burst")
            found = f"Muscle was found in {bursts} ({self.muscle_fraction:.0%} of the time)"
            if steady := len(self._with_steady):
                found += ", and as steady tension" + f" in {steady} of {n} recordings" * (n > 1)
        else:
            found = f"BSS-CCA components taken for muscle: {amounts[1]}"
        worst = " in the recording with the most left" * (n > 1)
        size = f" Muscle went from {before} to {left} times the size of the EEG{worst}."
        return f"{found}. Cleaning took {amounts[0]} of the variance.{size * left.defined}"

    def choices(self) -> dict[str, tuple[Value, ...]]:
        s = self.settings
        if s.removal == "adaptive" and all(c.given for c in self.cleanings):
            return {"strength": (0.5, 1.0, 2.0), "protect_hz": (8.0, 10.0, 13.0, 16.0)}
        if s.removal == "adaptive":
            steady = ("remove", "leave")
            return {"threshold": (3.0, 4.0, 6.0), "strength": (0.5, 1.0, 2.0), "steady": steady}
        removal = ("everywhere", "gated")
        if s.uses_classifier:
            return {"removal": removal, "window_s": (2.0, 3.0, 5.0), "ranking": ("forest", "mcfs")}
        near = tuple(range(max(s.n_components - 2, 1), s.n_components + 2))
        return {"removal": removal, "n_components": near}

    def main_tables(self) -> dict[str, str]:
        return {"recordings": "Muscle before and after, by recording"}

    @cached_property
    def _worst(self) -> dict[str, float | None]:
        """The sizes of the recording with the most muscle left."""
        sizes = [tables.muscle_sizes(c) for c in self.cleanings]
        return max(sizes, key=lambda one: -1 if one["muscle_left"] is None else one["muscle_left"])

    def _muscle_numbers(self) -> list[Number]:
        help = (
            "The RMS of the 25–45 Hz activity beyond that of the calmest channels, over the EEG's "
            "at 1–20 Hz: a check that has no part in the cleaning. Calm EEG has about 0.1."
        ) + " Of the recording with the most left." * (len(self.cleanings) > 1)
        return [
            Number("Muscle before", self._worst["muscle_before"], help),
            Number("Muscle left", self._worst["muscle_left"], help, better="lower"),
        ]

    def _error_numbers(self) -> list[Number]:
        if not (e := self.errors):
            return []
        formula = "‖cleaned − truth‖ / ‖truth‖"
        rows = [
            ("True error", e.overall, f"{formula}, where the truth lacks the planted muscle."),
            ("Error untouched", e.untouched, "The same error with no cleaning at all."),
            ("Error in muscle", e.in_muscle, f"{formula} where muscle was planted."),
            ("Error elsewhere", e.elsewhere, f"{formula} where none was planted: the harm done."),
        ]
        return [Number(*row, "{:.3f}", "lower") for row in rows]

    def _amounts(self) -> list[Number]:
        share = "The variance of what was subtracted, over that of the EEG before cleaning."
        numbers = [Number("Variance removed", self.removed_variance, share, "{:.1%}")]
        if self.settings.removal != "adaptive":
            n = sum(len(c.removed) for c in self.cleanings)
            help = "BSS-CCA components that were zeroed, over all recordings."
            return [*numbers, Number("Components removed", n, help, "{:,}")]
        n = sum(len(c.bursts.spans) for c in self.cleanings)
        help = "The share of the usable time that lies in bursts."
        return [
            *numbers,
            Number("Time in bursts", self.muscle_fraction, help, "{:.0%}"),
            Number("Bursts", n, "Stretches of muscle that were found or labelled.", "{:,}"),
        ]

    def _mcc_number(self) -> Number:
        automatic = any(c.labels.source == AUTOMATIC for c in self.cleanings)
        return Number(
            "MCC (agreement)" if automatic else "MCC",
            self.mcc,
            "Matthews' correlation of the forest's out-of-fold answers with the window labels: 1 "
            "is perfect and 0 is chance. With automatic labels it is agreement, not accuracy.",
            better="higher",
        )

    def summary(self) -> dict[str, object]:
        summary: dict[str, object] = {
            "removed_variance": self.removed_variance,
            "muscle_fraction": self.muscle_fraction,
            "n_bursts": sum(len(c.bursts.spans) for c in self.cleanings),
            "muscle_before": self._worst["muscle_before"],
            "muscle_left": self._worst["muscle_left"],
            "mcc": self.mcc if self._shows_classifier else None,
        }
        if self.errors:
            summary["true_error"] = asdict(self.errors)
        summary["recordings"] = [
            {
                "name": c.before.name,
                "labels": c.labels.source,
                "n_components": len(c.components),
                "removed_components": [i + 1 for i in c.removed],
                "n_eye_components": len(c.eye_components),
                **tables.muscle_sizes(c),
            }
            for c in self.cleanings
        ]
        return summary

    def tables(self) -> dict[str, pd.DataFrame]:
        classified = self._classified if self._shows_classifier else []
        builders = {
            "recordings": (tables.recording_table, self.cleanings),
            "bursts": (tables.burst_table, self.cleanings),
            "steady": (tables.steady_table, self._with_steady),
            "components": (tables.component_table, self.cleanings),
            "windows": (tables.window_table, self.cleanings),
            "fit": (tables.fit_table, self.cleanings),
            "features": (tables.feature_table, classified),
            "elimination": (tables.elimination_table, classified),
        }
        meanings = meanings_table(self.originals, "muscle", self.settings.label_meanings)
        shown = {"label_meanings": meanings} if self.settings.use_labels and len(meanings) else {}
        return shown | {
            stem: pd.concat({c.before.name: build(c) for c in cleanings}, names=["recording"])
            .reset_index(level=0)
            .reset_index(drop=True)
            for stem, (build, cleanings) in builders.items()
            if cleanings
        }

    def views(self) -> list[Signals]:
        return [figures.cleaned_signals(c) for c in self.cleanings]

    def main_chart(self) -> Chart:
        return figures.largest_burst(self.cleanings[0])

    def charts(self) -> list[Chart]:
        charts = []
        for c in self.cleanings[:MOST_IN_REPORT]:
            own = figures.report_charts(c)
            prefix = f"{c.before.name}: " if len(self.cleanings) > 1 else ""
            charts += [Chart(prefix + chart.title, chart.figure, chart.caption) for chart in own]
        return charts

    def methods_text(self) -> str:
        return methods_text(self.cleanings)
