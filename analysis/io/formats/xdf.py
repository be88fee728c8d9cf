"""XDF, as LabRecorder saves it: one stream of EEG, with the marker streams as annotations."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from analysis.core.errors import UserError
from analysis.core.text import listing
from analysis.io.formats.contents import Signals, Stamped, from_array, truncated
from analysis.io.limits import MIN_SFREQ
from analysis.io.options import MissingOption, ReadOptions, control
from analysis.io.vocabulary import stated_type


def read_xdf(path: Path, options: ReadOptions) -> Stamped:
    import pyxdf

    # Left to remove the jitter, pyxdf would spread a short dropout over the whole recording.
    loaded = pyxdf.load_xdf(path, dejitter_timestamps=False)[0]
    streams = [stream for stream in loaded if len(stream["time_stamps"])]
    stream = _choose(streams, options.variable, path.name)
    data, times = np.asarray(stream["time_series"]).T, stream["time_stamps"]
    described = _first(_first(stream["info"], "desc"), "channels")
    channels = described.get("channel", []) if isinstance(described, dict) else []
    channels = channels if len(channels) == len(data) else [{}] * len(data)
    signals = Signals(
        "XDF",
        [_first(c, "label") or f"Ch{i + 1}" for i, c in enumerate(channels)],
        _rate(stream),
        data.shape[1],
        from_array(data),
        [_first(c, "unit") for c in channels],
        [stated_type(_first(c, "type")) for c in channels],
        all_eeg=True,
    )
    if "footer" not in stream and _ends_within_a_chunk(path):
        signals.notes.append(truncated("it ends in mid-stream"))
    if sum(not _is_markers(other) for other in streams) > 1:
        signals.notes.append(
            f"Of several streams, {_name(stream)} was read. Overrule with {control('variable')}."
        )
    markers = [marker for other in filter(_is_markers, streams) for marker in _markers(other)]
    return Stamped(signals, times, markers)


def _markers(stream: dict[str, Any]) -> Iterator[tuple[float, str]]:
    """Every sample of an irregular stream. Of a regular one, each change to other than 0."""
    regular, before = _rate(stream) > 0, ""
    for time, values in zip(stream["time_stamps"], stream["time_series"], strict=True):
        words = [x if isinstance(x, str) else f"{float(str(x)):.15g}" for x in values]
        text = ", ".join(filter(None, words))
        if not regular or (text != before and text.strip("0, ")):
            yield float(time), text
        before = text


def _ends_within_a_chunk(path: Path) -> bool:
    """Each chunk starts with its length."""
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":  # compressed, and gzip notices for itself
            return False
        while width := file.read(1):
            file.seek(int.from_bytes(file.read(width[0]), "little") % 2**48, 1)
        return file.tell() > path.stat().st_size


def _first(node: Any, key: str) -> Any:
    """pyxdf gives every XML element as a list."""
    return ((node.get(key) or [""])[0] or "") if isinstance(node, dict) else ""


def _name(stream: dict[str, Any]) -> str:
    return _first(stream["info"], "name")


def _rate(stream: dict[str, Any]) -> float:
    return float(_first(stream["info"], "nominal_srate") or 0)


def _is_markers(stream: dict[str, Any]) -> bool:
    """Words; or numbers, by the stream's type or by coming seldom and at no fixed rate."""
    kind, times = _first(stream["info"], "type").lower(), stream["time_stamps"]
    if _first(stream["info"], "channel_format") == "string":
        return True
    seldom = not _rate(stream) and len(times) - 1 <= MIN_SFREQ * np.ptp(times)
    return bool(re.search("marker|event|trig|stim", kind)) or (
        seldom and kind not in ("eeg", "exg")
    )


def _choose(streams: list[dict[str, Any]], wanted: str, file: str) -> dict[str, Any]:
    sampled = [stream for stream in streams if not _is_markers(stream)]
    if not sampled:
        raise UserError(f"{file} holds no stream of samples. Record it again with the EEG stream.")
    if wanted == "auto":
        fitting = [s for s in sampled if _first(s["info"], "type").lower() in ("eeg", "exg")]
        fitting = fitting or sampled
    else:
        fitting = [stream for stream in sampled if _name(stream) == wanted]
    if len(fitting) != 1:
        raise MissingOption(
            f"{file} has the streams {listing(map(_name, sampled))}. Name the one that holds the "
            f"EEG, with {control('variable')}.",
            "variable",
        )
    return fitting[0]
