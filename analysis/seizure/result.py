"""What a training run and a detection have in common."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.clock import file_time
from analysis.core.result import Chart, Number, Result
from analysis.io.meanings import meanings_table
from analysis.seizure import figures
from analysis.seizure.prose import REFERENCES
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps import szcore
from analysis.seizure.steps.events import EventScores, Track, WindowScores
from analysis.seizure.steps.features import Windows
from analysis.seizure.steps.labels import Spans
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.windows import Extraction, Readable, window_signals

_UNDEFINED = dict.fromkeys(("sensitivity", "specificity", "auc"), float)


def make_tracks(
    sources: Sequence[Readable],
    seizures: Sequence[Spans | None],
    windows: Sequence[Windows],
    probabilities: Sequence[Array],
    how: Extraction,
    settings: SeizureSettings,
) -> tuple[Track, ...]:
    """A recording that no fold tested keeps no window, and counts as unlabelled."""
    tracks = []
    for source, spans, one, p in zip(sources, seizures, windows, probabilities, strict=True):
        kept, stop = ~np.isnan(p), file_time(source.duration, source.origins, ending=True)
        track = Track(
            source.name,
            source.subject,
            source.duration,
            spans if kept.all() else None,
            one.onsets[kept],
            one.stretches[kept],
            p[kept],
            how.window_s,
            how.step_s,
            settings.threshold,
            settings.min_windows,
            file_time(0.0, source.origins),
            stop,
            source.file_end or stop,
        )
        tracks.append(track)
    return tuple(tracks)


def labelled(tracks: Sequence[Track]) -> list[Track]:
    return [track for track in tracks if track.seizures is not None]


def patient_table(tracks: Sequence[Track]) -> pd.DataFrame:
    """The paper's table, with the events beside it. The last row is everyone."""
    tracks = labelled(tracks)
    named = any(track.subject for track in tracks)
    groups: dict[str, list[Track]] = {}
    for track in tracks if named else ():
        groups.setdefault(track.subject or track.name, []).append(track)
    rows = []
    for patient, own in [*sorted(groups.items()), ("all", tracks)]:
        events = EventScores.of(own)
        found = {"seizures": events.n_seizures, "found": events.n_found}
        row = {"patient": patient, **WindowScores.of(own).summary(), **found}
        rows.append(row | {"false_alarms": events.n_false_alarms})
    return pd.DataFrame(rows).astype(_UNDEFINED)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SeizureResult(Result):
    """`tracks` holds each recording's `onsets`, `probability` and `events`."""

    settings: SeizureSettings
    sources: tuple[Readable, ...]
    extraction: Extraction
    windows: tuple[Windows, ...]
    tracks: tuple[Track, ...]

    references: ClassVar[tuple[str, ...]] = REFERENCES

    def __repr__(self) -> str:
        numbers = "; ".join(f"{number.label}: {number}" for number in self.headlines())
        return f"<{type(self).__name__}. {numbers}>"

    @abstractmethod
    def feature_rows(self) -> tuple[Array, list[str]]:
        """(windows, features) of all recordings in turn, and the features' names."""

    @abstractmethod
    def detector(self, recording: int, time: float) -> tuple[Model, bool]:
        """The model that judged this moment, and whether it saw relative amplitudes."""

    @cached_property
    def window_scores(self) -> WindowScores:
        return WindowScores.of(labelled(self.tracks))

    @cached_property
    def event_scores(self) -> EventScores:
        return EventScores.of(labelled(self.tracks))

    @cached_property
    def szcore_scores(self) -> szcore.Scores | None:
        """Averaged over subjects. None unless every labelled recording has one."""
        return szcore.mean_over_subjects(labelled(self.tracks))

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
        from analysis.seizure.steps.emd.decomposition import decompose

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

    def _window_numbers(self) -> list[Number]:
        scores = self.window_scores
        return [
            Number(
                "Sensitivity", scores.counts.sensitivity, _HELP["sensitivity"], "{:.3f}", "higher"
            ),
            Number(
                "Specificity", scores.counts.specificity, _HELP["specificity"], "{:.3f}", "higher"
            ),
            Number("AUC", scores.auc, _HELP["auc"], "{:.3f}", "higher"),
        ]

    def event_numbers(self) -> list[Number]:
        events = self.event_scores.summary()
        share = "{:.0f} of " + str(events["n_seizures"])
        rate = events["false_alarms_per_day"]
        return [
            Number("Seizures found", events["n_found"], _HELP["found"], share, "higher"),
            Number("False alarms", events["n_false_alarms"], _HELP["false"], "{:.0f}", "lower"),
            Number("False alarms a day", rate, _HELP["rate"], "{:.1f}", "lower"),
            Number("Event precision", events["precision"], _HELP["precision"], better="higher"),
            Number("Event F1", events["f1"], _HELP["f1"], better="higher"),
            Number("Delay", events["delay_s"], _HELP["delay"], "{:.0f} s", "lower"),
        ]

    def scores(self) -> list[Number]:
        if not labelled(self.tracks):
            return self.headlines()
        right = self.window_scores.balanced_accuracy
        error = None if right is None else 1 - right
        first = Number("Balanced error", error, _HELP["error"], "{:.3f}", "lower")
        return [first, *self._window_numbers(), *self.event_numbers()]

    def main_chart(self) -> Chart:
        return figures.overview(self.tracks)

    def tables(self) -> dict[str, pd.DataFrame]:
        events = [(t.name, *event) for t in self.tracks for event in t.events]
        columns = ["recording", "start_s", "stop_s", "alarm_s", "confidence"]
        tables = {"patients": patient_table(self.tracks)} if labelled(self.tracks) else {}
        if scores := self.szcore_scores:
            tables["szcore_scores"] = szcore.score_table(scores)
        tables["detections"] = pd.DataFrame(events, columns=columns)
        meanings = meanings_table(self.sources, "seizure", self.settings.meanings)
        return tables | ({} if meanings.empty else {"label_meanings": meanings})


_HELP = {
    "sensitivity": "The share of seizure windows that were called a seizure.",
    "specificity": "The share of normal windows that were called normal.",
    "auc": "The chance that a seizure window gets a higher probability than a normal one. It does "
    "not depend on the threshold; 0.5 is guessing.",
    "error": "The mean of the shares of seizure windows and of normal windows called wrongly.",
    "found": "Seizures with a detected event from 30 s before them to 60 s after (SzCORE).",
    "false": "Detected events near no seizure. Those under 90 s apart count as one (SzCORE).",
    "rate": "Scaled to 24 hours: a rough figure when the recordings are short.",
    "precision": "The share of detected events that were seizures.",
    "f1": "The harmonic mean of the share of seizures found and the event precision.",
    "delay": "From a seizure's onset to the end of the window that raises the alarm; the median.",
}
