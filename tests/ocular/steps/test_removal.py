"""What goes, and what is spared."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from analysis import edit, ocular
from analysis.ocular import OcularSettings
from analysis.ocular.steps.removal import remove_events
from analysis.simulate.ocular import simulate_eyes


def as_blinks(result):
    """The vote, with the strongest component called a blink in every epoch."""
    classes = np.zeros_like(result.classes[0])
    classes[:, 0] = ocular.CLASSES.index("blink")
    return replace(result.votes[0], classes=classes)


@pytest.fixture(scope="module")
def field(blinking):
    blink = blinking.truth.artifacts["blink"]
    return blink.max(axis=1, keepdims=True) / blink.max()


def with_course(blinking, field, course):
    """From 20 s, in the blinks' place and with their very map."""
    planted = np.zeros(blinking.data.shape)
    during = np.s_[:, 4000 : 4000 + len(course)]
    planted[during] = field * course
    data = blinking.data.copy()
    data[during] = blinking.truth.clean[during]
    return ocular.run(replace(blinking, data=data + planted, truth=None)), planted


TIME = np.arange(1600) / 200
DELTA = 60 * np.sin(2 * np.pi * 2.5 * TIME) * signal.windows.tukey(len(TIME), 0.2)
SPIKE_WAVES = 150 * np.exp(12 * (np.cos(6 * np.pi * TIME) - 1)) - 70 * np.sin(6 * np.pi * TIME)


@pytest.mark.parametrize("course", [DELTA, SPIKE_WAVES], ids=["delta", "spike waves"])
def test_a_rhythm_stays_even_in_the_blinks_own_component(blinking, field, course):
    result, planted = with_course(blinking, field, course)
    vote = as_blinks(result)

    def removed(vote, spare):
        removal = remove_events(result.components[0], vote, 4, 12, spare)
        gone = result.originals[0].data - removal.cleaned.data
        return np.vdot(gone, planted) / np.vdot(planted, planted), removal

    share, removal = removed(vote, True)
    assert share < 0.2 and removed(vote, False)[0] > 0.7
    assert any(span.onset < 23 and span.end > 25 for span in removal.rhythms)
    assert sum(event.end < 19 for event in removal.events) >= 8
    assert removed(replace(vote, by_user=vote.classes > 0), True)[0] > 0.7


def test_a_flurry_of_blinks_is_no_rhythm(blinking, field):
    flurry = np.tile(np.r_[150 * np.hanning(60), np.zeros(40)], 12)
    result, planted = with_course(blinking, field, flurry)
    left = (result.cleaned[0].data - blinking.truth.clean)[0, 4200:5000]
    assert left.std() < 0.3 * planted[0, 4200:5000].std()


def test_the_eeg_between_blinks_hardly_changes(blinking, cleaning):
    near = blinking.mask(e._replace(onset=e.onset - 0.2, duration=1) for e in blinking.truth.events)
    before, after = (one.data[7:, ~near] for one in (blinking, cleaning.cleaned[0]))
    assert np.linalg.norm(after - before) < 0.02 * np.linalg.norm(before)


def test_what_is_not_in_the_eeg_is_not_subtracted(blinking, cleaning):
    """A slow swing on one electrode at the back leaks into the blinks' component."""
    one = cleaning.components[0]
    weights, working = one.decomposition.unmixing[0, 0], one.decomposition.working
    back = working.recording.directions[:, 1] < 0
    data = blinking.truth.clean.copy()
    row = working.rows[np.argmax(np.abs(weights) * back)]
    data[row, 4000:4200] += 3000 * np.hanning(200)
    swung = replace(blinking, data=data, truth=None)

    def change_elsewhere(legacy):
        changed = replace(working, source=swung, legacy=legacy)
        leaky = replace(
            one, recording=swung, decomposition=replace(one.decomposition, working=changed)
        )
        after = remove_events(leaky, as_blinks(cleaning), 4, 12, False).cleaned.data
        return np.linalg.norm(np.delete(after - data, row, axis=0)[:, 3800:4400])

    assert change_elsewhere(legacy=False) < 0.5 * change_elsewhere(legacy=True)


def test_a_bad_second_changes_no_decision_half_a_minute_later(blinking, cleaning):
    marked = ocular.run(edit(blinking, bad_spans=[(4.3, 1, "BAD_x")]))
    assert np.array_equal(marked.components[0].seconds[-12:], cleaning.components[0].seconds[-12:])
    first, second = ([e for e in r.events[0] if e.onset > 34] for r in (cleaning, marked))
    assert [e.description for e in first] == [e.description for e in second] != []
    a, b = ((blinking.data - r.cleaned[0].data)[:, 34 * 200 :] for r in (cleaning, marked))
    assert np.linalg.norm(a - b) < 0.05 * np.linalg.norm(a)


def test_a_low_threshold_removes_more(blinking, cleaning):
    eager = ocular.run(blinking, OcularSettings(threshold=0))
    assert eager.removed_variance > cleaning.removed_variance


@pytest.mark.slow
def test_a_long_recording_takes_little_more_than_its_cleaned_copy():
    short = simulate_eyes(duration=60, sfreq=500, eog=False)
    long = replace(short, data=np.tile(short.data, 10), truth=None)
    ocular.run(replace(short, truth=None))  # imports and the library are not to be counted
    tracemalloc.start()
    ocular.run(long)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.3 * long.data.nbytes
