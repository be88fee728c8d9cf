"""Revise and retain: a correction is a case, written as a line of text.

It carries its features, not only its place. So it goes on voting when the ICA is fitted again or
other recordings are opened, and can never land on a different component.
"""

import base64
from collections.abc import Iterable, Sequence

import numpy as np

from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.features import FEATURES
from analysis.ocular.steps.library import (
    CLASSES,
    MAP_POINTS,
    NAMED_BY,
    TRACE_POINTS,
    Library,
    class_index,
)


def write_correction(components: Components, epoch: int, component: int, name: str) -> str:
    """class|epoch's onset|component|feature set|rate|features in base64|recording."""
    for what, index, size in zip(
        ("epoch", "component"), (epoch, component), components.live.shape, strict=True
    ):
        if not 0 <= index < size:
            raise UserError(f"The {what} must be from 0 to {size - 1}; got {index}.")
    if not components.live[epoch, component]:
        raise UserError("That component is flat in this epoch, so it has no class. Pick another.")
    features = components.features[epoch, component].astype("<f4").tobytes()
    parts = [
        CLASSES[class_index(name)],
        f"{components.seconds[epoch, 0]:.2f}",
        str(component),
        components.feature_set,
        f"{components.decomposition.working.recording.sfreq:g}",
        base64.urlsafe_b64encode(features).decode(),
        components.recording.name,
    ]
    return "|".join(parts)


def read_correction(text: str) -> Library:
    """A library of that one case, without its sketches."""
    try:
        name, onset, component, feature_set, sfreq, packed, recording = text.split("|", 6)
        features = np.frombuffer(base64.urlsafe_b64decode(packed), "<f4")
        features = features.reshape(1, len(FEATURES[feature_set]))
        if np.isinf(features).any() or np.isnan(features[0, 0]):
            raise ValueError(text)
        row = [CLASSES.index(name), NAMED_BY.index("user"), recording, float(onset)]
        row += [np.int16(component), np.zeros(TRACE_POINTS), np.zeros(MAP_POINTS)]
        return Library(feature_set, float(sfreq), features, *(np.array([x]) for x in row))
    except (ValueError, KeyError, OverflowError):
        raise UserError(
            f"The correction {text[:40]!r} is damaged. Remove it, and relabel the component on "
            "the page or with result.corrected()."
        ) from None


def with_corrections(earlier: Iterable[str], later: Iterable[str]) -> tuple[str, ...]:
    """Both, where a second correction of a case takes the place of the first."""
    return tuple({text.split("|", 1)[1]: text for text in (*earlier, *later)}.values())


@step
def retain(
    library: Library, corrections: Sequence[str], measured: Sequence[Components]
) -> tuple[Library, int]:
    """The library with the corrections in it, and how many of them do not fit its features."""
    by_name = {components.recording.name: components for components in measured}
    cases = []
    for case in map(read_correction, corrections):
        if (case.feature_set, case.sfreq) != (library.feature_set, library.sfreq):
            continue
        if home := by_name.get(case.recordings[0]):  # its sketches can be drawn again
            close = np.isclose(home.features, case.features, rtol=1e-6, equal_nan=True)
            same = np.logical_and.reduce(close, axis=2)
            if same.sum() == 1:
                case = home.cases(np.full(same.shape, case.classes[0]), "user", same)
        cases.append(case)
    return library.merge(*cases) if cases else library, len(corrections) - len(cases)
