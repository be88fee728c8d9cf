"""The results: of training a model, of applying one, and of a scan."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.result import Chart, Evidence, Number, Result, Row
from analysis.core.settings import Value
from analysis.core.text import csv_bytes
from analysis.figures.browser import Signals
from analysis.io.folders import Files
from analysis.io.meanings import meanings_table
from analysis.io.sources import Readable
from analysis.seizure import figures, prose, truth
from analysis.seizure.figures.trends import strongest
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps import szcore
from analysis.seizure.steps.classifiers.learners import CLASSIFIERS
from analysis.seizure.steps.emd.decomposition import decompose
from analysis.seizure.steps.events import Timeline, Track, make_tracks
from analysis.seizure.steps.features import Windows
from analysis.seizure.steps.folds import SCHEMES, Fold, Plan, possible_folds
from analysis.seizure.steps.labels import Spans
from analysis.seizure.steps.model import Model, fit_model
from analysis.seizure.steps.scan import review
from analysis.seizure.steps.scan.findings import Findings, candidates_table
from analysis.seizure.steps.scan.support import Opinions, held_back
from analysis.seizure.steps.validation import (
    Dataset,
    Design,
    Validation,
    choose_layout,
    cross_validate,
    feature_rows,
    fit,
)
from analysis.seizure.steps.verdicts import Verdict, borrowed_background
from analysis.seizure.steps.windows import Extraction, window_signals
from analysis.seizure.truth import EventScores, Runs, WindowScores, labelled

MOST_TRENDS = 4  # in a report


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class EventResult(Result):
    """`tracks` holds each recording's `events`, by its file's clock."""

    settings: SeizureSettings
    sources: tuple[Readable, ...]
    tracks: Sequence[Timeline]

    def __repr__(self) -> str:
        numbers = "; ".join(f"{number.label}: {number}" for number in self.headlines())
        return f"<{type(self).__name__}. {numbers}>"

    @property
    def references(self) -> tuple[str, ...]:  # type: ignore[override]
        return prose.cited(self.methods_text())

    @property
    def n_events(self) -> int:
        return sum(len(track.events) for track in self.tracks)

    @cached_property
    def event_scores(self) -> EventScores:
        return EventScores.of(self.tracks)

    def event_numbers(self) -> list[Number]:
        return self.event_scores.numbers()

    def evidence(self) -> Evidence:
        rows = [(t.name, e.start, e.stop - e.start) for t in self.tracks for e in t.events]
        return Evidence(events=pd.DataFrame(rows, columns=["recording", "onset", "duration"]))


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SeizureResult(EventResult):
    """A classifier's: each track also has its windows' `onsets` and `probability`."""

    extraction: Extraction
    windows: tuple[Windows, ...]
    tracks: tuple[Track, ...]
    opinions: Opinions  # the scan's, where it held probabilities back

    @abstractmethod
    def borrowed(self, recording: int) -> Array | None:
        """Its background, where the patient's other recordings gave it."""

    @abstractmethod
    def feature_rows(self) -> tuple[Array, list[str]]:
        """(windows, features) of all recordings in turn, and the features' names."""

    @abstractmethod
    def detector(self, recording: int, time: float) -> tuple[Model, bool]:
        """The model that judged this moment, and whether it saw relative amplitudes."""

    @cached_property
    def window_scores(self) -> WindowScores:
        return WindowScores.of(self.tracks)

    @property
    def held_back(self) -> bool:
        return any(opinion is not None for opinion in self.opinions)

    @cached_property
    def szcore_scores(self) -> truth.Means | None:
        """Averaged over subjects. None unless every labelled recording has one."""
        return truth.mean_over_subjects(self.tracks)

    def classes(self, recording: int) -> Array:
        """(windows,) True for a seizure: by the labels, or else by the model."""
        track = self.tracks[recording]
        return track.called if track.seizures is None else track.truth

    def signals(self, recording: int, onset: float) -> Array:
        """One window, resampled and filtered: (channels, time), as in `windows[recording]`."""
        channels = self.windows[recording].channels
        return window_signals(self.sources[recording], onset, channels, self.extraction)

    def contrast(self, recording: int = 0) -> dict[str, tuple[int, int]]:
        """A typical window of each class as (recording, window), from this patient if possible."""
        subject = self.tracks[recording].subject
        order = sorted(
            range(len(self.tracks)),
            key=lambda i: (i != recording, self.tracks[i].subject != subject),
        )
        found = {}
        for name, wanted, share in (("seizure", True, 0.75), ("normal", False, 0.25)):
            for i in order:
                if len(rows := np.flatnonzero(self.classes(i) == wanted)):
                    ranked = rows[np.argsort(self.tracks[i].probability[rows], kind="stable")]
                    found[name] = i, int(ranked[int(share * len(ranked))])
                    break
        return found

    def loudest_channel(self, recording: int, window: int) -> str:
        """The channel that stands out most from its own usual size."""
        one = self.windows[recording]
        levels = np.nan_to_num(one.levels)
        usual = np.median(levels, axis=0)
        return one.channels[np.argmax(levels[window] / np.where(usual > 0, usual, np.inf))]

    def pair(
        self, chosen: dict[str, tuple[int, int]], channel: str, variant: str = "EMD"
    ) -> dict[str, Array]:
        """For each window, by title: its signal, IMFs and residue, (IMFs + 2, time)."""
        how, found = self.extraction, {}
        for kind, (recording, window) in chosen.items():
            one = self.windows[recording]
            name = channel if channel in one.channels else self.loudest_channel(recording, window)
            x = self.signals(recording, one.onsets[window])[one.channels.index(name)]
            imfs = decompose(x, how.n_imfs, how.n_sifts, variant, how.engine, self.settings.seed)
            title = f"{kind}: {self.tracks[recording].name}, {name}, {one.onsets[window]:.0f} s"
            found[title] = np.vstack([x, imfs, x - imfs.sum(axis=0)])
        return found

    @cached_property
    def featured(self) -> int:
        """The recording to show first: the earliest with the most to see."""
        interest = [(0 < t.truth.sum() < len(t.truth), bool(t.events)) for t in self.tracks]
        worth = [(len(t.onsets) > 0, *more) for t, more in zip(self.tracks, interest, strict=True)]
        return worth.index(max(worth))

    def _signal_charts(self) -> list[Chart]:
        chosen = self.contrast(self.featured)
        pair = self.pair(chosen, self.loudest_channel(*next(iter(chosen.values()))))
        band = self.extraction.band
        return [figures.modes(pair, band.sfreq), figures.hilbert(pair, band.sfreq, band.top)]

    def by_recording(self) -> list[Row]:
        return [Row(track.name, truth.track_numbers(track)) for track in self.tracks]

    def views(self) -> list[Signals]:
        return list(map(figures.events_view, self.sources, self.tracks))

    def main_tables(self) -> dict[str, str]:
        return {"patients": "By patient"} if labelled(self.tracks) else {"detections": "Events"}

    def choices(self) -> dict[str, tuple[Value, ...]]:
        return {"threshold": (0.4, 0.5, 0.6, 0.7), "min_windows": (2, 3, 4)}

    def scores(self) -> list[Number]:
        if not labelled(self.tracks):
            return self.headlines()
        return self.window_scores.numbers() + self.event_numbers()

    def main_chart(self) -> Chart:
        return figures.overview(self.tracks)

    def tables(self) -> dict[str, pd.DataFrame]:
        events = [(t.name, *event) for t in self.tracks for event in t.events]
        columns = ["recording", "start_s", "stop_s", "alarm_s", "confidence"]
        tables = {"patients": truth.patient_table(self.tracks)} if labelled(self.tracks) else {}
        if scores := self.szcore_scores:
            tables["szcore_scores"] = truth.means_table(scores)
        tables["detections"] = pd.DataFrame(events, columns=columns)
        meanings = meanings_table(self.sources, "seizure", self.settings.meanings)
        return tables | ({} if meanings.empty else {"label_meanings": meanings})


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
        simulated = any(getattr(source, "simulated", False) for source in self.sources)
        return fit_model(self.dataset, self.extraction, self.settings, simulated, fold)

    def detector(self, recording: int, time: float) -> tuple[Model, bool]:
        own = np.flatnonzero(self.dataset.owner == recording)
        row = own[np.abs(self.dataset.index.onset[own] - time).argmin()]
        fold = next((fold for fold in self.validation.folds if row in fold[1]), None)
        return self._model(fold), self.settings.describes == "relative"

    def borrowed(self, recording: int) -> Array | None:
        return borrowed_background(self.dataset.windows[recording])

    def finding(self) -> str:
        return prose.training_finding(self.validation.scheme, self.window_scores, self.event_scores)

    def choices(self) -> dict[str, tuple[Value, ...]]:
        calls: dict[str, tuple[Value, ...]] = {"threshold": (0.4, 0.5, 0.6), "min_windows": (2, 3)}
        return {"classifier": ("extra trees", "SVM"), "window_s": (5.0, 10.0), **calls}

    def feature_rows(self) -> tuple[Array, list[str]]:
        every = np.arange(len(self.dataset.owner))
        layout = choose_layout(self.dataset, Design.of(self.settings), every, every)
        return feature_rows(self.dataset, layout), layout.names(self.extraction.n_imfs)

    def _revalidate(self, classifier: str, scheme: str) -> tuple[Track, ...]:
        if (classifier, scheme) == (self.settings.classifier, self.validation.scheme):
            return self.tracks
        settings = self.settings.replace(classifier=classifier, validation=scheme)
        validation = cross_validate(self.dataset, Design.of(settings), Plan.of(settings))
        probability = self.dataset.split(validation.probability)
        probability = held_back(probability, self.windows, self.extraction.window_s, self.opinions)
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
        plan = Plan.of(self.settings)
        allowed = [s for s in SCHEMES if possible_folds(self.dataset.index, s, plan)]
        shown = [s for s in allowed if s in ("random", self.validation.scheme, allowed[0])]
        return {SCHEMES[s]: self._revalidate(self.settings.classifier, s) for s in shown[::-1]}

    @cached_property
    def rules(self) -> pd.DataFrame:
        """The leaves of a C4.5 tree fitted to every window."""
        layout, tree = fit(self.dataset, Design.of(self.settings.replace(classifier="C4.5")))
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
        return self.window_scores.numbers()[1:] + self.event_numbers()[:2]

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
            "classifiers": truth.score_table(self.by_classifier.items(), "classifier"),
            "schemes": truth.score_table(self.by_scheme.items(), "validation"),
            "rules": self.rules,
            "windows": pd.concat(windows, ignore_index=True),
        }
        return tables | ({} if (chosen := self.chosen_channels()).empty else {"channels": chosen})

    def charts(self) -> list[Chart]:
        rows, names = self.feature_rows()
        runs = truth.window_scores(self.by_classifier)
        return [
            *self._signal_charts(),
            figures.best_features(rows, names, self.dataset.index.seizure),
            self.main_chart(),
            figures.confusions(runs),
            figures.curves(runs),
            figures.leak(truth.window_scores(self.by_scheme)),
        ]

    def methods_text(self) -> str:
        return prose.training_text(
            self.settings,
            self.extraction,
            self.validation,
            self.unseen_patients,
            self.dataset.has_background,
            self.held_back,
        )

    def files(self, *, identify: bool = False) -> Files:
        return {Model.filename: lambda: self.model.to_bytes()}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Detection(SeizureResult):
    """Scores are given for the recordings that have labels."""

    model: Model
    verdicts: tuple[Verdict, ...]

    def borrowed(self, recording: int) -> Array | None:
        return self.verdicts[recording].borrowed

    def finding(self) -> str:
        return prose.detection_finding(self.tracks, self.model, self.event_scores)

    def detector(self, recording: int, time: float) -> tuple[Model, bool]:
        return self.model, self.verdicts[recording].rescaled

    def feature_rows(self) -> tuple[Array, list[str]]:
        return np.concatenate([v.rows for v in self.verdicts]), self.model.feature_names

    def headlines(self) -> list[Number]:
        events = Number(
            "Events" + " (toy model)" * self.model.simulated,
            self.n_events,
            "Runs of seizure windows.",
            "{:.0f}",
        )
        if labelled(self.tracks):
            return [events, *self.event_numbers()[:2], *self.window_scores.numbers()[1:3]]
        called = np.concatenate([track.called for track in self.tracks])
        seconds = sum(b - a for track in self.tracks for a, b in track.scored_spans)
        return [
            events,
            Number("Seizure windows", called.mean(), "Those at or above the threshold.", "{:.1%}"),
            Number("Signal scored", seconds / 60, "Flat and bad spans are not.", "{:,.1f} min"),
        ]

    def summary(self) -> dict[str, Any]:
        recordings = [
            {"name": track.name, "n_events": len(track.events), "n_windows": len(track.onsets)}
            | {"rescaled": verdict.rescaled, "unlike_training": list(verdict.unlike)}
            for track, verdict in zip(self.tracks, self.verdicts, strict=True)
        ]
        summary: dict[str, Any] = {
            "n_events": self.n_events,
            "n_windows": sum(len(track.onsets) for track in self.tracks),
            "unlike_training": any(verdict.unlike for verdict in self.verdicts),
            "toy_model": self.model.simulated,
            "recordings": recordings,
        }
        if labelled(self.tracks):
            events = self.event_scores.summary()
            summary["scores"] = self.window_scores.summary() | {"events": events}
            summary["scores"]["szcore"] = self.szcore_scores
        return summary

    def charts(self) -> list[Chart]:
        charts = [*self._signal_charts(), self.main_chart()]
        if self.window_scores.auc is not None:
            runs = {self.model.classifier.name: self.window_scores}
            charts += [figures.confusions(runs), figures.curves(runs)]
        return charts

    def methods_text(self) -> str:
        rescaled = sum(verdict.rescaled for verdict in self.verdicts)
        scored = bool(labelled(self.tracks))
        return prose.detection_text(
            self.settings, self.extraction, self.model, rescaled, scored, self.held_back
        )

    def files(self, *, identify: bool = False) -> Files:
        pairs = zip(szcore.stems(self.tracks), self.tracks, strict=True)
        windows: Files = {f"{stem}_windows.csv": partial(_windows_csv, t) for stem, t in pairs}
        return szcore.events_files(self.tracks) | windows


def _windows_csv(track: Track) -> bytes:
    return csv_bytes(track.windows_table())


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Scan(EventResult):
    """Each track has its `candidates`, the highest score first. Labels change none of them."""

    tracks: tuple[Findings, ...]
    model: Model | None  # that ranked them again

    @property
    def reviewed(self) -> bool:
        return any(map(review.decisions, self.sources))

    @property
    def scored(self) -> bool:
        """Whether there are labels to score against. Those of a review came from the scan."""
        return any(track.seizures for track in self.tracks) and not self.reviewed

    @property
    def featured(self) -> int:
        return strongest(self.tracks)[0]

    def of_patient(self, recording: int) -> list[int]:
        """This recording, and the others of its subject."""
        subject = self.tracks[recording].subject
        return [
            i for i, t in enumerate(self.tracks) if i == recording or t.subject == subject != ""
        ]

    def learn(self, recording: int = 0) -> Model:
        """A model of this recording's patient, from the decisions so far. It is not validated."""
        own = self.of_patient(recording)
        sources, tracks = [self.sources[i] for i in own], [self.tracks[i] for i in own]
        return review.learn(sources, tracks, self.settings)

    def headlines(self) -> list[Number]:
        numbers = truth.scan_numbers(self.tracks, self.reviewed)
        return numbers[:3] + self.event_numbers()[:2] if self.scored else numbers

    def scores(self) -> list[Number]:
        found, false, _, precision, f1, _ = self.event_numbers()
        return [f1, found, false, precision] * self.scored + truth.scan_numbers(self.tracks, False)

    def by_recording(self) -> list[Row]:
        rows = []
        for track in self.tracks:
            alarms, candidates, top, *rest = truth.scan_numbers([track], self.reviewed)
            reason = track.candidates[0].reason if track.candidates else ""
            rows.append(Row(track.name, [top, alarms, candidates, *rest], reason))
        return rows

    def finding(self) -> str:
        return prose.scan_finding(self.tracks)

    def views(self) -> list[Signals]:
        return list(map(figures.candidates_view, self.sources, self.tracks))

    def main_tables(self) -> dict[str, str]:
        return {"candidates": "Candidates"}

    def choices(self) -> dict[str, tuple[Value, ...]]:
        return {"alarm_score": (8.0, 9.0, 10.0, 11.0, 12.0, 14.0)}

    def summary(self) -> dict[str, Any]:
        recordings: list[dict[str, Any]] = [
            {"name": t.name, "n_candidates": len(t.candidates), "n_alarms": len(t.events)}
            | {"scanned_s": t.scanned_s, "background_s": t.background_s}
            for t in self.tracks
        ]
        summary = {
            key: sum(row[key] for row in recordings)
            for key in ("n_alarms", "n_candidates", "scanned_s")
        } | {"recordings": recordings}
        if self.model:
            summary["toy_model"] = self.model.simulated
        if self.scored:
            events = {k: v for k, v in self.event_scores.summary().items() if k != "delay_s"}
            summary["scores"] = {"events": events, "szcore": truth.mean_over_subjects(self.tracks)}
        return summary

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"candidates": candidates_table(self.tracks)}

    def main_chart(self) -> Chart:
        if len(self.tracks) == 1:
            return figures.trend(self.tracks[0])
        return figures.candidates_overview(self.tracks)

    def charts(self) -> list[Chart]:
        trends = [figures.trend(self.tracks[i]) for i in strongest(self.tracks)[:MOST_TRENDS]]
        return [self.main_chart()] * (len(self.tracks) > 1) + trends

    def methods_text(self) -> str:
        return prose.scan_text(self.settings, self.tracks, self.model, self.scored)

    def files(self, *, identify: bool = False) -> Files:
        pairs = zip(self.sources, self.tracks, strict=True)
        decided = szcore.events_files([review.reviewed(t) for s, t in pairs if review.decisions(s)])
        return szcore.events_files(self.tracks) | {f"reviewed/{k}": f for k, f in decided.items()}
