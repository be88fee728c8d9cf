"""Text as people save it gives the result of the clean file."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from analysis import UserError, read_recording
from analysis.io import MissingOption
from analysis.preprocess import band_pass


def frame(eeg, time=True):
    table = pd.DataFrame(eeg.data.T, columns=eeg.names)
    if time:
        table.insert(0, "time", np.arange(eeg.n_samples) / eeg.sfreq)
    return table


def read(tmp_path, text, **options):
    (tmp_path / "eeg.csv").write_text(text if isinstance(text, str) else text.to_csv(index=False))
    return read_recording(tmp_path / "eeg.csv", **options)


@settings(max_examples=150)
@given(
    separator=st.sampled_from([",", ";", "\t", " ", "|", ", ", "   "]),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Ruhe, Augen geöffnet", "# exported 2024-01-05", "% a\n% b"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    flags=st.tuples(*[st.booleans()] * 5),
)
@pytest.mark.slow
def test_any_dialect_reads_as_the_clean_file(
    eeg, tmp_path_factory, separator, comma, encoding, newline, title, case, flags
):
    header, time, in_rows, gaps, trailing = flags
    table = frame(eeg, time)
    cells = [[f"{value:.3f}" for value in row] for row in table.to_numpy()]
    if comma:
        quote = '"' * ("," in separator)
        cells = [[quote + cell.replace(".", ",") + quote for cell in row] for row in cells]
    cells = [[case(name) for name in table.columns]] * header + cells
    lines = [
        separator.join(row) + separator * trailing
        for row in (zip(*cells, strict=True) if in_rows else cells)
    ]
    if gaps:
        lines[2:2] = ["", separator * 3]
    path = tmp_path_factory.mktemp("text") / "eeg.txt"
    path.write_bytes(newline.join([*title.splitlines(), *lines, ""]).encode(encoding))
    found = read_recording(path, None if time else 200)
    assert found.sfreq == 200 and np.allclose(found.data, eeg.data)
    assert len(found.indices()) == 4 and (found.names == eeg.names or not header)


@given(st.binary(max_size=300) | st.text('01.,;-e\n\t" #Fp', max_size=300).map(str.encode))
@settings(max_examples=200)
def test_any_bytes_are_read_or_refused_by_name(tmp_path_factory, content):
    path = tmp_path_factory.mktemp("junk") / "junk.csv"
    path.write_bytes(content)
    try:
        assert np.isfinite(read_recording(path, 100, unit="uV").data).all()
    except UserError as error:
        assert "junk.csv" in str(error)


def test_an_unknown_rate_or_unit_is_asked_for(eeg, tmp_path):
    with pytest.raises(MissingOption, match="--sfreq") as asked:
        read(tmp_path, frame(eeg, time=False))
    assert asked.value.option == "sfreq"
    with pytest.raises(MissingOption, match="--unit"):
        read(tmp_path, frame(eeg, time=False) * 1000, sfreq=200)
    assert np.allclose(
        read(tmp_path, frame(eeg, False) * 1000, sfreq=200, unit="nV").data, eeg.data
    )


@pytest.mark.parametrize("factor", [1e-3, 1e-6])
def test_units_are_judged_without_offset_and_drift(eeg, tmp_path, factor):
    drift = 30_000 + 500 * np.arange(eeg.n_samples)[:, None] / 200
    found = read(tmp_path, (frame(eeg, time=False) + drift) * factor, sfreq=200)
    assert np.allclose(found.data, eeg.data + drift.T)


def test_a_unit_in_the_header_is_used(eeg, tmp_path):
    table = frame(eeg, time=False).add_suffix(" (mV)") / 1000
    table.insert(0, "Time (ms)", np.arange(eeg.n_samples))
    found = read(tmp_path, table)
    assert found.sfreq == 1000 and found.names == eeg.names and np.allclose(found.data, eeg.data)


def test_a_sample_count_gives_no_rate(eeg, tmp_path):
    with pytest.raises(MissingOption, match="sampling rate"):
        read(tmp_path, frame(eeg).assign(time=np.arange(eeg.n_samples)))


def test_rounded_stamps_give_the_rate_of_the_whole_span(eeg, tmp_path):
    stamps = (1.6e9 + np.arange(eeg.n_samples) / 256).round(3)
    found = read(tmp_path, frame(eeg).assign(time=stamps))
    assert found.sfreq == 256 and not found.breaks


def test_a_jump_in_the_stamps_is_a_gap(eeg, tmp_path):
    found = read(tmp_path, frame(eeg).drop(index=range(200, 300)))
    assert found.sfreq == 200 and found.good_spans == [(0, 200), (200, 700)]


def test_numbers_as_names_are_no_sample(eeg, tmp_path):
    found = read(tmp_path, frame(eeg, False).set_axis([1, 2, 3, 4], axis=1), sfreq=200)
    assert found.names == ["1", "2", "3", "4"] and np.allclose(found.eeg().data, eeg.data)


def test_one_empty_cell_is_bridged_and_a_long_run_is_bad(eeg, tmp_path):
    table = frame(eeg)
    table.loc[50, "O1"] = table.loc[400:499, "Fp1"] = np.nan
    found = read(tmp_path, table)
    assert found.data[2, 50] == pytest.approx(eeg.data[2, [49, 51]].mean())
    assert found.good_spans == [(0, 400), (500, 800)]
    assert any("Bridged" in note for note in found.notes)
    assert np.isfinite(band_pass(found, 1, 40).data).all()


def test_a_first_row_of_zeros_does_not_ring(eeg, tmp_path):
    table = frame(eeg, time=False) + 30_000
    table.loc[0] = 0
    assert np.abs(band_pass(read(tmp_path, table, sfreq=200), 1, 40).data).max() < 150


@pytest.mark.parametrize(("row", "name", "word"), [(98, "O1", "oops"), (0, "Fp1", "#DIV/0!")])
def test_a_word_among_the_numbers_names_its_line(eeg, tmp_path, row, name, word):
    table = frame(eeg, time=False).astype(object)
    table.loc[row, name] = word
    with pytest.raises(UserError, match=f"'{word}' on line {row + 2}"):
        read(tmp_path, table)


def test_a_row_with_too_many_values_names_its_line(eeg, tmp_path):
    lines = frame(eeg).to_csv(index=False).splitlines()
    lines[9] += ",5"
    with pytest.raises(UserError, match="Line 10 "):
        read(tmp_path, "\n".join(lines))


def test_a_comma_that_could_be_either_is_asked_about(tmp_path):
    text = "\n".join(f"{n % 37},{n % 9 + 1}" for n in range(0, 2000, 7))
    with pytest.raises(MissingOption, match="one value or two"):
        read(tmp_path, text, sfreq=100)
    assert read(tmp_path, text, sfreq=100, decimal="comma").data[0, 1] == 7.8
    assert len(read(tmp_path, text, sfreq=100, decimal="point").channels) == 2


def test_other_columns_stay_out_of_the_eeg(eeg, tmp_path):
    rng = np.random.default_rng(0)
    others = {name: rng.normal(size=800) for name in ("ECG", "VEOG", "Acc X", "Temp")}
    words = np.repeat(["rest", "task"], 400)
    found = read(tmp_path, frame(eeg).assign(**others, n=np.arange(800) % 256, state=words))
    assert [c.type for c in found.channels[4:]] == ["ecg", "eog", "misc", "misc", "misc"]
    assert found.annotations == ((0, 2, "rest"), (2, 2, "task"))


def test_a_sheet_and_plain_arrays_read_alike(eeg, tmp_path):
    frame(eeg).to_excel(tmp_path / "eeg.xlsx", index=False)
    np.savez(tmp_path / "eeg.npz", data=eeg.data.T, sfreq=200, ch_names=eeg.names)
    names = np.array(eeg.names, dtype=object)
    savemat(tmp_path / "eeg.mat", {"s": {"x": eeg.data, "Fs": 200, "labels": names}})
    for name in ("eeg.xlsx", "eeg.npz", "eeg.mat"):
        found = read_recording(tmp_path / name)
        assert (found.sfreq, found.names) == (200, eeg.names) and np.allclose(found.data, eeg.data)


def test_two_arrays_of_one_size_are_asked_about(eeg, tmp_path):
    savemat(tmp_path / "two.mat", {"pure": eeg.data, "mixed": 2 * eeg.data})
    with pytest.raises(MissingOption, match=r"pure \(4 × 800\)"):
        read_recording(tmp_path / "two.mat", 200)
    assert np.allclose(read_recording(tmp_path / "two.mat", 200, variable="pure").data, eeg.data)
