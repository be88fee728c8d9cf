"""What a file says beside its samples, kept so that an export can take the file's place in MNE."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from analysis.core.text import unique

if TYPE_CHECKING:
    import mne

# Of MNE's Info. Other entries may name a person, a site or a date.
_KEPT = ("chs", "bads", "dig", "projs", "comps", "line_freq", "custom_ref_applied")
_KEPT_FRAMES = ("dev_head_t", "ctf_head_t", "dev_ctf_t")


class Channel(NamedTuple):
    name: str  # in standard spelling, unique within the recording
    label: str = ""  # as in the file
    type: str = "eeg"
    bad: bool = False
    position: tuple[float, float, float] | None = None  # metres: right, nose, up
    unit: str = "µV"  # anything else is not a voltage, and is never rescaled

    @property
    def is_voltage(self) -> bool:
        return self.unit == "µV" and self.type != "stim"


@dataclass(frozen=True)
class Header:
    channels: tuple[Channel, ...] = ()  # as read: what differs from these overrules the file
    info: str = "{}"  # part of MNE's Info, as JSON
    remarks: str = "[]"  # the annotations that name channels or have extras, as JSON
    first_time: float = 0.0  # of the file's first sample: MNE's first_samp, in seconds
    high_pass: float = 0.0
    low_pass: float = 0.0  # 0 where there is none
    rereferenced: bool = False  # since it was read
    date: str = ""  # in ISO 8601. It and the description go with the patient's details.
    description: str = ""

    @classmethod
    def of_info(cls, info: mne.Info, types: Sequence[str]) -> Header:
        plain = info.to_json_dict()
        return cls(
            tuple(Channel(x, x, kind) for x, kind in zip(info.ch_names, types, strict=True)),
            json.dumps({key: plain[key] for key in (*_KEPT, *_KEPT_FRAMES) if key in plain}),
            high_pass=float(info["highpass"] or 0),
            low_pass=float(info["lowpass"] or 0),
            date=info["meas_date"].isoformat() if info["meas_date"] else "",
            description=info["description"] or "",
        )

    def anonymous(self) -> Header:
        return replace(self, date="", description="")

    def filtered(self, low: float, high: float) -> Header:
        """Zero is no edge."""
        low_pass = min(filter(None, (self.low_pass, high)), default=0.0)
        return replace(self, high_pass=max(self.high_pass, low), low_pass=low_pass)

    def names_of(self, channels: Sequence[Channel]) -> list[str]:
        """The file's labels, apart from repeats and channels that were renamed."""
        pairs = zip(channels, self._as_read(channels), strict=True)
        names = [c.label if old and old.name == c.name else c.name for c, old in pairs]
        return names if len(set(names)) == len(names) else unique(names)

    def to_info(self, channels: Sequence[Channel], sfreq: float) -> mne.Info:
        """The file's Info, for these channels at this rate."""
        import mne
        from mne.io.constants import FIFF

        names, as_read = self.names_of(channels), self._as_read(channels)
        plain = mne.create_info(names, sfreq, [c.type for c in channels]).to_json_dict()
        kept = json.loads(self.info)
        in_file = {entry["ch_name"]: entry for entry in kept.pop("chs", ())}
        for entry, channel, old in zip(plain["chs"], channels, as_read, strict=True):
            entry["unit"] = FIFF.FIFF_UNIT_NONE
            if old and (original := in_file.get(old.label)):
                keys = ("loc", "coord_frame") if old.type != channel.type else original
                entry |= {key: original[key] for key in keys if key != "ch_name"}
            if channel.is_voltage:
                entry["unit"] = FIFF.FIFF_UNIT_V
            if channel.type == "stim":  # FIF divides by these, and a code must stay whole
                entry["cal"] = entry["range"] = 1.0

        new_name = {c.label: name for c, name in zip(channels, names, strict=True)}
        bad = [name for c, name in zip(channels, names, strict=True) if c.bad]
        first = [new_name[x] for x in kept.get("bads", ()) if new_name.get(x) in bad]
        kept["bads"] = list(dict.fromkeys(first + bad))
        projectors = kept.setdefault("projs", [])
        for matrix in (projector["data"] for projector in projectors):
            matrix["col_names"] = [new_name.get(x, x) for x in matrix["col_names"]]
        if list(in_file) != names:
            kept["comps"] = []  # MEG compensation needs all of its channels
        if self.rereferenced:
            kept["custom_ref_applied"] = FIFF.FIFFV_MNE_CUSTOM_REF_ON
            kept["projs"] = [p for p in projectors if not p["desc"].startswith("Average EEG")]
        band = {"highpass": self.high_pass, "lowpass": min(self.low_pass or sfreq, sfreq / 2)}
        info = mne.Info.from_json_dict(plain | kept | band)

        pairs = zip(channels, as_read, strict=True)
        moved = any(old and old.position != channel.position for channel, old in pairs)
        eeg = [i for i, kind in enumerate(info.get_channel_types()) if kind == "eeg"]
        at = {names[i]: channels[i].position for i in eeg if channels[i].position}
        if at and (moved or not info["dig"]):
            montage = mne.channels.make_dig_montage(at, coord_frame="head")
            info.set_montage(montage, on_missing="ignore", verbose="error")
        info["description"] = self.description or None
        return info.set_meas_date(datetime.fromisoformat(self.date) if self.date else None)

    def with_remarks(self, annotations: mne.Annotations, first_time: float) -> Header:
        remarks = [
            [onset - first_time, duration, str(text), list(names), dict(extras)]
            for onset, duration, text, names, extras in zip(
                annotations.onset,
                annotations.duration,
                annotations.description,
                annotations.ch_names,
                annotations.extras,
                strict=True,
            )
            if names or extras
        ]
        return replace(self, first_time=float(first_time), remarks=json.dumps(remarks, default=str))

    def to_annotations(
        self, spans: Sequence[tuple[float, float, str]], channels: Sequence[Channel], start: float
    ) -> mne.Annotations:
        """The spans with their channels and extras. Their times count from `start` in the file."""
        import mne

        new_name = dict(zip((c.label for c in channels), self.names_of(channels), strict=True))
        remarks: dict[tuple[float, str], list[tuple[list[str], dict[str, object]]]] = {}
        for onset, duration, text, labels, extras in json.loads(self.remarks):
            if onset + duration >= start:
                key = round(max(onset - start, 0), 4), text
                remarks.setdefault(key, []).append((labels, extras))
        found = [(remarks.get((round(t, 4), text)) or [([], {})]).pop(0) for t, _, text in spans]
        return mne.Annotations(
            *zip(*spans, strict=True),
            ch_names=[[new_name[x] for x in labels if x in new_name] for labels, _ in found],
            extras=[extras for _, extras in found],
        )

    def _as_read(self, channels: Sequence[Channel]) -> list[Channel | None]:
        counts = Counter(channel.label for channel in self.channels)
        by_label = {c.label: c for c in self.channels if c.label and counts[c.label] == 1}
        return [by_label.get(channel.label) for channel in channels]
