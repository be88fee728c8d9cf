"""Empirical mode decomposition (Huang et al., 1998), and its Hilbert spectrum."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.progress import report
from analysis.core.threads import thread_map

VARIANTS = ("EMD", "EEMD", "CEEMDAN")
TRIALS = 40  # noisy copies in an ensemble
BATCH_SAMPLES = 2**17  # of input a task: a few milliseconds of work


def emd(signals: ArrayLike, n_imfs: int = 4, n_sifts: int = 10) -> Array:
    """The first intrinsic mode functions: (..., time) → (..., n_imfs, time), fastest first.

    Each is sifted `n_sifts` times between cubic-spline envelopes with mirrored ends, so the
    result scales with the input. The residue is `signals - imfs.sum(axis=-2)`. Once fewer than
    three extrema are left, the remaining IMFs are zero.
    """
    for name, value in (("n_imfs", n_imfs), ("n_sifts", n_sifts)):
        if not isinstance(value, int | np.integer) or value < 1:
            raise UserError(f"{name} must be a whole number of at least 1; got {value!r}.")
    x = np.asarray(signals, dtype=np.float64)
    if x.ndim == 0 or not np.isfinite(x).all():
        raise UserError("EMD needs finite samples along the last axis. Fill or cut out the gaps.")
    imfs = np.zeros((*x.shape[:-1], n_imfs, x.shape[-1]))
    if x.size:
        rows = x.reshape(-1, x.shape[-1])
        out = imfs.reshape(len(rows), n_imfs, -1)
        thread_map(lambda part: sift(rows[part], n_sifts, out[part]), batches(*rows.shape))
    return imfs


def batches(n_rows: int, row_samples: int) -> list[slice]:
    size = max(BATCH_SAMPLES // row_samples, 1)
    return [slice(first, first + size) for first in range(0, n_rows, size)]


def sift(rows: Array, n_sifts: int, out: Array, engine: str = "compiled") -> None:
    """Write the IMFs of (rows, time) into (rows, IMFs, time), on this thread."""
    if engine == "compiled":
        from analysis.seizure.steps.emd.sifting import sift_rows

        sift_rows(np.require(rows, np.float64, ["C", "W"]), int(n_sifts), out)
        return
    for row, imfs in zip(rows, out, strict=True):
        imfs[:] = _pyemd(row, "EMD", len(imfs), n_sifts, 0)


@step
def decompose(
    window: Array, n_imfs: int, n_sifts: int, variant: str, engine: str, seed: int
) -> Array:
    """One window's (IMFs, time), by plain EMD or one of PyEMD's noise-assisted `VARIANTS`."""
    if variant == "EMD" and engine == "compiled":
        return emd(window, n_imfs, n_sifts)
    report(f"Running PyEMD's {variant}")
    return _pyemd(window, variant, n_imfs, n_sifts, seed)


def _pyemd(x: Array, variant: str, n_imfs: int, n_sifts: int, seed: int) -> Array:
    import PyEMD

    imfs = np.zeros((n_imfs, len(x)))
    if not np.ptp(x):
        return imfs
    scale = x.std() / 1000  # PyEMD's thresholds are absolute: volts would give one IMF
    engine: Any = PyEMD.EMD(FIXE=n_sifts)
    if variant == "EMD":
        engine.emd(x / scale, max_imf=n_imfs)
        found = engine.get_imfs_and_residue()[0]
    else:
        engine = getattr(PyEMD, variant)(trials=TRIALS, ext_EMD=engine, parallel=False)
        engine.noise_seed(seed)
        found = engine(x / scale, max_imf=n_imfs)[:-1]  # the last row is the residue
    imfs[: len(found)] = scale * found[:n_imfs]
    return imfs


def hilbert_spectrum(imfs: Array, sfreq: float, edges: Array, n_times: int) -> Array:
    """The mean amplitude of (IMFs, time) at each instantaneous frequency: (bands, n_times)."""
    analytic = signal.hilbert(imfs, axis=-1)
    frequency = np.angle(analytic[:, 1:] * analytic[:, :-1].conj()) * sfreq / (2 * np.pi)
    n = frequency.shape[1]
    column = np.arange(n) * n_times // n
    total, *_ = np.histogram2d(
        frequency.ravel(),
        np.tile(column, len(imfs)),
        [edges, np.arange(n_times + 1)],
        weights=np.abs(analytic[:, 1:]).ravel(),
    )
    return total / np.bincount(column, minlength=n_times).clip(min=1)
