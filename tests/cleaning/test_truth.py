from dataclasses import replace

import numpy as np
import pytest

from analysis import edit
from analysis.cleaning import true_errors, working_copy
from analysis.core.recording import Annotation
from analysis.simulate import simulate_rest
from analysis.simulate.planting import plant


@pytest.fixture(scope="module")
def planted():
    """The EEG twice over in the first half, and an artifact of another kind throughout."""
    rest = edit(simulate_rest(duration=10), bad_spans=[(8, 2, "BAD_x")])
    echo = rest.data * (np.arange(rest.n_samples) < 1000)
    return plant(rest, {"echo": echo, "hum": np.ones(echo.shape)}, [Annotation(0, 5, "echo")])


def test_nothing_is_planted_in_bad_spans(planted):
    assert np.array_equal(planted.data[:, 1600:], planted.truth.clean[:, 1600:])


def test_only_the_kinds_asked_for_count_as_error(planted):
    halved = replace(planted, data=planted.data - planted.truth.artifacts["echo"] / 2)
    errors = true_errors([planted], [halved], ["echo"])
    assert errors.overall == pytest.approx(errors.untouched / 2)
    assert errors.inside == pytest.approx(0.5, rel=0.02) and errors.elsewhere == 0
    assert true_errors([planted], [halved], ["blink"]) is None


def test_a_working_copy_keeps_the_bad_spans_and_drops_the_truth(planted):
    copy = working_copy(planted, ["Cz", "O1"], sfreq=100, band=(1, 30))
    assert copy.names == ["Cz", "O1"] and copy.good_spans == [(0, 800)] and copy.truth is None
