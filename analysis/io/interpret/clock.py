"""The sampling rate and the gaps, from time stamps."""

import numpy as np
from scipy.ndimage import minimum_filter1d

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.recording import Annotation
from analysis.io.formats.contents import Signals, Stamped
from analysis.io.formats.table import is_counter
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import SECONDS, unit_in

CATCH_UP_SECONDS = 2.0  # within which late stamps are on time again
SHORTEST_GAP = 0.05  # seconds, that stamps with jitter can show
MUCH_LOST = 0.05  # of a recording: dropouts beyond this share are a doubt
USUAL_RATES = (
    *(50, 64, 100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600),
    *(1000, 1024, 1200, 2000, 2048, 2400, 2500, 4000, 4096, 4800, 5000, 8000, 8192, 10000, 16000),
)


def in_seconds(values: Array, label: str, unit: str, notes: list[str]) -> Array | None:
    """Time stamps in seconds, or None where they might as well count samples."""
    known = values[np.isfinite(values)]
    if len(known) < 2 or not (np.diff(known) > 0).any():
        return None
    if unit == "auto" and not (unit := unit_in(label) or _unix_unit(known[0]) or ""):
        if is_counter(known):
            return None
        steps = np.diff(known)
        step = steps[(steps >= 0) & (steps <= np.quantile(steps, 0.999))].mean()
        unit = next((u for u in ("s", "ms", "us") if step * SECONDS[u] <= 1 / 16), "ns")
        # 250 Hz in minutes would be 15,000 Hz in seconds.
        if (
            unit == "s"
            and step
            and 1 / step > 5500
            and not _usual(1 / step)
            and _usual(1 / step / 60)
        ):
            unit = "min"
        if unit != "s":
            notes.append(
                f"The time column is taken as {unit}. Overrule with {control('time_unit')}."
            )
    return (values - known[0]) * SECONDS[unit]


def _usual(rate: float, tolerance: float = 0.001) -> float:
    """The usual rate that this one is, or 0."""
    nearest = min(USUAL_RATES, key=lambda other: abs(other / rate - 1))
    return nearest if abs(nearest / rate - 1) < tolerance else 0


def _unix_unit(stamp: float) -> str | None:
    return next(
        (unit for unit in ("s", "ms", "us", "ns") if 9e8 < stamp * SECONDS[unit] < 4e9), None
    )


def measure_rate(times: Array) -> tuple[float, Array]:
    """The rate over the whole span, gaps aside, and the samples at which a stretch starts."""
    known = np.flatnonzero(np.isfinite(times))
    # Of samples that share a stamp, the last is nearest to it. The file may end before that one.
    changes = np.flatnonzero(np.diff(times[known]))
    whole = len(changes) < 2 or changes[-1] == len(known) - 2
    index = known[np.r_[changes, -1] if whole else changes]
    counts, waits = np.diff(index), np.diff(times[index])
    steps = waits / counts
    if not (steps > 0).any():
        return 0.0, known[:1]
    low, middle, high = np.quantile(steps, [0.02, 0.5, 0.98])
    steady = middle > 0 and low > 0.45 * middle and high < 1.6 * middle
    # A late stamp is followed by an early one. A true gap is not.
    steady &= ((steps < 0.3 * middle) & (waits > -0.5)).sum() <= 2
    jumps = (steps > 1.5 * high) | (steps < 0) if steady else _lasting_jumps(counts, waits)
    rate = counts[~jumps].sum() / waits[~jumps].sum()
    rate = _usual(rate, 0.001 if steady else 0.01) or rate
    return float(f"{rate:.5g}"), np.r_[known[0], known[changes + 1][: len(jumps)][jumps]]


def _lasting_jumps(counts: Array, waits: Array) -> Array:
    """Stamps from a wireless device come late and in bursts. After a gap they never catch up."""
    long = max(0.5, 3 * np.quantile(waits[waits > 0], 0.9))
    plain = np.abs(waits) < long
    period = waits[plain].sum() / counts[plain].sum()
    lag = np.cumsum(np.r_[0, np.where(waits < -long, 0, waits - counts * period)])
    size = max(round(CATCH_UP_SECONDS / (abs(period) * counts.mean() + 1e-12)), 2)
    size = min(size, len(lag))
    floor = minimum_filter1d(lag, size, origin=-(size // 2), mode="nearest")  # of what is to come
    jitter = np.median(np.ptp(lag[: len(lag) // size * size].reshape(-1, size), axis=1))
    least = np.full(len(waits), np.clip(jitter, SHORTEST_GAP, long))
    least[-size:] = long  # where the file ends, nothing can catch up
    return np.asarray((np.diff(floor) > least) | (waits < -long))


def settle_rate(
    file: str, given: float, stated: float, times: Array | None
) -> tuple[float, list[tuple[float, float]], list[str]]:
    """The rate (the user's, else the file's, else by the stamps), the origins and notes."""
    measured, starts = (0.0, np.zeros(0, dtype=int)) if times is None else measure_rate(times)
    if not (sfreq := given or stated or measured):
        raise MissingOption(
            f"{file} does not state its sampling rate. Give it with {control('sfreq')}.", "sfreq"
        )
    notes: list[str] = []
    if not (given or stated):
        notes.append(f"The time stamps give {sfreq:g} Hz. Overrule with {control('sfreq')}.")
    for rate, origin in ((stated, "The file states"), (measured, "The time stamps give")):
        if rate and abs(rate / sfreq - 1) > 0.01:
            notes.append(
                Doubt(f"{origin} {rate:g} Hz, but {sfreq:g} Hz is used. Check {control('sfreq')}.")
            )
    if times is None:
        return sfreq, [], notes
    # Where the clock jumps back, time in the file goes on from where it was.
    here, there = starts / sfreq, times[starts] - times[starts[0]]
    lag = np.maximum.accumulate(np.maximum(there - here, 0))
    if lag[-1] > MUCH_LOST * len(times) / sfreq:
        notes.append(
            Doubt(
                f"By the time stamps, {lag[-1]:.3g} s were lost or paused, beside the "
                f"{len(times) / sfreq:.3g} s that the file holds. Check the gaps in the signals."
            )
        )
    return sfreq, list(zip(here.tolist(), (here + lag).tolist(), strict=True)), notes


def by_stamps(stamped: Stamped, options: ReadOptions, file: str) -> Signals:
    """The signals with their rate and gaps, and the markers at their samples."""
    signals, times = stamped.signals, stamped.times
    signals.sfreq, origins, notes = settle_rate(file, options.sfreq, signals.sfreq, times)
    signals.notes += notes
    signals.mark_gaps(origins)
    steady, samples = _without_jitter(times, origins, signals.sfreq), np.arange(len(times))
    slack = 1 / signals.sfreq
    placed = [(t, x) for t, x in stamped.markers if steady[0] - slack <= t <= steady[-1] + slack]
    signals.note_unplaced(len(stamped.markers) - len(placed), "marker")
    at = np.interp([time for time, _ in placed], steady, samples) / signals.sfreq
    signals.annotations += [
        Annotation(onset, 0.0, text) for onset, (_, text) in zip(at.tolist(), placed, strict=True)
    ]
    return signals


def _without_jitter(times: Array, origins: list[tuple[float, float]], sfreq: float) -> Array:
    """A straight line through the stamps of each stretch."""
    stretches = np.split(times, [round(here * sfreq) for here, _ in origins[1:]])
    lines = [
        np.polyval(np.polyfit(range(len(x)), x - x[0], 1), range(len(x))) + x[0]
        if len(x) > 2
        else x
        for x in stretches
    ]
    return np.maximum.accumulate(np.concatenate(lines))
