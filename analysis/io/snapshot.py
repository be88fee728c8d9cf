"""A recording exactly as it was read, without the file it came from.

Projects carry these, as the original's header may name the patient.
"""

from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any

from analysis.core.archive import archive_bytes, open_archive
from analysis.core.cautions import Doubt
from analysis.core.header import Channel, Header
from analysis.core.recording import Annotation, Recording

SUFFIX = ".snapshot"
_KIND, _VERSION = "recording", 2  # 1 had no header, and no doubts among its notes


def snapshot_bytes(recording: Recording, origin: dict[str, Any], *, identify: bool) -> bytes:
    """`origin` says which file this stands for."""
    patient = dict(recording.patient) if identify else {}
    header = recording.header if identify else recording.header.anonymous()
    content: dict[str, object] = {
        "origin": origin,
        "channels": [channel._asdict() for channel in recording.channels],
        "header": asdict(header) | {"channels": [c._asdict() for c in header.channels]},
        "patient": {k: v.isoformat() if k == "birthday" else v for k, v in patient.items() if v},
        "doubts": [text for text in recording.notes if isinstance(text, Doubt)],
    }
    for name in ("sfreq", "name", "subject", "condition", "format", "notes", "origins"):
        content[name] = getattr(recording, name)
    content["file_end"] = recording.file_end
    for name in ("annotations", "breaks", "labels"):
        spans = getattr(recording, name)
        content[name] = spans and [(float(a), float(b), str(text)) for a, b, text in spans]
    return archive_bytes(_KIND, _VERSION, content, {"data": recording.data})


def snapshot_origin(path: Path) -> dict[str, Any]:
    with open_archive(path, _KIND, _VERSION) as archive:
        return dict(archive.content["origin"])


def read_snapshot(path: Path) -> Recording:
    with open_archive(path, _KIND, _VERSION) as archive:
        content = dict(archive.content)
        del content["origin"]
        if archive.version == 1:
            content["header"] = {"channels": []}
            content["doubts"] = [text for text in content["notes"] if "is truncated" in text]
        header, doubts = content["header"], content.pop("doubts")
        content["header"] = Header(**header | {"channels": _channels(header["channels"])})
        content["channels"] = _channels(content["channels"])
        for name in ("annotations", "breaks", "labels"):
            if content[name] is not None:
                content[name] = tuple(map(Annotation._make, content[name]))
        if birthday := content["patient"].get("birthday"):
            content["patient"]["birthday"] = date.fromisoformat(birthday[:10])
        content["notes"] = tuple(Doubt(x) if x in doubts else x for x in content["notes"])
        content["origins"] = tuple(map(tuple, content["origins"]))
        return Recording(archive.array("data"), **content)


def _channels(plain: list[dict[str, Any]]) -> tuple[Channel, ...]:
    return tuple(
        Channel(**c)._replace(position=c["position"] and tuple(c["position"])) for c in plain
    )
