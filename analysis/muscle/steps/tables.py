"""One recording's cleaning as tidy tables."""

import numpy as np
import pandas as pd

from analysis.cleaning import true_eeg
from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.muscle.steps.prepare import Copy
from analysis.muscle.steps.record import Cleaning
from analysis.muscle.steps.windows import channel_fit, feature_names

MUSCLE_SHARE = 0.2  # a component that loses this much of its power is shown as muscle


def muscle_sizes(c: Cleaning) -> dict[str, float | None]:
    """The independent measure before and after: None where it cannot be taken."""
    check = c.check if c.check and not c.check.blind else None
    return {
        "muscle_before": check.before.size if check else None,
        "muscle_left": check.after.size if check else None,
        "steady_left": float(check.after.steady.max()) if check else None,
        "burst_left": float(check.after.bursts.max()) if check else None,
    }


def recording_table(c: Cleaning) -> pd.DataFrame:
    found = {"n_bursts": len(c.bursts.spans), "muscle_fraction": c.bursts.noisy.mean()}
    found["n_steady_sources"] = c.filter.n_steady if c.filter else 0
    return pd.DataFrame([muscle_sizes(c)], dtype=float).assign(**found)


def steady_table(c: Cleaning) -> pd.DataFrame:
    """The sources of steady muscle that were removed. Each five minutes have their own."""
    rows = []
    for steady, span in c.filter.steady.items() if c.filter else ():
        nearest = np.abs(steady.patterns - steady.patterns.mean(axis=0)).argmax(axis=0)
        for row, size, weight in zip(nearest, steady.sizes, steady.weights, strict=True):
            rows.append((span.onset, span.duration, c.eeg.names[row], size, weight))
    return pd.DataFrame(rows, columns=["onset", "duration", "channel", "size", "weight"])


def burst_table(c: Cleaning) -> pd.DataFrame:
    bursts, rows = c.bursts, []
    for chosen, faint in ((bursts.noisy, False), (bursts.spared, True)):
        for (a, b), span in zip(
            bursts.frames.runs(chosen), bursts.frames.spans(chosen, ""), strict=True
        ):
            level = bursts.level[:, a:b].mean(axis=1)
            decibels = 10 * np.log10(max(level.max(), 1e-3))
            rows.append((span.onset, span.duration, c.eeg.names[level.argmax()], decibels, faint))
    columns = ["onset", "duration", "channel", "level_db", "spared"]
    return pd.DataFrame(sorted(rows), columns=columns)


@step
def component_table(c: Cleaning) -> pd.DataFrame:
    components = c.components
    before, after = (_variances(x, components.unmixing) for x in (c.sources.copy, c.copy_of()))
    share, index = (1 - after / before).clip(0, 1), range(len(components))
    return pd.DataFrame(
        {
            "component": np.array(index) + 1,
            "autocorrelation": components.autocorrelation,
            "peak_channel": np.array(c.eeg.names)[np.abs(components.mixing).argmax(axis=0)],
            "power_removed": share,
            "class": [
                "muscle" if i in c.removed or share[i] > MUSCLE_SHARE else "EEG" for i in index
            ],
            "decision": [
                {True: "remove", False: "keep", None: "automatic"}[c.overruled.get(i)]
                for i in index
            ],
        }
    )


def _variances(copy: Copy, unmixing: Array) -> Array:
    sources = (unmixing @ x for x in copy.parts())
    sums = [[np.full(len(x), x.shape[1]), x.sum(axis=1), (x**2).sum(axis=1)] for x in sources]
    n, total, squares = np.sum(sums, axis=0)
    return squares / n - (total / n) ** 2


def window_table(c: Cleaning) -> pd.DataFrame:
    windows = c.windows
    head = {"onset": windows.onsets, "duration": windows.duration, "label": windows.classes}
    names = [name.replace(" ", "_") for name in feature_names(len(c.components))]
    return pd.DataFrame(head | dict(zip(names, c.features.T, strict=True)))


def feature_table(c: Cleaning) -> pd.DataFrame:
    order, ranks = c.elimination.ranking, np.arange(len(c.elimination.ranking)) + 1
    return pd.DataFrame(
        {
            "rank": ranks,
            "feature": np.array(feature_names(len(c.components)))[order],
            "component": order % len(c.components) + 1,
            "importance": c.elimination.importance[order],
            "chosen": ranks <= c.n_features,
        }
    )


def elimination_table(c: Cleaning) -> pd.DataFrame:
    return pd.DataFrame({"n_features": c.elimination.sizes, "mcc": c.elimination.mcc})


@step
def fit_table(c: Cleaning) -> pd.DataFrame:
    """1 − NMSE of the cleaned signal, against its input and, where known, against the truth."""
    references = {"fit_to_input": c.sources.copy}
    if (truth := true_eeg(c.before, c.kinds)) is not None:
        references["fit_to_truth"] = c.copy_of(truth)
    head = {"channel": c.eeg.names * 2, "windows": np.repeat(["clean", "noisy"], len(c.eeg.names))}
    fits = {
        name: channel_fit(reference, c.copy_of(), c.windows).ravel()
        for name, reference in references.items()
    }
    return pd.DataFrame(head | fits)
