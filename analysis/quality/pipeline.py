"""Find what is wrong with a raw recording, and repair it."""

from dataclasses import replace

from analysis.core.cache import step
from analysis.core.cautions import gather, inherited
from analysis.core.progress import track
from analysis.core.recording import Recording
from analysis.io import as_recordings
from analysis.quality.cautions import cautions_of, unused_overrules
from analysis.quality.result import QualityResult
from analysis.quality.settings import QualitySettings
from analysis.quality.steps.amounts import count_blinks, muscle_size
from analysis.quality.steps.bridges import find_bridges
from analysis.quality.steps.flat import find_flat, find_reference, flat_windows
from analysis.quality.steps.glitches import find_glitches, glitch_states
from analysis.quality.steps.heart import find_heartbeat
from analysis.quality.steps.hum import find_hum
from analysis.quality.steps.noise import find_noisy
from analysis.quality.steps.overrules import plan_repairs
from analysis.quality.steps.prepare import prepare
from analysis.quality.steps.record import Check
from analysis.quality.steps.repair import repair
from analysis.quality.steps.rhythm import seizure_windows, windows_to_judge
from analysis.quality.steps.stretches import find_stretches, wild_windows
from analysis.quality.steps.survey import Survey
from analysis.quality.steps.swaps import find_swaps
from analysis.quality.truth import with_faults, without_planted


def run(recordings: object, settings: QualitySettings | None = None) -> QualityResult:
    """Check and repair a recording, an `mne.io.Raw` or a list of them, each on its own.

    The output has the input's channels, rate and reference, and is not filtered.
    """
    return _run(as_recordings(recordings), settings or QualitySettings())


@step
def _run(recordings: tuple[Recording, ...], s: QualitySettings) -> QualityResult:
    checks = [
        check(with_faults(recording, s, index), s)
        for index, recording in enumerate(track(recordings, "Checking the recordings"))
    ]
    own = (cautions_of(one, s) for one in checks)
    return QualityResult(
        settings=s,
        cautions=gather(inherited(recordings), *own, unused_overrules(recordings, s)),
        originals=tuple(one.before for one in checks),
        cleaned=tuple(one.after for one in checks),
        checks=tuple(checks),
    )


def check(before: Recording, s: QualitySettings) -> Check:
    found = survey(before, s.limits())
    plan = plan_repairs(before, found, s)
    done = repair(before, found, plan, s.interpolate)
    done = replace(done, after=without_planted(done.after))
    return Check(before, found, plan, done, count_blinks(done.after), muscle_size(done.after))


@step
def survey(recording: Recording, s: QualitySettings) -> Survey:
    """Each kind of fault is sought among the channels that had none of the kinds before it."""
    hum = find_hum(recording)
    w = prepare(recording, s.filter, hum.mains if hum else 0)

    # Dead channels, apart from the reference itself.
    flat = flat_windows(w, s.flat_threshold)
    if (reference := find_reference(w, flat)) is not None:
        flat[reference] = False
    found = find_flat(w, flat)

    # The seconds that say something of single channels.
    alive, seizure = w.apart_from(found), seizure_windows(recording, w)
    wild = wild_windows(w, alive, s.stretch_threshold)
    usable = windows_to_judge(~wild & ~flat[alive].any(axis=0), seizure)

    # Channels that are too like another, too unlike all others, or like the wrong ones.
    found |= find_bridges(w, alive, s.bridge_threshold)
    bridged = alive & ~w.apart_from(found)  # they are still sources, and must lose the heartbeat
    noise = find_noisy(w, w.apart_from(found), usable, s.noisy_threshold)
    found |= noise.found
    often, popped, swung = find_glitches(w, w.apart_from(found), usable, s.pop_threshold)
    found |= often
    sound = w.apart_from(found)
    found |= find_swaps(w, sound, usable, s.swap_threshold)

    # What is wrong with many channels at once.
    glitches = glitch_states(flat, popped, swung & ~seizure)
    stretches = find_stretches(w, sound, wild, glitches > 0, seizure)
    heartbeat = find_heartbeat(recording, w, sound | bridged, usable)
    return Survey(
        names=w.names,
        findings={w.names[i]: one for i, one in found.items()},
        reference="" if reference is None else w.names[reference],
        bipolar=w.bipolar,
        noise=noise.score,
        unexplained=noise.unexplained,
        starts=w.starts / w.sfreq,
        window_s=w.length / w.sfreq,
        glitches=glitches,
        stretches=tuple(stretches),
        hum=hum,
        heartbeat=heartbeat,
    )
