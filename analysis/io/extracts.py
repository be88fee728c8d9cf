"""What an analysis took from a label or positions file, to be shared in place of that file.

The original may name the patient in its header, or list other patients.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from analysis.core.errors import UserError
from analysis.io.faults import reading

SUFFIX, VERSION = ".extract.json", 1


def is_extract(path: Path) -> bool:
    return path.name.endswith(SUFFIX)


def original_name(path: str | Path) -> str:
    return Path(path).name.removesuffix(SUFFIX)


def extract_bytes(origin: Mapping[str, object], content: Mapping[str, object]) -> bytes:
    """`origin` says which file this stands for."""
    return json.dumps({"format_version": VERSION, "origin": origin, **content}).encode()


def read_extract(path: Path) -> dict[str, Any]:
    with reading(path, "an extract of labels or positions"):
        content = json.loads(path.read_bytes())
        if content["format_version"] > VERSION:
            raise UserError(f"{path.name} was saved by a newer EEG Lens. Update EEG Lens.")
        return content | {"origin": {k: content["origin"][k] for k in ("name", "size", "sha256")}}
