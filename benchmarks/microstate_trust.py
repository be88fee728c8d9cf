"""Whether microstate findings follow the brain: durations, false positives and raw studies."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.signal import resample_poly

from analysis import clean, microstates
from analysis.core.recording import Recording
from analysis.microstates import MicrostateResult, MicrostateSettings
from analysis.microstates.steps.conditions import Part
from analysis.microstates.steps.outline import Outline
from analysis.microstates.steps.statistics.design import Design, lay_out
from analysis.microstates.steps.statistics.effects import find_effects
from benchmarks.harness import rounded, study

SET_ASIDE = ("S005", "S006", "S007", "S008", "Subject03", "Subject04")


def at_rate(recording: Recording, sfreq: int) -> Recording:
    data = resample_poly(recording.data, sfreq, round(recording.sfreq), axis=1, padtype="line")
    return Recording(data, sfreq, recording.channels, name=recording.name)


def duration_changes(recordings: Sequence[Recording], **settings: object) -> dict[str, float]:
    """The relative change of the mean duration, by what was done to the EEG."""
    rng = np.random.default_rng(0)

    def duration(study: Sequence[Recording]) -> float:
        result = microstates.run(study, MicrostateSettings(k=4).replace(**settings))
        return result.dynamics.sequences["mean_duration_ms"].mean()

    def noisy(one: Recording) -> Recording:
        size = np.median(one.data.std(axis=1)) / 2
        return replace(one, data=one.data + rng.normal(0, size, one.data.shape))

    plain = [at_rate(one.eeg(), round(one.sfreq)) for one in recordings]
    slow, fast = (duration([at_rate(one, hz) for one in plain]) for hz in (125, 500))
    before = duration(plain)
    return {
        "noise": duration(list(map(noisy, plain))) / before - 1,
        "rate": slow / fast - 1,
        "slowed": duration([replace(one, sfreq=one.sfreq / 1.25) for one in plain]) / before - 1,
    }


def design_of(people: pd.DataFrame) -> Design:
    """From a row a recording: subject, group, condition, and any covariates."""
    good, rest = np.ones(1, bool), people.drop(columns=["subject", "group", "condition"])
    outlines = [
        Outline(
            str(i),
            r.subject,
            r.condition,
            r.group,
            dict(rest.loc[i]),
            (),
            True,
            1,
            good,
            (),
            (),
            good,
            0,
            (),
            (),
        )
        for i, r in people.iterrows()
    ]
    parts = [Part(i, one.condition or "none", good, ()) for i, one in enumerate(outlines)]
    return lay_out(outlines, parts, True)


def false_positives(n_studies: int) -> pd.Series:
    """By term, the share of studies with no effect in which any of four maps has p < 0.05.

    Groups of 7 and 13 differ in age and in spread, the errors are skewed, and the maps correlate.
    """
    rng, found = np.random.default_rng(0), []
    first = np.arange(40) < 14
    people = pd.DataFrame({"subject": np.arange(40) // 2, "group": np.where(first, "a", "b")})
    people = people.assign(subject=people["subject"].astype(str), condition=["x", "y"] * 20)
    design = design_of(people.assign(age=rng.normal(40, 10, 20).repeat(2) + 8 * first))
    columns = pd.MultiIndex.from_product([["coverage"], list("ABCD")], names=["measure", "map"])
    for seed in range(n_studies):
        values = rng.gamma(4, size=(20, 4)).repeat(2, axis=0) + rng.gamma(4, size=(40, 4))
        values = (values - values.mean(axis=1, keepdims=True)) * np.where(first, 1.5, 1)[:, None]
        effects = find_effects(pd.DataFrame(values, columns=columns), design, 500, seed)
        found.append(effects.groupby("term")["p_corrected"].min() < 0.05)
    return pd.DataFrame(found).mean()


def described(result: MicrostateResult) -> str:
    matches = result.states.matches
    maps = [
        f"{name} ({flaw or f'{matches.get(name, np.nan):.2f}'})"
        for name, flaw in zip(result.names, result.states.flaws, strict=True)
    ]
    return f"{', '.join(maps)}; {sum(c.is_doubt for c in result.cautions)} doubts"


def accuracy() -> Iterator[str]:
    for folder in ("eyes_open_closed", "arithmetic"):
        raw = study(folder)
        cleaned = clean.run(raw).cleaned
        for aside in (False, True):
            own = [one for one in raw if one.name.startswith(SET_ASIDE) == aside]
            for fit_to, more in (
                ("main peaks", {}),
                ("peaks", {}),
                ("samples", {"smoothing_ms": 30, "min_segment_ms": 20}),
            ):
                changes = duration_changes(own, fit_to=fit_to, **more)
                said = ", ".join(f"{name} {x:+.1%}" for name, x in changes.items())
                yield f"- {folder}, {'set aside' if aside else 'design'}, {fit_to}: {said}"
            after = [one for one in cleaned if one.name.startswith(SET_ASIDE) == aside]
            yield f"  - After Clean: {pd.Series(duration_changes(after)).round(3).to_dict()}"
            each = pd.DataFrame([duration_changes([one]) for one in own])
            yield "  - One recording at a time: " + "; ".join(
                f"{x} {rounded(each[x])}" for x in each
            )
        yield f"- {folder}, raw: {described(microstates.run(raw))}"
        yield f"- {folder}, cleaned: {described(microstates.run(cleaned))}"
    yield f"- Simulated, no effect, 2,000 studies: {false_positives(2000).round(3).to_dict()}"
