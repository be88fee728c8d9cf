import mne
import numpy as np
import pytest

from analysis import read_recording
from analysis.core.electrodes import HEAD_RADIUS, on_sphere
from analysis.measures.spectra import power_spectrum
from analysis.preprocess import band_pass, rereference
from analysis.simulate import Simulation, head, simulate_rest
from analysis.workflow.methods import NAMES, get_method


def test_dipole_maps_agree_with_mnes_forward_model():
    recording = simulate_rest(Simulation(n_channels=32), duration=1)
    locations, moments = head.cortex(np.random.default_rng(0), 6)
    sphere = mne.make_sphere_model(
        (0, 0, 0),
        HEAD_RADIUS,
        relative_radii=(head.BRAIN, head.SKULL, 1),
        sigmas=(1, head.SKULL_CONDUCTIVITY, 1),
        verbose="error",
    )
    ones = np.ones(len(locations))
    dipoles = mne.Dipole(np.arange(len(ones)), locations * HEAD_RADIUS, ones, moments, ones)
    forward, _ = mne.make_forward_dipole(dipoles, sphere, recording.to_mne().info, verbose="error")
    ours = head.dipole_maps(on_sphere(recording.positions), locations, moments)
    for mine, theirs in zip(ours.T, forward["sol"]["data"].T, strict=True):
        assert np.corrcoef(mine, theirs)[0, 1] > 0.999


def traits(recording):
    """Amplitude, spectral slope and the shares of four bands, in the average reference."""
    recording = rereference(band_pass(recording.eeg(), 1, 40))
    frequencies, power = power_spectrum(recording)
    power = np.median(power, axis=0)
    fitted = (frequencies >= 2) & (frequencies <= 30) & ((frequencies < 7) | (frequencies > 14))
    slope = np.polyfit(np.log(frequencies[fitted]), np.log(power[fitted]), 1)[0]
    bands = np.histogram(frequencies, [1, 4, 8, 13, 30], weights=power)[0]
    return [np.median(recording.data.std(axis=1)), slope, *bands / bands.sum()]


def test_amplitudes_and_spectra_lie_within_those_of_real_eeg(data):
    paths = [*(data / "eyes_open_closed").glob("*.edf"), *(data / "arithmetic").glob("*.edf")]
    real = np.array([traits(read_recording(path)) for path in paths])
    rest = [simulate_rest(subject=subject) for subject in range(1, 6)]
    for recordings in (rest, get_method("microstates").example(Simulation())):
        simulated = np.median([traits(recording) for recording in recordings], axis=0)
        assert np.all(simulated > real.min(axis=0)), (simulated, real.min(axis=0))
        assert np.all(simulated < real.max(axis=0)), (simulated, real.max(axis=0))


@pytest.mark.parametrize("method", NAMES)
def test_examples_are_marked_seeded_and_follow_the_difficulty(method):
    example = get_method(method).example
    simulation = Simulation(n_channels=8, n_subjects=2)
    first, again = example(simulation), example(simulation)
    assert all(one.simulated and one.truth and len(one.indices()) == 8 for one in first)
    assert len({one.subject for one in first}) == 2
    np.testing.assert_array_equal(first[0].data, again[0].data)
    for change in ({"seed": 1}, {"noise": 2}):
        assert not np.array_equal(first[0].data, example(simulation.replace(**change))[0].data)
