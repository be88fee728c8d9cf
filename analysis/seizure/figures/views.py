"""What the signal browser shows of a result. Its times count from the first sample."""

import numpy as np

from analysis.core.clock import Origins, own_time
from analysis.figures.browser import Curve, Event, Signals
from analysis.io.sources import Readable
from analysis.seizure.steps.events import Track
from analysis.seizure.steps.scan.findings import Findings

LEAD_IN_S, LENGTH_S = 3, 15


def own_span(start: float, stop: float, origins: Origins) -> tuple[float, float]:
    """Onset and duration from the first sample, of a span by the file's clock."""
    onset = own_time(start, origins)
    return onset, own_time(stop, origins) - onset


def candidates_view(source: Readable, track: Findings) -> Signals:
    """The candidates in order of score, each as the reader left it."""
    candidates = [
        Event(
            *own_span(*(one.decided or (one.start, one.stop)), source.origins),
            "alarm" if one.score >= track.alarm_score else "candidate",
            one.channels,
            f"score {one.score:.1f}. {one.reason}",
            one.status,
        )
        for one in track.candidates
    ]
    decided = {tuple(np.round(one.decided, 2)) for one in track.candidates if one.decided}
    labelled = [
        Event(*own_span(*span, source.origins), "seizure")
        for span in track.seizures or ()
        if tuple(np.round(span, 2)) not in decided
    ]
    first = next((one for one in candidates if not one.status), next(iter(candidates), None))
    return Signals(
        source,
        events=labelled,
        candidates=candidates,
        start=max(first.onset - LEAD_IN_S, 0) if first else 0,
        length=LENGTH_S,
        file_clock=True,
    )


def events_view(source: Readable, track: Track) -> Signals:
    """The detected events and the labelled seizures, under the probability."""
    found = [
        Event(*own_span(e.start, e.stop, source.origins), "detected", note=f"{e.confidence:.2f}")
        for e in track.events
    ]
    labelled = [Event(*own_span(*s, source.origins), "seizure") for s in track.seizures or ()]
    middles = [own_time(onset + track.window_s / 2, source.origins) for onset in track.onsets]
    values = np.full(int(source.duration / track.step_s) + 1, np.nan)
    steps = np.round((np.array(middles) - track.window_s / 2) / track.step_s).astype(int)
    values[steps.clip(0, len(values) - 1)] = track.probability
    curve = Curve("Probability", values, 1 / track.step_s, track.window_s / 2, "", track.threshold)
    events = [*found, *labelled]
    return Signals(
        source,
        events=events,
        curve=curve,
        start=max(events[0].onset - LEAD_IN_S, 0) if events else 0,
        length=LENGTH_S,
        file_clock=True,
    )
