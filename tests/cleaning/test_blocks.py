import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from analysis import read_recording
from analysis.cleaning import prepare, subtract, working_blocks, working_copy
from analysis.core.recording import Annotation, Channel, Recording
from analysis.io.folders import write_run
from analysis.io.writing import fif_file


def noise(n_channels, n_samples, sfreq):
    data = np.random.default_rng(0).normal(300, 20, (n_channels, n_samples))
    return Recording(data, sfreq, tuple(Channel(f"E{i}") for i in range(n_channels)))


@pytest.mark.parametrize("sfreq", [160, 200, 256, 173.61])
def test_the_blocks_make_up_the_working_copy(sfreq, monkeypatch):
    monkeypatch.setattr(prepare, "BLOCK_VALUES", 1)
    recording = replace(noise(2, 30_000, sfreq), breaks=(Annotation(71.3, 2.1, "BAD_x"),))
    whole = working_copy(recording, sfreq=200, band=(1, 45))
    parts = list(working_blocks(recording, sfreq=200, band=(1, 45), unit=1000))
    assert len(parts) > 3 and sum(x.shape[1] % 1000 > 0 for _, x in parts) <= 2
    assert sum(x.shape[1] for _, x in parts) == (~whole.bad_mask).sum()
    for start, x in parts:
        assert np.allclose(x, whole.data[:, start : start + x.shape[1]], atol=0.01)


def test_parts_that_overlap_add_up_and_none_shares_the_samples():
    recording = noise(2, 100, 100)
    after = subtract(recording, [(10, np.ones((2, 20))), (20, np.ones((2, 20)))], ())
    assert np.allclose((recording.data - after.data)[1, 5:50:10], [0, 1, 2, 1, 0])
    assert subtract(recording, [], ()).data is recording.data


@pytest.mark.slow
def test_fif_is_written_without_a_copy_of_the_samples(tmp_path):
    recording = noise(16, 200_000, 1000)
    fif_file(noise(2, 100, 100))()  # imports
    tracemalloc.start()
    write_run({"a_raw.fif": fif_file(recording)}, tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < recording.data.nbytes / 4
    assert np.allclose(read_recording(tmp_path / "a_raw.fif").data, recording.data)
