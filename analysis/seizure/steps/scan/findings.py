"""The scan of each recording of a study, and what it found."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.arrays import Array, runs
from analysis.core.clock import Origins, own_time
from analysis.core.errors import UserError
from analysis.core.progress import track
from analysis.core.text import listing
from analysis.io.sources import Readable, step_in_memory
from analysis.seizure.steps.baseline import LONG_S
from analysis.seizure.steps.emd.decomposition import emd
from analysis.seizure.steps.events import Event, Timeline
from analysis.seizure.steps.scan.candidates import Candidate, find_candidates
from analysis.seizure.steps.scan.leads import Leads
from analysis.seizure.steps.scan.patterns import FEWEST_SECONDS, Trend, find_patterns
from analysis.seizure.steps.scan.rhythm import BAND
from analysis.seizure.steps.scan.spectra import WINDOW_S, frequencies, n_seconds, shared_background
from analysis.seizure.steps.sources import bare, read
from analysis.seizure.steps.windows import to_band

SLOWEST_SFREQ = 49.5  # 50 Hz, as a clock of time stamps may give it
SHORTEST_S = FEWEST_SECONDS + WINDOW_S - 1
SHOWN_S = 20  # of a candidate are decomposed for a figure
CERTAIN = 20  # the score that SzCORE's files get as a confidence of 1


@dataclass(frozen=True, eq=False)
class Search:
    """What the signal alone says."""

    leads: Leads
    trend: Trend
    candidates: tuple[Candidate, ...]
    borrowed: bool  # the patient's other recordings helped with the background


@dataclass(frozen=True, eq=False)
class Findings(Timeline):
    """One recording's candidates, the highest score first. Its events are the alarms."""

    search: Search
    candidates: tuple[Candidate, ...]
    alarm_score: float
    origins: Origins

    @property
    def alarms(self) -> list[Candidate]:
        return [one for one in self.candidates if one.score >= self.alarm_score]

    @cached_property
    def events(self) -> list[Event]:
        return sorted(
            Event(a.start, a.stop, a.stop, min(a.score / CERTAIN, 1)) for a in self.alarms
        )

    @property
    def scanned_s(self) -> float:
        lengths = np.diff(runs(self.search.trend.scanned)) + WINDOW_S - 1
        return min(float(lengths.sum()), self.duration)

    @property
    def background_s(self) -> float:
        return max(self.scanned_s - sum(one.stop - one.start for one in self.alarms), 0)


def can_scan(source: Readable) -> bool:
    return source.sfreq >= SLOWEST_SFREQ


def search_all(sources: Sequence[Readable], channels: Sequence[tuple[str, ...]]) -> list[Search]:
    """A short recording also takes the background of its subject's others with the same leads."""
    if slow := [source for source in sources if not can_scan(source)]:
        raise UserError(
            f"The scan needs 50 Hz or more, and {slow[0].name} has {slow[0].sfreq:g} Hz. Leave it "
            "out, or check its sampling rate."
        )
    pairs = list(zip(sources, channels, strict=True))
    keys = [(s.subject, names, len(frequencies(s.sfreq))) for s, names in pairs]
    shared: dict[object, Array] = {}
    found = []
    for (source, names), key in zip(track(pairs, "Scanning"), keys, strict=True):
        leads, borrowed = Leads.of(names), None
        kin = [s for s, its in zip(sources, keys, strict=True) if its == key and n_seconds(s)]
        if source.subject and source.duration < LONG_S and len(kin) > 1:
            if key not in shared:
                shared[key] = _shared(tuple(map(bare, kin)), leads)
            borrowed = shared[key]
        found.append(_search(bare(source), leads, borrowed))
    return found


_shared = step_in_memory(shared_background)


@step_in_memory
def _search(source: Readable, leads: Leads, borrowed: Array | None) -> Search:
    trend = find_patterns(source, leads, borrowed)
    return Search(leads, trend, find_candidates(source, leads, trend), borrowed is not None)


def check_scanned(sources: Sequence[Readable], searches: Sequence[Search]) -> None:
    if not any(search.trend.scanned.any() for search in searches):
        raise UserError(
            f"The scan needs {SHORTEST_S} s of unbroken signal, and there is none in "
            f"{listing((source.name for source in sources), 3)} (flat and bad spans do not count). "
            "Use a longer recording that is not cut into epochs."
        )


def candidates_table(tracks: Sequence[Findings]) -> pd.DataFrame:
    """Of all recordings, the highest score first. A model and a review each add a column."""
    rows = [
        (
            t.name,
            c.start,
            c.stop - c.start,
            c.score,
            c.score >= t.alarm_score,
            ", ".join(c.channels),
            c.reason,
            c.probability,
            c.status or None,
        )
        for t in tracks
        for c in t.candidates
    ]
    always = ["recording", "onset", "duration", "score", "alarm", "channels", "reason"]
    table = pd.DataFrame(rows, columns=[*always, "probability", "decision"])
    table = table[[name for name in table if name in always or table[name].notna().any()]]
    return table.sort_values("score", ascending=False, kind="stable", ignore_index=True).round(3)


def candidate_modes(
    source: Readable, leads: Leads, candidate: Candidate
) -> tuple[str, float, float, Array]:
    """Its strongest lead, with the start, the rate and the (signal, IMFs, residue) at its peak."""
    start = max(candidate.start, min(candidate.peak - SHOWN_S / 2, candidate.stop - SHOWN_S))
    first = round(own_time(start, source.origins) * source.sfreq)
    block = read(source, first, first + round(min(candidate.stop - start, SHOWN_S) * source.sfreq))
    (x,), _ = to_band(leads.signals(block)[[candidate.lead]], source.sfreq, BAND)
    imfs = emd(x)
    return (
        leads.names[candidate.lead],
        start,
        BAND.sfreq,
        np.vstack([x, imfs, x - imfs.sum(axis=0)]),
    )
