"""The paper's recordings, and pycrostates as the peer."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import find_peaks

from analysis import microstates, read_recording
from analysis.core.header import Header
from analysis.core.recording import Channel, Recording
from analysis.microstates import MicrostateSettings, read_template
from benchmarks.harness import study
from benchmarks.microstate_trust import duration_changes
from benchmarks.microstates import (
    PUBLISHED,
    papers_table,
    pycrostates_fit,
    template_match,
)


@pytest.fixture(scope="module")
def papers_recordings(data):
    """Read by NumPy, which is quicker than a reader that must work out the layout."""
    channels = tuple(Channel(str(n)) for n in range(30))
    files = pd.read_csv(data / "rest_learning/study.csv").file
    arrays = (np.loadtxt(data / "rest_learning" / file, delimiter=",") for file in files)
    return [Recording(array, 128, channels) for array in arrays]


def test_the_command_finds_the_papers_four_maps(eeglens, data, papers_recordings, tmp_path):
    options = ["--sfreq", "128", "--no-filter", "--preset", "paper", "--set", "n_restarts=6"]
    eeglens("microstates", "--study", data / "rest_learning/study.csv", *options, "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    assert summary["k"] == summary["best_k_silhouette"] == summary["best_k_cv"] == 4
    rand = summary["rand_index_kmedoids"]
    assert rand["signed"] < 0.3 < rand["ignoring_polarity"]
    assert any("0.0625" in warning for warning in summary["warnings"])

    signals = [one.data - one.data.mean(axis=0) for one in papers_recordings]
    peaks = np.vstack([x[:, find_peaks(x.std(axis=0))[0]].T for x in signals])
    peer = pycrostates_fit(peaks, 4, 6)
    assert summary["n_peaks"] == len(peaks)
    assert summary["gev_peaks"] == pytest.approx(peer.GEV_, abs=5e-4)
    ours = pd.read_csv(tmp_path / "maps.csv", index_col=0).to_numpy()
    assert np.abs(np.corrcoef(ours, peer.cluster_centers_)[:4, 4:]).max(axis=1).min() > 0.98


def test_the_published_table_is_reproduced(papers_recordings):
    """Every expected value is the paper's."""
    table = papers_table(papers_recordings)
    assert table["peaks"] == [1293, 1337, 1366, 1420, 1289, 1300, 1176, 1188, 1353, 1408]
    assert table["first_three"] == pytest.approx(0.67, abs=0.005)
    assert table["outliers"] == pytest.approx(0.0741, abs=0.0001)
    assert table["silhouette"] == pytest.approx(0.1834, abs=0.0005)


def test_labels_and_metrics_agree_with_pycrostates(data):
    recordings = [read_recording(data / f"eyes_open_closed/S001R0{n}.edf").eeg() for n in (1, 2)]
    settings = MicrostateSettings(k=4, n_restarts=3, fit_to="samples")
    result = microstates.run(recordings, settings)
    peer = pycrostates_fit(result.peaks.maps[:200], 4, 1, result.channels)
    peer._cluster_centers_ = result.maps.copy()
    for recording, labels in zip(result.recordings, result.labels, strict=True):
        ((start, stop),) = recording.good_spans
        raw = (
            replace(recording, header=Header())
            .to_mne()
            .crop(0, (stop - 1) / recording.sfreq)
            .set_annotations(None)
        )
        theirs = peer.predict(raw, factor=0, reject_edges=False, verbose="error")
        assert np.array_equal(labels[start:stop], theirs.labels)
        measured = theirs.compute_parameters()
        ours = result.metrics[result.metrics.recording == recording.name]
        for column, key, scale, tolerance in [
            ("gev", "gev", 1, 1e-6),
            ("coverage", "timecov", 1, 1e-6),
            ("occurrence_per_s", "occurrences", 1, 1e-3),
            ("mean_duration_ms", "meandurs", 1000, 0.01),  # ours leaves out the two at the edges
        ]:
            expected = [scale * measured[f"{state}_{key}"] for state in range(4)]
            assert np.allclose(ours[column], expected, rtol=tolerance), column


@pytest.mark.parametrize(("name", "k"), PUBLISHED)
def test_the_built_in_templates_match_published_ones(data, name, k):
    assert template_match(name, k).min() >= 0.85


def test_recordings_are_fitted_to_a_microstatelab_template(data):
    template = read_template(data / "microstate_templates/MetaMaps_2023_06.set")
    result = microstates.run(
        read_recording(data / "arithmetic/Subject00_2.edf"),
        MicrostateSettings(k=6),
        template=template,
    )
    assert result.names == tuple("ABCDEG") and 0.4 < result.gev_peaks < 1


def test_durations_follow_the_brain_and_not_the_noise_or_the_rate(data):
    changes = duration_changes(study("arithmetic")[-3::2])
    assert abs(changes["noise"]) <= 0.03 and abs(changes["rate"]) <= 0.03
    assert changes["slowed"] >= 0.1


def test_blinks_in_raw_recordings_are_a_doubt_that_offers_cleaning(data):
    result = microstates.run(study("eyes_open_closed")[:6], MicrostateSettings(k=4))
    (found,) = [c for c in result.cautions if c.is_doubt and "Blinks or eye" in c.message]
    assert "S001R01" in found.recordings and "S001R02" not in found.recordings
    assert found.remedy.clean == "clean"
