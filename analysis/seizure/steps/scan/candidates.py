"""From patterns to candidates, each judged by what makes a seizure and told in words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.arrays import Array, merge_spans, runs
from analysis.core.clock import file_time
from analysis.core.progress import track
from analysis.core.text import listing
from analysis.seizure.steps.scan.leads import Leads
from analysis.seizure.steps.scan.patterns import BROAD, FAST, SPIKES, Trend
from analysis.seizure.steps.scan.rhythm import Rhythm, follow, ridge
from analysis.seizure.steps.scan.spectra import WINDOW_S
from analysis.seizure.steps.sources import Readable, read

EDGE_DB, PEAK_DB = 5.5, 7.0  # a run lasts while above the first, and must reach the second
BROAD_DB = 15.0  # both, for a rise without a rhythm
LULL_S, JOIN_S = 4, 10  # within a run, and between candidates
FOLLOWED_S = 60  # on each side of a run's strongest second
ALPHA_HZ = 6.8  # from here up, the healthy brain has steady rhythms of its own
EVOLVES, SHARP = 0.3, 0.4  # octaves; skewness
STORMY_DB = 10  # the whole spectrum rises by less when the eyes close
CORROBORATED = 7  # from this score, another pattern at the same time adds a point
STRONG = 10  # from this score, a candidate joins a neighbour that it does not overlap
LOOK_ALIKE = 0.4  # of its points are left to what looks like something else


@dataclass(frozen=True)
class Candidate:
    """A stretch worth a look. Times are seconds by the file's clock."""

    start: float
    stop: float
    score: float
    channels: tuple[str, ...]  # where it is strongest
    reason: str
    pattern: str
    lead: int = 0  # the strongest
    peak: float = 0  # its strongest moment
    looks_like: str = ""  # what else explains it
    probability: float | None = None  # by a model, where one ranks the candidates
    status: str = ""  # by the labels: accepted or rejected
    decided: tuple[float, float] | None = None  # that label's start and stop

    def overlap(self, start: float, stop: float) -> float:
        """In seconds; below zero, the distance."""
        return min(self.stop, stop) - max(self.start, start)


@dataclass(frozen=True)
class Signs:
    """What was measured of one run."""

    pattern: str
    strength: float  # dB
    seconds: int
    rhythm: Rhythm
    company: float  # dB by which the whole spectrum rises with it
    alpha: float  # the strength of a fast rhythm at the same time
    leads: tuple[int, int]  # how many show it at first, and at most
    emerges: bool  # from the background; not so where it is there from the first second
    witnessed: bool  # by a second lead; one alone is noisier

    @property
    def spread(self) -> float:
        """From 0 to 1, where the leads at least double."""
        return float(np.clip(np.log2((self.leads[1] + 1) / (self.leads[0] + 1)), 0, 1))

    @property
    def points(self) -> float:
        """Size alone does not make a seizure, so strength counts only up to a point."""
        return float(
            min(self.strength, 13)
            + np.clip(1.5 * np.log2(self.seconds / 30), -2.5, 1)
            + np.interp(self.rhythm.octaves, [0.15, 0.45], [0, 2])
            + np.interp(self.rhythm.sharpness, [0.2, 0.6], [0, 2])
            + (np.interp(self.company, [0, 12], [0, 2]) if self.emerges else -2)
            + self.spread
            - (not self.witnessed)
        )

    @property
    def looks_like(self) -> str:
        rhythm, hz = self.rhythm, float(np.median(self.rhythm.course))
        sharp, stormy = rhythm.sharpness >= SHARP, self.company >= STORMY_DB
        if self.pattern == SPIKES:
            return "the harmonics of alpha" if self.alpha > self.strength + 6 else ""
        if rhythm.purity < 0.15 and not (sharp and self.company >= 12):
            return "muscle, movement or the heartbeat"
        if rhythm.octaves >= EVOLVES:
            return ""
        if self.pattern == FAST and not (stormy and (sharp or rhythm.purity >= 0.6)):
            return "alpha" if hz < 12 else "sleep spindles or beta"
        if hz >= ALPHA_HZ and not stormy:
            return "alpha"
        pure = rhythm.purity >= 0.8 and rhythm.octaves < 0.2 and self.company < 3 and not sharp
        return "tremor or rubbing" * pure

    def in_words(self, where: str) -> str:
        course = self.rhythm.course
        low, high = sorted((int(np.argmin(course)), int(np.argmax(course))))
        kind = "sharp rhythm" if self.rhythm.sharpness >= SHARP else "rhythm"
        kind = "train of spikes" if self.pattern == SPIKES else kind
        if self.rhythm.octaves >= 0.2 and not self.looks_like:
            turn = "slows" if course[low] > course[high] else "quickens"
            what = f"A {kind} that {turn} from {course[low]:.1f} to {course[high]:.1f} Hz"
        else:
            what = f"A {kind} at about {np.median(course):.1f} Hz"
        text = f"{what}, {self.strength:.0f} dB above the background in {where}."
        if self.looks_like:
            return f"{text} It looks like {self.looks_like}."
        first, most = self.leads
        return text + f" It spreads from {max(first, 1)} to {most} leads." * (
            self.spread > 0.5 and most > 2
        )


def find_candidates(source: Readable, leads: Leads, trend: Trend) -> tuple[Candidate, ...]:
    """The highest score first."""
    found = [(name, *run) for name in trend.patterns for run in _runs(trend, name)]
    label = f"Examining {source.name}" * (len(found) > 20)
    judged = [_judge(source, leads, trend, *run) for run in track(found, label)]
    return _merged(judged)


def _runs(trend: Trend, name: str) -> list[tuple[int, int]]:
    strength = trend.patterns[name].strength
    edge, peak = (BROAD_DB, BROAD_DB) if name == BROAD else (EDGE_DB, PEAK_DB)

    def within(first: int, last: int) -> Iterator[tuple[int, int]]:
        for start, stop in merge_spans(runs(strength[first:last] > edge).tolist(), LULL_S):
            yield first + int(start), first + int(stop)

    spans = [span for stretch in runs(trend.scanned).tolist() for span in within(*stretch)]
    return [(a, b) for a, b in spans if b - a > 1 and strength[a:b].max() > peak]


def _judge(
    source: Readable, leads: Leads, trend: Trend, name: str, first: int, last: int
) -> Candidate:
    pattern = trend.patterns[name]
    peak = _strongest(pattern.strength[first:last]) + first
    strength, each = float(pattern.strength[peak]), pattern.leads[:, peak]
    top = np.argsort(-each, kind="stable")[: max(leads.quorum, min(len(each) // 4, 3))]
    where = listing([leads.names[row] for row in top])
    # A window stands for its middle second, and the outermost ones for the signal's ends too.
    start = first + bool(first and trend.scanned[first - 1])
    stop = last + WINDOW_S - 1 - trend.scanned[last : last + 1].sum()
    times = (
        file_time(float(start), source.origins),
        file_time(float(stop), source.origins, ending=True),
    )
    strongest = int(top[0]), file_time(peak + WINDOW_S / 2, source.origins)
    if name == BROAD:
        reason = (
            f"No rhythm, but {strength:.0f} dB more of everything in {where}: muscle or movement, "
            "which could hide a seizure."
        )
        return Candidate(
            *times, round(min(strength / 4, 8), 1), leads.electrodes(top), reason, name, *strongest
        )
    begin, end = max(first, peak - FOLLOWED_S), min(last, peak + FOLLOWED_S)
    path = ridge(pattern.agreed[:, begin:end], pattern.hz, peak - begin, pattern.row[peak], EDGE_DB)
    company = float(np.median(trend.patterns[BROAD].leads[top, peak]))
    hz = list(path.values())
    if name == FAST and company < STORMY_DB and np.log2(max(hz) / min(hz)) < EVOLVES / 2:
        rhythm = Rhythm((float(np.median(hz)),), 1, 0)  # hours of alpha need no decomposing
    else:
        block = read(source, int(begin * source.sfreq), int((end + WINDOW_S - 1) * source.sfreq))
        rhythm = follow(leads.signals(block)[top], source.sfreq, path, peak - begin)
    showing = (pattern.leads[:, first:last] > EDGE_DB).sum(axis=0)
    signs = Signs(
        name,
        strength,
        last - first,
        rhythm,
        company,
        alpha=float(trend.patterns[FAST].strength[peak]),
        leads=(int(showing[:4].max()), int(showing.max())),
        emerges=first > 0,
        witnessed=leads.quorum > 1,
    )
    score = round(signs.points * (LOOK_ALIKE if signs.looks_like else 1), 1)
    reason = signs.in_words(where)
    return Candidate(
        *times, score, leads.electrodes(top), reason, name, *strongest, signs.looks_like
    )


def _strongest(strength: Array) -> int:
    """A running median has plateaus; this is the middle of the highest."""
    highest = np.flatnonzero(strength == strength.max())
    return int(highest[len(highest) // 2])


def _merged(judged: list[Candidate]) -> tuple[Candidate, ...]:
    """One candidate for each event, told by its strongest pattern."""
    kept: list[Candidate] = []
    backed: set[int] = set()
    for new in ranked(judged):
        reach = JOIN_S if new.score >= STRONG and not new.looks_like else 0
        near = [i for i, old in enumerate(kept) if old.overlap(new.start, new.stop) > -reach]
        if not near:
            kept.append(new)
        elif not new.looks_like and not (old := kept[near[0]]).looks_like:
            together = old.overlap(new.start, new.stop) > 0
            if together and new.pattern != old.pattern and old.score >= CORROBORATED:
                backed.add(near[0])
            if len(near) == 1:
                kept[near[0]] = replace(
                    old, start=min(old.start, new.start), stop=max(old.stop, new.stop)
                )
    scored = (replace(one, score=round(one.score + (i in backed), 1)) for i, one in enumerate(kept))
    return ranked(scored)


def ranked(candidates: Iterable[Candidate]) -> tuple[Candidate, ...]:
    return tuple(sorted(candidates, key=lambda one: (-one.score, one.start)))
