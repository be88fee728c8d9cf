"""What is measured of each component in each epoch."""

import numpy as np
from scipy import fft, special

from analysis.cleaning import eye_rows
from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.electrodes import placed
from analysis.core.progress import track
from analysis.ocular.steps.entropy import sample_entropy
from analysis.ocular.steps.ica import Decomposition
from analysis.simulate.ocular import eye_fields

_PAPER = (
    "sample entropy",
    "Hurst exponent",
    "kurtosis",
    "activity",
    "mobility",
    "complexity",
    "mean mutual information",
    "SD of mutual information",
)
FEATURES = {
    "paper": _PAPER,
    "extended": (
        *("log " + name if name in ("kurtosis", "activity") else name for name in _PAPER),
        "frontal weight",
        "left-right asymmetry",
        "eye-field misfit",
        "focality",
        "low-frequency share",
        "eye correlation",
        "skewness",
        "steepness",
        "slow share",
        "log prominence",
    ),
}
UNITS = dict.fromkeys(("sample entropy", *_PAPER[6:]), "nats") | {"mobility": "per sample"}
# In the distance between cases. One ICA for a recording gives each component a steady map, so the
# map says more than any one epoch can. Other features count once.
WEIGHTS = {"eye-field misfit": 8.0}
ACTIVITY = 3  # its column in both sets
LOW_HZ, SLOW_HZ, EYE_HZ = 4.0, 1.2, 8.0
FEWEST_TO_FIT = 8  # electrodes; three fields fit almost any map of fewer
BLAME = 0.6  # of a map's squared misfit: an electrode that causes more is taken to be faulty
MOST_LEVERAGE = 0.8  # beyond it, the other electrodes say too little about this one
BINS = 8  # of each signal, for mutual information
SILENT = 1e-12  # the variance of a unit-variance source that has stopped


@step
def describe(decomposition: Decomposition, feature_set: str) -> Array:
    """(epochs, components, features), NaN where a feature cannot be had.

    Scalp features need positions, and a flat component has no features at all.
    """
    working = decomposition.working
    copy = working.recording
    typical = [working.eeg[:, start:stop].var(axis=1) for start, stop in working.epochs]
    background = np.median(np.extract(np.array(typical) > 0, typical))
    eyes = copy.data[eye_rows(copy)]
    where = working.directions
    tables, variances = [], []
    for epoch in track(range(len(working.epochs)), f"Measuring the components of {copy.name}"):
        sources, maps = decomposition.sources(epoch), decomposition.maps(epoch)
        variance = sources.var(axis=1)
        live = variance > SILENT
        table = np.full((len(sources), len(FEATURES[feature_set])), np.nan)
        if live.any():
            z = sources[live] / np.sqrt(variance[live, None])
            # Sources have unit variance, so size lies in the back-projection. It is taken
            # relative to a typical channel, so that the unit does not matter.
            activity = (variance * (maps**2).mean(axis=1))[live] / background
            columns = _paper_features(z, activity)
            if feature_set == "extended":
                columns[2], columns[3] = np.log10(columns[2] + 3), np.log10(activity)
                whole = maps[live] if working.legacy else mended(maps[live], where)
                columns += [
                    *scalp_features(whole, where),
                    eye_misfit(whole, where),
                    focality(whole),
                ]
                columns += _shape_features(z, eyes[:, slice(*working.epochs[epoch])], copy.sfreq)
            table[live, : len(columns)] = np.column_stack(columns)
        tables.append(table)
        variances.append(variance.clip(min=SILENT))
    features = np.array(tables)
    if feature_set == "extended" and not decomposition.by_epoch:
        prominence = np.log10(variances / np.quantile(variances, 0.1, axis=0))
        features[..., -1] = np.where(np.isnan(features[..., 0]), np.nan, prominence.clip(-1, 3))
    features.flags.writeable = False
    return features


def hjorth(signals: Array) -> tuple[Array, Array, Array]:
    """Activity, mobility (per sample) and complexity along the last axis."""
    activity, slope, bend = (np.diff(signals, order).var(axis=-1) for order in range(3))
    mobility = np.sqrt(slope / activity)
    return activity, mobility, np.sqrt(bend / slope.clip(min=1e-300)) / mobility.clip(min=1e-150)


def hurst(signals: Array) -> Array:
    """log(R/S) / log T: the range of the running sum over the standard deviation."""
    walk = np.cumsum(signals - signals.mean(axis=-1, keepdims=True), axis=-1)
    return np.log(np.ptp(walk, axis=-1) / signals.std(axis=-1)) / np.log(signals.shape[-1])


def mutual_information(signals: Array) -> Array:
    """(n, n) in nats between the rows of (n, samples), from histograms of equal bins."""
    n, length = signals.shape
    position = (signals - signals.min(axis=1, keepdims=True)) / np.ptp(signals, axis=1)[:, None]
    bins = (position * BINS).astype(np.int8).clip(max=BINS - 1)
    inside = (bins[:, None] == np.arange(BINS)[:, None]).reshape(-1, length).astype(np.float32)
    counts = (inside @ inside.T).astype(np.intp)
    joint = special.entr(np.arange(length + 1) / length)[counts]
    joint = joint.reshape(n, BINS, -1).sum(axis=1).reshape(n, n, BINS).sum(axis=2)
    return np.diag(joint)[:, None] + np.diag(joint) - joint


def scalp_features(maps: Array, where: Array) -> list[Array]:
    """Frontal weight and left-right asymmetry of (components, channels), each from 0 to 1.

    Maps are taken against the back of the head, so that the reference does not matter.
    """
    x, y, z = where.T
    front, back = (y > 0.45) & (z < 0.6), y < 0.1
    unknown = np.full(len(maps), np.nan)
    if not (front.any() and back.sum() > 1):
        return [unknown, unknown]
    maps = maps - maps[:, back].mean(axis=1, keepdims=True)
    near, far = (np.sqrt((maps[:, part] ** 2).mean(axis=1)) for part in (front, back))
    weight = near / (near + far + 1e-300)
    sides = [front & (x < -0.1), front & (x > 0.1)]
    if not all(side.any() for side in sides):
        return [weight, unknown]
    left, right = (maps[:, side].mean(axis=1) for side in sides)
    return [weight, np.abs(left - right) / (np.abs(left - right) + np.abs(left + right) + 1e-300)]


def eye_misfit(maps: Array, where: Array) -> Array:
    """The sine of the angle between each map and the fields that two eyes can make."""
    known = placed(where)
    if (basis := _eye_basis(where[known])) is None:
        return np.full(len(maps), np.nan)
    centred = maps[:, known] - maps[:, known].mean(axis=1, keepdims=True)
    fit = ((centred @ basis) ** 2).sum(axis=1) / ((centred**2).sum(axis=1) + 1e-300)
    return np.sqrt(1 - fit.clip(max=1))


def focality(maps: Array) -> Array:
    """1 for a map on one channel alone, 0 where a second channel matches the strongest."""
    sizes = np.sort(np.abs(maps - np.median(maps, axis=1, keepdims=True)), axis=1)
    return 1 - sizes[:, -2] / (sizes[:, -1] + 1e-300)


def mended(maps: Array, where: Array) -> Array:
    """(components, channels), with the gap filled where one electrode misses an eye's field.

    A loose electrode beside the eyes would otherwise make a blink's map unlike any blink.
    """
    known = np.flatnonzero(placed(where))
    if (basis := _eye_basis(where[known])) is None:
        return maps
    values = maps[:, known] - np.median(maps[:, known], axis=1, keepdims=True)
    hat = basis @ basis.T + 1 / len(known)
    leverage, residuals = np.diag(hat), values - values @ hat
    gaps = residuals / (1 - leverage).clip(min=1e-9)  # to the fit of all the other electrodes
    missing = (np.abs(values) < 0.5 * np.abs(values - gaps)) & (leverage < MOST_LEVERAGE)
    blame = missing * residuals * gaps  # the fall in squared error without that electrode
    rows = np.flatnonzero(blame.max(axis=1) > BLAME * (residuals**2).sum(axis=1))
    worst, whole = blame[rows].argmax(axis=1), maps.copy()
    whole[rows, known[worst]] -= gaps[rows, worst]
    return whole


def _eye_basis(where: Array) -> Array | None:
    """(electrodes, 3) orthonormal fields of the eyes, if these electrodes can tell them."""
    if len(where) < FEWEST_TO_FIT or not (where[:, 1] > 0.45).any():
        return None
    fields = np.column_stack([eye_fields(where, axis, 1.6).sum(axis=1) for axis in np.eye(3)])
    return np.linalg.qr(fields - fields.mean(axis=0))[0]


def _paper_features(z: Array, activity: Array) -> list[Array]:
    """The eight, of standardised (components, samples)."""
    n, length = z.shape
    # Where no templates match, entropy is at least that of one match among all pairs.
    entropy = np.fmin(sample_entropy(z), np.log(length * (length - 1) / 2))
    _, mobility, complexity = hjorth(z)
    shared = np.zeros((1, 1))
    if n > 1:
        shared = mutual_information(z)[~np.eye(n, dtype=bool)].reshape(n, -1)
    kurtosis = np.square(z**2).mean(axis=1) - 3
    information = [shared.mean(axis=1), shared.std(axis=1)]
    return [entropy, hurst(z), kurtosis, activity, mobility, complexity, *information]


def _shape_features(z: Array, eyes: Array, sfreq: float) -> list[Array]:
    """Low-frequency share, eye correlation, skewness, steepness and slow share."""
    # A cosine transform mirrors the epoch, so its edges leak no power.
    spectrum = fft.dct(z, norm="ortho")
    hz = np.arange(z.shape[1]) * sfreq / (2 * z.shape[1])
    power = spectrum**2
    low, slow = (power[:, hz < edge].sum(axis=1) / power.sum(axis=1) for edge in (LOW_HZ, SLOW_HZ))
    correlation = np.full(len(z), np.nan)
    if len(eyes):
        band = (hz > 0) & (hz < EYE_HZ)
        ours, theirs = (
            part / (np.linalg.norm(part, axis=1, keepdims=True) + 1e-300)
            for part in (spectrum[:, band], fft.dct(eyes, norm="ortho")[:, band])
        )
        correlation = np.abs(ours @ theirs.T).max(axis=1)
    # A saccade is one step: its largest change within 50 ms dwarfs the usual change.
    lag = round(0.05 * sfreq)
    change = np.abs(z[:, lag:] - z[:, :-lag])
    steepness = np.log10(change.max(axis=1) / (np.median(change, axis=1) + 1e-3) + 1e-3)
    return [low, correlation, np.abs((z**2 * z).mean(axis=1)), steepness, slow]
