"""A methods paragraph, written from the settings that were used and from what was done."""

from collections.abc import Sequence

import numpy as np

from analysis.quality.settings import QualitySettings
from analysis.quality.steps.record import Check

REFERENCES = (
    "Perrin F, Pernier J, Bertrand O, Echallier JF (1989). Spherical splines for scalp potential "
    "and current density mapping. Electroencephalography and Clinical Neurophysiology 72, 184–187.",
    "Tenke CE, Kayser J (2001). A convenient method for detecting electrolyte bridges in "
    "multichannel electroencephalogram and event-related potential recordings. Clinical "
    "Neurophysiology 112, 545–550.",
)


def cited_in(text: str) -> tuple[str, ...]:
    return tuple(work for work in REFERENCES if work.split()[0] in text)


def methods_text(checks: Sequence[Check], s: QualitySettings) -> str:
    def spread(values: Sequence[float], form: str = "g") -> str:
        low, middle, high = (format(x, form) for x in np.quantile(values, [0, 0.5, 1]))
        return middle if low == high else f"a median of {middle} (range {low}–{high})"

    def among(flags: Sequence[object]) -> str:
        return f" in {sum(map(bool, flags))} of {len(checks)} recordings" * (len(checks) > 1)

    band = "at 1–40 Hz" if s.filter else "below 40 Hz"
    bridged = (
        f"bridged (the variance of a pair's difference under {s.bridge_threshold:g} of that of "
        "usual neighbours; Tenke and Kayser, 2001), "
    )
    sentences = [
        "Faulty channels, hum, a heartbeat and a movement were planted for testing." * s.add_faults,
        f"Channels were screened {band} as flat (under {s.flat_threshold:g} of the others' "
        f"amplitude), {bridged * bool(s.bridge_threshold)}noisy (mostly unexplained by regression "
        f"on the others, with a residual over {s.noisy_threshold:g} times the median) or popping "
        f"(repeated steps of over {s.pop_threshold:g} robust SD on one channel).",
    ]
    if any(counts := [len(c.repair.interpolated) for c in checks]):
        sentences.append(
            "Faulty channels were interpolated by spherical splines (Perrin et al., 1989) in "
            f"MNE-Python: {spread(counts)} a recording."
        )
    if any(counts := [len(c.repair.left_out) for c in checks]):
        sentences.append(f"Channels that were left out numbered {spread(counts)} a recording.")
    if any(flags := [c.repair.patches for c in checks]):
        sentences.append(
            f"Brief faults of single channels were interpolated locally{among(flags)}."
        )
    if any(swaps := [c.plan.swaps for c in checks]):
        sentences.append(f"Swapped channels were exchanged{among(swaps)}.")
    if any(stretches := [c.plan.stretches for c in checks]):
        usable = spread([c.usable_time for c in checks], ".1%")
        sentences.append(
            f"Stretches in which most channels failed were excluded{among(stretches)}, leaving "
            f"{usable} of the time."
        )
    if any(hums := [c.plan.hum for c in checks]):
        mains = " or ".join(sorted({f"{hum.mains:g}" for hum in hums if hum}))
        sentences.append(
            f"Mains hum at {mains} Hz was removed{among(hums)}, by sinusoids fitted in 2 s windows."
        )
    if any(hearts := [c.plan.heartbeat for c in checks]):
        origin = {"an ECG channel" if heart.source else "the EEG" for heart in hearts if heart}
        sentences.append(
            f"The cardiac artifact was removed{among(hearts)}, by subtracting a mean beat of rank "
            f"two or less at beats found in {' or '.join(sorted(origin))}."
        )
    if s.keep or s.repair:
        sentences.append("Some findings were overruled on inspection.")
    return " ".join(filter(None, sentences))
