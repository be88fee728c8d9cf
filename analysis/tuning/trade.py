"""Plant a known artifact in the user's quiet stretches, to score what a cleaning trades."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
from scipy import ndimage

from analysis.cleaning import CleaningResult
from analysis.cleaning.trade import LEFT, Planted, known_trade, trade
from analysis.core.arrays import Array, window_means
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.result import Number
from analysis.preprocess import filter_signals
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis

# A second is loud where a channel has this many times its robust SD: as in a blink, or a clench.
LOUD = {(1.0, 8.0): 2.5, (20.0, 45.0): 2.0}
LEAST_QUIET = 0.15  # of a recording that is never quiet, its quietest part is taken
FADE_S = 0.2


def scores_of(
    analysis: Analysis, recordings: Sequence[Recording], seed: int | None
) -> tuple[Number, ...]:
    """The method's scores, with the trade where an artifact is known. A `seed` plants one."""
    if not get_method(analysis.method).plant:
        return tuple(analysis.run(recordings).scores())
    if seed is None:
        result = cast(CleaningResult, analysis.run(recordings))
        own = result.scores()
        if any(number.label == LEFT for number in own):
            return tuple(own)
        return (*own, *known_trade(result.originals, result.cleaned))
    added = [plant_in_quiet(analysis.method, r, 1000 * seed + i) for i, r in enumerate(recordings)]
    result = cast(CleaningResult, analysis.run([one.recording for one in added]))
    return (*trade(list(zip(added, result.cleaned, strict=True))), *result.scores())


def quiet_stretches(recording: Recording) -> Array:
    """(samples,) True where the EEG shows no large artifact of its own, by its power alone."""
    length = round(recording.sfreq)
    if not len(starts := recording.windows(length, length // 2)):
        raise UserError(f"{recording.name} has no good second to plant an artifact in.")
    loudness = np.zeros(len(starts))
    for (low, high), limit in LOUD.items():
        for row in recording.indices() if 2.5 * low < recording.sfreq else ():
            signal = recording.data[row : row + 1]
            band = filter_signals(signal, recording.sfreq, low, high, pieces=recording.pieces)[0]
            rms = np.sqrt(window_means(band**2, starts, length).clip(min=0))
            usual = 1.4826 * np.median(np.abs(band[~recording.bad_mask]))
            loudness = np.maximum(loudness, rms / (limit * usual + 1e-12))
    loud = loudness > max(1, np.quantile(loudness, LEAST_QUIET))
    quiet = np.zeros(recording.n_samples, dtype=bool)
    quiet[starts[:, None] + np.arange(length)] = True
    quiet[starts[loud, None] + np.arange(length)] = False
    return quiet


@step
def plant_in_quiet(method: str, recording: Recording, seed: int) -> Planted:
    """The cleaning is told nothing: neither the truth nor the user's labels go with the signals."""
    plant, quiet = get_method(method).plant, quiet_stretches(recording)
    assert plant
    blind = replace(recording, truth=None, labels=None)
    blind = replace(blind, annotations=tuple(span for span in blind.annotations if span.is_bad))
    width = 2 * round(FADE_S * recording.sfreq / 2) + 1
    gate = ndimage.uniform_filter1d(ndimage.minimum_filter1d(quiet * 1.0, width), width)
    artifact = (plant(blind, seed=seed).data - blind.data) * gate
    return Planted(replace(blind, data=blind.data + artifact), artifact, quiet)
