"""Crop, filter, resample and re-reference. Nothing crosses a gap, a join or a bad span."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Literal

import numpy as np
from scipy import signal

from analysis.core.arrays import Array, blocks
from analysis.core.cache import step
from analysis.core.clock import file_time
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Recording, spans_within
from analysis.core.settings import Settings, high_pass_setting, low_pass_setting, setting
from analysis.core.threads import thread_map

ORDER = 4  # of the Butterworth filters, which run forwards and backwards
NOTCH_Q = 30


class Preprocessing(Settings):
    """Applied to every recording before any method. The defaults change nothing."""

    crop_start_s: float = setting(
        0.0, "Start", "Drop everything before this time.", unit="s", bounds=(0, 1e6), step=1
    )
    crop_stop_s: float = setting(
        0.0,
        "End",
        "Drop everything after this time.",
        unit="s",
        bounds=(0, 1e6),
        step=1,
        zero="off",
    )
    high_pass_hz: float = high_pass_setting(0.0)
    low_pass_hz: float = low_pass_setting(0.0)
    notch_hz: float = setting(
        0.0,
        "Notch",
        "The mains frequency, 50 or 60 Hz. Its harmonics go too.",
        unit="Hz",
        bounds=(0, 400),
        step=10,
        zero="off",
    )
    resample_hz: float = setting(
        0.0, "Resample", "The new sampling rate.", unit="Hz", bounds=(0, 10000), step=1, zero="off"
    )
    reference: Literal["as recorded", "average", "channels"] = setting(
        "as recorded", "Reference", "What is subtracted from every EEG channel."
    )
    reference_channels: tuple[str, ...] = setting(
        (),
        "Reference channels",
        "Their mean is the reference when that is set to channels.",
        channels=True,
    )


@step
def preprocess(recording: Recording, settings: Preprocessing) -> Recording:
    if settings.crop_start_s or settings.crop_stop_s:
        recording = crop(recording, settings.crop_start_s, settings.crop_stop_s or None)
    recording = band_pass(recording, settings.high_pass_hz, settings.low_pass_hz, settings.notch_hz)
    if settings.resample_hz:
        recording = resample(recording, settings.resample_hz)
    if settings.reference == "average":
        return rereference(recording)
    if settings.reference == "channels":
        if not settings.reference_channels:
            raise UserError(
                "The reference is set to channels. Name at least one reference channel."
            )
        return rereference(recording, settings.reference_channels)
    return recording


def crop(recording: Recording, start: float, stop: float | None = None) -> Recording:
    """Keep `start` to `stop` seconds. Times then count from `start`."""
    end = recording.duration if stop is None else stop
    first, last = recording.samples(Annotation(start, end - start, ""))
    if last - first < 2:
        raise UserError(
            f"Cropping from {start:g} to {end:g} s leaves nothing of {recording.name}, which "
            f"lasts {recording.duration:g} s. Choose a start before its end."
        )
    start, end = first / recording.sfreq, last / recording.sfreq

    def shift(spans: Iterable[Annotation]) -> tuple[Annotation, ...]:
        return spans_within(spans, start, end)

    cropped = recording.transform(
        lambda x: x[:, first:last],
        annotations=shift(recording.annotations),
        breaks=shift(recording.breaks),
        file_end=recording.file_end or file_time(recording.duration, recording.origins),
        origins=tuple((here - start, there) for here, there in recording.origins or [(0, 0)]),
        labels=None if recording.labels is None else shift(recording.labels),
    )
    if not (truth := cropped.truth):
        return cropped
    states = None if truth.states is None else truth.states[first:last]
    return replace(cropped, truth=replace(truth, events=shift(truth.events), states=states))


def filter_signals(
    signals: Array,
    sfreq: float,
    low: float = 0,
    high: float = 0,
    notch: float = 0,
    *,
    pieces: Sequence[tuple[int, int]] | None = None,
    order: int = ORDER,
) -> Array:
    """Zero-phase filter of (..., time), piece by piece. Zero turns an edge off.

    A low-pass or a notch at or above the Nyquist rate is skipped.
    """
    nyquist = sfreq / 2
    if low >= min(high or nyquist, nyquist):
        raise UserError(
            f"The high-pass ({low:g} Hz) must lie below the low-pass and below half the "
            f"sampling rate ({nyquist:g} Hz). Lower it."
        )
    if not len(sos := _design(float(sfreq), float(low), float(high), float(notch), order)):
        return signals
    settling = int(sfreq * max(3 / (low or high or nyquist), 1 if notch else 0)) + 1
    rows = signals.reshape(-1, signals.shape[-1])
    filtered = rows.astype(np.float64)

    def filter_rows(some: slice) -> None:
        for start, stop in pieces or [(0, rows.shape[1])]:
            block = np.s_[some, start:stop]
            pad = min(settling, stop - start - 1)
            filtered[block] = signal.sosfiltfilt(sos, rows[block], padtype="even", padlen=pad)

    thread_map(filter_rows, blocks(*rows.shape))
    return filtered.reshape(signals.shape)


@lru_cache(256)  # designing takes longer than filtering a short event
def _design(sfreq: float, low: float, high: float, notch: float, order: int) -> Array:
    sections, nyquist = [np.empty((0, 6))], sfreq / 2
    if low:
        sections.append(signal.butter(order, low, "highpass", fs=sfreq, output="sos"))
    if 0 < high < nyquist:
        sections.append(signal.butter(order, high, "lowpass", fs=sfreq, output="sos"))
    for hum in np.arange(notch, nyquist, notch)[:8] if notch else ():
        sections.append(signal.tf2sos(*signal.iirnotch(hum, NOTCH_Q * hum / notch, fs=sfreq)))
    return np.vstack(sections)


def band_pass(recording: Recording, low: float, high: float, notch: float = 0) -> Recording:
    """Filter every channel but triggers."""
    if not (low or high or notch):
        return recording
    triggers = [i for i, channel in enumerate(recording.channels) if channel.type == "stim"]

    def apply(signals: Array) -> Array:
        out = filter_signals(signals, recording.sfreq, low, high, notch, pieces=recording.pieces)
        if triggers and out is not signals:
            out[triggers] = signals[triggers]
        return out

    # A filtered flat stretch is no longer exactly flat, so the spans are kept as breaks.
    header = recording.header.filtered(low, high)
    return recording.transform(apply, breaks=recording.bad_spans, header=header)


def resample(recording: Recording, sfreq: float) -> Recording:
    """Polyphase resampling, with its anti-alias filter."""
    if sfreq == recording.sfreq:
        return recording
    ratio = Fraction(sfreq / recording.sfreq).limit_denominator(20000)
    n_samples = round(recording.n_samples * ratio)
    if n_samples < 2:
        raise UserError(f"At {sfreq:g} Hz nothing is left of {recording.name}. Raise the rate.")
    nearest = np.minimum((np.arange(n_samples) / float(ratio)).round(), recording.n_samples - 1)
    nearest = nearest.astype(np.int64)
    triggers = [i for i, channel in enumerate(recording.channels) if channel.type == "stim"]

    def apply(signals: Array) -> Array:
        out = np.empty((len(signals), n_samples))
        for (start, stop), rows in product(recording.pieces, blocks(*signals.shape)):
            first, last = round(start * ratio), round(stop * ratio)
            piece = signals[rows, start:stop]
            # The filter's ripple would turn a large offset into a tone.
            offset = piece.mean(axis=1, keepdims=True)
            new = signal.resample_poly(
                piece - offset, ratio.numerator, ratio.denominator, axis=1, padtype="edge"
            )
            within = np.arange(last - first).clip(max=new.shape[1] - 1)
            out[rows, first:last] = new[:, within] + offset
        for row in triggers:
            out[row] = signals[row, _trigger_samples(signals[row], float(ratio), nearest)]
        return out

    header = recording.header.filtered(0, min(sfreq, recording.sfreq) / 2)
    resampled = recording.transform(
        apply, sfreq=float(sfreq), breaks=recording.bad_spans, header=header
    )
    if resampled.truth and resampled.truth.states is not None:
        truth = replace(resampled.truth, states=resampled.truth.states[nearest])
        return replace(resampled, truth=truth)
    return resampled


def _trigger_samples(codes: Array, ratio: float, nearest: Array) -> Array:
    """The old sample for each new one, such that every code and every pause lasts at least one."""
    starts = np.flatnonzero(np.diff(codes, prepend=np.nan))
    spare, order = len(nearest) - len(starts), np.arange(len(starts))
    if spare < 0:  # it changes all the time, and so holds no codes
        return nearest
    new_starts = np.maximum.accumulate((starts * ratio).round() - order).clip(max=spare) + order
    return np.repeat(starts, np.diff(new_starts, append=len(nearest)).astype(int))


def rereference(recording: Recording, channels: Sequence[str] = ()) -> Recording:
    """Subtract the mean of these channels, or of all good EEG channels, from the EEG."""
    chosen = recording.pick(channels) if channels else recording.eeg()
    reference = [recording.names.index(name) for name in chosen.names]
    is_eeg = np.array([[channel.type == "eeg"] for channel in recording.channels])
    return recording.transform(
        lambda x: x - is_eeg * x[reference].mean(axis=0),
        breaks=recording.bad_spans,
        header=replace(recording.header, rereferenced=True),
    )
