"""What the signal browser shows of a cleaning."""

from collections.abc import Sequence

import numpy as np

from analysis.core.cache import step
from analysis.core.recording import Annotation
from analysis.figures.browser import Signals, as_rows
from analysis.muscle.figures.signals import busiest_start
from analysis.muscle.steps.eyes import Eyes
from analysis.muscle.steps.prepare import WORKING_HZ, paper_copy, usable_eeg
from analysis.muscle.steps.record import Cleaning

NEIGHBOURS = 7


def marked_signals(c: Cleaning, spans: Sequence[Annotation]) -> Signals:
    return Signals(c.before, events=spans, start=busiest_start(c))


def cleaned_signals(c: Cleaning) -> Signals:
    events = [*(c.bursts.spans if c.settings.removal != "everywhere" else ()), *c.rhythms]
    return Signals(c.after, c.before, events, start=busiest_start(c), caption="Before and after.")


@step
def component_signals(c: Cleaning, index: int) -> Signals:
    """The component and its neighbours, before and after."""
    first = max(min(index - NEIGHBOURS // 2, len(c.components) - NEIGHBOURS), 0)
    rows = list(range(len(c.components)))[first : first + NEIGHBOURS]
    names = [f"▸ {i + 1}" if i == index else str(i + 1) for i in rows]
    after, before = (
        as_rows(c.components.unmixing[rows] @ working.data, names, WORKING_HZ, "SD", c.before.name)
        for working in (c.working_after, c.working)
    )
    events, caption = [*c.bursts.spans, *c.before.bad_spans], "The component and its neighbours."
    return Signals(after, before, events, start=busiest_start(c), caption=caption)


@step
def eye_signals(c: Cleaning, eyes: Eyes, index: int) -> Signals:
    working = paper_copy(usable_eeg(c.before), c.settings.band)
    references = paper_copy(c.before.pick(eyes.references), c.settings.band).data
    rows = np.vstack([eyes.separation.unmixing[index] @ working.data, references])
    names = [f"TDSEP {index + 1}", *eyes.references]
    return Signals(
        as_rows(rows, names, WORKING_HZ, name=c.before.name),
        events=c.before.bad_spans,
        caption="The component above the channels that it is compared with.",
    )
