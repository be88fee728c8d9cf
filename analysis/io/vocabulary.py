"""The words that files use for electrodes, other signals, units and time, each on its own.

A format finds its header by them. `interpret` judges a file's labels together.
"""

import re

from analysis.core.electrodes import standard_name

_UNIT = re.compile(r"(?i)\s*(?:[(\[]\s*([µμumn]?V)\s*[)\]]|[_ ]([µμumn]V))$")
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
    r"|\bear\b|mastoid|^\$|^(?:delta|theta|alpha|beta|gamma|pow|cq|mot|pm)\b|^(?:label|class)",
}
MICROVOLTS = {"nV": 1e-3, "uV": 1.0, "mV": 1e3, "V": 1e6}
_VOLTAGE_WORDS = {
    "microvolt": "uV",
    "millivolt": "mV",
    "nanovolt": "nV",
    "volt": "V",
    "microv": "uV",
}
_TIME_WORDS = r"time|^t\b|^ts\b|^(?:m?s|secs?|\w*seconds?)$|zeit|tiempo|temps|tempo\b|clock|latency"
_UNIT_WORDS = {"ms": r"ms|msecs?|milli\w*", "us": r"[uµμ]s|usecs?|micro\w*", "ns": r"ns|nano\w*"}
_UNIT_WORDS["s"] = r"s|secs?|seconds?"


def split_unit(label: str) -> tuple[str, str]:
    """`Fp1 (mV)` is Fp1, in mV."""
    found = _UNIT.search(label)
    return (label[: found.start()], found[1] or found[2]) if found else (label, "")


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


def leads_of(label: str) -> tuple[str, ...]:
    """The electrode, then the one that it is measured against if the label names that."""
    bare = split_unit(label.strip())[0]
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
    if len(text) in (2, 3) and text.endswith("v") and not text[0].isascii():
        return "uV"  # µ, in whichever encoding
    return _VOLTAGE_WORDS.get(text) or {key.lower(): key for key in MICROVOLTS}.get(text)


def words_of(name: str) -> str:
    """`Start_Time (s)` and `startTime [s]` are both "start time s"."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def names_time(label: str) -> bool:
    return bool(re.search(_TIME_WORDS, words_of(label)))


def unit_in(label: str) -> str | None:
    words = words_of(label)
    return next((u for u, said in _UNIT_WORDS.items() if re.search(rf"\b({said})\b", words)), None)
