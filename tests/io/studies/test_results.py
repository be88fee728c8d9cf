"""Results are not taken for recordings."""

from analysis.io import edf_bytes, guess_study
from analysis.simulate import Simulation, simulate_rest


def test_results_are_skipped_unless_they_are_the_input(tmp_path, eeglens):
    eeg = simulate_rest(Simulation(n_channels=4), duration=12)
    for name in ("a", "b"):
        (tmp_path / f"{name}.edf").write_bytes(edf_bytes(eeg))
    (tmp_path / "study.csv").write_text("file,subject,condition\na.edf,7,rest\nb.edf,7,task\n")
    before, results = guess_study([tmp_path]), tmp_path / "results"
    for out in (results, tmp_path):
        eeglens("muscle", tmp_path, "--out", out)
        assert guess_study([tmp_path]) == before
    eeglens("muscle", results, "--out", results / "again")
    cleaned = [
        (results / "a_clean_raw.fif", "7", "rest", None),
        (results / "b_clean_raw.fif", "7", "task", None),
    ]
    assert guess_study([results]) == cleaned
    assert guess_study([results / "b_clean_raw.fif"]) == cleaned[1:]
