"""The words that files use for electrodes, other signals, units and time, each on its own.

A format finds its header by them. `interpret` judges a file's labels together.
"""

import re

from analysis.core.electrodes import standard_name

_UNIT = re.compile(
    r"(?i)\s*(?:[(\[]\s*(\S{0,3}V|(?:micro|milli|nano)?volts?)\s*[)\]]|[_ /]([µμumn]V))$"
)
_PREFIX = re.compile(r"(?i)^(?:eeg[ ._:-]*|(?:raw|pol|ch(?:an(?:nel)?)?[ _]?\d*|\d+)[ ._:-]+)")
REFERENCE = re.compile(r"(?i)^(?:\w?ref\w*|le|ar|av|avg|ave|average|car|gnd|g2|cms|org)$")
_KINDS = {
    "eog": r"eog|^(?:[lr]oc|[vh]eo[glu]?|[sil]o[12])\b|\beye",
    "ecg": r"e[ck]g",
    "emg": r"emg|^(?:chin|submental)",
    "stim": r"^(?:status|sti\b|stim|trig|marker|event|mk\b)",
    "resp": r"^(?:resp|breath|airflow|thor|abdo|nasal|chest)",
    "misc": r"acc|gyro|^mag|temp|s[ap]o2|pleth?\b|pulse|^hr\b|gsr|^eda|ppg|^erg\d|aux|^bip\d"
    r"|\bdc ?\d|count|index|batter|quality|^hsi|photic|analog|digital|not used|^other|time"
    r"|\bear\b|mastoid|^\$|^(?:delta|theta|alpha|beta|gamma|pow|cq|mot|pm)\b|^(?:label|class)"
    r"|^(?:attention|meditation|poor ?signal|blink ?strength)"
    r"|(?:low|mid|high) ?(?:alpha|beta|gamma)|(?:alpha|beta|gamma) ?(?:low|mid|high)",
}
MICROVOLTS = {"nV": 1e-3, "uV": 1.0, "mV": 1e3, "V": 1e6}
_VOLTAGE_WORDS = {
    "microvolt": "uV",
    "millivolt": "mV",
    "nanovolt": "nV",
    "volt": "V",
    "microv": "uV",
    "uvolt": "uV",
    "muv": "uV",
    "mkv": "uV",
    "мкв": "uV",
}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_TIME_WORDS = (
    r"time|^t\b|^ts\b|^(?:m?s|m?secs?|\w*seconds?|min|minutes)$|zeit|tiempo|temps|tempo\b|clock"
    r"|latency"
)
_UNIT_WORDS = {"ms": r"ms|msecs?|milli\w*", "us": r"[uµμ]s|usecs?|micro\w*", "ns": r"ns|nano\w*"}
_UNIT_WORDS |= {"s": r"s|secs?|seconds?", "min": r"mins?|minutes?", "h": r"h|hrs?|hours?"}
_MARKER_WORDS = r"(?i)marker|event|trig|stim|element|annotation|comment|label|condition|class"


def split_unit(label: str) -> tuple[str, str]:
    """`Fp1 (mV)` is Fp1, in mV."""
    found = _UNIT.search(label)
    unit = found[1] or found[2] if found else ""
    return (label[: found.start()], unit) if found and voltage(unit) else (label, "")


def other_type(label: str) -> str:
    """The type that a label spells out, if it is not EEG."""
    words = re.sub(r"[_.-]", " ", label.lower()).strip()
    words = re.sub(r"^(?:eeg|pol) ", "", words)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), "")


def is_known(label: str) -> bool:
    """Whether a word is recognisably a channel's label."""
    if not re.search(r"[A-Za-z$]", label):  # most cells that are asked about are numbers
        return False
    return bool(leads_of(label) or other_type(label) or re.match(r"(?i)(ch|eeg|exg).*\d", label))


def names_eeg(label: str) -> bool:
    """An electrode, or a numbered input such as `Ch 2`."""
    numbered = re.match(r"(?i)(?:ch|eeg|exg)\D*\d|(?:raw.?)?eeg\b", label)
    return bool(leads_of(label) or (numbered and not other_type(label)))


def names_marker(label: str) -> bool:
    return bool(re.search(_MARKER_WORDS, label))


def stated_type(text: str) -> str:
    """A format's own word for a channel's type. Writers call anything EEG, so that says nothing."""
    words = text.strip().lower()
    if words in ("seeg", "ecog", "dbs"):
        return "eeg"
    return "misc" if words in ("misc", "bio", "other") else other_type(words)


def stated_unit(text: str) -> str:
    """The EEG's unit, from the lines above a table."""
    for said in re.findall(r"(?i)units?(?![a-z])[\s:=,;\"(\[]*(?:in )?([^\s,;\")\]]+)", text):
        if unit := voltage(said):
            return unit
    loose = re.search(r"(?i)(?:micro|nano)volts|\b[uµμ]V\b", text)
    return voltage(loose[0]) or "" if loose else ""


def leads_of(label: str) -> tuple[str, ...]:
    """The electrode, then the one that it is measured against if the label names that."""
    bare = re.sub(r"(?i)[ _]value$", "", split_unit(label.strip())[0])
    first, *rest = re.split(r"\s*[-–_:/]\s*", _PREFIX.sub("", bare).strip())
    rest = [_PREFIX.sub("", part) for part in rest if not REFERENCE.match(part.strip(" ."))]
    leads = tuple(standard_name(part) or "" for part in (first, *rest))
    if len(leads) == 3 and leads[1] and rest[1].isdigit():  # MNE numbers repeats: T8-P8-0
        return leads[:2]
    if len(leads) == 2 and leads[0] and (rest[0].isdigit() or leads[0] == leads[1]):
        return leads[:1]
    if leads[0] and re.fullmatch(r"(?i)[am]1\+?[am]2", "".join(rest)):  # linked ears
        return leads[:1]
    return leads if all(leads) and len(leads) <= 2 else ()


def voltage(unit: str) -> str | None:
    """The key in MICROVOLTS for any spelling of a voltage."""
    text = unit.strip(" ()[]\0").lower().removesuffix("s")
    if re.fullmatch(r"(?:[^\0-\x7f].?.?|\?\??)v(?:olt)?", text):
        return "uV"  # µ in whichever encoding, or lost to one
    return _VOLTAGE_WORDS.get(text) or {key.lower(): key for key in MICROVOLTS}.get(text)


def words_of(name: str) -> str:
    """`Start_Time (s)` and `startTime [s]` are both "start time s"."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def names_time(label: str) -> bool:
    return bool(re.search(_TIME_WORDS, words_of(label)))


def unit_in(label: str) -> str | None:
    words = words_of(label)
    return next((u for u, said in _UNIT_WORDS.items() if re.search(rf"\b({said})\b", words)), None)
