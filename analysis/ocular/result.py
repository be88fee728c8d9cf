"""What the eye-artifact method found, and the ways to revise and retain it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from analysis.cleaning import CleaningResult, removed_variance
from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.core.recording import Annotation
from analysis.core.result import Chart, Number, Row
from analysis.core.settings import Value
from analysis.core.text import count
from analysis.ocular import figures
from analysis.ocular.prose import REFERENCES, finding, methods_text
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.check import Check
from analysis.ocular.steps.clusters import named_clusters
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.corrections import with_corrections, write_correction
from analysis.ocular.steps.evaluation import SCHEMES, TRUTH, Evaluation, evaluate
from analysis.ocular.steps.features import FEATURES
from analysis.ocular.steps.library import CLASSES, Library
from analysis.ocular.steps.retrieval import Vote
from analysis.ocular.truth import ERROR_ABOVE_HZ, eye_errors

NAMINGS = ("vote", "cluster", "truth")


@dataclass(frozen=True, eq=False, kw_only=True)
class OcularResult(CleaningResult):
    """Each tuple has an entry for each recording. Epochs and components count from 0."""

    settings: OcularSettings
    components: tuple[Components, ...]
    votes: tuple[Vote, ...]
    events: tuple[tuple[Annotation, ...], ...]  # where something was removed, by class
    rhythms: tuple[tuple[Annotation, ...], ...]  # called ocular, but left in as brain activity
    library: Library  # the one that decided, with the corrections in it
    checks: tuple[Check, ...]  # what is left of the blinks, by other means

    references: ClassVar[tuple[str, ...]] = REFERENCES

    @property
    def classes(self) -> tuple[Array, ...]:
        """(epochs, components) indices of `CLASSES`."""
        return tuple(vote.classes for vote in self.votes)

    def corrected(
        self, epoch: int | Iterable[int], component: int | Iterable[int], name: str, index: int = 0
    ) -> OcularSettings:
        """The settings, with these components of recording `index` relabelled. Run them again."""
        if not 0 <= index < len(self.components):
            raise UserError(f"The index must be below {len(self.components)}; got {index}.")
        chosen = list(component) if isinstance(component, Iterable) else [component]
        new = [
            write_correction(self.components[index], int(e), int(c), name)
            for e in (epoch if isinstance(epoch, Iterable) else [epoch])
            for c in chosen
        ]
        return self.settings.replace(corrections=with_corrections(self.settings.corrections, new))

    def to_library(self, naming: str = "vote") -> Library:
        """A library of these recordings' components alone.

        Each is named by its own "vote", by its "cluster", or by the planted "truth". The user's
        corrections overrule all three.
        """
        if naming not in NAMINGS:
            raise UserError(f"The naming must be one of {', '.join(NAMINGS)}; got {naming!r}.")
        parts = []
        for one, classes in zip(self.components, self.classes, strict=True):
            if naming == "cluster":
                classes = named_clusters(one, classes, self.settings.n_clusters)
            elif naming == "truth":
                if one.truth is None:
                    raise UserError(
                        f"The truth is not known for {one.recording.name}. Set add_artifacts, "
                        "or name the cases by vote or by cluster."
                    )
                classes = one.truth
            parts.append(one.cases(classes, "simulator" if naming == "truth" else naming))
        return parts[0].merge(*parts[1:], self.library.take(self.library.from_user & self._ours))

    @property
    def _ours(self) -> Array:
        return np.isin(self.library.recordings, [one.name for one in self.originals])

    @cached_property
    def against_truth(self) -> Evaluation | None:
        """The decisions against the planted classes, where there are any."""
        known = [
            (one.truth[one.live], classes[one.live], np.full(one.live.sum(), one.recording.name))
            for one, classes in zip(self.components, self.classes, strict=True)
            if one.truth is not None
        ]
        return Evaluation(TRUTH, *map(np.concatenate, zip(*known, strict=True))) if known else None

    def evaluations(self) -> list[Evaluation]:
        """Against the truth where that is known, then of the library by each scheme it allows."""
        groups = (len(np.unique(self.library.recordings)), len(self.library))
        return [
            *filter(None, [self.against_truth]),
            *(
                evaluate(self.library, scheme, self.settings.neighbours)
                for scheme, n in zip(SCHEMES, groups, strict=True)
                if n > 1
            ),
        ]

    @cached_property
    def errors(self) -> tuple[float | None, float | None]:
        """The true error before and after cleaning, where eye activity was planted."""
        return eye_errors(self.originals, self.cleaned)

    @cached_property
    def ocular_share(self) -> float:
        return float(np.concatenate([classes.ravel() > 0 for classes in self.classes]).mean())

    @property
    def _blink_left(self) -> float | None:
        """In the worst recording."""
        return max((one.left for one in self.checks if one.left is not None), default=None)

    def headlines(self) -> list[Number]:
        left, removed, events, blinks = _numbers(
            self._blink_left, self.removed_variance, [e for found in self.events for e in found]
        )
        if len(self.checks) > 1:
            left = replace(left, help=f"In the worst recording. {left.help}")
        if self.against_truth is None:
            help = "The share of all components, epoch by epoch, that their cases call ocular."
            share = Number("Ocular components", self.ocular_share, help, "{:.1%}")
            return [removed, left, events, blinks, share]
        before, after = self.errors
        help = (
            f"‖signal − truth‖ / ‖truth‖ above {ERROR_ABOVE_HZ:g} Hz, {{}} cleaning. 0 is perfect."
        )
        return [
            Number("True error", after, help.format("after"), better="lower"),
            Number("Error untouched", before, help.format("without")),
            *self.against_truth.numbers()[:2],
            left,
        ]

    def _row(self, index: int) -> Row:
        before, after, check = self.originals[index], self.cleaned[index], self.checks[index]
        numbers = _numbers(check.left, removed_variance([before], [after]), self.events[index])
        remarks = {None: "could not be checked", 0: "no clear blinks"}
        kept = f"{count(n, 'rhythm')} kept" if (n := len(self.rhythms[index])) else ""
        return Row(
            before.name, numbers, "; ".join(filter(None, [remarks.get(check.n_blinks), kept]))
        )

    @cached_property
    def _rows(self) -> tuple[Row, ...]:
        return tuple(map(self._row, range(len(self.originals))))

    def done(self, index: int) -> str:
        return f"removed {count(n, 'eye artifact')}" if (n := len(self.events[index])) else ""

    def by_recording(self) -> list[Row]:
        return list(self._rows)

    def finding(self) -> str:
        n_events = sum(map(len, self.events))
        return finding(n_events, self.removed_variance, self.checks)

    def choices(self) -> dict[str, tuple[Value, ...]]:
        if self.settings.removal == "whole epochs":
            return {"neighbours": (1, 3, 7, 15), "epoch_s": (2.0, 3.0, 4.0)}
        bands = (8.0, 12.0, 16.0)
        return {"neighbours": (3, 7, 15), "threshold": (3.0, 4.0, 5.0), "artifact_below_hz": bands}

    def main_tables(self) -> dict[str, str]:
        return {"blinks": "What is left of the blinks"}

    def scores(self) -> list[Number]:
        shown = [number for number in self.headlines() if number.label != "Error untouched"]
        if self.against_truth is None:
            return shown
        others = [number for number in self.against_truth.numbers()[2:] if number.better]
        return [*shown, _numbers(None, self.removed_variance, ())[1], *others]

    def summary(self) -> dict[str, Any]:
        recordings = [
            {
                "name": one.recording.name,
                "rank": one.decomposition.rank,
                "n_epochs": len(classes),
                "n_components": classes.shape[1],
                "components": {n: int((classes == c).sum()) for c, n in enumerate(CLASSES)},
                "events": {n: sum(e.description == n for e in events) for n in CLASSES[1:]},
                "n_blinks_checked": check.n_blinks,
                "blink_left": check.left,
                "rhythms_kept": [[span.onset, span.end] for span in rhythms],
            }
            for one, classes, events, rhythms, check in zip(
                self.components, self.classes, self.events, self.rhythms, self.checks, strict=True
            )
        ]
        return {
            "removed_variance": self.removed_variance,
            "blink_left": self._blink_left,
            "ocular_share": self.ocular_share,
            "n_events": sum(map(len, self.events)),
            "error_untouched": self.errors[0],
            "true_error": self.errors[1],
            "recordings": recordings,
            "library": {"description": self.library.description, "cases": self.library.counts},
            "evaluations": [evaluation.summary() for evaluation in self.evaluations()],
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        events = [
            (recording.name, *event)
            for recording, found in zip(self.originals, self.events, strict=True)
            for event in found
        ]
        components = map(self._table, self.components, self.votes)
        checks = [
            (recording.name, check.n_blinks, check.channel, check.left)
            for recording, check in zip(self.originals, self.checks, strict=True)
        ]
        tables = {
            "blinks": pd.DataFrame(
                checks, columns=["recording", "n_blinks_checked", "channel", "blink_left"]
            ).astype({"n_blinks_checked": "Int64", "blink_left": float}),
            "components": pd.concat(components, ignore_index=True),
            "events": pd.DataFrame(events, columns=["recording", "onset", "duration", "class"]),
        }
        if evaluations := self.evaluations():
            tables["confusion"] = pd.concat([one.confusion_table() for one in evaluations])
            tables["found"] = pd.concat(
                [one.by_recording().assign(scheme=one.scheme) for one in evaluations]
            )
        return tables

    def _table(self, one: Components, vote: Vote) -> pd.DataFrame:
        epochs, components = np.nonzero(one.live)
        names, nearest = np.array(CLASSES), vote.cases[one.live][:, 0]
        columns = {
            "recording": one.recording.name,
            "epoch": epochs,
            "onset": one.seconds[epochs, 0],
            "component": components,
            "class": names[vote.classes[one.live]],
            "true_class": None if one.truth is None else names[one.truth[one.live]],
            "ocular_vote": vote.shares[one.live][:, 1:].sum(axis=1),
            "nearest_case": nearest,
            "nearest_case_recording": self.library.recordings[nearest],
            "nearest_case_distance": vote.distances[one.live][:, 0],
        }
        features = zip(FEATURES[one.feature_set], one.features[one.live].T, strict=True)
        return pd.DataFrame(columns | dict(features))

    def main_chart(self) -> Chart:
        return figures.cleaning_chart(self.originals[0], self.cleaned[0], self.events[0])

    def charts(self) -> list[Chart]:
        """Of the first recording, with its most clearly ocular component as the example."""
        one, vote = self.components[0], self.votes[0]
        epoch, component = figures.clearest(one, vote)
        charts = [
            self.main_chart(),
            figures.component_maps(one, vote.classes, epoch),
            figures.class_grid(one, vote),
            *figures.explanation(one, vote, self.library, epoch, component),
            figures.epoch_dendrogram(one, vote.classes, epoch, self.settings.n_clusters),
            figures.feature_distributions(self.library),
        ]
        for evaluation in self.evaluations()[:1]:
            charts += [*figures.confusions(evaluation), figures.share_found(evaluation)]
        return charts

    def methods_text(self) -> str:
        return methods_text(self.settings, self.components, self.library, self.removed_variance)


def _numbers(
    left: float | None, removed: float | None, events: Sequence[Annotation]
) -> list[Number]:
    checked = (
        "The blinks' height after cleaning over that before. They are found without ICA or cases. "
        "It says nothing of harm to the EEG."
    )
    share = "The variance of what was subtracted, over that of the EEG."
    blinks = sum(event.description == "blink" for event in events)
    return [
        Number("Blink left", left, checked, "{:.0%}", "lower"),
        Number("Variance removed", removed, share, "{:.1%}"),
        Number("Events", len(events), "Stretches from which something was taken.", "{:,.0f}"),
        Number("Blinks", blinks, "Events of that class. Close blinks count once.", "{:,.0f}"),
    ]
