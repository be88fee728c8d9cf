"""Labels decided at the peaks of the field, where it is strong and steady."""

import math

import numpy as np
from numba import njit
from scipy import signal

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.microstates.steps.peaks import peak_samples
from analysis.microstates.steps.topography import noise_variance

FINE_HZ = 500  # peaks are sought at this rate at least, so that a low one hides none
RHYTHM_HZ = (5, 14)
SPACING = 1 / 3  # of the rhythm's cycle, which has a peak every half
NOISE_COST = 0.7  # of a change of map, in noise variances: it undoes the changes that noise adds

Labelled = tuple[Array, Array]  # the peaks' times in samples, and their maps


def all_peaks(recording: Recording, maps: Array) -> Labelled:
    """Each GFP peak with its best map, as in MICROSTATELAB."""
    peaks = peak_samples(recording)
    return peaks, np.abs(maps @ recording.data[:, peaks]).argmax(axis=0)


def main_peaks(recording: Recording, maps: Array) -> Labelled:
    """One peak for each half-wave of the recording's own rhythm.

    Lesser peaks come as often as the low-pass lets them, whatever the pace of the brain. The field
    is the part that the maps span, which leaves most noise out.
    """
    axes = np.linalg.qr(maps.T)[0]
    field, up = axes.T @ recording.data, math.ceil(FINE_HZ / recording.sfreq)
    rhythm = dominant_rhythm(maps @ recording.data[:, ~recording.bad_mask], recording.sfreq)
    apart = max(round(SPACING * up * recording.sfreq / rhythm), 1)
    cost = NOISE_COST * noise_variance(recording)
    times, labels = [np.empty(0)], [np.empty(0, dtype=np.int64)]
    for start, stop in recording.good_spans:
        fine = signal.resample_poly(field[:, start:stop], up, 1, axis=1, padtype="edge")
        fine = fine[:, : (stop - start - 1) * up + 1]
        if len(peaks := signal.find_peaks((fine**2).sum(axis=0), distance=apart)[0]):
            times.append(start + peaks / up)
            labels.append(_best_path((fine[:, peaks].T @ (maps @ axes).T) ** 2, cost))
    return np.concatenate(times), np.concatenate(labels)


def dominant_rhythm(signals: Array, sfreq: float) -> float:
    """In Hz: the centre of the alpha peak, or near the middle of its range where there is none."""
    if signals.shape[1] < 4:
        return float(np.mean(RHYTHM_HZ))
    hz, power = signal.welch(signals, sfreq, nperseg=min(round(2 * sfreq), signals.shape[1]))
    power, inside = power.sum(axis=0) * hz, (hz >= RHYTHM_HZ[0]) & (hz <= RHYTHM_HZ[1])
    if power[inside].sum() > 0.02 * power.sum():  # else the filter chose another band
        power = power * inside
    return float(np.average(hz, weights=(power / power.max()) ** 3)) if power.any() else hz[-1]


def spread_over_samples(recording: Recording, found: Labelled) -> Labelled:
    """Each sample's nearest peak in its own good span, as a sample or −1, and that peak's map."""
    nearest, labels = np.full((2, recording.n_samples), -1)
    for start, stop in recording.good_spans:
        own = slice(*np.searchsorted(found[0], (start, stop)))
        if len(times := found[0][own]):
            which = np.searchsorted((times[1:] + times[:-1]) / 2, np.arange(start, stop))
            nearest[start:stop], labels[start:stop] = times.round()[which], found[1][own][which]
    return nearest, labels


@njit(nogil=True, cache=True)
def _best_path(fit: Array, cost: float) -> Array:
    """The labels with the most summed (peaks, maps) fit, less `cost` for each change: Viterbi's."""
    total = fit.copy()
    for t in range(1, len(fit)):
        changed = total[t - 1].max() - cost
        for state in range(fit.shape[1]):
            total[t, state] += max(total[t - 1, state], changed)
    labels = np.empty(len(fit), dtype=np.int64)
    labels[-1] = total[-1].argmax()
    for t in range(len(fit) - 2, -1, -1):
        stays = total[t, labels[t + 1]] >= total[t].max() - cost
        labels[t] = labels[t + 1] if stays else total[t].argmax()
    return labels
