"""Exports of headsets and teaching labs, written as their software writes them."""

import numpy as np
import pytest
from scipy.io import savemat

from analysis import read_recording
from analysis.core.cautions import Doubt
from analysis.io import MissingOption, guess_study

N = 800
ROW, TIME, ZERO = np.arange(N), np.arange(N) / 200, np.zeros(N)
NOISE = np.random.default_rng(0).normal(size=(16, N))


def rows(*columns, separator=",", end=""):
    return [separator.join(f"{x:.15g}" for x in row) + end for row in zip(*columns, strict=True)]


def read(path, *lines, **options):
    path.write_text("\n".join(lines) + "\n")
    return read_recording(path, **options)


def pulse(at, code):
    return np.where(at == ROW, code, 0)


def labchart(eeg, unit="µV", size=1, interval="0.005 s", timed=True):
    top = [f"Interval=\t{interval}", "ExcelDateTime=\t4.38e+004\t1/1/2020 12:00:00.000000"]
    top += ["TimeFormat=\tStartOfBlock", "DateFormat=\t", "ChannelTitle=\tO1\tO2\tPulse"]
    top += [f"Range=\t200.0 {unit}\t200.0 {unit}\t10.000 V", "UnitName=\t*\t*\tmmHg"]
    top += ["TopValue=\t1\t1\t56.4", "BottomValue=\t0\t0\t-0.09"]
    body = rows(*[TIME] * timed, *eeg.data[:2] / size, NOISE[0], separator="\t")
    body[0] += "\t#* start "
    body[200] += '\t#* eyes closed, "again" #2 moved '
    return top + body


@pytest.mark.parametrize("timed", [True, False])
def test_labchart_text_with_comments_and_blocks(eeg, tmp_path, timed):
    blocks = labchart(eeg, timed=timed) + labchart(eeg, "mV", 1000, "5 ms", timed)
    found = read(tmp_path / "a.txt", *blocks)
    assert (found.sfreq, found.names) == (200, ["O1", "O2", "Pulse"])
    assert np.allclose(found.eeg().data, np.tile(eeg.data[:2], 2))
    assert found.good_spans == [(0, N), (N, 2 * N)] and found.channels[2].unit == "mmHg"
    texts = [(0, 0, "start"), (1, 0, 'eyes closed, "again"'), (1, 0, "moved")]
    assert list(found.annotations) == texts + [(t + 4, 0, text) for t, _, text in texts]


def test_labchart_blocks_at_two_rates_are_asked_about(eeg, tmp_path):
    blocks = labchart(eeg, timed=False) + labchart(eeg, interval="0.001 s", timed=False)
    with pytest.raises(MissingOption, match="2 blocks, which differ"):
        read(tmp_path / "a.txt", *blocks)
    assert read_recording(tmp_path / "a.txt", variable="2").sfreq == 1000


def test_labchart_mat_with_comments_blocks_and_a_slower_channel(eeg, tmp_path):
    parts = [eeg.data[0, :400] / 1e6, NOISE[0, :100], eeg.data[0, 400:] / 1e6, NOISE[0, :100]]
    content = {"data": np.concatenate(parts), "titles": ["EEG  ", "Pulse"], "unittext": ["V"]}
    content |= {"datastart": [[1, 501], [401, 901]], "dataend": [[400, 900], [500, 1000]]}
    content |= {"samplerate": [[200, 200], [50, 50]], "unittextmap": [[1, 1], [1, 1]]}
    content |= {"tickrate": [400, 400], "com": [[-1, 2, 200, 1, 1]], "comtext": ["blink"]}
    savemat(tmp_path / "a.mat", content)
    found = read_recording(tmp_path / "a.mat")
    assert found.sfreq == 200 and np.allclose(found.eeg().data, eeg.data[:1])
    assert found.annotations == ((2.5, 0, "blink"),) and found.good_spans == [(0, 400), (400, 800)]


@pytest.mark.parametrize(
    ("separator", "clock", "counts", "n"),
    [
        ("\t", "min", "800", 2),
        (",", "milliSec", "800 samples", 2),
        ("\t", "", "800", 2),
        ("\t", "", "800", 1),
        ("\t", "sec", "", 1),
    ],
)
def test_biopac_text(eeg, tmp_path, separator, clock, counts, n):
    top = ["01 rest.acq", "5 msec/sample", f"{n} channels"]
    top += ["EEG (.5 - 35 Hz)", "mV", "alpha", "microV"][: 2 * n]
    top.append(separator.join([clock] * bool(clock) + ["CH1", "CH40"][:n] + [""]))
    top.append(separator.join([""] * bool(clock) + [counts] * n + [""]))
    times = [TIME * {"min": 1 / 60, "milliSec": 1000, "sec": 1}[clock]] if clock else []
    body = rows(*times, *[eeg.data[0] / 1000, eeg.data[1]][:n], separator=separator, end=separator)
    found = read(tmp_path / "a.txt", *top, *body)
    assert found.sfreq == 200 and np.allclose(found.eeg().data, eeg.data[:1])
    assert not found.breaks and not any(isinstance(note, Doubt) for note in found.notes)


def test_biopac_mat(eeg, tmp_path):
    content = {"data": eeg.data[:2].T / [1, 1000], "isi": 5, "isi_units": "ms", "start_sample": 0}
    savemat(tmp_path / "a.mat", content | {"labels": ["O1", "O2"], "units": ["microV", "mV"]})
    found = read_recording(tmp_path / "a.mat")
    assert (found.sfreq, found.names) == (200, ["O1", "O2"]) and np.allclose(
        found.data, eeg.data[:2]
    )


def test_older_emotiv(eeg, tmp_path):
    labels = f"COUNTER {' '.join(eeg.names)} GYROX MARKER TIME_STAMP_s TIME_STAMP_ms CQ_O1"
    top = (
        f"title:a, recorded:01.01.20 12.00.00, sampling:200, labels:{labels}, chan:10, units:emotiv"
    )
    others = NOISE[0], pulse(400, 3), TIME // 1, ROW * 5 % 1000, ZERO + 4
    found = read(
        tmp_path / "a.csv", top, *rows(ROW % 128, *eeg.data + 4200, *others, separator=", ")
    )
    assert (found.sfreq, found.eeg().names) == (200, eeg.names) and not found.breaks
    assert np.allclose(found.eeg().data, eeg.data + 4200) and found.annotations == ((2, 0, "3"),)


def test_emokit(eeg, tmp_path):
    names = [f"{x} {what}" for x in ("F3", "O1", "X") for what in ("Value", "Quality")][:-1]
    columns = 1.6e9 + TIME, eeg.data[0], NOISE[0], eeg.data[1], NOISE[1], NOISE[2]
    found = read(tmp_path / "a.csv", ",".join(["Timestamp", *names]), *rows(*columns)).eeg()
    assert found.names == ["F3", "O1"] and np.isfinite(found.positions).all()


def test_dsi(eeg, tmp_path):
    top = ["# Sample_Frequency_(Hz) =,200,,,", "# Sensor_Data_Units =,uV,,,"]
    top.append("# Channel_Number =,ch_1,ch_2,ch_3,ch_4,Trigger,Time_Offset,Comments")
    top.append("Time,P3,CM,T3,X1:LEOG,Trigger,Time_Offset,Comments")
    found = read(tmp_path / "a.csv", *top, *rows(TIME, *eeg.data, pulse(200, 1), ROW * 6, end=","))
    assert found.eeg().names == ["P3", "T7"] and found.channels[3].type == "eog"
    assert found.annotations == ((1, 0, "1"),) and not any("Hz" in note for note in found.notes)


def test_enobio_with_and_without_its_info(eeg, tmp_path):
    nanovolts = np.tile(eeg.data, (2, 1)) * 1000
    body = rows(*nanovolts, *NOISE[:3], pulse(400, 3), 1.6e12 + 5 * ROW, separator="\t")
    bare = read(tmp_path / "a.easy", *body)
    assert np.allclose(bare.eeg().data, nanovolts / 1000) and "a.info is missing" in bare.notes[0]
    names = [*eeg.names, "C3", "C4", "Cz", "Pz"]
    info = ["Number of EEG channels: 8", "EEG sampling rate: 200 Samples/second", "EEG units: nV"]
    info += [f"\tChannel {i}: {name}" for i, name in enumerate(names, 1)]
    info += ["Accelerometer sampling rate: 100 Samples/second", "Accelerometer units: mm/s^2"]
    (tmp_path / "a.info").write_text("\n".join(info))
    found = read_recording(tmp_path / "a.info")
    assert found.eeg().names == names and np.array_equal(found.data, bare.data)
    assert found.sfreq == 200 and found.annotations == ((2, 0, "3"),)
    assert [row.file.name for row in guess_study(tmp_path.glob("a.*"), uploaded=True)] == ["a.easy"]


def test_openvibe_events_take_their_own_dates(eeg, tmp_path):
    top = "Time:200Hz,Epoch,Channel 1,Channel 2,Event Id,Event Date,Event Duration"
    body = rows(TIME, ROW // 32, *eeg.data[:2], end=",,,")
    body[192] = body[192][:-2] + "768:769,1.0:1.05,0.0:2.0"
    body[400] = body[400][:-2] + "770,2.0,0.0"
    found = read(tmp_path / "a.csv", top, *body)
    assert found.annotations == ((1, 0, "768"), (1.05, 2, "769"), (2, 0, "770"))
    assert np.allclose(found.data, eeg.data[:2])


def test_neurosky(eeg, tmp_path):
    top = "timestampMs,poorSignal,eegRawValue,eegRawValueVolts,attention,meditation,alphaLow"
    slow = np.repeat(NOISE[:3, :4], 200, axis=1)
    body = rows(1.6e12 + 5 * ROW, ZERO, eeg.data[0], eeg.data[0] * 2e-7, *slow)
    found = read(tmp_path / "a.csv", top, *body)
    assert np.allclose(found.eeg().data, eeg.data[:1]) and "counts" in found.notes[0]


@pytest.mark.parametrize(
    ("width", "first", "n"),
    [
        (7, 1, 4),
        (8, 1, 4),
        (11, 1, 8),
        (12, 1, 8),
        (15, 1, 4),
        (19, 1, 16),
        (21, 7, 10),
        (24, 1, 8),
    ],
)
@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_brainflows_boards(tmp_path, width, first, n, suffix):
    data = np.random.default_rng(0).normal(0, 20, (width, N)).round(3)
    data[0], data[-2], data[-1] = ROW % 256, 1.6e9 + TIME, pulse(200, 2)
    np.save(tmp_path / "a.npy", data)
    np.savetxt(tmp_path / "a.csv", data.T, "%.6f", "\t")
    found = read_recording(tmp_path / f"a{suffix}")
    assert np.allclose(found.eeg().data, data[first : first + n]) and found.sfreq == 200
    assert found.annotations == ((1, 0, "2"),)


@pytest.mark.parametrize("writer", ["library", "recorder", "bare"])
def test_unicorn(tmp_path, writer):
    motion = [f"{kind} {axis}" for kind in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
    top = {
        "library": [
            *("collect.....= UnicornPy_2020", "samplerate..= 250.000", "channels....= 16"),
            ", ".join(["FZ, C3, CZ, C4, PZ, O1, OZ, O2", *motion, "Battery, Sample"]),
        ],
        "recorder": [
            ",".join([f"EEG {i}" for i in range(1, 9)] + motion)
            + ",Battery Level,Counter,Validation Indicator"
        ],
        "bare": [],
    }[writer]
    counter = ROW + 1 + 10 * (ROW >= 500)
    found = read(tmp_path / "a.csv", *top, *rows(*NOISE[:14] * 20, ZERO + 80, counter, ZERO + 1))
    assert found.sfreq == 250 and np.allclose(found.eeg().data, NOISE[:8] * 20)
    assert found.good_spans == [(0, 500), (500, N)]


def test_arff(eeg, tmp_path):
    top = [
        "% a remark",
        "@relation 'eye state'",
        "@attribute O1 numeric",
        "@ATTRIBUTE 'EEG O2' REAL",
    ]
    body = [x + (",open" if i < 200 else ",shut") for i, x in enumerate(rows(*eeg.data[:2]))]
    found = read(
        tmp_path / "a.arff", *top, "@attribute eyes {open,shut}", "@data", *body, sfreq=200
    )
    assert found.names == ["O1", "O2"] and found.annotations == ((0, 1, "open"), (1, 3, "shut"))


@pytest.mark.parametrize("top", [[], ["%OpenBCI Raw EEG Data", "%Sample Rate = 200.0 Hz"]])
def test_a_railed_input_is_bad_and_keeps_its_number(eeg, tmp_path, top):
    flipping = np.where(ROW // 300 % 2, 187500, -187500)
    data = np.array([eeg.data[0] + 9000, ZERO + 187500, flipping, eeg.data[1] + 9000])
    data[:, 0] = 0
    found = read(
        tmp_path / "a.txt", *top, *rows(ROW % 256, *data, *[ZERO] * 3 * bool(top)), sfreq=200
    )
    eeg_channels = [(c.name, c.bad) for c in found.channels if c.type == "eeg"]
    assert eeg_channels == [("Ch1", False), ("Ch2", True), ("Ch3", True), ("Ch4", False)]
