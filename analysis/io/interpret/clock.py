"""The sampling rate and the gaps, from time stamps."""

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.recording import Annotation
from analysis.io.formats.contents import Signals, Stamped
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import unit_in

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
MUCH_LOST = 0.05  # of a recording: dropouts beyond this share are a doubt
USUAL_RATES = (
    *(50, 64, 100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600),
    *(1000, 1024, 1200, 2000, 2048, 2400, 2500, 4000, 4096, 4800, 5000, 8000, 8192, 10000, 16000),
)


def is_counter(values: Array) -> bool:
    """Whole numbers that rise by one, or by two, and may start over."""
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if len(steps) < 3 or (values % 1).any() or values[0] > 1e8:
        return False
    return bool((steps == 1).mean() > 0.9 or ((steps == 2).mean() > 0.9 and (steps < 0).any()))


def in_seconds(values: Array, label: str, unit: str, notes: list[str]) -> Array | None:
    """Time stamps in seconds, or None where they might as well count samples."""
    known = values[np.isfinite(values)]
    if unit == "auto" and not (unit := unit_in(label) or _unix_unit(known[0]) or ""):
        if is_counter(known):
            return None
        steps = np.diff(known)
        step = steps[(steps >= 0) & (steps <= np.quantile(steps, 0.999))].mean()
        unit = next((u for u, size in SECONDS.items() if step * size <= 1 / 16), "ns")
        if unit != "s":
            notes.append(
                f"The time column is taken as {unit}. Overrule with {control('time_unit')}."
            )
    return (values - known[0]) * SECONDS[unit]


def _unix_unit(stamp: float) -> str | None:
    return next((unit for unit, size in SECONDS.items() if 9e8 < stamp * size < 4e9), None)


def measure_rate(times: Array) -> tuple[float, Array]:
    """The rate over the whole span, gaps aside, and the samples at which a stretch starts."""
    index = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[index]) / np.diff(index)
    low, middle, high = np.quantile(steps, [0.02, 0.5, 0.98])
    steady = middle > 0 and low > 0.45 * middle and high < 1.6 * middle
    # Stamps from a wireless device arrive in bursts, so there only a long wait is a gap.
    longest = 1.5 * high if steady else max(0.5, 3 * np.quantile(steps[steps > 0], 0.9))
    jumps = (steps > longest) | (steps < -longest * (not steady))
    counts = np.diff(index)[~jumps]
    rate = counts.sum() / (steps[~jumps] * counts).sum()
    usual = min(USUAL_RATES, key=lambda other: abs(other / rate - 1))
    if abs(usual / rate - 1) < (0.001 if steady else 0.01):
        rate = usual
    return float(f"{rate:.5g}"), np.r_[index[0], index[1:][jumps]]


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
    signals.annotations += [
        Annotation(float(np.interp(time, times, np.arange(len(times)))) / signals.sfreq, 0.0, text)
        for time, text in stamped.markers
        if times[0] <= time <= times[-1]
    ]
    return signals
