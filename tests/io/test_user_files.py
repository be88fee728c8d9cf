"""Small files in the layouts that students and labs really have, through `eeglens inspect`."""

import json

import pytest


def wrong_with(facts, right):
    """What differs from the right values, by their names in expected.json."""
    eeg = [channel for channel in facts["channels"] if channel["type"] == "eeg"]
    notes = " ".join(facts["notes"])
    found = {
        "sfreq": facts["sfreq"],
        "n_samples": facts["n_samples"],
        "n_channels": len(facts["channels"]),
        "n_eeg_channels": len(eeg),
        "n_positions": sum(bool(channel["position"]) for channel in eeg),
        "eeg_names": [channel["name"] for channel in eeg],
        "good_eeg_names": [channel["name"] for channel in eeg if not channel["bad"]],
        "eeg_std_uv": pytest.approx([channel["std_uv"] for channel in eeg], rel=0.01),
        "annotations": [list(span.values()) for span in facts["annotations"]],
        "joins_s": [span["onset"] for span in facts["bad_spans"]],
        "with_note": right.get("with_note") if right.get("with_note", "") in notes else notes,
        "no_note": notes if right.get("no_note", "") in notes else right.get("no_note"),
    }
    return {key: found[key] for key, value in right.items() if found[key] != value}


def test_each_gives_its_right_values(eeglens, data, monkeypatch):
    monkeypatch.chdir(data / "user_files")
    cases = json.loads((data / "user_files/expected.json").read_bytes())
    assert len(cases) == 33
    asked = ("kaggle_segments_in_rows/segments.csv", "fif_evoked/erp-ave.fif")
    wrong = {}
    for case in cases:
        command = "inspect", case["path"], "--json", *case["options"]
        if case["path"] in asked:
            message = eeglens(*command, status=2).err
            assert case["or_asks_about"] in message and "damaged" not in message
        elif found := wrong_with(json.loads(eeglens(*command).out), case["right"]):
            wrong[case["path"]] = found
    assert not wrong
