"""A name counts only where it means the same place."""

from dataclasses import replace

import numpy as np
import pytest

from analysis import UserError, microstates
from analysis.core.electrodes import directions, montage_positions
from analysis.core.recording import Channel, Recording
from analysis.core.text import csv_bytes
from analysis.microstates import MicrostateSettings, read_template
from analysis.microstates.steps.topography import correlations
from analysis.simulate import Simulation
from analysis.simulate.microstates import simulate_study

FOUR = MicrostateSettings(k=4, n_restarts=5)


@pytest.fixture(scope="module")
def standard():
    return simulate_study(Simulation(n_subjects=1, n_channels=64))[0]


def noise_on(montage, *, placed=True):
    at = montage_positions(montage)
    channels = tuple(Channel(name, position=at[name] if placed else None) for name in at)
    data = np.random.default_rng(0).normal(size=(len(at), 500))
    return Recording(data, 100, channels, name=montage)


def saved(recording, folder):
    (path := folder / "maps.csv").write_bytes(
        csv_bytes(microstates.run(recording, FOUR).maps_table())
    )
    return read_template(path)


@pytest.mark.parametrize("montage", ["colin27_1005", "fsaverage_1005", None])
def test_the_source_of_the_positions_changes_nothing(standard, montage):
    at = montage_positions(montage) if montage else {}
    channels = tuple(c._replace(position=at.get(c.name)) for c in standard.channels)
    ours, theirs = (
        microstates.run(r, FOUR) for r in (standard, replace(standard, channels=channels))
    )
    assert ours.names == theirs.names and np.array_equal(ours.maps, theirs.maps)
    assert ours.states.matches == pytest.approx(theirs.states.matches)


@pytest.mark.parametrize("montage", ["biosemi128", "biosemi256", "GSN-HydroCel-128"])
def test_a_template_reaches_each_socket_by_its_place(tmp_path, standard, montage):
    planes = np.array([[1, 0, 0], [0, 1, 0.0]])
    rows = [",".join(["map", *standard.names])]
    rows += [
        ",".join([n, *map(str, standard.directions @ p)]) for n, p in zip("XY", planes, strict=True)
    ]
    (tmp_path / "planes.csv").write_text("\n".join(rows))
    cap = noise_on(montage)
    laid = read_template(tmp_path / "planes.csv").at(cap.channels, 2).maps
    expected = planes @ directions(cap.positions, cap.names).T
    assert np.diag(correlations(laid, expected)).min() > 0.9999


@pytest.mark.parametrize("placed", [True, False])
def test_sockets_are_not_pooled_with_the_electrodes_of_their_names(standard, placed):
    with pytest.raises(UserError, match="share 0 EEG channels with the same name and place"):
        microstates.run([standard, noise_on("biosemi256", placed=placed)], FOUR)


def test_sockets_without_positions_take_nothing_from_a_template(standard, tmp_path):
    with pytest.raises(UserError, match="cannot be laid over"):
        microstates.run(noise_on("biosemi128", placed=False), template=saved(standard, tmp_path))


def test_two_nets_are_not_pooled_by_their_numbers():
    with pytest.raises(UserError, match="each cap's recordings apart"):
        microstates.run([noise_on("GSN-HydroCel-128"), noise_on("GSN-HydroCel-64_1.0")], FOUR)


def test_saved_maps_fit_their_own_net_and_are_doubted_on_another(tmp_path):
    own, other = noise_on("GSN-HydroCel-128"), noise_on("GSN-HydroCel-64_1.0")
    template = saved(own, tmp_path)
    said = [" ".join(microstates.run(r, template=template).warnings) for r in (own, other)]
    assert ["only their numbers" in text for text in said] == [False, True]
