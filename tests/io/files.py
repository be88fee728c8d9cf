"""Formats of several files, which the product itself does not write."""

import mne
import numpy as np


def write_brainvision(path, recording, stem=None):
    stem = stem or path.stem
    channels = "".join(f"Ch{i}={name},,1,uV\n" for i, name in enumerate(recording.names, 1))
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={stem}.eeg\nMarkerFile={stem}.vmrk\nDataFormat=BINARY\n"
        f"DataOrientation=MULTIPLEXED\nNumberOfChannels={len(recording.names)}\n"
        f"SamplingInterval={1e6 / recording.sfreq:g}\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        f"[Channel Infos]\n{channels}"
    )
    recording.data.T.astype("<f4").tofile(path.with_name(f"{stem}.eeg"))
    path.with_name(f"{stem}.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        "[Marker Infos]\nMk1=Stimulus,S  1,200,1,0\n"
    )
    return path


def write_split_fif(path):
    """The paths of two parts."""
    data = np.random.default_rng(0).normal(0, 2e-5, (2, 20_000))
    raw = mne.io.RawArray(data, mne.create_info(["Cz", "Pz"], 1000, "eeg"), verbose="error")
    return raw.save(path, split_size=2**20 + 120_000, verbose="error")
