"""How strongly each second shows each pattern that a seizure can take, in dB."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from analysis.core.arrays import Array, runs
from analysis.seizure.steps.scan import spectra
from analysis.seizure.steps.scan.leads import Leads
from analysis.seizure.steps.sources import Readable

SLOW, FAST, SPIKES, BROAD = ("slow rhythm", "fast rhythm", "spike train", "broad rise")
SLOWEST_HZ, ALPHA_HZ, FASTEST_HZ = 2, 7.1, 20
TROUGHS = ((0.45, 0.72), (1.3, 1.65))  # times a rhythm's frequency: between its harmonics
MUSCLE_HZ, MOVEMENT_HZ, BROAD_HZ = 25, (0.3, 1), (4, 30)
PERIODS_S = np.arange(0.14, 0.62, 0.01)  # of a train of spikes
SUSTAINED_S = {SLOW: 9, FAST: 9, SPIKES: 7, BROAD: 21}  # a running median: half of it must show
FEWEST_SECONDS = 4


class Pattern(NamedTuple):
    strength: Array  # (seconds,) in the few leads that agree best
    row: Array  # (seconds,) of `agreed`, where that is reached
    leads: Array  # (leads, seconds) each one's strength in that row
    agreed: Array  # (frequencies, seconds) the strength at each of `hz`
    hz: Array

    @classmethod
    def empty(cls, n_leads: int, hz: Array, n: int) -> "Pattern":
        strength, leads, agreed = (np.zeros(s, np.float16) for s in (n, (n_leads, n), (len(hz), n)))
        return cls(strength, np.zeros(n, np.uint8), leads, agreed, hz)


@dataclass(frozen=True, eq=False)
class Trend:
    """Second i is the window from i to i + 3 s after the first sample."""

    scanned: Array  # (seconds,) False where it is flat, bad or crosses a join
    spectrogram: Array  # (bins, seconds) dB above the background, the mean power of the leads
    patterns: dict[str, Pattern]


def find_patterns(source: Readable, leads: Leads, borrowed: Array | None) -> Trend:
    hz, n = spectra.frequencies(source.sfreq), spectra.n_seconds(source)
    rhythms = hz[(hz >= SLOWEST_HZ) & (hz <= min(FASTEST_HZ, hz[-1] / TROUGHS[1][0] - 0.5))]
    rates = {SLOW: rhythms, FAST: rhythms, SPIKES: 1 / PERIODS_S, BROAD: np.zeros(1)}
    found = {name: Pattern.empty(len(leads.names), its, n) for name, its in rates.items()}
    trend = Trend(np.zeros(n, dtype=bool), np.full((len(hz), n), np.nan, np.float16), found)
    for number, (fine, smooth, own) in enumerate(spectra.excess(source, leads, borrowed)):
        for start, stop in runs(np.isfinite(smooth[:, 0]).sum(axis=0) > 0):
            first, last = max(start, own.start), min(stop, own.stop)
            if stop - start < FEWEST_SECONDS or last <= first:
                continue
            shift, kept = (
                number * spectra.TILE_S - own.start,
                np.s_[..., first - start : last - start],
            )
            where = np.s_[..., first + shift : last + shift]
            stretch = [np.nan_to_num(x[..., start:stop]) for x in (fine, smooth)]
            trend.scanned[where] = True
            trend.spectrogram[where] = 10 * np.log10(np.mean(10 ** (stretch[1][kept] / 10), axis=0))
            for name, pattern in _patterns(stretch[0], stretch[1], hz, rhythms, leads).items():
                for whole, part in zip(found[name][:-1], pattern, strict=True):
                    whole[where] = part[kept]
    return trend


def _patterns(
    fine: Array, smooth: Array, hz: Array, rhythms: Array, leads: Leads
) -> dict[str, tuple[Array, ...]]:
    """Of one unbroken stretch of (leads, bins, seconds) excess."""
    rhythm = _sustained(
        _widened(smooth[:, np.isin(hz, rhythms)] - _floor(smooth, hz, rhythms)), SLOW
    )
    slow, broad = rhythms < ALPHA_HZ, (hz >= BROAD_HZ[0]) & (hz <= BROAD_HZ[1])
    rise = np.sort(smooth[:, broad], axis=1)[:, [broad.sum() // 2]]
    train = _spike_train(fine[:, broad], hz[broad], _sustained(rise, SPIKES))
    agreed, lasting = _agreed(rhythm, leads), _sustained(rise, BROAD)
    return {
        SLOW: _best(rhythm, agreed, slow),
        FAST: _best(rhythm, agreed, ~slow),
        SPIKES: _best(train, _agreed(train, leads)),
        BROAD: _best(lasting, _agreed(lasting, leads)),
    }


def _floor(smooth: Array, hz: Array, peaks: Array) -> Array:
    """The excess that is no rhythm: beside each peak, and that of muscle or movement."""

    def mean_within(low: Array | float, high: Array | float) -> Array:
        inside = (hz >= np.reshape(low, (-1, 1))) & (hz <= np.reshape(high, (-1, 1)))
        return (inside / inside.sum(axis=1, keepdims=True)).astype(np.float32) @ smooth

    beside = sum(mean_within(low * peaks, high * peaks) for low, high in TROUGHS) / 2
    muscle = mean_within(min(MUSCLE_HZ, 0.75 * hz[-1]), hz[-1])
    artifact = np.maximum(muscle, 0.75 * mean_within(*MOVEMENT_HZ))
    return (np.maximum(beside, 0) + np.maximum(artifact, 0)) / 2


def _spike_train(fine: Array, hz: Array, rise: Array) -> Array:
    """Spikes raise the whole spectrum and, being alike and regular, ripple it with harmonics.

    The bursts of chewing are regular but not alike, so they leave no ripple.
    """
    waves = np.cos(2 * np.pi * PERIODS_S[:, None] * hz)
    ripple = (2 * (waves - waves.mean(axis=1, keepdims=True)) / len(hz)).astype(np.float32) @ fine
    # Leads that rise share one rate, so their mean ripple has less noise and counts for more.
    weights = (rise - 6).clip(0, 6) + 1e-3
    pooled = (weights * ripple).sum(axis=0, keepdims=True) / weights.sum(axis=0)
    agreeing = weights.sum(axis=0) ** 2 / (weights**2).sum(axis=0)
    return np.minimum(3 * agreeing.clip(max=4) ** 0.35 * _sustained(_widened(pooled), SPIKES), rise)


def _widened(values: Array) -> Array:
    """Each bin's largest neighbour, so that a rhythm may drift."""
    wide = values.copy()
    np.maximum(wide[:, 1:], values[:, :-1], out=wide[:, 1:])
    np.maximum(wide[:, :-1], values[:, 1:], out=wide[:, :-1])
    return wide


def _sustained(values: Array, pattern: str) -> Array:
    half = SUSTAINED_S[pattern] // 2
    padded = np.pad(values, ((0, 0), (0, 0), (half, half)), "symmetric")
    # SciPy's running median is fast on one dimension alone.
    medians = ndimage.median_filter(padded.ravel(), 2 * half + 1)
    return medians.reshape(padded.shape)[..., half:-half]


def _agreed(values: Array, leads: Leads) -> Array:
    """What a quorum of leads shows. Those over the eyes have one vote, as blinks reach all."""
    eyes = leads.over_the_eyes
    votes = values[~eyes]
    if eyes.any():
        votes = np.concatenate([votes, values[eyes].max(axis=0, keepdims=True)])
    return np.sort(votes, axis=0)[-leads.quorum]


def _best(values: Array, agreed: Array, rows: Array | bool = True) -> tuple[Array, ...]:
    """The arrays of a Pattern, from the best of these rows in each second."""
    row, seconds = np.where(rows, agreed.T, -np.inf).argmax(axis=1), np.arange(agreed.shape[1])
    return agreed[row, seconds], row, values[:, row, seconds], agreed
