"""The times in a label file, as seconds from the start of the recording's file."""

import math
import re
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.clock import file_time
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.io.formats.text.tables import column, numbers
from analysis.io.interpret.source import Source
from analysis.io.vocabulary import SECONDS, unit_in, words_of

_DATE = r"\d{4}-\d\d-\d\d(?:[ T]\d.*)?"
_DAY = 86_400


class Clock(NamedTuple):
    """What is known of the recording that the labels are for."""

    sfreq: float
    duration: float = math.inf
    date: str = ""  # at which its measurement started
    first_time: float = 0.0  # of its first sample, from that start
    zero: float = 0.0  # the label file's time at that sample

    @classmethod
    def of(cls, recording: Recording | Source) -> Self:
        duration = recording.file_end or file_time(recording.duration, recording.origins)
        return cls(recording.sfreq, duration, recording.header.date, recording.header.first_time)

    def counted_as_in(self, text: str) -> Self:
        """With an `orig_time`, MNE counts from then, and not from the first sample."""
        if not (found := re.search(r"(?m)^\W*orig_time\W+([\d-]+[ T][\d:.]+)", text)):
            return self
        later = _stamp(found[1]) - _stamp(self.date) if self.date else 0.0
        # A date that is far off was changed to hide it, and so stands for the same start.
        return self._replace(zero=self.first_time - later * (abs(later) < min(self.duration, _DAY)))


def span_times(
    table: pd.DataFrame,
    onset: str,
    end: str | None,
    duration: str | None,
    clock: Clock,
    path: Path,
    notes: list[str],
) -> tuple[Array, Array]:
    """Each row's start and length, from the columns of these names."""
    in_samples = _counts_samples(table, onset, clock, path, notes)

    def seconds(name: str) -> Array:
        words = words_of(name)
        if re.search(r"\bsamples?$", words) or (in_samples and not unit_in(name)):
            return numbers(table, name, path) / (clock.sfreq or 1)
        return numbers(table, name, path) * SECONDS[unit_in(words.split()[-1]) or "s"]

    def times(name: str) -> Array:
        if table[name].str.fullmatch(_DATE).any():
            return _since_start(table[name], clock, path)
        return seconds(name) - clock.zero - in_samples / (clock.sfreq or 1)  # EEGLAB counts from 1

    starts = times(onset)
    return starts, times(end) - starts if end else seconds(duration) if duration else starts * 0


def _counts_samples(
    table: pd.DataFrame, onset: str, clock: Clock, path: Path, notes: list[str]
) -> bool:
    """EEGLAB exports its `latency` in samples, and imports one in seconds."""
    if words_of(onset) != "latency":
        return False
    latencies = np.nan_to_num(numbers(table, onset, path))
    whole, fits = not (latencies % 0.5).any(), latencies.max(initial=0) <= clock.duration
    in_samples = not fits or bool(column(table, "urevent") or (column(table, "number") and whole))
    taken = f"The latencies in {path.name} are taken as"
    overrule = 'To overrule that, head the column "latency (s)" or "latency (samples)".'
    if in_samples:
        notes.append(f"{taken} samples from 1, as EEGLAB counts. {overrule}")
    elif whole:
        notes.append(Doubt(f"{taken} seconds, and may be samples. {overrule}"))
    return in_samples


def _stamp(text: str) -> float:
    """A time without a zone is in the recording's, as MNE writes it."""
    return float(pd.Timestamp(text).timestamp()) if text else math.nan


def _since_start(dates: pd.Series, clock: Clock, path: Path) -> Array:
    """MNE's CSV gives dates, which count from 1970 where the recording has none."""
    stamps = np.array([_stamp(text) for text in dates])
    if abs(np.nanmin(stamps)) < 30 * _DAY and not clock.date.startswith("1970-01"):
        return stamps
    seconds = (stamps - _stamp(clock.date) - clock.first_time).round(6)
    if not ((seconds >= 0) & (seconds <= clock.duration)).any():
        known = f"starts at {clock.date[:19].replace('T', ' ')}" if clock.date else "has no date"
        raise UserError(
            f"{path.name} gives dates, such as {dates.iloc[0]}, and the recording {known}. Give "
            "the onsets in seconds, as MNE does in a .txt file."
        )
    return seconds
