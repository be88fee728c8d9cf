"""Which files of a folder EEG Lens wrote. No other is ever replaced, or deleted."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

LEDGER, VERSION = ".eeglens-files.json", 1
SUMMARY = "summary.json"

# Release 0.1.0 kept no ledger. Its files are known by their names, and by how they begin.
_BATCH = r"file,subject,condition,status,message"
_EARLIER = {
    SUMMARY: r"\{",
    "report.html": r"(?s).*EEG Lens report</title>",
    "settings.toml": r"format_version = 1\nmethod = ",
    "analysis_script.py": r'"""Repeats an EEG Lens analysis',
    "*_clean_raw.fif": "",
    "model.eeglens": "PK",
    "inputs/????????/*": "",
    "figures/[0-9][0-9] *": "",
    ".done": "",
    "results.csv": _BATCH,
    "bursts.csv": "recording,onset,duration,channel,level_db",
    "channels.csv": "channel,folds",
    "classifiers.csv": "classifier,tp,fn",
    "clusterings.csv": "clustering,rand_index",
    "comparisons.csv": "measure,map,first,second",
    "components.csv": "recording,(component,autocorrelation|epoch,onset,component)",
    "confusion.csv": "scheme,known class",
    "detections.csv": "recording,start_s,stop_s,alarm_s",
    "elimination.csv": "recording,n_features",
    "events.csv": r"recording,onset,duration,class\n",
    "features.csv": "recording,rank,feature",
    "fit.csv": "recording,channel,windows",
    "found.csv": "recording,ocular,found",
    "maps.csv": "map,",
    "metrics.csv": "recording,subject,condition,map,gev",
    "patients.csv": "patient,tp,fn",
    "rules.csv": "if,then,windows",
    "schemes.csv": "validation,tp,fn",
    "segments.csv": "recording,subject,condition,map,onset_s",
    "selection.csv": "k,silhouette",
    "sequences.csv": "recording,subject,condition,seconds",
    "silhouettes.csv": "map,negative_share",
    "transitions.csv": "recording,subject,condition,from_map",
    "*windows.csv": "recording,onset,duration,label|onset,duration,probability,seizure",
    "*_events.tsv": r"onset\tduration\teventType\tconfidence\tchannels\tdateTime",
}
_SUMMARY_KEYS = {"n_peaks", "removed_variance", "validation", "n_events"}
_COPYING_SECONDS = 60  # a file changed so long after the summary, which came last, was edited


class Entry(NamedTuple):
    name: str  # from the folder, with forward slashes
    size: int
    sha256: str  # "" for a file of release 0.1.0

    def is_present(self, folder: Path) -> bool:
        path = folder / self.name
        return path.is_file() and path.stat().st_size == self.size

    def is_intact(self, folder: Path) -> bool:
        """A file that the user has edited since is theirs."""
        if not self.is_present(folder):
            return False
        with (folder / self.name).open("rb") as file:
            return not self.sha256 or hashlib.file_digest(file, "sha256").hexdigest() == self.sha256


class Ledger(NamedTuple):
    last_run: tuple[Entry, ...] = ()
    earlier: tuple[Entry, ...] = ()
    key: str = ""  # stands for what the last run was made from

    def to_bytes(self) -> bytes:
        return json.dumps({"format_version": VERSION} | self._asdict()).encode()


def read_ledger(folder: Path) -> Ledger:
    with suppress(OSError, ValueError, LookupError, TypeError):
        plain = json.loads((folder / LEDGER).read_bytes())
        last_run, earlier = (
            tuple(entry for entry in map(Entry._make, plain[part]) if _stays_inside(entry.name))
            for part in ("last_run", "earlier")
        )
        return Ledger(last_run, earlier, plain["key"])
    with suppress(OSError, ValueError):
        return Ledger(tuple(_recognised(folder)))
    return Ledger()


def own_files(folder: Path) -> set[Path]:
    """What runs into this very folder left there. A batch has a folder for each recording."""
    ledger = read_ledger(folder)
    return {folder / e.name for e in (*ledger.last_run, *ledger.earlier) if e.is_present(folder)}


def _stays_inside(name: str) -> bool:
    return not (Path(name).anchor or ".." in Path(name).parts)


def _recognised(folder: Path) -> Iterator[Entry]:
    if (last := folder / SUMMARY).exists():
        summary = json.loads(last.read_bytes())
        if not (isinstance(summary, dict) and "warnings" in summary and _SUMMARY_KEYS & {*summary}):
            return
    elif not _begins(last := folder / "results.csv", _BATCH):
        return
    latest = last.stat().st_mtime + _COPYING_SECONDS
    for pattern, beginning in _EARLIER.items():
        for path in filter(Path.is_file, folder.glob(pattern)):
            if path.stat().st_mtime <= latest and _begins(path, beginning):
                yield Entry(path.relative_to(folder).as_posix(), path.stat().st_size, "")


def _begins(path: Path, pattern: str) -> bool:
    with path.open("rb") as file:
        return bool(re.match(pattern.encode(), file.read(1024)))
