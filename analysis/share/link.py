"""Settings and a study as the query of a URL.

Every value is spelled out, so that a link outlives a change of default.
"""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any, TypeVar

from analysis.core.errors import UserError
from analysis.core.settings import Settings
from analysis.share.recipe import Plain

S = TypeVar("S", bound=Settings)

VERSION = 1
MAX_UNPACKED = 2**22


def settings_query(settings: Settings) -> dict[str, str]:
    return {name: _text(value) for name, value in settings}


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return json.dumps(value) if any("," in item for item in value) else ",".join(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def settings_from_query(start: S, query: Mapping[str, str]) -> tuple[S, list[str]]:
    """`start` with the query's values, and a notice for each that had to be left out."""
    values: dict[str, Any] = dict(query)
    for name, spec in start.specs().items():
        if spec.kind is tuple and query.get(name, "").startswith('["'):
            try:
                values[name] = json.loads(query[name])
            except ValueError:
                continue
    try:
        return start.replace(**values), []
    except UserError:
        pass
    # Twice over, as one value may be allowed only once another has been set.
    faults: dict[str, UserError] = {}
    for name in [*values, *values]:
        try:
            start = start.replace(**{name: values[name]})
            faults.pop(name, None)
        except UserError as error:
            faults[name] = error
    return start, [f"A value in the link was left out. {error}" for error in faults.values()]


def pack(plain: Plain) -> str:
    text = json.dumps({"format_version": VERSION, **plain}, separators=(",", ":"))
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def unpack(packed: str) -> Plain:
    try:
        stream = zlib.decompressobj()
        text = stream.decompress(base64.urlsafe_b64decode(packed + "=="), MAX_UNPACKED)
        plain = json.loads(text)
        newer = plain.pop("format_version") > VERSION
    except (ValueError, zlib.error, LookupError, TypeError, AttributeError) as error:
        raise UserError(
            "The link's data is damaged, or was cut short. Ask for the whole link."
        ) from error
    if newer:
        raise UserError(
            "The link comes from a newer EEG Lens. Update this one to restore its data."
        )
    return plain
