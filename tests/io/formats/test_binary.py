"""Each binary format that the manual lists, written here from its layout, reads back in µV."""

import json
import struct
from datetime import UTC, datetime

import mne
import numpy as np
import pytest

from analysis import UserError, read_recording


def counts(eeg, step=0.1, kind="<i2"):
    return np.round(eeg.data.T / step).astype(kind)


def bci2000(folder, eeg):
    head = (
        "BCI2000V= 1.1 HeaderLen= 0600 SourceCh= 4 StatevectorLen= 1 DataFormat= int16\r\n"
        "[ State Vector Definition ]\r\nStimulusCode 8 0 0 0\r\n[ Parameter Definition ]\r\n"
        "Source int SamplingRate= 200Hz // rate\r\n"
        "Source floatlist SourceChGain= 4 0.1 0.1muV 0.0001mV 0.1 // gains\r\n"
        f"Source list ChannelNames= 4 {' '.join(eeg.names)} // names\r\n"
    )
    codes = (np.arange(eeg.n_samples) == 200).astype("u1")[:, None] * 3
    body = np.hstack([np.ascontiguousarray(counts(eeg)).view("u1"), codes])
    (path := folder / "a.dat").write_bytes(head.ljust(600).encode() + body.tobytes())
    return path, "StimulusCode 3"


def persyst(folder, eeg):
    (folder / "a.dat").write_bytes(counts(eeg).tobytes())
    names = "".join(f"{name}-Ref={i}\n" for i, name in enumerate(eeg.names, 1))
    (path := folder / "a.lay").write_text(
        "[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate=200\nHeaderLength=0\n"
        f"Calibration=0.1\nWaveformCount=4\nDataType=0\n[ChannelMap]\n{names}"
        "[Comments]\n1.0,0.0,0,65543,spike, left\n"
    )
    return path, "spike, left"


def nicolet(folder, eeg):
    (path := folder / "a.data").write_bytes(counts(eeg).tobytes())
    (folder / "a.head").write_text(
        "start_ts=2020-01-02 03:04:05.000\nnum_samples=800\nsample_freq=200\n"
        f"conversion_factor=0.1\nnum_channels=4\nelec_names=[{','.join(eeg.names)}]\n"
    )
    return path, None


def nedf(folder, eeg):
    montage = "".join(f"<Channel{i}>{x}</Channel{i}>" for i, x in enumerate(eeg.names, 1))
    head = (
        "<nedf><NEDFversion>1.4</NEDFversion><NumberOfChannelsOfAccelerometer>3"
        "</NumberOfChannelsOfAccelerometer><EEGSettings><NumberOfRecordsOfEEG>800"
        "</NumberOfRecordsOfEEG><EEGSamplingRate>200</EEGSamplingRate>"
        f"<EEGMontage>{montage}</EEGMontage></EEGSettings></nedf>"
    )
    body = b""
    for i, row in enumerate(counts(eeg, 4e5 / (2**23 - 1), int).tolist()):
        body += bytes(6 * (i % 5 == 0)) + b"".join(x.to_bytes(3, "big", signed=True) for x in row)
        body += struct.pack(">i", 7 * (i == 200))
    (path := folder / "a.nedf").write_bytes(head.encode().ljust(10_240, b"\0") + body)
    return path, "7"


def egi(folder, eeg):
    head = struct.pack(">i6hi5hih", 4, 2020, 1, 2, 3, 4, 5, 0, 200, 4, 1, 0, 0, 800, 1) + b"stim"
    body = np.column_stack([eeg.data.T, np.arange(800) == 200]).astype(">f4")
    (path := folder / "a.raw").write_bytes(head + body.tobytes())
    return path, "stim"


def mff(folder, eeg):
    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    writer, signals = Writer(str(path := folder / "a.mff")), BinWriter(200)
    signals.add_block(np.resize(eeg.data, (33, 800)).astype(np.float32))
    writer.addbin(signals)
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 2, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.write()
    return path, None


def blackrock(folder, eeg):
    head = struct.pack(
        "<8sBBI16s256sII8HI",
        b"NEURALCD",
        2,
        3,
        314 + 66 * 4,
        b"",
        b"",
        150,
        30_000,
        2020,
        1,
        4,
        2,
        3,
        4,
        5,
        0,
        4,
    )
    for i, name in enumerate(eeg.names, 1):
        scale = (-32760, 32760, -3276, 3276)
        head += struct.pack(
            "<2sH16sBB4h16sIIHIIH",
            b"CC",
            i,
            name.encode(),
            1,
            i,
            *scale,
            b"uV",
            300,
            1,
            1,
            90_000,
            1,
            1,
        )
    (path := folder / "a.ns2").write_bytes(
        head + struct.pack("<BII", 1, 0, 800) + counts(eeg).tobytes()
    )
    return path, None


def curry(folder, eeg):
    def block(name, lines):
        listed = "\n".join(lines)
        return f"\n{name} START\n{name} END\n{name} START_LIST\n{listed}\n{name} END_LIST\n"

    (path := folder / "a.cdt").write_bytes(eeg.data.T.astype("<f4").tobytes())
    (folder / "a.cdt.dpa").write_text(
        "DATA_PARAMETERS START\nNumSamples = 800\nNumChannels = 4\nNumTrials = 1\n"
        "SampleTimeUsec = 5000\nFileVersion = 804\nDataByteOrder = INTEL\nAmplifierInfo = x\n"
        "SampleFreqHz = 200\nDataFormat = 6\nDataSampOrder = SAMP\nStartYear = 2020\n"
        "StartMonth = 1\nStartDay = 2\nStartHour = 3\nStartMin = 4\nStartSec = 5\n"
        "StartMillisec = 0\nDATA_PARAMETERS END\n"
        "DEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = 4\nDEVICE_PARAMETERS END\n"
        + block("LABELS", eeg.names)
        + block("SENSORS", [" ".join(map(str, 1000 * xyz)) for xyz in eeg.positions])
        + block("IMPEDANCE_VALUES", ["5 5 5 5"])
    )
    return path, None


@pytest.mark.parametrize("write", [bci2000, persyst, nicolet, nedf, egi, mff, blackrock, curry])
def test_the_samples_the_rate_the_names_and_an_event_come_back(eeg, tmp_path, eeglens, write):
    path, event = write(tmp_path, eeg)
    found = read_recording(path)
    assert found.sfreq == 200 and np.allclose(found.eeg().data[:4], eeg.data, atol=0.06)
    assert write in (egi, mff) or found.eeg().names == eeg.names
    assert not event or (1, event) in [(x.onset, x.description) for x in found.annotations]
    assert json.loads(eeglens("inspect", path, "--json").out)["sfreq"] == 200


def test_eximia(eeg, tmp_path):
    rows = np.vstack([np.zeros((4, 800)), np.resize(eeg.data, (60, 800))])
    (path := tmp_path / "a.nxe").write_bytes(
        np.round(rows.T * 65535 / 5000).astype("<i2").tobytes()
    )
    found = read_recording(path).eeg()
    assert found.sfreq == 1450 and np.allclose(found.data[:4], eeg.data, atol=0.06)


@pytest.mark.parametrize("write", [bci2000, nicolet, nedf])
def test_a_file_that_is_cut_short_opens_with_a_doubt(eeg, tmp_path, write):
    path = write(tmp_path, eeg)[0]
    path.write_bytes(path.read_bytes()[:-1003])
    found = read_recording(path)
    assert 600 < found.n_samples < 800 and "truncated" in " ".join(found.notes)


def test_an_average_and_an_unread_variant_are_not_called_damaged(eeg, tmp_path):
    mne.EvokedArray(eeg.data * 1e-6, mne.create_info(eeg.names, 200, "eeg")).save(
        tmp_path / "a-ave.fif"
    )
    variant = persyst(tmp_path, eeg)[0]
    variant.write_text(variant.read_text().replace("Interleaved", "XLTEK"))
    for path, word in ((tmp_path / "a-ave.fif", "average"), (variant, "XLTEK")):
        with pytest.raises(UserError, match=word) as refused:
            read_recording(path)
        assert "damaged" not in str(refused.value)
