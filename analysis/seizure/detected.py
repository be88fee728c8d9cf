"""The result of applying a model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from analysis.core.arrays import Array
from analysis.core.result import Chart, Number
from analysis.core.text import csv_bytes, file_stem, unique
from analysis.seizure import figures, prose
from analysis.seizure.result import SeizureResult, labelled
from analysis.seizure.steps import szcore
from analysis.seizure.steps.events import Track
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.verdicts import Verdict


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Detection(SeizureResult):
    """Scores are given for the recordings that have labels."""

    model: Model
    verdicts: tuple[Verdict, ...]

    @property
    def n_events(self) -> int:
        return sum(len(track.events) for track in self.tracks)

    def detector(self, recording: int, time: float) -> tuple[Model, bool]:
        return self.model, self.verdicts[recording].rescaled

    def feature_rows(self) -> tuple[Array, list[str]]:
        return np.concatenate([v.rows for v in self.verdicts]), self.model.feature_names

    def headlines(self) -> list[Number]:
        events = Number("Events", self.n_events, "Runs of seizure windows.", "{:.0f}")
        if labelled(self.tracks):
            return [events, *self.event_numbers()[:2], *self._window_numbers()[:2]]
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
        return prose.detection_text(self.settings, self.extraction, self.model, rescaled, scored)

    def files(self, *, identify: bool = False) -> dict[str, Callable[[], bytes]]:
        files: dict[str, Callable[[], bytes]] = {}
        stems = unique(file_stem(track.name) for track in self.tracks)
        for stem, track in zip(stems, self.tracks, strict=True):
            files[f"{stem}_events.tsv"] = partial(_events_tsv, track)
            files[f"{stem}_windows.csv"] = partial(_windows_csv, track)
            if path := szcore.events_path(stem):
                files[f"szcore/{path}"] = partial(_events_tsv, track, szcore.NO_DATE)
        return files


def _events_tsv(track: Track, date: str = "n/a") -> bytes:
    return csv_bytes(track.szcore_table(date), "\t")


def _windows_csv(track: Track) -> bytes:
    return csv_bytes(track.windows_table())
