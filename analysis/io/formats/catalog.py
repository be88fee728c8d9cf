"""Which reader a file needs: by its first bytes where they tell, else by its name."""

import re
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from analysis.core.errors import UserError
from analysis.io.fences import check_reach
from analysis.io.formats.companions import beside, companions, header_beside
from analysis.io.formats.contents import Contents
from analysis.io.options import ReadOptions

# Format → its module and function, imported only when needed.
READERS = {
    "EDF": "edf.read_edf",
    "GDF": "via_mne.raw.read_gdf",
    "BrainVision": "via_mne.brainvision.read_brainvision",
    "EEGLAB": "via_mne.eeglab.read_eeglab",
    "FIF": "via_mne.raw.read_fif",
    "Neuroscan CNT": "via_mne.raw.read_neuroscan",
    "ANT Neuro CNT": "via_mne.raw.read_ant",
    "Nihon Kohden": "via_mne.raw.read_nihon_kohden",
    "EGI": "via_mne.raw.read_egi",
    "Curry": "via_mne.raw.read_curry",
    "eXimia": "via_mne.raw.read_eximia",
    "Blackrock NSx": "via_mne.raw.read_blackrock",
    "MEG": "via_mne.raw.read_meg",
    "BCI2000": "binary.read_bci2000",
    "NEDF": "binary.read_nedf",
    "Nicolet": "binary.read_nicolet",
    "Persyst": "binary.read_persyst",
    "XDF": "xdf.read_xdf",
    "MAT": "matrices.read_mat",
    "NumPy": "matrices.read_numpy",
    "text": "text.samples.read_text",
}
_FIRST_BYTES = {
    "EDF": rb"(?s)(?:0 {7}|\xffBIOSEMI).{160}\d\d.\d\d.\d\d",
    "GDF": rb"GDF \d",
    "BrainVision": rb"(?:\xef\xbb\xbf)?Brain ?Vision [\w -]*Header File",
    "FIF": rb"\0\0\0\x64\0\0\0\x1f",
    "Neuroscan CNT": rb"Version 3\.0",
    "ANT Neuro CNT": rb"(?s)(?:RIFF|RF64).{4,8}CNT ",
    "Nihon Kohden": rb"(?:EEG|QI|DAE)-\d{3,4}\w? ?V?\d",
    "BCI2000": rb"BCI2000V=|HeaderLen=",
    "XDF": rb"XDF:",
    "NumPy": rb"\x93NUMPY",
}
SUFFIXES = {
    **dict.fromkeys((".edf", ".bdf", ".rec"), "EDF"),
    **dict.fromkeys((".vhdr", ".ahdr"), "BrainVision"),
    **dict.fromkeys((".fif", ".fif.gz"), "FIF"),
    **dict.fromkeys((".xdf", ".xdfz", ".xdf.gz"), "XDF"),
    **dict.fromkeys((".npy", ".npz"), "NumPy"),
    **dict.fromkeys((".mff", ".raw"), "EGI"),
    **dict.fromkeys((f".ns{n}" for n in range(1, 7)), "Blackrock NSx"),
    **dict.fromkeys((".ds", ".sqd", ".con"), "MEG"),
    **dict.fromkeys((".easy", ".arff"), "text"),
    **{".cdt": "Curry", ".nxe": "eXimia", ".nedf": "NEDF", ".data": "Nicolet"},
    **dict.fromkeys((".csv", ".tsv", ".txt", ".asc", ".dat", ".xlsx", ".xls", ".csv.gz"), "text"),
    **{".gdf": "GDF", ".set": "EEGLAB", ".mat": "MAT", ".lay": "Persyst"},
    **{".cnt": "Neuroscan CNT", ".eeg": "Nihon Kohden"},
}
# Sound files that are not read: what each is, and the way on.
_UNREAD = {
    ".acq": ("BIOPAC's own format", "Save it as text or as .mat in AcqKnowledge."),
    ".adicht": ("LabChart's own format", "Export it as LabChart text or as MATLAB."),
    ".avg": ("an average of epochs", "Open the raw recording."),
    **dict.fromkeys(
        (".pkl", ".pickle", ".joblib", ".pt"),
        ("a pickle", "Loading one can run code, so that is never done. Save it as FIF or EDF."),
    ),
    **{
        suffix: (f"{maker}'s own format", "Export it as EDF.")
        for suffix, maker in {".e": "Nicolet", ".trc": "Micromed", ".ncs": "Neuralynx"}.items()
    },
    ".mefd": ("in the format MEF3", "Export it as EDF."),
}
# A file that only makes sense through its header → the header's extensions.
_HEADERS = {".vmrk": (".vhdr",), ".eeg": (".vhdr", ".ahdr"), ".fdt": (".set",)}
_HEADERS |= {".dat": (".vhdr", ".lay"), ".21e": (".eeg",), ".pnt": (".eeg",)}
_HEADERS |= {".info": (".easy", ".nedf"), ".head": (".data",), ".amrk": (".ahdr",)}


def suffix_of(path: Path) -> str:
    name = path.name.lower()
    return "".join(Path(name).suffixes[-2:]) if name.endswith(".gz") else Path(name).suffix


def _by_content(path: Path) -> str | None:
    if not check_reach(path, path).is_file():
        return None
    with path.open("rb") as file:
        head = file.read(256)
    if head.startswith(b"MATLAB"):
        return "EEGLAB" if suffix_of(path) == ".set" else "MAT"
    return next((form for form, start in _FIRST_BYTES.items() if re.match(start, head)), None)


def main_file(path: Path) -> Path:
    """The header, where the file itself is a data file or a sidecar."""
    suffix = suffix_of(path)
    if suffix not in _HEADERS or not path.is_file() or _by_content(path):
        return path
    headers = _HEADERS[suffix]
    if suffix == ".dat" and not any(beside(path, path.stem + other) for other in headers):
        return path
    return header_beside(path, *headers)


def parts_of(path: Path) -> list[Path]:
    """Every file that a recording is read from, whichever of them names it."""
    found = [path]
    with suppress(Exception):  # of any kind in a damaged file, whose reader will say more
        header = main_file(path)
        found += [header, *companions(header)]
    return [part for part in dict.fromkeys(found) if part.is_file()]


def format_of(path: Path) -> str:
    if form := _by_content(path):
        return form
    suffix = suffix_of(path)
    if suffix in _UNREAD:
        what, remedy = _UNREAD[suffix]
        raise UserError(f"{path.name} is {what}, which EEG Lens does not open. {remedy}")
    if suffix in (".dat", ".data") and path.is_file():  # which text files are called too
        if beside(path, f"{path.stem}.dap"):
            return "Curry"
        with path.open("rb") as file:
            if b"\0" not in file.read(4096) and not beside(path, f"{path.stem}.head"):
                return "text"
    return SUFFIXES.get(suffix, "text")


def reader(form: str) -> Callable[[Path, ReadOptions], Contents]:
    module, function = READERS[form].rsplit(".", 1)
    return getattr(import_module(f"analysis.io.formats.{module}"), function)
