from dataclasses import replace

import numpy as np
import pytest

from analysis import quality
from analysis.core.recording import Channel
from analysis.preprocess import filter_signals
from analysis.quality import QualitySettings
from analysis.simulate import Simulation, simulate_rest
from analysis.simulate.faults import (
    FAULTS,
    add_faults,
    add_heartbeat,
    add_hum,
    add_tug,
    planted_faults,
)
from analysis.simulate.seizure import simulate_patient


@pytest.fixture(scope="module")
def sound():
    return simulate_rest(Simulation(), duration=60)


def faults(recording, **settings):
    table = quality.run(recording, QualitySettings(**settings)).tables()["channels"]
    return {row.channel: row.fault for row in table.itertuples() if row.fault}


def left(mixed, sound, low=1):
    """The share of what was added that stays."""
    after, before = (
        filter_signals(x.data - sound.data, sound.sfreq, low)
        for x in (quality.run(mixed).cleaned[0], mixed)
    )
    return np.linalg.norm(after) / np.linalg.norm(before)


def test_a_sound_recording_is_usable_and_stays_as_it_is(sound):
    result = quality.run(sound)
    assert result.verdicts == ("usable",) and np.array_equal(result.cleaned[0].data, sound.data)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("seed", range(2))
def test_each_fault_is_named_and_no_neighbour_is_blamed(sound, fault, seed):
    faulty = add_faults(sound, [fault], seed=seed)
    assert faults(faulty) == planted_faults(faulty)


def test_a_dead_channel_is_interpolated_and_its_rank_is_known(sound):
    result = quality.run(add_faults(sound, ["flat"]))
    assert result.true_scores.repaired_r > 0.8 and result.verdicts == ("usable after repair",)


def test_without_positions_a_faulty_channel_is_marked_bad(sound):
    faulty = add_faults(sound, ["flat"])
    row = sound.names.index(*planted_faults(faulty))
    numbered = replace(faulty, truth=None, channels=tuple(Channel(f"ch{n}") for n in range(19)))
    assert [c.bad for c in quality.run(numbered).cleaned[0].channels] == [
        i == row for i in range(19)
    ]


def test_a_swap_is_proposed_and_made_only_when_asked(sound):
    swapped = add_faults(sound, ["swapped"])
    result = quality.run(swapped)
    assert np.array_equal(result.cleaned[0].data, swapped.data)
    (remedy,) = [c.remedy for c in result.cautions if c.is_doubt]
    assert np.allclose(
        quality.run(swapped, QualitySettings(**remedy.settings)).cleaned[0].data, sound.data
    )


def test_a_finding_can_be_overruled_either_way(sound):
    faulty = add_faults(sound, ["noisy"])
    kept = quality.run(faulty, QualitySettings(keep=tuple(planted_faults(faulty))))
    assert np.array_equal(kept.cleaned[0].data, faulty.data)
    changed = quality.run(sound, QualitySettings(repair="Cz")).cleaned[0].data != sound.data
    assert np.array(sound.names)[changed.any(axis=1)].tolist() == ["Cz"]


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_goes(sound, mains):
    assert left(add_hum(sound, mains=mains), sound) < 0.25


def test_a_heartbeat_goes_without_an_ecg_channel(sound):
    assert left(add_heartbeat(sound, 40), sound, low=10) < 0.4


def test_a_tug_is_marked_and_little_else(sound):
    tugged = add_tug(sound)
    (span,), (tug,) = quality.run(tugged).cleaned[0].bad_spans, tugged.truth.events[-1:]
    assert span.onset <= tug.onset + 0.3 and span.end >= tug.end - 0.3 and span.duration < 5


@pytest.mark.parametrize("kind", ["focal", "spike-wave"])
def test_a_seizure_is_no_fault(kind):
    patient = simulate_patient(Simulation(artifact_size=0), kind=kind, duration=180)
    assert np.array_equal((after := quality.run(patient).cleaned[0]).data, patient.data)
    assert not after.bad_spans
