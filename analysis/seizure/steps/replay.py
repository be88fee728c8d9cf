"""Feed a recording to a model window by window, as a live monitor would."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from analysis.core.arrays import Array
from analysis.seizure.result import SeizureResult
from analysis.seizure.steps.baseline import AROUND_S, baselines, usual
from analysis.seizure.steps.emd.decomposition import sift
from analysis.seizure.steps.features import Windows, describe
from analysis.seizure.steps.verdicts import layout_for, target_uv
from analysis.seizure.steps.windows import window_signals

STAGES = ("Filter", "EMD", "Features", "Classifier")


@dataclass(frozen=True, eq=False)
class Tick:
    """What is known at the moment a window ends."""

    now: float
    channels: tuple[str, ...]
    signals: Array  # (channels, time)
    probability: float
    alarm: bool
    seconds: tuple[float, ...]  # taken by each of STAGES


def replay(result: SeizureResult, recording: int, first: int, count: int) -> Iterator[Tick]:
    """`count` windows from window `first`. The filter and the baseline see no later sample."""
    source, known, how = result.sources[recording], result.windows[recording], result.extraction
    track = result.tracks[recording]
    model, relative = result.detector(recording, known.onsets[first])
    chosen = set(model.layout.channels)
    channels = model.layout.channels if chosen and chosen <= set(known.channels) else known.channels
    layout = layout_for(model, channels)
    columns, past = [known.channels.index(name) for name in channels], known.take(np.s_[:first])
    history, described = list(past.levels[:, columns]), list(past.recommended()[:, columns])
    borrowed, around = result.borrowed(recording), round(AROUND_S / how.step_s)
    fresh, streak = {group[0] for group in track.unbroken if len(group)}, 0
    for window in range(first, min(first + count, len(known.onsets))):
        onset, clock = known.onsets[window : window + 1], [perf_counter()]
        signals = window_signals(source, onset[0], channels, how, ahead=False)
        clock.append(perf_counter())
        imfs = np.empty((len(channels), how.n_imfs, how.length))
        sift(signals, how.n_sifts, imfs, how.engine)
        clock.append(perf_counter())
        levels = signals.std(axis=1)
        statistics = describe(imfs, levels, how.band.sfreq)
        statistics[levels == 0], levels[levels == 0] = np.nan, np.nan
        history.append(levels)
        one = Windows(channels, onset, np.zeros(1), levels[None], statistics[None])
        if model.background:
            described.append(one.recommended()[0])
            own = usual(np.array(described[-around:]), np.array(history[-around:]), how.step_s)
            one = replace(one, usual=own if borrowed is None else borrowed[columns])
        elif relative:
            one = one.scaled(target_uv(model) / baselines(np.array(history)))
        row = layout.rows(one)
        clock.append(perf_counter())
        probability = float(model.classifier.probability(row)[0])
        clock.append(perf_counter())
        streak = (streak * (window not in fresh) + 1) * (probability >= track.threshold)
        alarm = streak >= track.min_windows
        now = float(onset[0] + how.window_s)
        yield Tick(now, channels, signals, probability, alarm, tuple(np.diff(clock)))
