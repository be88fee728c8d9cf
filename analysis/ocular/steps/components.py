"""A recording's measured components, and the cases that they make."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.electrodes import directions, placed
from analysis.core.recording import Recording
from analysis.figures.scalp import has_scalp
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.features import describe
from analysis.ocular.steps.ica import Decomposition, decompose
from analysis.ocular.steps.library import MAP_POINTS, NAMED_BY, TRACE_POINTS, Library
from analysis.ocular.steps.prepare import prepare
from analysis.ocular.truth import true_classes
from analysis.simulate.head import cap

SKETCH_SPREAD = 0.02  # of the kernel that carries a map to the 10-20 system, in 1 − cos(angle)


@dataclass(frozen=True, eq=False)
class Components:
    recording: Recording
    decomposition: Decomposition
    feature_set: str
    features: Array  # (epochs, components, features)
    truth: Array | None  # (epochs, components) classes, where eye activity was planted

    @property
    def live(self) -> Array:
        """(epochs, components) False where a component is flat, and so has no features."""
        return ~np.isnan(self.features[..., 0])

    @property
    def seconds(self) -> Array:
        """(epochs, 2) start and stop times."""
        return self.decomposition.working.seconds

    def cases(self, classes: Array, named_by: str, chosen: Array | None = None) -> Library:
        """The components as cases. `classes` and the mask `chosen` are (epochs, components)."""
        chosen = self.live if chosen is None else chosen & self.live
        epochs, components = np.nonzero(chosen)
        copy = self.decomposition.working.recording
        to_standard = _to_standard(copy.directions[copy.indices()])
        traces, maps = [np.empty((0, TRACE_POINTS))], [np.empty((0, MAP_POINTS))]
        for epoch in np.unique(epochs):
            traces.append(_shrink(self.decomposition.sources(epoch)[chosen[epoch]]))
            maps.append(self.decomposition.maps(epoch)[chosen[epoch]] @ to_standard)
        return Library(
            self.feature_set,
            copy.sfreq,
            self.features[chosen],
            classes[chosen],
            np.full(len(epochs), NAMED_BY.index(named_by)),
            np.full(len(epochs), self.recording.name),
            self.seconds[epochs, 0],
            components,
            _sketch(np.vstack(traces)),
            _sketch(np.vstack(maps)),
        )


def find_components(recording: Recording, settings: OcularSettings) -> Components:
    """Filter, cut into epochs, run ICA and measure each component."""
    s = settings
    band = (s.high_pass_hz, s.low_pass_hz) if s.filter else None
    sfreq, legacy = float(s.working_rate_hz), s.revision == "0.1.0"
    working = prepare(recording, sfreq, band, s.epoch_s, s.skip_bursts, legacy)
    decomposition = decompose(working, s.ica, s.algorithm, s.n_components, s.seed)
    return _measured(recording, decomposition, s.features)


@step
def _measured(recording: Recording, decomposition: Decomposition, feature_set: str) -> Components:
    features = describe(decomposition, feature_set)
    truth = true_classes(recording, decomposition)
    return Components(recording, decomposition, feature_set, features, truth)


def _shrink(sources: Array) -> Array:
    """(n, samples) as TRACE_POINTS means."""
    edges = np.arange(TRACE_POINTS) * sources.shape[1] // TRACE_POINTS
    widths = np.diff(edges, append=sources.shape[1]).clip(min=1)
    return np.add.reduceat(sources, edges, axis=1) / widths


def _to_standard(electrodes: Array) -> Array:
    """(channels, MAP_POINTS) weights; zeros where the positions make no scalp map."""
    weights = np.zeros((len(electrodes), MAP_POINTS))
    if has_scalp(electrodes):
        known = placed(electrodes)
        standard = directions(np.array([channel.position for channel in cap(MAP_POINTS)]))
        weights[known] = np.exp((electrodes[known] @ standard.T - 1) / SKETCH_SPREAD)
        weights /= weights.sum(axis=0)
    return weights


def _sketch(rows: Array) -> Array:
    return np.round(127 * rows / np.abs(rows).max(axis=1, keepdims=True).clip(min=1e-300))
