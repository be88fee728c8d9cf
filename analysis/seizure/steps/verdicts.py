"""Apply a model, and notice input that is unlike its training data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.text import count, listing
from analysis.io.sources import Readable
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.baseline import (
    LONG_S,
    REFERENCE_UV,
    rescale,
    typical_baseline,
    with_background,
)
from analysis.seizure.steps.features import Layout, Windows
from analysis.seizure.steps.model import Model
from analysis.seizure.steps.sources import channels_of
from analysis.seizure.steps.windows import Band, Extraction


@dataclass(frozen=True, eq=False)
class Verdict:
    """A model's answer on one recording."""

    probability: Array  # (windows,)
    rows: Array  # (windows, features)
    rescaled: bool
    unlike: tuple[str, ...]  # the ways in which it differs from the training data
    borrowed: Array | None  # the background, where it is that of the patient's recordings


def extraction_for(model: Model, settings: SeizureSettings) -> Extraction:
    band = model.extraction.band
    band = band if settings.filter else Band(band.sfreq, average=band.average)
    return replace(model.extraction, band=band, engine=settings.engine)


def channels_for(source: Readable, model: Model, settings: SeizureSettings) -> tuple[str, ...]:
    """The user's channels, else the model's, else all EEG."""
    layout = model.layout
    if not settings.channels and (missing := sorted(set(layout.channels) - set(source.names))):
        raise UserError(
            f"The model reads {listing(layout.channels)}, and {source.name} has no "
            f"{listing(missing)}. Name {count(len(layout.channels), 'channel')} to stand in under "
            '"Channels", or train a model that pools all channels.'
        )
    channels = channels_of(source, settings.channels or layout.channels)
    if not layout.pooled and len(channels) != len(layout.channels):
        raise UserError(
            f"The model reads {count(len(layout.channels), 'channel')} "
            f'({listing(layout.channels)}) and "Channels" names {len(channels)}. Name as many.'
        )
    return channels


def layout_for(model: Model, channels: tuple[str, ...]) -> Layout:
    """Channels of the same name keep their place, and stand-ins take the others in order."""
    spare = iter(name for name in channels if name not in model.layout.channels)
    if model.layout.pooled:
        return replace(model.layout, channels=())
    placed = [name if name in channels else next(spare) for name in model.layout.channels]
    return replace(model.layout, channels=tuple(placed))


def borrowed_background(windows: Windows) -> Array | None:
    return windows.usual[0] if windows.usual is not None and windows.borrowed else None


def target_uv(model: Model) -> float:
    return REFERENCE_UV if model.relative else model.profile.baseline_uv


@step
def judge(
    windows: tuple[Windows, ...],
    about: tuple[tuple[str, float, float], ...],
    model: Model,
    amplitude: str,
) -> list[Verdict]:
    """`about` is each recording's subject, duration and sampling rate."""
    relative = model.background or model.relative or amplitude == "relative"
    owners = [subject or i for i, (subject, *_) in enumerate(about)]
    if model.background:
        windows = tuple(with_background(windows, owners, model.extraction.step_s))
    elif relative:
        windows = tuple(rescale(windows, owners, target_uv(model)))
    return [
        _judge(one, duration, sfreq, model, relative, amplitude != "absolute")
        for one, (_, duration, sfreq) in zip(windows, about, strict=True)
    ]


def _judge(
    windows: Windows, duration: float, sfreq: float, model: Model, rescaled: bool, auto: bool
) -> Verdict:
    profile, layout = model.profile, layout_for(model, windows.channels)
    if not len(windows.onsets):
        return Verdict(np.empty(0), layout.rows(windows), rescaled, (), None)
    unlike = list(_other_set_up(windows.channels, sfreq, model))
    if not rescaled and not profile.knows_baseline(windows, duration):
        rescaled = auto and duration >= LONG_S
        unlike.append(
            f"a baseline of {typical_baseline(windows.levels):.3g} µV against "
            f"{profile.quietest_uv:.3g}–{profile.loudest_uv:.3g} µV in training"
            + ", so it was rescaled to match"
            * rescaled
        )
        if rescaled:
            (windows,) = rescale([windows], [0], target_uv(model))
    rows = layout.rows(windows)
    if strays := profile.strays(rows):
        unlike.append(
            f"{len(strays)} of {rows.shape[1]} features outside the training range, above all "
            + model.feature_names[strays[0]]
        )
    probability = model.classifier.probability(rows)
    share = np.mean(probability >= model.threshold)
    if duration >= LONG_S and share > 0.5:
        unlike.append(f"{share:.0%} of its windows look like a seizure, which is rarely true")
    return Verdict(probability, rows, rescaled, tuple(unlike), borrowed_background(windows))


def _other_set_up(channels: Sequence[str], sfreq: float, model: Model) -> list[str]:
    found, band = [], model.extraction.band
    trained = model.layout.channels or model.profile.montages[0]
    if set(channels) != set(trained) and not model.profile.knows_montage(channels):
        found.append(f"channels {listing(channels, 3)} against {listing(trained, 3)} in training")
    if sfreq / 2 < 0.95 * band.top:
        found.append(f"nothing above {sfreq / 2:g} Hz, where the model reads up to {band.top:g} Hz")
    return found
