"""The maps, their match to the templates, and the truth where it is known."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from analysis.arrays import Array
from analysis.cache import step
from analysis.figures import confusion_matrix, heat_map, scalp_maps
from analysis.figures.style import colours
from analysis.microstates.result import MicrostateResult
from analysis.microstates.steps.peaks import subject_means
from analysis.microstates.truth import Recovery
from analysis.result import Chart

MOST_SUBJECTS = 24


@step
def _heads(*arguments: Any, **options: Any) -> go.Figure:
    return scalp_maps(*arguments, **options)


def heads(
    result: MicrostateResult, maps: Array, titles: Sequence[str], **options: Any
) -> go.Figure:
    """Scalp maps on the result's electrodes."""
    return _heads(maps, result.recordings[0].positions, result.channels, list(titles), **options)


def tints(result: MicrostateResult) -> list[str]:
    return list(colours(result.names).values())


def microstate_maps(result: MicrostateResult) -> Chart:
    columns = result.k if result.k <= 6 else -(-result.k // (2 if result.k <= 12 else 3))
    drawing = heads(
        result, result.maps, result.names, title_colours=tints(result), columns=columns, size=230
    )
    caption = "Red and blue are opposite signs. A microstate is the pattern, or its negative."
    return Chart("Microstate maps", drawing, caption)


def template_match(result: MicrostateResult) -> Chart:
    states = result.states
    text = [
        [
            f"<b>{r:.2f}</b> ✓" if name == other else f"{r:.2f}"
            for other, r in zip(states.template_names, row, strict=True)
        ]
        for name, row in zip(states.names, states.likeness, strict=True)
    ]
    source = result.template.filename if result.template else "Built-in template"
    drawing = heat_map(
        states.likeness, states.names, states.template_names,
        x=source, y="Map found", text=text, limits=(0, 1),
    )  # fmt: skip
    caption = "Spatial correlation |r|. A tick marks the template that gave a map its name."
    if len(states.matches) < result.k:
        caption += " A map with no tick just takes the next free letter."
    return Chart("Match to the templates", drawing, caption)


@step
def subject_maps(result: MicrostateResult) -> Chart:
    unsigned = result.settings.ignore_polarity
    means = subject_means(result.peaks, unsigned)
    names = list(means)[:MOST_SUBJECTS]
    drawing = heads(
        result, np.array([means[n] for n in names]), names, unit="µV", columns=8, size=150
    )
    caption = "The mean of each subject's peaks, " + (
        "each turned to the same polarity first. One unlike the rest may have a bad channel."
        if unsigned
        else "with their signs. Opposite polarities cancel, so little is left."
    )
    if len(means) > len(names):
        caption += f" The first {len(names)} of {len(means)} subjects."
    return Chart("Each subject's mean map", drawing, caption)


def planted_maps(result: MicrostateResult, recovery: Recovery) -> Chart:
    titles = [
        f"{name}: |r| = {r:.3f}" if r else f"{name}: missed"
        for name, r in zip(recovery.planted.names, recovery.likeness, strict=True)
    ]
    caption = "The simulator's maps, averaged over subjects, each with its match to the map found."
    return Chart("True maps", heads(result, recovery.planted.maps, titles), caption)


def state_confusion(result: MicrostateResult, recovery: Recovery) -> Chart:
    shown = result.k + bool(recovery.counts[:, -1].any())
    drawing = confusion_matrix(
        recovery.counts[:, :shown], recovery.planted.names, [*result.names, "unlabelled"][:shown],
        x="Label found", y="True state",
    )  # fmt: skip
    caption = f"Samples by true state and label: {recovery.accuracy:.1%} are right."
    return Chart("Labels against the true states", drawing, caption)
