"""A few public recordings from PhysioNet, fetched only on request and then kept."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.core.errors import UserError
from analysis.core.progress import report
from analysis.io.studies.rows import StudyRow
from analysis.io.studies.uploads import cache_folder

PHYSIONET = "https://physionet.org/files"
CHECKSUMS = "SHA256SUMS.txt"  # published with each data set
TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class PublicSet:
    key: str
    title: str
    suits: str
    megabytes: float  # roughly
    credit: str
    folder: str  # on the server
    files: tuple[tuple[str, str, str], ...]  # path, subject, condition
    labels: str = ""


PUBLIC_SETS = (
    PublicSet(
        "eyes",
        "Eyes open and closed",
        "for microstates and eye artifacts",
        21,
        "8 subjects, 64 channels. EEG Motor Movement/Imagery 1.0.0: Schalk et al. 2004, on "
        "PhysioNet. ODC-By.",
        "eegmmidb/1.0.0",
        tuple(
            (f"S{n:03}/S{n:03}R0{run}.edf", f"S{n:03}", condition)
            for n in range(1, 9)
            for run, condition in ((1, "open"), (2, "closed"))
        ),
    ),
    PublicSet(
        "arithmetic",
        "Rest and mental arithmetic",
        "for microstates and muscle artifacts",
        31,
        "6 subjects, 19 channels. EEG During Mental Arithmetic Tasks 1.0.0: Zyma et al. 2019, on "
        "PhysioNet. ODC-By.",
        "eegmat/1.0.0",
        tuple(
            (f"Subject{n:02}_{part}.edf", f"{n:02}", condition)
            for n in range(6)
            for part, condition in ((1, "rest"), (2, "arithmetic"))
        ),
    ),
    PublicSet(
        "chbmit",
        "A patient with epilepsy",
        "for seizures",
        127,
        "Three hours of chb01, with a seizure in each. CHB-MIT Scalp EEG 1.0.0: Shoeb 2009, on "
        "PhysioNet. ODC-By.",
        "chbmit/1.0.0",
        tuple((f"chb01/chb01_{hour:02}.edf", "chb01", "") for hour in (3, 4, 15)),
        "chb01/chb01-summary.txt",
    ),
)


def fetch(chosen: PublicSet, server: str = PHYSIONET) -> list[StudyRow]:
    """Download what the cache lacks, and check every file against the published SHA-256."""
    folder, url = cache_folder() / chosen.folder, f"{server}/{chosen.folder}"
    listed = _download(url, CHECKSUMS, None, folder, "Fetching the checksums")
    pairs = (line.split(maxsplit=1) for line in listed.read_text(errors="replace").splitlines())
    checksums = {pair[1].lstrip("*"): pair[0] for pair in pairs if len(pair) == 2}
    names = [name for name, *_ in chosen.files] + [chosen.labels] * bool(chosen.labels)
    if not checksums.keys() >= set(names):
        listed.unlink()
        raise UserError(
            "The server's list of checksums is not as expected. If this network needs a login, "
            "log in and try again."
        )
    for number, name in enumerate(names, start=1):
        _download(url, name, checksums[name], folder, f"Downloading {number} of {len(names)}")
    labels = folder / chosen.labels if chosen.labels else None
    return [
        StudyRow(folder / name, who, condition, labels) for name, who, condition in chosen.files
    ]


class _Bar:
    """What pooch expects of a progress bar."""

    def __init__(self, label: str) -> None:
        self.label, self.total, self.done = label, 0, 0

    def update(self, size: int) -> None:
        self.done += size
        report(self.label, min(self.done / self.total, 1) if self.total else 0)

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        pass


def _download(url: str, name: str, sha256: str | None, folder: Path, label: str) -> Path:
    import pooch

    pooch.get_logger().setLevel("WARNING")
    bar: Any = _Bar(label)
    downloader = pooch.HTTPDownloader(progressbar=bar, chunk_size=2**16, timeout=TIMEOUT_SECONDS)
    target = folder / name
    try:
        pooch.retrieve(f"{url}/{name}", sha256, target.name, target.parent, downloader=downloader)
    except OSError as error:  # as are all the errors of requests
        raise UserError(
            f"{target.name} could not be downloaded ({type(error).__name__}). This computer may be "
            "offline. Try again later: the files that arrived are kept."
        ) from error
    except ValueError as error:
        raise UserError(
            f"{target.name} does not match its published checksum, so it was not kept. Try again."
        ) from error
    return target
