"""What a user should know about a cleaning before trusting it."""

from collections.abc import Iterable, Iterator

import numpy as np

from analysis.core.cautions import Caution, Remedy, doubt, note
from analysis.core.text import count, listing
from analysis.measures.muscle import LOWEST_RATE
from analysis.muscle.steps.labels import AUTOMATIC, label_cautions
from analysis.muscle.steps.record import Cleaning

FEW_CHANNELS = 0.25  # a larger share is too many to mark as bad
NOTED_STEADY = 0.4  # times the EEG: short of a doubt, but worth a note
LOW_THRESHOLD, LOW_SMALLEST_S = 2.0, 0.5

ADAPTIVE = Remedy("Use adaptive removal", {"removal": "adaptive"})
FAINT_TOO = Remedy("Remove faint bursts too", {"spare_faint": False})
STEADY_TOO = Remedy("Remove steady muscle", {"steady": "remove"})
LEAVE_STEADY = Remedy("Leave steady muscle", {"steady": "leave"})
RHYTHMS_TOO = Remedy("Remove fast rhythms too", {"spare_rhythms": False})


def cautions_of(c: Cleaning) -> Iterator[Caution]:
    for part in (_muscle_left, _input, _bursts, _filter, _components):
        yield from part(c)


def _muscle_left(c: Cleaning) -> Iterator[Caution]:
    name, check = c.before.name, c.check
    if not check:
        yield note(
            "The muscle that is left was not measured, which needs a sampling rate of "
            f"{LOWEST_RATE:g} Hz, an unbroken second and channels that differ. Look at the cleaned "
            "signal yourself, or use the recording at its original rate.",
            name,
        )
        return
    if check.blind:
        yield doubt(
            "There is almost no signal above 35 Hz, as after a low-pass filter. Muscle is found "
            "and checked at 25–45 Hz, so slower muscle may stay unseen. Clean first and filter "
            "afterwards, or keep the low-pass at 45 Hz or above.",
            name,
        )
        return
    check = check.outside(c.rhythms)  # these have a note of their own
    advice, remedy = _stronger(c)
    strong = check.steady_channels.any()
    shown = check.steady_channels if strong else check.after.steady > NOTED_STEADY
    if steady := tuple(np.array(c.eeg.names)[shown].tolist()):
        off = c.filter and c.settings.steady != "remove" and not c.given
        way = 'set "Steady muscle" to remove' if off else "mark these channels as bad"
        yield (doubt if strong else note)(
            f"Steady muscle stays on {listing(steady)}, at up to {check.after.steady.max():.2f} "
            f"times the size of the EEG. If activity above 13 Hz matters, {way}.",
            name,
            remedy=STEADY_TOO if off else _mark_bad(c, steady),
        )
    if len(times := check.burst_times):
        yield doubt(
            f"Muscle stays in {count(len(times), 'burst')} (at {_times(times)} s), at up to "
            f"{check.after.bursts.max():.1f} times the size of the EEG. {advice}",
            name,
            remedy=remedy,
        )
    elif check.too_much and not strong:
        yield doubt(
            f"Muscle of {check.after.size:.2f} times the size of the EEG stays, from "
            f"{check.before.size:.2f} before cleaning. Do not trust activity above 13 Hz. {advice}",
            name,
            remedy=remedy,
        )


def _stronger(c: Cleaning) -> tuple[str, Remedy | None]:
    """The next thing to try where muscle stays."""
    s = c.settings
    if s.removal != "adaptive":
        return 'The components removed do not hold all of it: set "Removal" to adaptive.', ADAPTIVE
    if c.given:
        remedy = Remedy("Find the bursts automatically", {"use_labels": False})
        return 'Only the labelled spans were cleaned: label more, or turn off "Use labels".', remedy
    if c.bursts.spared.any():
        return 'Turn off "Leave faint bursts".', FAINT_TOO
    if s.threshold > LOW_THRESHOLD or s.smallest_s > LOW_SMALLEST_S:
        lower = {
            "threshold": min(s.threshold, LOW_THRESHOLD),
            "smallest_s": min(s.smallest_s, LOW_SMALLEST_S),
        }
        return 'Lower "Burst threshold" and "Smallest burst".', Remedy("Find weaker bursts", lower)
    return 'Raise "Strength", or mark the worst stretches as bad.', None


def _input(c: Cleaning) -> Iterator[Caution]:
    s, name = c.settings, c.before.name
    if s.add_noise != "none":
        yield note(
            "Simulated noise was added before cleaning, and what is left of it is in the cleaned "
            "data. Any muscle of the recording's own counts as EEG in the true error.",
            remedy=Remedy("Add no noise", {"add_noise": "none"}),
        )
    elif s.use_labels:
        yield from label_cautions(c.before, c.given, c.settings.label_meanings)
    if s.tdsep and not c.eyes:
        yield doubt(
            "Eye activity was not removed, as there is no EOG channel and no frontal electrode to "
            "stand in. Set an EOG channel's type, or give the electrodes' positions.",
            name,
        )
    elif c.eyes and c.eyes.stand_ins:
        names = ", ".join(c.eyes.references)
        yield note(f"There is no EOG channel, so frontal channels stand in: {names}.", name)


def _bursts(c: Cleaning) -> Iterator[Caution]:
    if c.settings.removal == "everywhere":
        return
    name, bursts = c.before.name, c.bursts
    if spared := bursts.frames.spans(bursts.spared, ""):
        yield note(
            f"{count(len(spared), 'faint burst')} (at {_times([s.onset for s in spared])} s) "
            'stayed in, being far weaker than the other muscle. Turn off "Leave faint bursts" to '
            "remove those too.",
            name,
            remedy=FAINT_TOO,
        )
    # Where the check has named these channels already, once is enough.
    named = c.check.steady_channels if c.check and not c.check.blind else np.False_
    if (bursts.steady & ~named).any():
        steady = tuple(np.array(c.eeg.names)[bursts.steady].tolist())
        yield doubt(
            f"Fast activity never pauses on {listing(steady)}. It was taken for muscle with no "
            "quiet stretch to compare it with, so EEG may have gone with it. If these channels "
            "are faulty, mark them as bad.",
            name,
            remedy=_mark_bad(c, steady),
        )
    elif bursts.noisy.mean() > 0.9:
        yield note(
            "There is almost no quiet stretch to compare the muscle with, so it is told from EEG "
            "less well. Include a calm stretch if the recording has one.",
            name,
        )


def _filter(c: Cleaning) -> Iterator[Caution]:
    if c.filter and c.filter.steady:
        yield note(
            "Steady muscle was removed, and gamma goes with it: on the same channels, the two "
            'cannot be told apart. To study activity above 30 Hz, set "Steady muscle" to leave.',
            c.before.name,
            remedy=LEAVE_STEADY,
        )
    if c.rhythms:
        yield note(
            f"A narrow fast rhythm was left in at {_times(x.onset for x in c.rhythms)} s. It may "
            "be the brain's, such as a seizure's onset, or a single motor unit's. Look at it, and "
            'turn off "Spare fast rhythms" if it is muscle.',
            c.before.name,
            remedy=RHYTHMS_TOO,
        )


def _components(c: Cleaning) -> Iterator[Caution]:
    s, name = c.settings, c.before.name
    if missing := s.overruled(name).keys() - c.overruled.keys():
        yield doubt(
            f"There are {len(c.components)} components, so the decision on "
            f"{listing(i + 1 for i in sorted(missing))} was not applied. Decide again under "
            "Components.",
            name,
        )
    if not s.uses_classifier:
        return
    if c.obstacle:
        # With no noisy window there is nothing to remove, and the check above has its say.
        level = doubt if c.windows.noisy.any() else note
        yield level(f"No component was chosen as muscle. {c.obstacle}", name, remedy=ADAPTIVE)
    elif c.labels.source == AUTOMATIC:
        yield note(
            "No labels were used, so the windows are labelled from the bursts found automatically. "
            "The MCC then measures agreement with those labels, not accuracy.",
            name,
        )


def _mark_bad(c: Cleaning, channels: tuple[str, ...]) -> Remedy | None:
    if len(channels) > FEW_CHANNELS * len(c.eeg.names):
        return None
    return Remedy(f"Mark {listing(channels)} as bad", bad_channels={c.before.name: channels})


def _times(seconds: Iterable[float]) -> str:
    return listing(dict.fromkeys(f"{time:.0f}" for time in seconds), 5)
