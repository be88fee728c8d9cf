"""The sampling rate and the gaps, from time stamps."""

import re

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.io.formats.contents import MUCH_LOST
from analysis.io.options import MissingOption, flag

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
USUAL_RATES = (
    *(50, 64, 100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600),
    *(1000, 1024, 1200, 2000, 2048, 2400, 2500, 4000, 4096, 4800, 5000, 8000, 8192, 10000, 16000),
)
CLOCK = r"(?<![\d:])(?:(\d+):)?(\d{1,2}):(\d\d(?:[.,]\d+)?)"
_TIME_WORDS = r"time|^t\b|^ts\b|^(?:m?s|secs?|\w*seconds?)$|zeit|tiempo|temps|tempo\b|clock|latency"
_UNIT_WORDS = {"ms": r"ms|msecs?|milli\w*", "us": r"[uµμ]s|usecs?|micro\w*", "ns": r"ns|nano\w*"}
_UNIT_WORDS["s"] = r"s|secs?|seconds?"


def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower()))


def names_time(label: str) -> bool:
    return bool(re.search(_TIME_WORDS, _words(label)))


def unit_in(label: str) -> str | None:
    words = _words(label)
    return next((u for u, said in _UNIT_WORDS.items() if re.search(rf"\b({said})\b", words)), None)


def clock_seconds(texts: pd.Series) -> Array:
    """`12:00:53.3`, `19:18.8` or a date with such a time, as seconds. NaN for anything else."""
    parts = texts.astype(str).str.extract(CLOCK)
    hours, minutes, seconds = (
        pd.to_numeric(parts[i].str.replace(",", ".")).to_numpy(float) for i in range(3)
    )
    return np.nan_to_num(hours) * 3600 + minutes * 60 + seconds


def runs_forward(values: Array) -> bool:
    """Whether values advance as a clock does, and as no EEG does."""
    steps = np.diff(values[np.isfinite(values)])
    if len(steps) < 3 or (steps < 0).mean() > 0.02:
        return False
    quarters = [
        part.clip(0, np.quantile(steps[steps >= 0], 0.999)).sum()
        for part in np.array_split(steps, 4)
    ]
    return bool(min(quarters) > 0.3 * max(quarters))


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
            notes.append(f"The time column is taken as {unit}. Overrule with {flag('time_unit')}.")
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
            f"{file} does not state its sampling rate. Give it with {flag('sfreq')}.", "sfreq"
        )
    notes: list[str] = []
    if not (given or stated):
        notes.append(f"The time stamps give {sfreq:g} Hz. Overrule with {flag('sfreq')}.")
    for rate, origin in ((stated, "The file states"), (measured, "The time stamps give")):
        if rate and abs(rate / sfreq - 1) > 0.01:
            notes.append(
                Doubt(f"{origin} {rate:g} Hz, but {sfreq:g} Hz is used. Check {flag('sfreq')}.")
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
