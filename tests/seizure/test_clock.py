"""Every time is by the file's clock, and SzCORE's evaluation finds the events."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import seizure
from analysis.core.recording import Annotation
from analysis.io import edf_bytes, open_recording
from analysis.preprocess import crop, resample
from analysis.seizure import figures
from analysis.seizure.steps import szcore
from analysis.seizure.steps.replay import replay
from analysis.seizure.truth import EventScores


@pytest.fixture(scope="module")
def whole(trained, unseen):
    return seizure.run(unseen, model=trained.model)


@pytest.mark.parametrize("way", ["crop", "start_s"])
def test_a_part_of_a_file_has_the_times_of_the_whole(whole, unseen, tmp_path, way):
    (event,) = whole.tracks[0].events
    start, stop = event.start - 20, event.stop + 20
    (path := tmp_path / "x.edf").write_bytes(edf_bytes(unseen))
    part = open_recording(path, start_s=start, stop_s=stop)
    result = seizure.run(crop(unseen, start, stop) if way == "crop" else part, model=whole.model)
    (track,) = result.tracks
    assert result.tables()["detections"].start_s.tolist() == [event.start]
    assert szcore.events_table(track)[["onset", "recordingDuration"]].to_numpy().tolist() == [
        [event.start, unseen.duration]
    ]
    assert np.allclose(track.seizures, whole.tracks[0].seizures, atol=0.01)
    assert track.windows_table().onset[0] == start and result.event_scores.n_found == 1
    assert figures.timeline(track).figure.layout.xaxis.range == (start, stop)
    assert result.main_chart().figure.layout.xaxis.range == (start, stop)
    assert np.allclose(result.signals(0, event.start), whole.signals(0, event.start), atol=0.5)
    assert next(replay(result, 0, 0, 1)).now == start + 10


@pytest.mark.parametrize("sfreq", [128, 100.3])
def test_a_gap_counts(whole, unseen, sfreq):
    paused = replace(unseen, origins=((0, 0), (10, 610)), breaks=(Annotation(10, 0, "BAD_gap"),))
    paused = resample(paused, sfreq)
    (track,), (before,) = seizure.run(paused, model=whole.model).tracks, whole.tracks
    assert track.onsets[:3] == pytest.approx([0, 610, 615], abs=0.02)
    assert track.events[0].start == pytest.approx(before.events[0].start + 600, abs=5.1)
    assert np.allclose(track.seizures, np.add(before.seizures, 600))
    assert track.file_end == pytest.approx(960, abs=0.02) and EventScores.of([track]).n_found == 1


def test_bids_names_get_szcores_tree(eeglens, whole, unseen, tmp_path):
    stem, out = "sub-07_ses-01_task-szMonitoring_run-00", tmp_path / "out"
    (path := tmp_path / f"{stem}_eeg.edf").write_bytes(edf_bytes(unseen))
    whole.model.save(model := tmp_path / "model.eeglens")
    eeglens("seizure", "detect", path, "--model", model, "--out", out)
    tree = pd.read_csv(out / f"szcore/sub-07/ses-01/eeg/{stem}_events.tsv", sep="\t")
    assert tree.onset.tolist() == [whole.tracks[0].events[0].start]
    assert pd.to_datetime(tree.dateTime, format="%Y-%m-%d %H:%M:%S").notna().all()
    assert (out / f"{stem}_eeg_events.tsv").exists()
    assert pd.read_csv(out / "szcore_scores.csv")["mean"][0] == 1
    assert szcore.events_path("sub-1_task-a_ieeg") == "sub-1/ieeg/sub-1_task-a_events.tsv"
    assert szcore.events_path("sub-1") is None
