"""The built-in libraries, which the simulator generates."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from analysis.core.arrays import Array
from analysis.core.progress import listening, track
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.clusters import named_clusters
from analysis.ocular.steps.components import Components, find_components
from analysis.ocular.steps.features import FEATURES
from analysis.ocular.steps.library import CLASSES, Library, read_library
from analysis.ocular.steps.training import varied_recording
from analysis.simulate.ocular import TASKS, simulate_eyes

FOLDER = Path(__file__).parents[1] / "libraries"
FIRST_SUBJECT = 1000  # beyond those of any example, so that these are always unseen
N_SHIPPED, N_ON_DEMAND = 300, 32
EPOCHS_A_RECORDING = 6
WORST_MISFIT = 0.5  # the eyes' fields then explain three quarters of a map
RARE = (CLASSES.index("eye movement"), CLASSES.index("saccade"))  # every such case is kept


def builtin_library(settings: OcularSettings | None = None) -> Library:
    """The simulated library for these settings' features, working rate and kind of ICA."""
    s = settings or OcularSettings()
    return _library(s.features, s.working_rate_hz, s.ica, s.revision)


@lru_cache(maxsize=8)
def _library(features: str, working_rate_hz: int, ica: str, revision: str) -> Library:
    preset = "paper" if ica == "epoch" else "recommended"
    usual = OcularSettings.preset(preset, revision=revision)
    if (settings := usual.replace(features=features, working_rate_hz=working_rate_hz)) != usual:
        return simulate_library(settings, N_ON_DEMAND)
    as_released = FOLDER / f"{preset}-{revision}.eeglens"  # kept where it has changed since
    return read_library(as_released if as_released.exists() else FOLDER / f"{preset}.eeglens")


def simulate_library(settings: OcularSettings, n_recordings: int = N_SHIPPED) -> Library:
    """With ICA by epoch, by the paper's procedure; otherwise from varied recordings."""
    make, n = (_clustered_cases, 24) if settings.ica == "epoch" else (_varied_cases, n_recordings)
    parts = []
    for index in track(range(n), "Simulating a case library for these settings"):
        with listening(None):
            parts.append(make(FIRST_SUBJECT + index, settings))
    return parts[0].merge(*parts[1:])


def _clustered_cases(subject: int, settings: OcularSettings) -> Library:
    """Seven epochs of one task on 19 channels; 24 such make the paper's 3,192 cases.

    The truth stands in for the person who names each cluster by its largest component.
    """
    task = TASKS[1 + subject % 3]
    recording = simulate_eyes(task=task, subject=subject, duration=21, sfreq=256)
    components = find_components(recording, settings)
    assert components.truth is not None
    names = named_clusters(components, components.truth, settings.n_clusters, by_largest=True)
    return components.cases(names, "simulator")


def _varied_cases(subject: int, settings: OcularSettings) -> Library:
    components = find_components(varied_recording(subject), settings)
    assert components.truth is not None
    chosen = _worth_keeping(components, np.random.default_rng(subject))
    return components.cases(components.truth, "simulator", chosen)


def _worth_keeping(components: Components, rng: np.random.Generator) -> Array:
    """From a few epochs: each component that is ever ocular, and a sample of the others."""
    assert components.truth is not None
    epochs, n = components.live.shape
    chosen = rng.random((epochs, n)) < 0.08
    chosen[:, components.truth.any(axis=0)] = True
    chosen[rng.permutation(epochs)[EPOCHS_A_RECORDING:]] = False
    chosen |= np.isin(components.truth, RARE)
    if "eye-field misfit" in (names := FEATURES[components.feature_set]):
        # Where ICA leaked the eyes into another source's map, removing it would take that source.
        misfit = components.features[..., names.index("eye-field misfit")]
        chosen &= ~((components.truth > 0) & (misfit > WORST_MISFIT))
    return chosen
