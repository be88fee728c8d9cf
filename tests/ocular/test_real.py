"""Real EEG, of subjects that the method was not designed on."""

import numpy as np
import pytest

from analysis import ocular, read_recording
from benchmarks import ocular as measured
from benchmarks import ocular_blinks as varied
from benchmarks import ocular_tasks as tasks


def unsparing(recording):
    """Sparing rhythms has a price: blinks in a close row, and small ones, look like one."""
    return ocular.run(recording, ocular.OcularSettings(spare_rhythms=False)).cleaned[0]


@pytest.mark.parametrize("n_channels", [19, 64])
@pytest.mark.parametrize(
    "name", ["no positions in the file", "colin27_1005", "easycap-M1", "dead Fp1"]
)
def test_blinks_go_whatever_the_cap(data, name, n_channels):
    recordings = tasks.subjects(n_channels, held_out=True)[-8:]
    assert np.nanmedian(varied.outcomes(varied.VARIANTS[name], recordings)[:, 0]) <= 0.10


def test_the_eeg_between_blinks_hardly_changes(data):
    harm = tasks.blink_test(measured.clean, tasks.subjects(19, held_out=True))[1]
    assert np.nanmedian(harm) <= 0.02


def test_blinks_that_never_pause_go_too(data):
    assert max(measured.other_residues(measured.clean)) <= 0.25
    assert max(measured.other_residues(unsparing)) <= 0.10


def test_planted_frontal_rhythms_stay(data):
    assert tasks.rhythm_kept(measured.clean, tasks.subjects(19, held_out=True)[:6]).min() >= 0.80


def test_nine_in_ten_failed_cleanings_raise_a_doubt(data):
    said = [
        varied.says_it_failed(result)
        for one in tasks.subjects(19, held_out=True)
        for result in varied.spoiled_cleanings(one, quick=True)
        if tasks.blink_scores(one, one, result.cleaned[0])[0] > 0.5
    ]
    assert len(said) >= 10 and np.mean(said) >= 0.9


def test_files_with_a_montage_are_cleaned_and_then_give_microstates(data, eeglens, tmp_path):
    for path in sorted(data.glob("eyes_open_closed/S00[56]R0?.edf")):
        raw = varied.with_montage(read_recording(path), "colin27_1005").to_mne()
        raw.save(tmp_path / f"{path.stem}_raw.fif", verbose="error")
    eeglens("ocular", *sorted(tmp_path.glob("*.fif")), "--out", tmp_path / "eyes")
    cleaned = sorted((tmp_path / "eyes").glob("*_clean_raw.fif"))
    eeglens("microstates", *cleaned, "--set", "k=4", "--out", tmp_path / "maps")
    assert len(cleaned) == 4 and (tmp_path / "maps" / "maps.csv").exists()
    before, after = (
        tasks.band_pass(read_recording(path), 1, 45)
        for path in (tmp_path / "S005R01_raw.fif", cleaned[0])
    )
    assert tasks.blink_scores(before, before, after)[0] <= 0.2


def test_real_eog_mixed_into_clean_eeg_goes(data):
    assert measured.pair_error(measured.clean) <= 0.14 and measured.pair_error(unsparing) <= 0.12


def test_recordings_without_eye_artifacts_hardly_change(data):
    assert np.median(measured.changes(measured.clean)) <= 0.08


@pytest.mark.slow
def test_each_class_is_found_in_unseen_simulated_people():
    found = measured.on_unseen_subjects("recommended")
    assert found.counts.sensitivity >= 0.90 and found.counts.specificity >= 0.97
    assert min(found.by_class.values()) >= 0.75
