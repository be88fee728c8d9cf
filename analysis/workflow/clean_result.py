"""What a chain of cleanings did to each recording, what it left, and whether to trust it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import pandas as pd

from analysis.cleaning import CleaningResult
from analysis.core.cautions import gather
from analysis.core.result import Chart, Number, Row, worst_first
from analysis.core.text import count, listing
from analysis.quality import QualityResult
from analysis.quality.steps.record import UNUSABLE
from analysis.workflow.methods import NAMES

YES, IN_DOUBT, NO = "yes", "in doubt", "no"


@dataclass(frozen=True, eq=False, kw_only=True)
class CleanResult(CleaningResult):
    steps: Mapping[str, CleaningResult]  # by method, in their order

    @classmethod
    def of(cls, steps: Mapping[str, CleaningResult]) -> Self:
        """Of steps that ran one after the other, each on every recording."""
        results = list(steps.values())
        return cls(
            settings=results[-1].settings,
            cautions=gather(*(result.cautions for result in results)),
            originals=results[0].originals,
            cleaned=results[-1].cleaned,
            steps=steps,
        )

    @property
    def references(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(dict.fromkeys(x for step in self.steps.values() for x in step.references))

    @cached_property
    def _left(self) -> dict[str, list[Number]]:
        """By recording: what each step's own check says that it left."""
        left: dict[str, list[Number]] = {one.name: [] for one in self.originals}
        for step in self.steps.values():
            for row in step.by_recording():
                left[row.recording] += [row.score] if row.score else []
        return left

    def _doubts(self, name: str) -> list[str]:
        doubts = (one for one in self.cautions if one.is_doubt)
        return [one.message for one in doubts if name in one.recordings or not one.recordings]

    @cached_property
    def trust(self) -> dict[str, str]:
        """By recording: yes, in doubt or no."""
        trust = {r.name: IN_DOUBT if self._doubts(r.name) else YES for r in self.originals}
        if isinstance(quality := self.steps.get("quality"), QualityResult):
            verdicts = zip(quality.originals, quality.verdicts, strict=True)
            trust |= {one.name: NO for one, verdict in verdicts if verdict == UNUSABLE}
        return trust

    def done(self, index: int) -> str:
        name = self.originals[index].name
        parts = (
            step.done(i)
            for step in self.steps.values()
            for i, one in enumerate(step.originals)
            if one.name == name
        )
        return "; ".join(filter(None, parts))

    def by_recording(self) -> list[Row]:
        words = {YES: "No doubt", IN_DOUBT: "In doubt", NO: "Not usable"}
        return [
            Row(name, self._left[name], f"{words[trust]}: {self.done(i) or 'nothing to clean'}")
            for i, (name, trust) in enumerate(self.trust.items())
        ]

    @property
    def _n_trusted(self) -> int:
        return sum(trust == YES for trust in self.trust.values())

    def headlines(self) -> list[Number]:
        help = "Recordings about which no step, and no check after it, raised a doubt."
        trusted = Number("Trusted", self._n_trusted, help, f"{{:g}} of {len(self.trust)}", "higher")
        worst: dict[str, Number] = {}
        for number in (number for numbers in self._left.values() for number in numbers):
            other = worst.setdefault(number.label, number)
            if number.defined and (not other.defined or (number.value or 0) > (other.value or 0)):
                worst[number.label] = number
        prefix = "In the worst recording. " * (len(self.trust) > 1)
        return [trusted, *(replace(x, help=prefix + x.help) for x in worst.values())]

    def finding(self) -> str:
        doubted = [name for name, trust in self.trust.items() if trust != YES]
        if len(self.trust) == 1:
            end = "Read the doubts before you use it." if doubted else "No check raised a doubt."
            return f"Cleaning {self.done(0) or 'found nothing to remove'}. {end}"
        end = f" Read the doubts about {listing(doubted, 4)}." * bool(doubted)
        return (
            f"{self._n_trusted} of {count(len(self.trust), 'recording')} passed every check.{end}"
        )

    def _rows(self) -> list[dict[str, object]]:
        names = list(self.trust)
        return [
            {
                "recording": row.recording,
                "trust": self.trust[row.recording],
                "done": self.done(names.index(row.recording)),
                **{x.label.lower().replace(" ", "_"): x.value for x in row.numbers},
                "doubts": " ".join(self._doubts(row.recording)),
            }
            for row in worst_first(self.by_recording(), self.cautions)
        ]

    def summary(self) -> dict[str, object]:
        rows = self._rows()
        only = {k: x for k, x in rows[0].items() if k != "recording"} if len(rows) == 1 else {}
        return {"n_trusted": self._n_trusted, **only, "steps": list(self.steps), "recordings": rows}

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"recordings": pd.DataFrame(self._rows())}
        if quality := self.steps.get("quality"):
            tables |= {stem: x for stem, x in quality.tables().items() if stem not in tables}
        return tables

    def main_tables(self) -> dict[str, str]:
        return {"recordings": "What was done, and what is left"}

    def main_chart(self) -> Chart:
        return self.charts()[0]

    def charts(self) -> list[Chart]:
        charts = {name: step.main_chart() for name, step in self.steps.items()}
        return [replace(x, title=f"{NAMES[name]}: {x.title}") for name, x in charts.items()]

    def methods_text(self) -> str:
        return " ".join(step.methods_text() for step in self.steps.values())
