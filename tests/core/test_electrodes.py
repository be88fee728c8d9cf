"""One frame for every cap, checked against the makers' tables of equivalent electrodes."""

from functools import cache

import mne
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from analysis import UserError, read_recording
from analysis.core.electrodes import HEAD_RADIUS, directions, standard_positions, standard_sites

EQUIVALENTS = {
    "GSN-HydroCel-128": "Fp1 E22 Fp2 E9 Fz E11 F3 E24 F4 E124 F7 E33 F8 E122 C3 E36 C4 E104 "
    "T7 E45 T8 E108 P3 E52 P4 E92 Pz E62 P7 E58 P8 E96 O1 E70 O2 E83 Oz E75",
    "GSN-HydroCel-256": "Fp1 E37 Fp2 E18 Fz E21 F3 E36 F4 E224 F7 E47 F8 E2 C3 E59 C4 E183 "
    "T7 E69 T8 E202 P3 E87 P4 E153 Pz E101 P7 E96 P8 E170 O1 E116 O2 E150 Oz E126",
    "biosemi128": "Cz A1 Pz A19 Oz A23 Fz C21 Fpz C17 C3 D19 C4 B22 T7 D23 T8 B26 Fp1 C29 Fp2 C16",
}
NAMED_CAPS = ["colin27_1005", "fsaverage_1010", "easycap-M1", "biosemi32", "spherical_1020"]


@cache
def in_a_file(montage):
    """Names, and positions in head coordinates."""
    cap = mne.channels.make_standard_montage(montage)
    info = mne.create_info(cap.ch_names, 100, "eeg").set_montage(cap, verbose="error")
    return cap.ch_names, np.array([channel["loc"][:3] for channel in info["chs"]])


def worn(positions):
    """On a long head, tilted by 12°, digitised to 3 mm."""
    tilted = Rotation.from_rotvec([0.2, 0.05, 0.05]).apply(positions * [0.97, 1.13, 1.05])
    return tilted + np.random.default_rng(0).normal(0, 0.003, positions.shape)


def degrees(a, b):
    return np.degrees(np.arccos((a * b).sum(axis=-1).clip(-1, 1)))


def usual(names):
    return np.array([standard_positions()[name] for name in names]) / HEAD_RADIUS


def named_cap(montage):
    names, positions = in_a_file(montage)
    rows = [i for i, name in enumerate(names) if name in standard_positions()]
    return [names[i] for i in rows], positions[rows]


@pytest.mark.parametrize("montage", EQUIVALENTS)
def test_numbered_electrodes_land_near_their_10_20_equivalents(montage):
    names, positions = in_a_file(montage)
    words = EQUIVALENTS[montage].split()
    found = directions(worn(positions), names)[[names.index(name) for name in words[1::2]]]
    off = degrees(found, usual(words[::2]))
    assert np.median(off) < 9 and off.max() < 18  # neighbours in the 10-10 system are 18° apart
    assert off[words[::2].index("Fz")] < 13


@pytest.mark.parametrize("montage", [*EQUIVALENTS, *NAMED_CAPS[1:], "easycap-M10", "mgh60"])
@pytest.mark.parametrize("count", [4, 8, 19])
def test_a_few_electrodes_as_worn_land_where_the_whole_cap_does(montage, count):
    names, positions = in_a_file(montage)
    rows = np.random.default_rng(count).permutation(len(names))[:count]
    few = directions(worn(positions)[rows], [names[i] for i in rows])
    assert degrees(few, directions(positions, names)[rows]).max() < 6


@pytest.mark.parametrize("montage", NAMED_CAPS)
def test_positions_alone_place_a_cap_without_names(montage):
    names, positions = named_cap(montage)
    jittered = positions + np.random.default_rng(0).normal(0, 0.002, positions.shape)
    off = degrees(directions(jittered), usual(names))
    assert np.median(off) < 7 and off.max() < 16


@pytest.mark.parametrize("montage", NAMED_CAPS)
def test_named_electrodes_undo_the_tilt_of_the_others(montage):
    names, positions = named_cap(montage)
    some = [name if name in ("Fp1", "Fp2", "Cz", "T7", "T8", "O1") else "" for name in names]
    off = degrees(directions(worn(positions), some), usual(names))
    assert np.median(off) < 5 and off.max() < 14


@pytest.mark.parametrize("montage", mne.channels.get_builtin_montages())
def test_head_coordinates_and_a_montages_own_agree(montage):
    names, positions = in_a_file(montage)
    own = mne.channels.make_standard_montage(montage).get_positions()["ch_pos"]
    both = directions(positions, names), directions(np.array(list(own.values())), names)
    assert degrees(*both).max() < 4


@pytest.mark.parametrize("montage", ["biosemi128", "biosemi256"])
def test_sockets_are_not_the_electrodes_of_their_names(montage):
    names, positions = in_a_file(montage)
    assert not standard_sites(positions, names).any()
    assert not standard_sites(positions * np.nan, names).any()
    few = ["C1", "C2", "C3", "C4", "C5", "C6"]
    assert not standard_sites(positions[[names.index(name) for name in few]], few).any()
    real_names, real = in_a_file("colin27_1020")
    assert standard_sites(real[[real_names.index(name) for name in few]], few).all()


def test_an_unknown_position_stays_unknown():
    positions = np.array([standard_positions()["Cz"], [np.nan] * 3, [0.09, 0, 0.04]])
    found = directions(positions, ["Cz", "Fz", "E7"])
    assert np.isnan(found).any(axis=1).tolist() == [False, True, False]


def test_a_fif_keeps_its_positions_and_a_few_sockets_keep_their_places(tmp_path):
    names, positions = in_a_file("biosemi128")
    few = ["C1", "C2", "C3", "C4", "C5", "C6", "C17", "A23"]
    raw = mne.io.RawArray(
        np.random.default_rng(0).normal(0, 2e-5, (8, 500)), mne.create_info(few, 100, "eeg")
    )
    raw.set_montage("biosemi128").save(tmp_path / "few_raw.fif")
    recording, rows = read_recording(tmp_path / "few_raw.fif"), [names.index(n) for n in few]
    assert np.allclose(recording.positions, positions[rows], atol=1e-6)
    assert degrees(recording.directions, directions(positions, names)[rows]).max() < 0.1


def test_electrodes_do_not_take_the_positions_of_a_socket_cap(tmp_path):
    names = ["Fp1", "Cz", "C3", "C4", "O1"]
    data = np.random.default_rng(0).normal(0, 2e-5, (5, 500))
    mne.io.RawArray(data, mne.create_info(names, 100, "eeg")).save(tmp_path / "ten_raw.fif")
    with pytest.raises(UserError, match="Use the same names"):
        read_recording(tmp_path / "ten_raw.fif", montage="biosemi128")
