"""The user's word on a finding. It is kept in the settings, so links and scripts repeat it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analysis.core.electrodes import standard_name
from analysis.core.recording import Recording
from analysis.quality.settings import QualitySettings
from analysis.quality.steps.finding import MARKED, SWAPPED, Finding
from analysis.quality.steps.heart import Heartbeat
from analysis.quality.steps.hum import Hum
from analysis.quality.steps.stretches import Stretch
from analysis.quality.steps.survey import Survey

HUM, HEARTBEAT = "hum", "heartbeat"


@dataclass(frozen=True, eq=False)
class Plan:
    """The findings that stand, and what is to be done."""

    faults: dict[str, Finding]  # by channel
    kept: tuple[str, ...]  # channels to leave as they are
    swaps: tuple[tuple[str, str], ...]
    stretches: tuple[Stretch, ...]  # to mark
    hum: Hum | None  # to remove
    heartbeat: Heartbeat | None


def plan_repairs(recording: Recording, found: Survey, s: QualitySettings) -> Plan:
    keep = [word.casefold() for word in words_for(recording, s.keep)]
    kept = _channels(recording, words_for(recording, s.keep))
    faults = {name: one for name, one in found.findings.items() if name not in kept}
    for channel in recording.channels:
        if channel.type == "eeg" and channel.bad:
            faults[channel.name] = Finding(MARKED, "It is marked bad, in the file or by you.")
    swaps: list[tuple[str, str]] = []
    for pair in filter(None, (_pair(recording, word) for word in words_for(recording, s.swap))):
        if not any(name in done for done in swaps for name in pair):
            swaps.append(pair)
            for name, other in (pair, pair[::-1]):
                faults.setdefault(name, Finding(SWAPPED, f"You exchanged it with {other}.", other))
    for name in _channels(recording, words_for(recording, s.repair)):
        if name not in kept and (name not in faults or faults[name].fault == SWAPPED):
            faults[name] = Finding(MARKED, "You asked for it to be repaired.")
    times = [time for time in map(_seconds, keep) if time is not None]
    stretches = [x for x in found.stretches if not any(x.start <= t <= x.stop for t in times)]
    return Plan(
        {name: faults[name] for name in recording.names if name in faults},
        tuple(kept),
        tuple(swaps),
        tuple(stretches) if s.mark_stretches else (),
        found.hum if s.remove_hum and HUM not in keep else None,
        found.heartbeat if s.remove_heartbeat and HEARTBEAT not in keep else None,
    )


def entry(recording: Recording, word: str) -> str:
    """For `keep`, `repair` or `swap`. Links part a list by commas, so none may stay in."""
    return f"{recording.name}:{word}".replace(",", ";")


def time_word(stretch: Stretch) -> str:
    return f"{(stretch.start + stretch.stop) / 2:.1f}s"


def words_for(recording: Recording, entries: Iterable[str]) -> list[str]:
    """What the entries say of this recording, or of all."""
    own = entry(recording, "")
    return [x.removeprefix(own).strip() for x in entries if x.startswith(own) or ":" not in x]


def unused(recordings: Sequence[Recording], s: QualitySettings) -> list[str]:
    """Entries that name nothing in these recordings."""

    def means(recording: Recording, setting: str, word: str) -> bool:
        if setting == "swap":
            return _pair(recording, word) is not None
        other = word.casefold() in (HUM, HEARTBEAT) or _seconds(word) is not None
        return bool(_channels(recording, [word])) or (setting == "keep" and other)

    return [
        text
        for setting in ("keep", "repair", "swap")
        for text in getattr(s, setting)
        if not any(means(r, setting, word) for r in recordings for word in words_for(r, [text]))
    ]


def without(
    recordings: Sequence[Recording], index: int, entries: Sequence[str], words: Sequence[str]
) -> tuple[str, ...]:
    """The entries with these words taken back for one recording. The others keep theirs."""
    own, left = recordings[index], []
    for text in entries:
        said = words_for(own, [text])
        if not (said and _same(own, said[0], words)):
            left.append(text)
        elif ":" not in text:
            left += [entry(other, text) for other in recordings if other is not own]
    return tuple(left)


def _same(recording: Recording, word: str, words: Sequence[str]) -> bool:
    names = _pair(recording, word) or _channels(recording, [word]) or [word.casefold()]
    return any(name in words for name in names)


def _channels(recording: Recording, words: Iterable[str]) -> list[str]:
    known = {
        c.name.replace(",", ";").casefold(): c.name for c in recording.channels if c.type == "eeg"
    }
    found = (
        known.get(w.casefold()) or known.get((standard_name(w) or "").casefold()) for w in words
    )
    return list(dict.fromkeys(filter(None, found)))


def _pair(recording: Recording, word: str) -> tuple[str, str] | None:
    """A name may hold a slash itself."""
    for at in (i for i, letter in enumerate(word) if letter == "/"):
        if len(names := _channels(recording, [word[:at].strip(), word[at + 1 :].strip()])) == 2:
            return names[0], names[1]
    return None


def _seconds(word: str) -> float | None:
    try:
        return float(word[:-1]) if word.endswith("s") else None
    except ValueError:
        return None
