"""The unit of the signals: as stated, or judged by their size."""

import warnings
from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.io.options import MissingOption, control
from analysis.io.vocabulary import MICROVOLTS

_PLAUSIBLE_UV = {"uV": (0.3, 5000), "mV": (2, 300), "V": (0.3, 1000)}  # without overlap
_USUAL_UV = (1.5, 1000)  # beyond this, values may as well be scores or converter counts


def levels(probes: Sequence[Array], sfreq: float) -> Array:
    """Each channel's typical SD over a second, once offset and drift are gone."""
    length = max(min(round(sfreq), probes[0].shape[1]), 1)
    seconds = np.concatenate(
        [x[:, : x.shape[1] // length * length].reshape(len(x), -1, length) for x in probes], axis=1
    )
    ramp = np.linspace(-1, 1, length)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # all missing
        seconds = seconds - np.nanmean(seconds, axis=2, keepdims=True)
        slopes = np.nanmean(seconds * ramp, axis=2, keepdims=True) / np.mean(ramp**2)
        spreads = np.nanstd(seconds - slopes * ramp, axis=2)
        # A dead input may step once, from the zeros with which a device starts.
        still = (np.abs(np.diff(seconds)) > 0).sum(axis=2) <= (length > 8)
        return np.nan_to_num(np.nanmedian(np.where(still, np.nan, spreads), axis=1))


def typical(channel_levels: Array) -> float:
    live = channel_levels[channel_levels > 0]
    return float(np.median(live)) if len(live) else 0.0


def guess_unit(level: float, name: str) -> tuple[float, str]:
    """The factor to µV for values of no stated unit, and the note that says so."""
    for unit, (low, high) in _PLAUSIBLE_UV.items():
        if not level or low <= level * MICROVOLTS[unit] <= high:
            usual = not level or _USUAL_UV[0] <= level * MICROVOLTS[unit] <= _USUAL_UV[1]
            return MICROVOLTS[unit], (str if usual else Doubt)(
                f"No unit is stated. Values that vary by about {float(f'{level:.2g}'):g} are read "
                f"as {unit.replace('u', 'µ')}{'' if usual else ', an odd size for EEG'}. "
                f"Overrule with {control('unit')}."
            )
    raise MissingOption(
        f"{name} states no unit, and values that vary by about {level:.3g} do not show it"
        f"{f' (as nV they are {level / 1000:.2g} µV)' if 5e3 < level < 5e5 else ''}. "
        f"Give it with {control('unit')}, and for converter counts {control('gain')} too.",
        "unit",
    )


def check_stated(level_uv: float) -> tuple[float, str]:
    """A factor and a note for a stated unit that cannot be right; otherwise 1 and no note."""
    if not level_uv or 0.1 <= level_uv <= 20_000:
        return 1.0, ""
    claim = f"By the stated unit, the EEG varies by about {level_uv:.3g} µV"
    for factor, how in ((1e6, "multiplied"), (1e-6, "divided")):
        if 0.3 <= level_uv * factor <= 1000:
            return factor, (
                f"{claim}: volts and µV were mixed up, so it was {how} by a million. "
                f"Overrule with {control('unit')}."
            )
    return 1.0, Doubt(f"{claim}, which is unlike EEG. Check {control('unit')}.")
