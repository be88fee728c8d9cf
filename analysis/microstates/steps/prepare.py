"""The channels that all recordings share, filtered and average-referenced."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.cleaning import working_copy
from analysis.core.electrodes import same_electrodes
from analysis.core.errors import UserError
from analysis.core.progress import track
from analysis.core.recording import Channel, Recording
from analysis.core.text import count
from analysis.io.sources import Readable, step_in_memory
from analysis.microstates.steps.topography import centred

MIN_CHANNELS = 3  # two average-referenced channels have one possible map


Band = tuple[float, float]


def good_rows(source: Readable) -> list[int]:
    return [i for i, c in enumerate(source.channels) if c.type == "eeg" and not c.bad]


@step_in_memory
def common_channels(recordings: Sequence[Readable]) -> tuple[Channel, ...]:
    """The electrodes that are good EEG channels of every recording, in the order of the first."""
    for recording in recordings:
        if (usable := len(good_rows(recording))) < MIN_CHANNELS:
            raise UserError(
                f"A microstate is a pattern over at least {MIN_CHANNELS} EEG channels, and "
                f"{recording.name} has {count(usable, 'usable one')}. Open a recording "
                "with more, or check the channels' types."
            )
    # Positions tell one cap from another, so all are compared with the one that has most.
    model = max(recordings, key=lambda r: sum(bool(c.position) for c in r.channels)).channels
    shared = {channel.name: channel for channel in model}
    for recording in recordings:
        same = same_electrodes(recording.channels, model)
        own = {recording.channels[row].name for row in good_rows(recording) if row in same}
        shared = {name: channel for name, channel in shared.items() if name in own}
    if len(shared) < MIN_CHANNELS:
        raise UserError(
            f"The recordings share {count(len(shared), 'EEG channel')} with the same name and "
            f"place, and microstates need {MIN_CHANNELS}. Give the same electrodes the same "
            "names, or analyse each cap's recordings apart."
        )
    return tuple(shared[name] for name in recordings[0].names if name in shared)


@step_in_memory
def prepare(source: Readable, channels: tuple[Channel, ...], band: Band) -> Recording:
    """The signals that every later step reads. A recording with no subject is its own subject."""
    recording = source if isinstance(source, Recording) else source.read()
    return filtered(recording, channels, band)


def filtered(recording: Recording, channels: tuple[Channel, ...], band: Band) -> Recording:
    copy = working_copy(recording, [channel.name for channel in channels], band=band)
    own = zip(copy.channels, channels, strict=True)
    located = tuple(c._replace(position=c.position or shared.position) for c, shared in own)
    subject = recording.subject or recording.name
    return replace(copy, data=centred(copy.data.T).T, channels=located, subject=subject)


@dataclass(frozen=True, eq=False)
class Prepared:
    """A study's signals, each prepared when it is asked for, so that they are never all held."""

    sources: tuple[Readable, ...]
    channels: tuple[Channel, ...]
    band: Band

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, index: int) -> Recording:
        return prepare(self.sources[index], self.channels, self.band)

    def each(self, label: str) -> Iterator[Recording]:
        return (self[index] for index in track(range(len(self)), label))
