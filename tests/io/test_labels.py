"""Label files and study tables."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import UserError, read_recording
from analysis.io import edf_bytes, guess_study, read_labels, read_study_table, with_labels

SPANS = [(0.5, 1.25, "seizure"), (2.5, 1, "müde")]


@given(
    st.sampled_from([",", ";", "\t", "|"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "Labels of patient 3\n", "# made by hand\n\n", "sep=;\n"]),
    st.sampled_from([("onset", "duration"), ("Start (s)", "End (s)"), ("ONSET_MS", "OFFSET_MS")]),
    st.booleans(),
)
def test_any_dialect_of_label_table(tmp_path_factory, separator, encoding, title, names, comma):
    scale, ends = 1000 if "MS" in names[0] else 1, names[1] != "duration"
    rows = [(a * scale, (b + a * ends) * scale, text) for a, b, text in SPANS]
    table = pd.DataFrame(rows, columns=[*names, "Label"])
    text = table.to_csv(sep=separator, decimal="," if comma else ".", index=False)
    path = tmp_path_factory.mktemp("labels") / "marks.csv"
    path.write_bytes((title + text + separator * 2).encode(encoding))
    assert read_labels(path) == {"": SPANS}


def test_excel_and_tuh_labels(tmp_path):
    table = pd.DataFrame(SPANS, columns=["onset", "duration", "description"])
    table.to_excel(tmp_path / "marks.xlsx", index=False, startrow=2, startcol=1)
    assert read_labels(tmp_path / "marks.xlsx") == {"": SPANS}
    (tmp_path / "a.csv_bi").write_text(
        "# version = csv_v1.0.0\n# duration = 301.00 secs\n#\n"
        "channel,start_time,stop_time,label,confidence\n"
        "TERM,0.0000,36.5000,bckg,1.0000\nTERM,36.5000,237.0000,seiz,1.0000\n"
    )
    assert read_labels(tmp_path / "a.csv_bi") == {"": [(36.5, 200.5, "seiz")]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3,4\n", "has no onset"),
        ("onset,end\n5,2\n", "line 2"),
        ("onset,duration\n1,2\n,2\n", "line 3 .* no start"),
        ("file,onset,duration\na.edf,1,2\n,5,2\n", "Line 3 .* names no file"),
        ("onset,duration\n1,2\nsoon,2\n", "Line 3 .* 'soon'"),
        ('onset,duration\n"1,200",2\n', "decimal mark"),
    ],
)
def test_a_doubtful_label_file_is_refused(tmp_path, text, message):
    (tmp_path / "marks.csv").write_text(text)
    with pytest.raises(UserError, match=message):
        read_labels(tmp_path / "marks.csv")


def test_labels_are_sorted_merged_and_clipped(eeg, tmp_path):
    (tmp_path / "marks.csv").write_text("onset,end\n3,9\n0.5,1.5\n1,2\n")
    labelled = with_labels(eeg, tmp_path / "marks.csv")
    assert [(a.onset, round(a.end, 6)) for a in labelled.labels] == [(0.5, 2), (3, 4)]
    assert "merged" in labelled.notes[0] and "Clipped" in labelled.notes[1]


def test_labels_follow_the_files_time_across_a_gap(eeg, tmp_path):
    (tmp_path / "marks.csv").write_text("onset,duration\n10.5,1\n")
    paused = replace(eeg, origins=((0, 0), (2, 10)))
    assert with_labels(paused, tmp_path / "marks.csv").labels == ((2.5, 1, "event"),)


def test_a_study_table_keeps_its_text_and_names_what_is_missing(tmp_path):
    (tmp_path / "a.edf").touch()
    (tmp_path / "study.csv").write_text("My study\n\nFile;Subject;Condition\n.\\a.edf;007;NA\n")
    assert read_study_table(tmp_path / "study.csv") == [(tmp_path / "a.edf", "007", "NA", None)]
    (tmp_path / "a.edf").unlink()
    with pytest.raises(UserError, match=r"not there: a\.edf"):
        read_study_table(tmp_path / "study.csv")


def test_a_bids_folder(eeg, tmp_path):
    (folder := tmp_path / "sub-07" / "eeg").mkdir(parents=True)
    (tmp_path / "participants.tsv").write_text("participant_id\tage\nsub-07\t30\n")
    stem = folder / "sub-07_task-rest"
    Path(f"{stem}_eeg.edf").write_bytes(edf_bytes(eeg))
    Path(f"{stem}_events.tsv").write_text("onset\tduration\ttrial_type\n1\tn/a\tgo\n")
    Path(f"{stem}_channels.tsv").write_text("name\ttype\tstatus\nFp1\tVEOG\tgood\nO1\tEEG\tbad\n")
    (row,) = guess_study([tmp_path])
    found = read_recording(row.file)
    assert (row.subject, row.condition) == (found.subject, found.condition) == ("07", "rest")
    assert found.labels == ((1, 0, "go"),) and found.eeg().names == ["Fp2", "O2"]
