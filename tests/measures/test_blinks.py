import numpy as np
import pytest

from analysis.measures.blinks import blink_residue, can_find_blinks, find_blinks
from analysis.simulate import Simulation
from analysis.simulate.ocular import simulate_eyes

EYES = simulate_eyes(Simulation(artifact_size=2), task="blinks", duration=30, eog=False)
WHERE, CLEAN = EYES.directions, EYES.truth.clean
PLANTED = [event for event in EYES.truth.events if event.description == "blink"]


@pytest.mark.parametrize(
    "signals",
    [
        EYES.data,
        -1e-6 * EYES.data,
        EYES.data - EYES.data[0],
        EYES.data * (np.arange(19) > 0)[:, None],
    ],
    ids=["as it is", "inverted volts", "referred to Fp1", "dead Fp1"],
)
def test_the_planted_blinks_are_found_and_no_others(signals):
    times = find_blinks(signals, EYES.sfreq, WHERE).peaks / EYES.sfreq
    assert len(times) >= 0.9 * len(PLANTED)
    assert all(any(blink.onset <= time <= blink.end for blink in PLANTED) for time in times)


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_the_residue_is_the_share_that_was_left(share):
    blinks = find_blinks(EYES.data, EYES.sfreq, WHERE)
    left = CLEAN + share * (EYES.data - CLEAN)
    assert blink_residue(blinks, left, EYES.sfreq, WHERE) == pytest.approx(share, abs=0.06)


def test_neither_quiet_eeg_nor_a_frontal_rhythm_holds_a_blink():
    field = EYES.truth.artifacts["blink"].max(axis=1, keepdims=True)
    rhythm = np.sin(2 * np.pi * 2.5 * np.arange(EYES.n_samples) / EYES.sfreq)
    for signals in (CLEAN, CLEAN + 0.5 * field * rhythm):
        blinks = find_blinks(signals, EYES.sfreq, WHERE)
        assert len(blinks) <= 2
    assert blink_residue(find_blinks(CLEAN, EYES.sfreq, WHERE), CLEAN, EYES.sfreq, WHERE) is None


def test_only_the_spans_are_searched():
    peaks = find_blinks(EYES.data, EYES.sfreq, WHERE, [(0, 1), (1001, 4000)]).peaks
    assert len(peaks) > 3 and peaks.min() > 1000 and peaks.max() < 4000
    assert not len(find_blinks(EYES.data, EYES.sfreq, WHERE, []))


def test_it_needs_the_front_and_the_back_of_the_head():
    assert can_find_blinks(WHERE)
    assert not any(map(can_find_blinks, (WHERE[:7], WHERE[7:], WHERE * np.nan)))
