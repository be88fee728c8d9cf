import numpy as np

from analysis.core.recording import Channel, Recording
from analysis.microstates.steps.backfit import Smoothing, back_fit


def test_short_segments_go_to_the_neighbour_that_fits():
    maps = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 3)))[0].T
    a, b, c = maps
    samples = [*[a] * 10, c + 0.5 * a, c + 0.5 * b, 0.9 * b + c, *[b] * 10]
    recording = Recording(np.transpose(samples), 100, tuple(Channel(str(n)) for n in range(6)))
    fit = back_fit(recording, maps, Smoothing(min_segment_ms=50))
    assert fit.labels.tolist() == [0] * 11 + [1] * 12 and fit.explained.sum() < fit.best.sum()
    assert (back_fit(recording, maps, Smoothing(min_correlation=0.95)).labels[10:13] == -1).all()
