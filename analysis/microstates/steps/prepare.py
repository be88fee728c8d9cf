"""The channels that all recordings share, filtered and average-referenced."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.cleaning import working_copy
from analysis.core.cache import step
from analysis.core.electrodes import placed, same_electrodes
from analysis.core.errors import UserError
from analysis.core.recording import Channel, Recording
from analysis.core.text import count
from analysis.microstates.steps.topography import centred

MIN_CHANNELS = 3  # two average-referenced channels have one possible map


@step
def common_channels(recordings: Sequence[Recording]) -> tuple[Channel, ...]:
    """The electrodes that are good EEG channels of every recording, in the order of the first."""
    for recording in recordings:
        if (usable := len(recording.indices())) < MIN_CHANNELS:
            raise UserError(
                f"A microstate is a pattern over at least {MIN_CHANNELS} EEG channels, and "
                f"{recording.name} has {count(usable, 'usable one')}. Open a recording "
                "with more, or check the channels' types."
            )
    # Positions tell one cap from another, so all are compared with the one that has most.
    model = max(recordings, key=lambda r: placed(r.positions).sum()).channels
    shared = {channel.name: channel for channel in model}
    for recording in recordings:
        same = same_electrodes(recording.channels, model)
        own = {recording.channels[row].name for row in recording.indices() if row in same}
        shared = {name: channel for name, channel in shared.items() if name in own}
    if len(shared) < MIN_CHANNELS:
        raise UserError(
            f"The recordings share {count(len(shared), 'EEG channel')} with the same name and "
            f"place, and microstates need {MIN_CHANNELS}. Give the same electrodes the same "
            "names, or analyse each cap's recordings apart."
        )
    return tuple(shared[name] for name in recordings[0].names if name in shared)


@step
def prepare(
    recording: Recording, channels: tuple[Channel, ...], band: tuple[float, float]
) -> Recording:
    """The signals that every later step reads. A recording with no subject is its own subject."""
    filtered = working_copy(recording, [channel.name for channel in channels], band=band)
    subject = recording.subject or recording.name
    own = zip(filtered.channels, channels, strict=True)
    located = tuple(c._replace(position=c.position or shared.position) for c, shared in own)
    return replace(filtered, data=centred(filtered.data.T).T, channels=located, subject=subject)
