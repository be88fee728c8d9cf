import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.core.electrodes import are_sockets
from analysis.io.interpret.names import name_channels


def named(labels):
    return name_channels(labels, sockets=are_sockets(labels))[0]


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["EEG Fp1-Ref", "FP2-LE", "Fc5.", "T3"], ["Fp1", "Fp2", "FC5", "T7"]),
        (["EEG.AF3", "RAW_TP9", "EEGCz", "o1 [uV]"], ["AF3", "TP9", "Cz", "O1"]),
        (["F3-Cz", "F4-Cz", "O1-Cz"], ["F3", "F4", "O1"]),
        (["C3-A1", "C4-A1"], ["C3", "C4"]),
        (["EEG Fp1-A1", "EEG T4-A2", "Cz"], ["Fp1", "T8", "Cz"]),
        (["C3-M2", "C4-M1"], ["C3", "C4"]),
        (["F3 Value", "O1 (?V)"], ["F3", "O1"]),
    ],
)
def test_electrodes_get_their_standard_names(labels, names):
    assert named(labels) == [(name, "eeg", True) for name in names]


@pytest.mark.parametrize(
    "labels",
    [
        ["FP1-F7", "F7-T3"],
        ["C3-M2", "C3-M1"],
        ["C3-A1", "C4-A2", "Fz-Cz"],
        [f"{bank}{n}" for bank in "ABCF" for n in range(1, 33)],
        ["1", "2", "3"],
        ["E1", "E2", "E3"],
        ["EEG 001", "EEG 002"],
    ],
)
def test_bipolar_leads_and_numbers_are_eeg_without_a_site(labels):
    assert {(one.type, one.electrode) for one in named(labels)} == {("eeg", False)}


def test_other_signals_are_typed_as_such():
    kinds = {"EEG EKG1-REF": "ecg", "EEG ROC-REF": "eog", "HEOG": "eog", "Chin1": "emg"}
    kinds |= {"Status": "stim", "EEG 26-REF": "misc", "Alpha_Fp1": "misc", "EEG A2-A1": "misc"}
    assert [one.type for one in named(["Fp1", "Fp2", *kinds])[2:]] == list(kinds.values())


@given(
    st.lists(st.text(max_size=12) | st.text("EGFp1-_. Ref", max_size=12), min_size=1, max_size=6)
)
def test_any_labels_get_names(labels):
    assert [bool(one.name) for one in named(labels)] == [True] * len(labels)
