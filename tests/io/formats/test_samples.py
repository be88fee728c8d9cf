"""Real files as devices and tools save them."""

import json

import edfio
import mne
import numpy as np
import pytest

from analysis import UserError, read_recording
from analysis.io import guess_study, open_recording, read_labels, read_study_table, with_positions
from analysis.seizure.steps.labels import find_seizures
from analysis.workflow.study import File


@pytest.mark.parametrize(
    "name",
    ["edf_clinical_pol/chtypes_edf.edf", "bdf_biosemi_unknown_length/test.bdf"],
)
def test_edf_samples_are_those_that_mne_reads(data, name):
    ours = read_recording(data / "formats" / name)
    theirs = mne.io.read_raw(data / "formats" / name, verbose="error").get_data() * 1e6
    assert np.allclose(ours.data[ours.indices()], theirs[ours.indices()], atol=1e-6)


@pytest.mark.parametrize("folder", ["muse_mind_monitor_1hz", "muse_mind_monitor_excel"])
def test_a_row_a_second_is_refused_with_no_question_first(data, folder):
    with pytest.raises(UserError, match="too slow for EEG"):
        read_recording(next((data / "formats" / folder).glob("*.csv")))


def test_mixed_rates_keep_the_eegs_own(data):
    path = data / "formats/edf_mixed_rates_psg/short_psg.edf"
    ours, theirs = read_recording(path), edfio.read_edf(path)
    assert [c.type for c in ours.channels] == ["eeg", "eeg", "eog", "resp", "emg", "misc", "stim"]
    assert np.allclose(ours.data[0], theirs.signals[0].data)
    assert np.allclose(ours.data[5, ::100], theirs.signals[5].data)
    assert not any(channel.position for channel in ours.channels)


def test_gaps_are_marked_and_no_window_crosses_one(data):
    paused = read_recording(data / "formats/edf_plusd_gaps/edfPlusD.edf", eeg="ramp,noise")
    assert [span.onset for span in paused.breaks] == [1, 2, 8, 9, 10]
    assert [there for _, there in paused.origins] == [0, 2, 4, 12, 15, 19]
    assert (paused.windows(400, 200) / 200).tolist() == [2, 3, 4, 5, 6]
    assert any("5 gaps" in note for note in paused.notes)


def test_epochs_are_joined_with_marks(data):
    epoched = read_recording(data / "formats/eeglab_set_epoched/eeglab_data_epochs_ica.set")
    assert epoched.good_spans == [(384 * i, 384 * (i + 1)) for i in range(80)]


def test_sockets_get_no_position_until_a_montage_is_chosen(data):
    path = data / "formats/bdf_biosemi_unknown_length/test.bdf"
    assert np.isnan(read_recording(path).positions).all()
    assert np.isfinite(read_recording(path, montage="biosemi16").eeg().positions).all()
    with pytest.raises(UserError, match="exactly as many"):
        read_recording(path, montage="spherical_1020")


def test_formats_are_told_apart_by_content(data, tmp_path):
    for folder, form in [
        ("cnt_neuroscan_16bit", "Neuroscan CNT"),
        ("cnt_ant_neuro", "ANT Neuro CNT"),
    ]:
        assert read_recording(next((data / "formats" / folder).glob("*.cnt"))).format == form
    assert read_recording(data / "formats/brainvision_recorder/test.eeg").format == "BrainVision"
    assert read_recording(data / "formats/nihon_kohden/MB0400FU.EEG").format == "Nihon Kohden"
    (tmp_path / "wrong.csv").symlink_to(data / "formats/edf_utf8_one_channel/test_utf8.edf")
    assert read_recording(tmp_path / "wrong.csv").names == ["Fp1"]


def test_a_32_bit_neuroscan_file_is_recognised(data, tmp_path):
    path = data / "formats/cnt_neuroscan_16bit/scan41_short.cnt"
    narrow, content = read_recording(path), path.read_bytes()
    start, size = 900 + 75 * 128, 2 * narrow.data.size
    samples = np.frombuffer(content, "<i2", narrow.data.size, start).astype("<i4")
    header = bytearray(content[:start])
    header[886:890] = (start + 2 * size).to_bytes(4, "little")
    (tmp_path / "wide.cnt").write_bytes(header + samples.tobytes() + b"\2" + bytes(8))
    wide = read_recording(tmp_path / "wide.cnt")
    assert np.allclose(wide.data, narrow.data) and "32 bits" in wide.notes[0]


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("brainvision_recorder/test.vhdr", "test.eeg"),
        ("eeglab_set_fdt/eeglab_data.set", "eeglab_data.fdt"),
    ],
)
def test_a_header_alone_names_its_missing_data_file(data, tmp_path, name, missing):
    header = data / "formats" / name
    (tmp_path / header.name).write_bytes(header.read_bytes())
    with pytest.raises(UserError, match=f"{missing} is missing"):
        read_recording(tmp_path / header.name)


def test_every_sample_cut_short_is_refused_or_says_so(data, tmp_path):
    for sample in json.loads((data / "formats/expected.json").read_bytes()):
        path = data / "formats" / sample["path"]
        if sample["expect"] != "load" or path.suffix in (".csv", ".txt", ".vhdr", ".xdf"):
            continue
        (folder := tmp_path / path.parent.name).mkdir()
        for other in path.parent.iterdir():
            content = other.read_bytes()
            (folder / other.name).write_bytes(
                content[: len(content) // 3] if other == path else content
            )
        try:
            notes = " ".join(read_recording(folder / path.name).notes)
        except UserError as error:
            assert path.name in str(error) and str(tmp_path) not in str(error)
        else:
            assert "truncated" in notes or "no length" in notes, path.name


def test_a_stretch_from_disk_is_that_of_the_whole(data):
    path = data / "formats/edf_dotted_names/test_edf_overlapping_annotations.edf"
    part = open_recording(path).read(1000, 3001)
    assert np.array_equal(part.data, read_recording(path).data[:, 1000:3001])
    assert np.array_equal(read_recording(path, start_s=10, stop_s=20).data[:, 0], part.data[:, 280])


def test_the_two_openbci_layouts_agree(data):
    old, new = (next((data / "formats" / f"openbci_gui_{v}").iterdir()) for v in ("old", "v6"))
    assert np.array_equal(read_recording(old).eeg().data, read_recording(new).eeg().data)


def test_a_rate_at_the_end_of_the_header(data):
    blinks = read_recording(data / "artifacts/blinks/sample-blinks.txt")
    assert (blinks.sfreq, len(blinks.indices()), blinks.names[7]) == (128, 19, "T7")


def test_a_positions_file_names_the_rows_of_a_plain_array(data):
    folder = data / "artifacts/clinical_muscle"
    clip = with_positions(read_recording(folder / "NewData2.mat", 250), folder / "Electrodes.mat")
    x, y, _ = clip.positions[clip.names.index("F7")]
    assert x < -0.05 and y > 0.04


def test_the_chbmit_summaries_hold_198_seizures(data):
    summaries = [read_labels(p) for p in (data / "seizure/label_files/chbmit_summary").iterdir()]
    assert len(summaries) == 24
    assert sum(len(spans) for one in summaries for spans in one.values()) == 198
    assert next(one for one in summaries if "chb01_03" in one)["chb01_03"] == [
        (2996, 40, "seizure")
    ]


def test_bids_and_szcore_events(data):
    folder = data / "seizure/label_files"
    assert read_labels(folder / "szcore_format_example/sample.tsv")[""][0] == (36.89, 200.32, "sz")
    (spans,) = read_labels(next(folder.glob("bids_ds003029/sub-pt01*"))).values()
    assert (75.95, 0, "onset") in spans and not any(s.description[0] == "+" for s in spans)
    assert len(read_labels(data / "formats/edf_annotations_only/SC4001EC-Hypnogram.edf")[""]) == 154


def test_folders_bring_their_tables_and_labels(data):
    assert guess_study([data / "arithmetic"]) == read_study_table(data / "arithmetic/study.csv")
    assert len(guess_study([data / "seizure/bonn"])) == 500

    rows = guess_study([data / "seizure/chbmit_clips"])
    assert [find_seizures(File.of(row).read())[0] for row in rows] == [(), ((1, 41),)]
