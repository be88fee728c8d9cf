"""The result of training: scores on what was left out, and a model fitted to everything."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.result import Chart, Number
from analysis.seizure import figures, prose
from analysis.seizure.result import SeizureResult, labelled, make_tracks
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.classifiers.learners import CLASSIFIERS, Learner
from analysis.seizure.steps.events import EventScores, Track, WindowScores
from analysis.seizure.steps.features import Layout
from analysis.seizure.steps.folds import SCHEMES, Fold, Plan, possible_folds
from analysis.seizure.steps.labels import Spans
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.novelty import Profile
from analysis.seizure.steps.validation import (
    Dataset,
    Design,
    Validation,
    choose_layout,
    cross_validate,
    feature_rows,
    fit,
)

Runs = dict[str, tuple[Track, ...]]  # the same recordings under several classifiers or schemes


def design_of(settings: SeizureSettings, classifier: str = "") -> Design:
    layout = Layout(settings.features, settings.pool_channels)
    n_channels = 0 if settings.channels else settings.n_channels
    return Design(layout, n_channels, Learner.of(settings, classifier))


def plan_of(settings: SeizureSettings) -> Plan:
    return Plan(settings.validation, settings.per_patient, settings.n_folds, settings.seed)


def score_table(runs: Runs, column: str) -> pd.DataFrame:
    rows = []
    for name, tracks in runs.items():
        events = EventScores.of(labelled(tracks))
        row = {column: name, **WindowScores.of(labelled(tracks)).summary()}
        row |= {"seizures": events.n_seizures, "found": events.n_found}
        rows.append(row | {"false_alarms": events.n_false_alarms})
    return pd.DataFrame(rows)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Training(SeizureResult):
    """Every probability in `tracks` comes from a classifier that never saw that window."""

    seizures: tuple[Spans, ...]
    dataset: Dataset
    validation: Validation
    unseen_patients: bool  # patients were left out, and nothing casts doubt on who is who

    @cached_property
    def model(self) -> Model:
        """Fitted to every window."""
        return self._model(None)

    def _model(self, fold: Fold | None) -> Model:
        settings = self.settings
        layout, classifier = fit(self.dataset, design_of(settings), fold)
        profile = Profile.of(self.dataset, feature_rows(self.dataset, layout))
        if settings.channels:
            layout = replace(layout, channels=self.windows[0].channels)
        return Model(
            self.extraction,
            layout,
            classifier,
            profile,
            settings.amplitude == "relative",
            settings.threshold,
            settings.min_windows,
            simulated=any(getattr(source, "simulated", False) for source in self.sources),
        )

    def detector(self, recording: int, time: float) -> tuple[Model, bool]:
        own = np.flatnonzero(self.dataset.owner == recording)
        row = own[np.abs(self.dataset.index.onset[own] - time).argmin()]
        fold = next((fold for fold in self.validation.folds if row in fold[1]), None)
        return self._model(fold), self.settings.amplitude == "relative"

    def feature_rows(self) -> tuple[Array, list[str]]:
        every = np.arange(len(self.dataset.owner))
        layout = choose_layout(self.dataset, design_of(self.settings), every, every)
        return feature_rows(self.dataset, layout), layout.names(self.extraction.n_imfs)

    def _revalidate(self, classifier: str, scheme: str) -> tuple[Track, ...]:
        settings, plan = self.settings, plan_of(self.settings)
        if (classifier, scheme) == (settings.classifier, self.validation.scheme):
            return self.tracks
        design = design_of(settings, classifier)
        validation = cross_validate(self.dataset, design, replace(plan, scheme=scheme))
        probability = self.dataset.split(validation.probability)
        return make_tracks(
            self.sources, self.seizures, self.windows, probability, self.extraction, settings
        )

    @cached_property
    def by_classifier(self) -> Runs:
        """All four on the same folds."""
        return {name: self._revalidate(name, self.validation.scheme) for name in CLASSIFIERS}

    @cached_property
    def by_scheme(self) -> Runs:
        """Random folds, the scheme in use and the strictest that the data allows."""
        plan = plan_of(self.settings)
        allowed = [s for s in SCHEMES if possible_folds(self.dataset.index, s, plan)]
        shown = [s for s in allowed if s in ("random", self.validation.scheme, allowed[0])]
        return {SCHEMES[s]: self._revalidate(self.settings.classifier, s) for s in shown[::-1]}

    @cached_property
    def rules(self) -> pd.DataFrame:
        """The leaves of a C4.5 tree fitted to every window."""
        layout, tree = fit(self.dataset, design_of(self.settings, "C4.5"))
        rows = [
            (condition, "seizure" if n[1] >= n[0] else "normal", int(n.sum()), int(n.min()))
            for condition, n in tree.trees.rules(layout.names(self.extraction.n_imfs))
        ]
        return pd.DataFrame(rows, columns=["if", "then", "windows", "wrong"])

    def chosen_channels(self) -> pd.DataFrame:
        """In how many folds each channel was used. Empty where all are pooled."""
        tally = Counter(name for names in self.validation.channels for name in names)
        return pd.DataFrame(tally.most_common(), columns=["channel", "folds"])

    def headlines(self) -> list[Number]:
        return self._window_numbers() + self.event_numbers()[:2]

    def summary(self) -> dict[str, Any]:
        scheme, index = self.validation.scheme, self.dataset.index
        return {
            "validation": {
                "scheme": scheme,
                "unseen_patients": self.unseen_patients,
                "leaks": scheme == "random",
                "per_patient": self.settings.per_patient and scheme != "patient",
                "n_folds": len(self.validation.folds),
                **self.window_scores.summary(),
                "events": self.event_scores.summary(),
                "szcore": self.szcore_scores,
            },
            "classifier": self.settings.classifier,
            "n_recordings": len(self.tracks),
            "n_windows": len(index.seizure),
            "n_seizure_windows": int(index.seizure.sum()),
            "sfreq": self.extraction.band.sfreq,
            "band_hz": [self.extraction.band.high_pass_hz, self.extraction.band.top],
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        windows = [
            track.windows_table().assign(label=track.truth.astype(int), recording=track.name)
            for track in self.tracks
        ]
        tables = super().tables() | {
            "classifiers": score_table(self.by_classifier, "classifier"),
            "schemes": score_table(self.by_scheme, "validation"),
            "rules": self.rules,
            "windows": pd.concat(windows, ignore_index=True),
        }
        return tables | ({} if (chosen := self.chosen_channels()).empty else {"channels": chosen})

    def charts(self) -> list[Chart]:
        rows, names = self.feature_rows()
        runs = {name: WindowScores.of(labelled(t)) for name, t in self.by_classifier.items()}
        schemes = {name: WindowScores.of(labelled(t)) for name, t in self.by_scheme.items()}
        return [
            *self._signal_charts(),
            figures.best_features(rows, names, self.dataset.index.seizure),
            self.main_chart(),
            figures.confusions(runs),
            figures.curves(runs),
            figures.leak(schemes),
        ]

    def methods_text(self) -> str:
        return prose.training_text(
            self.settings, self.extraction, self.validation, self.unseen_patients
        )

    def files(self, *, identify: bool = False) -> dict[str, Callable[[], bytes]]:
        return {Model.filename: lambda: self.model.to_bytes()}
