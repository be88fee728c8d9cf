"""Who is who, from names alone."""

from pathlib import Path

import pytest

from analysis.io import edf_bytes, guess_study
from analysis.io.studies.design import Guess, guess_design, guessed_design
from analysis.share.recipe import Reader, Writer
from analysis.workflow.study import File, Study


def design(names):
    return guess_design([Path("study", f"{name}.edf") for name in names.split()])


@pytest.mark.parametrize(
    ("names", "subjects"),
    [
        ("aaaaaaac_s001_t000 aaaaaaac_s002_t000 aaaaaaad_s001_t001", "aaaaaaac,aaaaaaac,aaaaaaad"),
        ("00000258_s002_t000 00000258_s003_t000", "00000258,00000258"),
        ("night1 night2", "subject 1,subject 1"),
        ("Session_01 Session_02", "subject 1,subject 1"),
        ("2021-03-04 2021-03-05", "subject 1,subject 1"),
        ("p7_part1 p7_part2 p8_part1", "p7,p7,p8"),
        ("part1_p7 part2_p7", "p7,p7"),
        ("anna_part1 anna_part2 bob_day_1", "anna,anna,bob"),
        ("anna/night1 anna/night2 bob/night1", "anna,anna,bob"),
        ("anna/visit1/eeg anna/visit2/eeg bob/visit1/eeg", "anna,anna,bob"),
        ("p01/s1 p01/s2 p02/s1", "p01,p01,p02"),
        ("chb01/chb01_01 chb01/chb01_02 chb02/chb02_01", "chb01,chb01,chb02"),
        ("PN00-1 PN00-2 PN01-1", "PN00,PN00,PN01"),
        ("participant1_pre1 participant2_pre1", "participant1,participant2"),
        ("train/chb01_01 test/chb01_01", "chb01,chb01"),
        ("seizure/p1 normal/p1", "p1,p1"),
        ("patient_s01 control_s01", "patient/s01,control/s01"),
        ("siteA/s01 siteB/s01", "siteA/s01,siteB/s01"),
        ("patients/sub-1/sub-1_eeg controls/sub-1/sub-1_eeg", "patients/1,controls/1"),
    ],
)
def test_subjects(names, subjects):
    assert [subject for subject, _ in design(names)] == subjects.split(",")
    assert all(isinstance(subject, Guess) for subject, _ in design(names))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("S001R01 S001R02", [("S001", "R01"), ("S001", "R02")]),
        ("p1_pre p1_post p2_pre", [("p1", "pre"), ("p1", "post"), ("p2", "pre")]),
        ("chb01_01 chb01_02 chb01_03", [("chb01", "")] * 3),
        ("p7_part1 p7_part2", [("p7", "")] * 2),
        ("pre/s01 post/s01", [("s01", "pre"), ("s01", "post")]),
        ("patients/s01 controls/s01", [("patients/s01", "patients"), ("controls/s01", "controls")]),
        ("sub-1_ses-a_task-r_eeg sub-1_ses-b_task-r_eeg", [("1", "a"), ("1", "b")]),
        ("sub-1_ses-1_task-a_eeg sub-1_ses-2_task-b_eeg", [("1", "a"), ("1", "b")]),
    ],
)
def test_subjects_and_conditions(names, expected):
    assert design(names) == expected


def test_bids_states_sessions_and_tasks():
    found = design(" ".join(f"sub-1_ses-{s}_task-{t}_eeg" for s in ("pre", "post") for t in "ab"))
    assert [condition for _, condition in found] == ["pre a", "pre b", "post a", "post b"]
    assert not any(isinstance(subject, Guess) for subject, _ in found)


def test_a_guess_is_a_doubt_until_it_is_confirmed(eeg, tmp_path):
    for name in ("night1", "night2"):
        (tmp_path / f"{name}.edf").write_bytes(edf_bytes(eeg))

    def study():
        return Study(tuple(map(File.of, guess_study([tmp_path]))))

    guessed = Reader(tmp_path.iterdir()).study(Writer().study(study()))
    for recordings in (guessed.recordings(), guessed.sources()):
        (doubt,) = guessed_design(recordings)
        assert doubt.is_doubt and "1 subject " in doubt.message
    assert not guessed_design(guessed.recordings()[:1])
    assert not guessed_design(guessed.confirmed().recordings())
    (tmp_path / "study.csv").write_text("file,subject\nnight1.edf,a\nnight2.edf,b\n")
    assert not guessed_design(study().recordings())
