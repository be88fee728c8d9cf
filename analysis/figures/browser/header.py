"""All that the browser needs beside the samples. `Header` in web/types.js names each entry."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from analysis.core.arrays import Array
from analysis.core.digest import digest
from analysis.core.electrodes import directions, placed
from analysis.core.recording import Annotation, Channel, Recording
from analysis.figures.browser.signals import Curve, Event, Signals
from analysis.figures.browser.tiles import Tiles
from analysis.figures.scalp import has_scalp, inside_head
from analysis.figures.style import DIVERGING, GREY, ORANGE, colours

# The longitudinal bipolar montage, or "double banana", from left to right and then the midline.
CHAINS = (
    "Fp1 F7 T7 P7 O1",
    "Fp1 F3 C3 P3 O1",
    "Fp2 F4 C4 P4 O2",
    "Fp2 F8 T8 P8 O2",
    "Fz Cz Pz",
)
PROBES = 7  # stretches of 2 s from which the scale is chosen
ROW_SDS = 5  # the distance between rows
OVERVIEW_POINTS = 800


def describe(tiles: Tiles, marks: Sequence[Annotation] = ()) -> dict[str, object]:
    """`marks` are the spans that can be edited. No event is drawn under its own mark."""
    signals, signal = tiles.signals, tiles.signals.signal
    probes = _probes(signals)
    content = signal if isinstance(signal, Recording) else (signal.name, signal.n_samples, probes)
    events = _events(signals, marks)
    spans: list[Annotation | Event] = [*events, *signals.candidates, *marks]
    kinds = sorted({span.description for span in spans})
    bad = [kind for kind in kinds if Annotation(0, 0, kind).is_bad]
    names = [channel.name for channel in signal.channels]
    return {
        "version": digest((content, tiles.n_rows, signals.before, signals.curve))[:16],
        "name": signal.name,
        "sfreq": float(signal.sfreq),
        "samples": int(signal.n_samples),
        "tile": tiles.size,
        "rows": tiles.n_rows,
        "longest": tiles.longest,
        "reach": tiles.reach,
        "origins": _numbers(np.array(signal.origins if signals.file_clock else ())),
        **_channels(signal.channels, probes),
        "pairs": [
            [names.index(a), names.index(b)]
            for chain in CHAINS
            for a, b in pairwise(chain.split())
            if a in names and b in names
        ],
        "compares": signals.before is not None,
        "curve": _curve(signals.curve, signals.duration) if signals.curve else None,
        "events": _spans(events),
        "candidates": _spans(signals.candidates),
        "marks": _spans(marks),
        "colours": [*colours(k for k in kinds if k not in bad).items(), *((k, GREY) for k in bad)],
        "palette": colours(["before", "after", "removed", "bad"]) | {"open": ORANGE},
        "diverging": DIVERGING,
        "opening": {
            "start": float(signals.start),
            "length": float(signals.length),
            "channels": list(signals.channels),
            "scalp": signals.scalp,
        },
    }


def _probes(signals: Signals) -> list[Array]:
    n = signals.signal.n_samples
    length = min(max(round(2 * signals.signal.sfreq), 2), n)
    starts = np.linspace(0, n - length, PROBES + 2)[1:-1].astype(int).tolist()
    return [signals.read(start, start + length) for start in starts]


def _channels(channels: Sequence[Channel], probes: list[Array]) -> dict[str, object]:
    """EEG and EOG share a scale. Without them, all rows in the first row's unit do."""
    spreads = np.nan_to_num([probe.std(axis=1) for probe in probes], posinf=0)
    usual = np.median(spreads, axis=0)
    spread = np.where(usual > 0, usual, spreads.max(axis=0))  # a trigger is mostly still
    shared = np.array([c.type in ("eeg", "eog") for c in channels])
    if not shared.any():
        shared = np.array([bool(c.unit) and c.unit == channels[0].unit for c in channels])
    alive = spread[shared & (spread > 0)]
    sizes = ROW_SDS * np.where(shared, np.median(alive) if len(alive) else 0, spread)

    eeg = np.array([c.type == "eeg" for c in channels])
    positions = np.array([c.position or (np.nan,) * 3 for c in channels])[eeg]
    where = directions(positions, [c.name for c in channels if c.type == "eeg"])
    places = {}
    if eeg.any() and has_scalp(where):
        rows = np.flatnonzero(eeg)[placed(where)].tolist()
        places = dict(zip(rows, _numbers(inside_head(where[placed(where)])), strict=True))
    derived = sum("-" in c.name for c in channels if c.type == "eeg")
    return {
        "channels": [
            {"name": c.name, "eeg": c.type == "eeg", "bad": bool(c.bad), "unit": c.unit}
            | {"shared": bool(shared[i]), "size": float(sizes[i]) or 1.0, "place": places.get(i)}
            for i, c in enumerate(channels)
        ],
        "referential": bool(eeg.sum() > max(2 * derived, 1)),
    }


def _events(signals: Signals, marks: Sequence[Annotation]) -> list[Event]:
    signal = signals.signal
    if isinstance(signal, Recording):
        bad = signal.bad_spans
    else:
        bad = (*signal.breaks, *(span for span in signal.annotations if span.is_bad))
    given = [Event(*span) for span in signals.events]
    named = [s for s in (*marks, *(Annotation(*event[:3]) for event in given)) if s.is_bad]

    def place(span: Annotation | Event) -> tuple[int, int]:
        return round(span.onset * signal.sfreq), round((span.onset + span.duration) * signal.sfreq)

    marked = {(place(mark), mark.description) for mark in marks}
    events = [event for event in given if (place(event), event.description) not in marked]
    events += [Event(a, b - a, "bad") for a, b in _uncovered(bad, named, 1.5 / signal.sfreq)]
    return sorted(events, key=lambda event: event[:3])


def _uncovered(
    spans: Iterable[Annotation], covers: Sequence[Annotation], slack: float
) -> Iterable[tuple[float, float]]:
    """The start and stop of each part of `spans` that lies outside all of `covers`."""
    covers = sorted(covers)
    for span in spans:
        start, touched = span.onset, False
        for cover in (c for c in covers if c.onset <= span.end and c.end >= span.onset):
            if cover.onset - start > slack:
                yield start, cover.onset
            start, touched = max(start, cover.end), True
        if not touched or span.end - start > slack:
            yield start, span.end


def _spans(spans: Iterable[Annotation | Event]) -> list[list[object]]:
    """As lists that end where the rest is empty: a day has thousands."""
    rows: list[list[object]] = []
    for span in (Event(*span) for span in spans):
        times = [round(float(time), 6) for time in span[:2]]
        rest = [list(span.channels), span.note, span.status]
        rows.append([*times, str(span.description), *(rest if any(rest) else ())])
    return rows


def _curve(curve: Curve, duration: float) -> dict[str, object]:
    known = np.flatnonzero(np.isfinite(curve.values))
    values = curve.values[known]
    low, high = np.quantile(values, [0, 0.995]) if len(values) else (0, 1)
    threshold = curve.threshold if curve.threshold and np.isfinite(curve.threshold) else None
    low, high = min(low, 0), max(high, 1.25 * (threshold or 0))
    # The largest value in each part of the recording, or the nearest where values are sparse.
    edges = np.linspace(0, duration, OVERVIEW_POINTS, endpoint=False)
    firsts = np.round((edges - curve.start) * curve.sfreq).astype(int) + 1
    padded = np.r_[np.nan, curve.values, np.nan]
    peaks = np.fmax.reduceat(padded, firsts.clip(0, len(padded) - 1))
    return {
        "name": curve.name,
        "unit": curve.unit,
        "threshold": None if threshold is None else float(threshold),
        "range": [float(low), float(high if high > low else low + 1)],
        "classes": list(colours(curve.class_names).items()),
        "overview": _numbers(np.nan_to_num((peaks - low) / ((high - low) or 1)).clip(0, 1), 2),
    }


def _numbers(values: Array, digits: int = 6) -> list[object]:
    return np.round(values.astype(float), digits).tolist()
