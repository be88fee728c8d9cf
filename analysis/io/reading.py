"""From a file, or from MNE, to a recording."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.core.arrays import Array
from analysis.core.cautions import Doubt
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import listing, readable, unique
from analysis.io.faults import reading
from analysis.io.formats import bids, catalog
from analysis.io.formats.companions import bids_file, companions
from analysis.io.interpret.pipeline import settle, to_signals
from analysis.io.interpret.source import Source
from analysis.io.labels import with_labels
from analysis.io.options import ReadOptions
from analysis.io.studies.finding import guess_study


def read_recording(path: str | Path, sfreq: float | None = None, **options: Any) -> Recording:
    """Read a file. `sfreq` is for those that state no rate; `options` are those of ReadOptions."""
    return open_recording(path, sfreq, **options).read()


def open_recording(path: str | Path, sfreq: float | None = None, **options: Any) -> Source:
    """As `read_recording`, but the samples stay on disk where the format allows that."""
    chosen = ReadOptions(sfreq=sfreq or 0, **options)
    path = catalog.main_file(_only_recording(Path(path)))
    form = catalog.format_of(path)
    with reading(path, form):
        companions(path)  # before a library opens one that is out of reach
        signals = to_signals(catalog.reader(form)(path, chosen), chosen, path.name)
        if chosen.sfreq and chosen.sfreq != signals.sfreq:
            signals.notes.append(f"The file's own rate, {signals.sfreq:g} Hz, is kept.")
        bids.apply_channels(signals, path)
        name = readable(path.name[: -len(catalog.suffix_of(path)) or None])
        settled = settle(signals, chosen, path.name, name)

    def fetch(start: int, stop: int) -> Array:
        with reading(path, form):
            return settled.fetch(start, stop)

    source = _with_bids(replace(settled, fetch=fetch), path)
    start = round(chosen.start_s * source.sfreq)
    stop = min(round(chosen.stop_s * source.sfreq) or source.n_samples, source.n_samples)
    if stop - start < 2:
        raise UserError(
            f"{path.name} lasts {source.duration:g} s, so nothing is left from "
            f"{chosen.start_s:g} s on. Choose an earlier start."
        )
    return source.part(start, stop)


def _with_bids(source: Source, path: Path) -> Source:
    """Subject and task from the name, and labels from events.tsv."""
    named = bids.entities(path)
    source = replace(source, subject=named.get("sub", ""), condition=named.get("task", ""))
    if not (sidecar := bids_file(path, "events.tsv")):
        return source
    source = replace(source, notes=(*source.notes, f"The labels are from {sidecar.name}."))
    return with_labels(source, sidecar)


def _only_recording(path: Path) -> Path:
    suffix = catalog.suffix_of(path)
    if suffix != ".zip" and not (path.is_dir() and suffix not in catalog.SUFFIXES):
        return path
    files = [row.file for row in guess_study([path])]
    if len(files) != 1:
        raise UserError(
            f"{path.name} holds {len(files)} recordings ({listing(file.name for file in files)}). "
            "Name one of them, or give it to a method as its input."
        )
    return files[0]


def from_mne(raw: Any) -> Recording:
    """A copy of an MNE Raw, or of Epochs end to end."""
    import mne

    from analysis.io.formats.via_mne.raw import of_raw

    if not isinstance(raw, mne.io.BaseRaw | mne.BaseEpochs):
        raise UserError(
            f"A recording must be an MNE Raw or come from read_recording(path); got "
            f"{type(raw).__name__}."
        )
    file = next(filter(None, getattr(raw, "filenames", ())), None)
    name = readable(Path(file).stem) if file else "recording"
    return settle(of_raw(raw, "MNE", typed=True), ReadOptions(), name, name).read()


def as_recordings(given: Any) -> tuple[Recording, ...]:
    """One or several Recordings, Sources or MNE objects, as Recordings with distinct names."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    if not items:
        raise UserError("There is no recording. Give at least one.")
    items = [x.read() if isinstance(x, Source) else x for x in items]
    recordings = [x if isinstance(x, Recording) else from_mne(x) for x in items]
    names = unique(recording.name for recording in recordings)
    return tuple(
        one if one.name == name else replace(one, name=name)
        for one, name in zip(recordings, names, strict=True)
    )


def describe(recording: Recording) -> dict[str, Any]:
    """What `eeglens inspect` prints."""
    names = set(recording.names)

    def spelling(name: str) -> str:
        bare = re.sub(r" \(\d+\)$", "", name)  # a repeat is numbered, but spelled as the first
        return bare if bare in names else name

    channels = [
        {"name": spelling(c.name), "label": c.label, "type": c.type, "std_uv": float(row.std())}
        | {"unit": c.unit, "bad": c.bad, "position": c.position}
        for c, row in zip(recording.channels, recording.data, strict=True)
    ]
    added = [span for span in recording.labels or () if span not in recording.annotations]
    return {
        "format": recording.format,
        "sfreq": recording.sfreq,
        "n_samples": recording.n_samples,
        "channels": channels,
        "annotations": [span._asdict() for span in sorted([*recording.annotations, *added])],
        "bad_spans": [{"onset": a.onset, "duration": a.duration} for a in recording.bad_spans],
        "subject": recording.subject,
        "condition": recording.condition,
        "notes": [readable(note) for note in recording.notes],
        "doubts": [readable(note) for note in recording.notes if isinstance(note, Doubt)],
    }
