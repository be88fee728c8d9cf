"""Retrieve, reuse, revise and retain."""

from pathlib import Path

import numpy as np
import pytest
from sklearn.neighbors import KNeighborsClassifier

from analysis import UserError, ocular
from analysis.ocular import CLASSES, OcularSettings, read_library
from analysis.ocular.figures import clearest
from analysis.ocular.steps import builtin
from analysis.ocular.steps.evaluation import SCHEMES
from analysis.ocular.steps.retrieval import contributions, normalised


@pytest.fixture
def result(cleaning):
    return cleaning


def test_the_papers_retrieval_is_the_nearest_case_by_manhattan_distance():
    library = ocular.builtin_library(OcularSettings.preset("paper"))
    points = normalised(library.features, library)
    peer = KNeighborsClassifier(1, metric="manhattan").fit(points, library.classes)
    assert (
        ocular.evaluate(library, "leave one out", 1).predicted == peer.predict(None)
    ).mean() > 0.999


def test_leaving_a_recording_out_is_stricter():
    scores = [ocular.evaluate(ocular.builtin_library(), s).counts.mcc for s in SCHEMES]
    assert scores[0] < scores[1]


def test_the_features_parts_add_up_to_the_distance(result):
    features, vote = result.components[0].features[2, 0], result.votes[0]
    parts = contributions(features, result.library, vote.cases[2, 0])
    assert np.allclose(parts.sum(axis=1), vote.distances[2, 0], rtol=1e-4)


def test_a_correction_becomes_a_case_and_sways_others(result):
    epoch, component = clearest(result.components[0], result.votes[0])
    again = ocular.run(result.originals, result.corrected(epoch, component, "saccade"))
    saccades = again.classes[0][:, component] == CLASSES.index("saccade")
    assert saccades[epoch] and saccades.sum() > 1
    assert len(again.library) == len(result.library) + 1


def test_a_library_is_built_merged_saved_and_used(result, tmp_path):
    own = result.to_library("truth")
    result.library.merge(own, own).save(tmp_path / "both.eeglens")
    both = read_library(tmp_path / "both.eeglens")
    assert len(both) == len(result.library) + len(own)
    assert ocular.run(result.originals, library=both).against_truth.counts.accuracy == 1
    assert len(result.to_library("cluster")) == len(own)


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"features": "paper"}, "extended features"), ({"working_rate_hz": 128}, "100 Hz")],
)
def test_a_library_of_other_features_or_rate_is_refused(result, change, reason):
    with pytest.raises(UserError, match=reason):
        ocular.run(result.originals, OcularSettings(**change), library=result.library)


@pytest.mark.slow
def test_the_shipped_library_is_what_the_simulator_gives():
    fresh, shipped = builtin.simulate_library(OcularSettings(), 2), ocular.builtin_library()
    shipped = shipped.take(np.isin(shipped.recordings, fresh.recordings))
    assert abs(len(fresh) - len(shipped)) <= 0.1 * len(fresh)  # ICA may round otherwise elsewhere
    gaps = np.nanmean(
        np.abs(
            normalised(fresh.features, shipped)[:, None] - normalised(shipped.features, shipped)
        ),
        axis=2,
    )
    assert np.median(gaps.min(axis=1)) < 0.01


def test_a_version_1_library_opens(result):
    library = read_library(Path(__file__).with_name("library_v1.eeglens"))
    assert len(library) == 80 and library.counts["blink"] == 20
    assert ocular.run(result.originals, library=library).against_truth.counts.sensitivity > 0.8
