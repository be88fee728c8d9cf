"""Names stay on their columns, however a table is laid out."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from analysis import UserError, read_recording
from analysis.io import MissingOption, ReadOptions, open_recording

N = 240
EXTRAS = {
    "time": [f"{i / 200:.3f}" for i in range(N)],
    "timestamp": [f"12:00:{i / 200:06.3f}" for i in range(N)],
    "index": [str(i) for i in range(N)],
    "marker": ["7" if i in (50, 150) else "0" for i in range(N)],
    "event": ["blink" if i == 60 else "" for i in range(N)],
    "subject": ["s01"] * N,
    "battery": ["80"] * N,
    "ECG": [f"{x:.2f}" for x in np.random.default_rng(1).normal(0, 90, N)],
    "": [""] * N,
}
HEADERS = {
    "plain": lambda names, separator: separator.join(names),
    "trailing": lambda names, separator: separator.join(names) + separator,
    "quoted": lambda names, separator: separator.join(f'"{x}"' for x in names),
    "comment": lambda names, separator: "# " + separator.join(names),
    "commas": lambda names, separator: ", ".join(names),
    "list": lambda names, separator: str(names),
    "tuple": lambda names, separator: str(tuple(names)),
    "array": lambda names, separator: "[" + " ".join(map(repr, names)) + "]",
}


def write(path, eeg, extras=(), style="plain", separator=",", ragged=False):
    """`extras` are (name, place, whether the header names it)."""
    columns = [
        (x, [f"{v:.2f}" for v in row[:N]]) for x, row in zip(eeg.names, eeg.data, strict=True)
    ]
    for name, place, named in extras:
        columns.insert(place, (name if named else "", EXTRAS[name]))
    rows = [separator.join(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    header = HEADERS[style]([name for name, _ in columns if name], separator)
    path.write_text("\n".join([header, *(x.rstrip(separator) if ragged else x for x in rows)]))
    return path


@settings(max_examples=250, derandomize=True)
@given(
    extras=st.lists(
        st.tuples(st.sampled_from(list(EXTRAS)), st.sampled_from([0, 0, 2, 9, 9]), st.booleans()),
        max_size=3,
        unique_by=lambda extra: extra[0],
    ),
    style=st.sampled_from(list(HEADERS)),
    separator=st.sampled_from([",", ";", "\t", ", "]),
    ragged=st.booleans(),
)
@pytest.mark.slow
def test_any_layout_reads_back_right_or_is_refused(
    eeg, tmp_path_factory, extras, style, separator, ragged
):
    path = write(tmp_path_factory.mktemp("t") / "a.csv", eeg, extras, style, separator, ragged)
    try:
        found = read_recording(path, 200).eeg()
    except UserError:
        # Only a signal without a name leaves room for doubt.
        assert any(name == "ECG" and not named for name, _, named in extras)
    else:
        assert found.names == eeg.names and np.allclose(found.data, eeg.data[:, :N])


def test_an_unnamed_signal_is_asked_about(eeg, tmp_path):
    for place, align in ((0, "right"), (9, "left")):
        path = write(tmp_path / "a.csv", eeg, [("ECG", place, False)])
        with pytest.raises(MissingOption, match="4 names above 5 columns") as asked:
            read_recording(path, 200)
        assert asked.value.option == "align"
        found = read_recording(path, 200, align=align).eeg()
        assert found.names == eeg.names and np.allclose(found.data, eeg.data[:, :N])


def test_a_name_without_a_column_shifts_nothing(eeg, tmp_path):
    path = write(tmp_path / "a.csv", eeg)
    path.write_text("time," + path.read_text())
    found = read_recording(path, 200)
    assert found.names == eeg.names and "Left over: time" in found.notes[0]


def test_a_marker_column_that_no_row_reaches_shifts_no_sensor(eeg, tmp_path):
    noise = np.random.default_rng(0).normal(0, 1, (2, eeg.data.shape[1]))
    table = pd.DataFrame({"Delta_AF7": noise[0], **dict(zip(eeg.names, eeg.data, strict=True))})
    table = table.assign(Gyro_Z=noise[1], Worn=1, Battery=80)
    (tmp_path / "a.csv").write_text(table.to_csv(index=False).replace("\n", ",Elements\n", 1))
    found = read_recording(tmp_path / "a.csv", 200)
    assert found.eeg().names == eeg.names and np.allclose(found.eeg().data, eeg.data)
    assert "Left over: Elements" in found.notes[0]


@pytest.mark.parametrize("ragged", [False, True])
def test_unnamed_markers_become_events(eeg, tmp_path, ragged):
    extras = [("marker", 9, False), ("event", 9, False)]
    found = read_recording(write(tmp_path / "a.csv", eeg, extras, ragged=ragged), 200)
    assert found.annotations == ((0.25, 0, "7"), (0.3, 0, "blink"), (0.75, 0, "7"))


def test_codes_after_some_rows_are_events(eeg, tmp_path):
    lines = write(tmp_path / "a.csv", eeg).read_text().splitlines()
    lines[21] += ",1"
    lines[41] += ",2"
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert read_recording(tmp_path / "a.csv", 200).annotations == ((0.1, 0, "1"), (0.2, 0, "2"))


def test_a_header_that_comes_again_marks_a_join(eeg, tmp_path):
    text = write(tmp_path / "a.csv", eeg, [("time", 0, True)]).read_text()
    (tmp_path / "a.csv").write_text(f"{text}\n{text}")
    assert read_recording(tmp_path / "a.csv").good_spans == [(0, N), (N, 2 * N)]


def test_the_user_overrules_what_a_column_means(eeg, tmp_path):
    path = write(
        tmp_path / "a.csv", eeg, [("time", 0, True), ("ECG", 9, True), ("marker", 9, True)]
    )
    roles = [column.role for column in open_recording(path).glimpses]
    assert roles == ["time", "eeg", "eeg", "eeg", "eeg", "ecg", "stim"]
    changed = open_recording(path, columns="2=eog,O1=ignore,6=eeg,7=marker")
    assert [x.role for x in changed.glimpses] == [
        "time",
        "eog",
        "eeg",
        "ignore",
        "eeg",
        "eeg",
        "marker",
    ]
    assert changed.glimpses[0].cells[:2] == ["0", "0.005"] and len(changed.annotations) == 2
    with pytest.raises(MissingOption, match="no column '9'"):
        open_recording(path, columns="9=eeg")
    with pytest.raises(UserError, match="COLUMN=MEANING"):
        ReadOptions(columns="2=brain")


@pytest.mark.parametrize(("n", "header"), [(150, True), (40, False)])
def test_rows_that_are_segments_are_asked_about(tmp_path, n, header):
    rng = np.random.default_rng(0)
    segments = lfilter([1], [1, -0.9], rng.normal(0, 20, (n, 100))).round()
    table = pd.DataFrame(segments).add_prefix("X").assign(y=np.arange(n) % 3 + 1)
    table.to_csv(tmp_path / "a.csv", header=header, index=header)
    with pytest.raises(MissingOption, match="each row may be a segment") as asked:
        read_recording(tmp_path / "a.csv", 100)
    assert asked.value.option == "layout"
    found = read_recording(tmp_path / "a.csv", 100, layout="segments")
    assert np.array_equal(found.data, segments.reshape(1, -1)) and len(found.good_spans) == n
    assert found.annotations[:2] == ((0, 1, "1"), (1, 1, "2"))


@pytest.mark.parametrize(
    ("label", "size"), [("Time (min)", 60), ("minutes", 60), ("t [h]", 3600), ("time", 60)]
)
def test_time_in_minutes_and_hours(eeg, tmp_path, label, size):
    table = pd.DataFrame({label: np.arange(800) / 200 / size, "Cz": eeg.data[0]})
    table.to_csv(tmp_path / "a.csv", index=False)
    assert read_recording(tmp_path / "a.csv").sfreq == 200


@pytest.mark.parametrize(
    "top", ["Cz (nV)", "Cz [nanovolts]", "Cz\nnV", "# Units: nV\nCz", "% in nanovolts\nCz"]
)
def test_nanovolts_wherever_they_are_stated(eeg, tmp_path, top):
    np.savetxt(tmp_path / "a.txt", eeg.data[0] * 1000, "%.0f", header=top, comments="")
    found = read_recording(tmp_path / "a.txt", 200)
    assert found.names == ["Cz"] and np.allclose(found.data, eeg.data[0])
